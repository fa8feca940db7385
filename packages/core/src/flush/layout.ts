import { valueOf, type Entry } from '../context';
import type { ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel, Model } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import { positionsOf } from './cells';
import { EntityForms } from './entity-forms';
import { BasicField, sameTarget, ToOneField } from './fields';
import { PluralField } from './plural-field';
import type { Forms } from './row-change';

/** The attributes that a dirty check looks at. */
export interface Watch {
  readonly basics: readonly BasicField[];
  readonly toOnes: readonly ToOneField[];
  /** The to-ones whose key is in another table. */
  readonly links: readonly ToOneAttribute[];
  readonly plurals: readonly PluralField[];
}

/** The dirty check. It allocates nothing for an unchanged entity with simple keys, and may err towards true. */
export function differs(entry: Entry, { basics, toOnes, links, plurals }: Watch): boolean {
  const { instance, cells, offset } = entry;
  for (let i = 0; i < basics.length; i++) if (!basics[i].unchanged(instance, cells, offset)) return true;
  for (let i = 0; i < toOnes.length; i++) if (!toOnes[i].unchanged(instance, cells, offset, entry)) return true;
  for (let i = 0; i < links.length; i++) if (!linkUnchanged(entry, links[i])) return true;
  for (let i = 0; i < plurals.length; i++) if (!plurals[i].unchanged(entry)) return true;
  return false;
}

export function linkUnchanged(entry: Entry, attribute: ToOneAttribute): boolean {
  return sameTarget(valueOf(entry.instance, attribute), entry.storedLink(attribute), attribute.target);
}

/** What writing needs to know about one concrete entity, worked out once. */
export class Layout implements Watch {
  /** The entity's columns, then those that other entities' collections write in its tables. */
  readonly positions: ReadonlyMap<Column, number>;
  /** A row of nulls. */
  readonly emptyRow: readonly null[];
  readonly idWidth: number;
  readonly allBasics: readonly BasicField[];
  readonly allToOnes: readonly ToOneField[];
  readonly version: BasicField | undefined;
  /** Those that an update writes, and those that must not change. */
  readonly basics: readonly BasicField[];
  readonly toOnes: readonly ToOneField[];
  readonly links: readonly ToOneAttribute[];
  readonly plurals: readonly PluralField[];
  /** The collections whose embeddable elements or keys refer to entities. */
  readonly referring: readonly PluralField[];
  /** The basic attributes that a new row takes from the instance as they are. */
  readonly copied: readonly BasicField[];
  /** Those that the mapping or the database may fill in: a generated id, the version, defaults, generated columns. */
  readonly supplied: readonly BasicField[];
  /** Those that the database sets at every write. */
  readonly recomputed: readonly BasicField[];
  /** How many entities its id is derived through. */
  readonly derivation: number;
  /** Whether any association can hold it. */
  readonly referenced: boolean;
  readonly forms: EntityForms;

  constructor(
    readonly entity: EntityModel,
    layouts: Layouts,
  ) {
    const { id, tables } = entity;
    const placed = tables.flatMap(({ table }) => table.columns.filter((column) => layouts.placed.has(column)));
    const columns = [...new Set([...entity.columns, ...placed])];
    const positions = positionsOf(columns);
    for (const { keyColumns } of tables) keyColumns.forEach((column, i) => positions.set(column, i));
    this.positions = positions;
    this.emptyRow = columns.map(() => null);
    this.idWidth = id.columns.length;

    this.allBasics = entity.basics.map((attribute) => new BasicField(attribute, positions.get(attribute.column)!));
    this.version = this.allBasics.find((field) => field.attribute === entity.version);
    const writable = this.allBasics.filter(({ attribute }) => attribute.insertable || attribute.updatable);
    const claimed = new Set([...id.columns, ...writable.map(({ attribute }) => attribute.column)]);
    this.allToOnes = entity.toOnes
      .filter(({ link }) => link.kind === 'ownColumns')
      .map((attribute) => new ToOneField(attribute, positions, id.derivedFrom.includes(attribute), claimed));

    const isId = ({ attribute }: BasicField): boolean => id.attributes.some(({ name }) => name === attribute.path[0]);
    this.basics = this.allBasics.filter((field) => field.attribute.updatable || isId(field) || field === this.version);
    this.toOnes = this.allToOnes.filter((field) => field.attribute.updatable || field.identifying);
    this.links = entity.toOnes.filter(({ link }) => link.kind !== 'ownColumns');
    this.plurals = entity.plurals.map((attribute) => layouts.pluralField(attribute));
    this.referring = this.plurals.filter(({ element, key }) => element?.referrals ?? key?.referrals);

    const isSupplied = (field: BasicField): boolean => {
      const { column } = field.attribute;
      if (field.position < this.idWidth) return isId(field) && (!!id.generator || id.derivedFrom.length > 0);
      return field === this.version || column.default !== undefined || column.generated !== undefined;
    };
    this.supplied = this.allBasics.filter(isSupplied);
    this.copied = this.allBasics.filter((field) => (writable.includes(field) || isId(field)) && !isSupplied(field));
    this.recomputed = this.allBasics.filter(({ attribute }) => attribute.column.generated === 'always');
    this.derivation = derivationOf(entity);
    this.referenced = layouts.referenced.has(entity.root);
    this.forms = new EntityForms(this, layouts);
  }
}

function derivationOf({ id }: EntityModel): number {
  return Math.max(0, ...id.derivedFrom.map(({ target }) => 1 + derivationOf(target)));
}

/** The layouts of one model, made on first use. */
export class Layouts {
  /** The columns that a collection writes in the table of its elements. */
  readonly placed = new Set<Column>();
  /** The roots of the hierarchies that some association or map key leads to. */
  readonly referenced = new Set<EntityModel>();
  readonly #layouts = new Map<EntityModel, Layout>();
  readonly #plurals = new Map<PluralField['attribute'], PluralField>();

  constructor(
    readonly model: Model,
    readonly forms: Forms,
  ) {
    for (const entity of model.entities.values()) {
      for (const { root } of this.targetsOf(entity)) this.referenced.add(root);
      for (const attribute of entity.plurals) {
        const field = this.pluralField(attribute);
        const { link } = attribute;
        if (link.kind !== 'targetColumns') continue;
        for (const column of [...(field.owning ? link.columns : []), ...field.indexColumns]) this.placed.add(column);
      }
    }
  }

  of(entity: EntityModel): Layout {
    let layout = this.#layouts.get(entity);
    if (!layout) this.#layouts.set(entity, (layout = new Layout(entity, this)));
    return layout;
  }

  /** The entities that its associations, elements and map keys lead to. */
  targetsOf({ toOnes, plurals }: EntityModel): EntityModel[] {
    const held = plurals.flatMap((attribute) => {
      const { association, element, key } = this.pluralField(attribute);
      return [
        ...(association ? [association] : []),
        ...[element, key].flatMap((each) => each?.referrals?.(null) ?? []),
      ];
    });
    return [...toOnes, ...held].map(({ target }) => target);
  }

  pluralField(attribute: PluralField['attribute']): PluralField {
    let field = this.#plurals.get(attribute);
    if (!field) this.#plurals.set(attribute, (field = new PluralField(attribute)));
    return field;
  }
}
