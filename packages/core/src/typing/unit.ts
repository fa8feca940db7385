import type { EntityClass } from '@dormouse/criteria';

/** Entity classes by entity name. A list tells the compiler no names, so its queries are not checked. */
export type EntityClasses = Readonly<Record<string, EntityClass>> | readonly EntityClass[];

/** The classes that `SELECT NEW` can name. */
export type ResultClasses = Readonly<Record<string, EntityClass>>;

/** The enums whose constants a query can name. */
export type Enums = Readonly<Record<string, object>>;

/**
 * What the compiler knows about a factory: the types of its `entities`, `resultClasses` and `enums` options.
 * Without a type argument, a manager accepts every query string and its rows are `unknown`.
 *
 * @example
 * const options = { url, entities: { Employee, Department } };
 * type Company = typeof options;
 * class Payroll {
 *   constructor(private readonly em: EntityManager<Company>) {}
 * }
 */
export interface PersistenceUnit {
  /** The entity classes, by entity name. */
  readonly entities: EntityClasses;
  /** The classes that `SELECT NEW` can name. */
  readonly resultClasses?: ResultClasses | undefined;
  /** The enums whose constants a query can name. */
  readonly enums?: Enums | undefined;
}

/**
 * The type of the managers that a factory makes, for services that are handed one.
 *
 * @example
 * export type Manager = EntityManagerOf<typeof emf>;
 */
export type EntityManagerOf<Factory> =
  Awaited<Factory> extends { createEntityManager(...args: never[]): infer Manager } ? Manager : never;

type Part<Unit, Name extends keyof PersistenceUnit> = Name extends keyof Unit ? NonNullable<Unit[Name]> : unknown;

type Instance<Class> = Class extends EntityClass<infer T> ? T : unknown;

/** The names that a part of the unit is known to have. */
export type NamesIn<Unit, Name extends keyof PersistenceUnit> = LiteralKeys<Part<Unit, Name>>;

type LiteralKeys<T> = T extends readonly unknown[] ? never : string extends keyof T ? never : keyof T;

export type EntityNamed<Unit, Name> = Instance<Part<Unit, 'entities'>[Name & keyof Part<Unit, 'entities'>]>;

export type ResultNamed<Unit, Name> =
  Name extends NamesIn<Unit, 'resultClasses'>
    ? Instance<Part<Unit, 'resultClasses'>[Name & keyof Part<Unit, 'resultClasses'>]>
    : unknown;

export type EnumNamed<Unit, Name> = Part<Unit, 'enums'>[Name & keyof Part<Unit, 'enums'>];

export type EnumConstants<Unit, Name = NamesIn<Unit, 'enums'>> = Name extends unknown
  ? keyof EnumNamed<Unit, Name>
  : never;

type SameAs<T, Candidate> = Candidate extends T ? ([T] extends [Candidate] ? true : never) : never;

/** Tells an entity from an embeddable or a JSON value. One direction would not do, as types are compared by shape. */
export type IsEntity<Unit, T> = [SameAs<T, EntityNamed<Unit, NamesIn<Unit, 'entities'>>>] extends [never]
  ? false
  : true;
