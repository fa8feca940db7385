import * as orm from 'dormouse-orm';
import {
  Collection,
  CollectionMap,
  Column,
  createEntityManagerFactory,
  defineConverter,
  defineEmbeddable,
  defineEntity,
  Entity,
  FetchType,
  Id,
  MappingException,
  PrePersist,
  ref,
} from 'dormouse-orm';
import { failureOf } from '../support/databases';

const id = { id: true, column: { type: 'integer' } };
const identity = { convertToDatabaseColumn: String, convertToEntityAttribute: String };

/** The classes of the case under test, for its mappings to refer to. */
let Book: any, Author: any, Part: any;
const toAuthor = { target: () => Author };
const toBook = { target: () => Book };

interface Case {
  /** The mapping of `Book.x`. */
  x?: unknown;
  /** What `Book.x` is initialised with. */
  initial?: (book: object) => unknown;
  /** Further attributes of `Book`, and the rest of its mapping. */
  more?: object;
  book?: object;
  /** The attributes of the entity `Author` and of the embeddable `Part`. */
  author?: object;
  part?: object;
  /** The mapping of `Novel`, which extends `Book`. */
  novel?: object;
  factory?: object;
}

function optionsFor({ x, initial, more, book, author, part, novel, factory }: Case): any {
  Book = class Book {
    x = initial?.(this);
  };
  Author = defineEntity(class Author {}, { attributes: { id, name: {}, ...author } } as any);
  Part = defineEmbeddable(class Part {}, { attributes: part ?? { size: {} } } as any);
  defineEntity(Book, { ...book, attributes: { id, x, ...more } } as any);
  const Novel = novel && defineEntity(class Novel extends Book {}, novel);
  return { entities: { Book, Author, ...(Novel && { Novel }) }, ...factory };
}

async function refusalOf(options: object): Promise<any> {
  const error = await failureOf(async () =>
    (await createEntityManagerFactory({ url: 'sqlite::memory:', ...options } as any)).close(),
  );
  expect(error).toBeInstanceOf(MappingException);
  return error;
}

const composite = { other: { id: true } };
const cases: Record<string, [message: string, Case][]> = {
  UNKNOWN_OPTION: [
    ['@Column on Book.x has no option "nulable". Did you mean "nullable"?', { x: { column: { nulable: true } } }],
    ['Book.x has no option "type". Write { column:', { x: { type: 'integer' } }],
    ['Book has no option "tabel". Did you mean "table"?', { book: { tabel: {} } }],
    ['@Table on Book has no option "catalog"', { book: { table: { catalog: 'c' } } }],
    ['no option "joinColumns.nam"', { x: { manyToMany: toAuthor, joinTable: { joinColumns: [{ nam: 'a' }] } } }],
    ['@ManyToOne on Book.x has no option "mappedBy"', { x: { manyToOne: { ...toAuthor, mappedBy: 'name' } } }],
    ['no option "naming.colum"', { factory: { naming: { colum: String } } }],
  ],
  INVALID_OPTION: [
    ['type must be one of string, text', { x: { column: { type: 'int' } } }],
    ['length must be a whole number of at least 1', { x: { column: { length: '20' } } }],
    ['cascade must be one of ALL', { x: { manyToOne: { ...toAuthor, cascade: ['all'] } } }],
    ['@ManyToOne on Book.x lacks "target"', { x: { manyToOne: {} } }],
    ['fetch must be EAGER', { x: { basic: { fetch: FetchType.LAZY } } }],
    ['enum must be an enum with at least one member', { x: { enumerated: { enum: {} } } }],
    ['Book.x has a mapping that is not an object', { x: 'integer' }],
    ['Book.x has "scale", which means nothing to a double column', { x: { column: { type: 'double', scale: 2 } } }],
    ['Book.x cannot have a precision of 2', { x: { column: { type: 'decimal', precision: 2, scale: 3 } } }],
    ['The default of Book.x must be a Date', { x: { column: { type: 'timestamp', default: 'now()' } } }],
    ['both default and defaultSql', { x: { column: { default: 'a', defaultSql: "'a'" } } }],
    [
      'Book.x is to be set null on delete',
      { x: { manyToOne: { ...toAuthor, optional: false }, joinColumn: { foreignKey: { onDelete: 'set null' } } } },
    ],
    ['@OrderBy on Book.x cannot be read', { x: { manyToMany: toAuthor, orderBy: 'name; drop table book' } }],
    ['@MapKey on Book.x needs one attribute', { x: { manyToMany: toAuthor, mapKey: true }, author: composite }],
    [
      'uses the subgraph "s", which it lacks',
      { book: { namedEntityGraph: { attributeNodes: [{ value: 'id', subgraph: 's' }] } } },
    ],
    ['entities must be an object of classes', { factory: { entities: new Set() } }],
    [
      '@OneToMany on Book.x: the argument must be an object',
      {
        x: {
          basic: false,
          decorators: [
            (orm.OneToMany as any)(
              () => Author,
              (author: any) => author.book,
            ),
          ],
        },
      },
    ],
    ['entities.Book must be a class, but is undefined', { factory: { entities: { Book: undefined } } }],
  ],
  CONFLICTING_ANNOTATIONS: [
    [
      'Book.x cannot have both @ManyToOne and @Column. An association takes @JoinColumn.',
      { x: { manyToOne: toAuthor, column: true } },
    ],
    ['both @ManyToOne and @OneToOne', { x: { manyToOne: toAuthor, oneToOne: toAuthor } }],
    ['both @ManyToMany and @JoinColumn', { x: { manyToMany: toAuthor, joinColumn: {} } }],
    ['both mappedBy and @JoinColumn', { x: { oneToMany: { ...toAuthor, mappedBy: 'name' }, joinColumn: {} } }],
    ['both @OrderColumn and @OrderBy', { x: { manyToMany: toAuthor, orderBy: true, orderColumn: true } }],
    ['both @Transient and @Column', { x: { transient: true, column: true } }],
    ['both @Enumerated and @Convert', { x: { enumerated: { enum: { A: 'a' } }, convert: identity } }],
    ['both an embeddable and @Column', { x: { elementCollection: { target: () => Part }, column: true } }],
  ],
  MISSING_ANNOTATION: [
    ['Book.x has @JoinColumn, which needs @ManyToOne or @OneToOne or @OneToMany', { x: { joinColumn: {} } }],
    ['Book.x has @GeneratedValue, which needs @Id', { x: { generatedValue: true } }],
    ['Book.x holds a Collection, but is not mapped', { initial: (book) => new Collection(book) }],
    ['The listener Deaf of Book listens to nothing', { book: { entityListeners: class Deaf {} } }],
  ],
  MISPLACED_ANNOTATION: [
    ['@Table cannot stand on Book.x', { x: { table: {} } }],
    [
      'Part.size is in an embeddable, so it cannot have @Version',
      { x: { embedded: () => Part }, part: { size: { version: true } } },
    ],
    ['Book.stamp is not an instance method', { book: { prePersist: 'stamp' } }],
    ['Novel has no table of its own', { novel: { table: { name: 'novel' } } }],
    ['Novel cannot have @Inheritance', { novel: { inheritance: { strategy: 'JOINED' } } }],
    [
      'Novel cannot have @DiscriminatorValue',
      { book: { inheritance: { strategy: 'TABLE_PER_CLASS' } }, novel: { discriminatorValue: 'N' } },
    ],
  ],
  WRONG_HOLDER: [
    [
      'Book.x is initialised with an array. Write "= new Collection(this)"',
      { x: { manyToMany: toAuthor }, initial: () => [] },
    ],
    [
      'An EAGER collection is an array',
      { x: { manyToMany: { ...toAuthor, fetch: 'EAGER' } }, initial: (book) => new Collection(book) },
    ],
    ['A map needs @MapKey', { x: { elementCollection: true }, initial: (book) => new CollectionMap(book) }],
    ['new CollectionMap(this)', { x: { elementCollection: true, mapKeyColumn: {} }, initial: () => new Map() }],
    ['a Ref needs FetchType.LAZY', { x: { oneToOne: toAuthor }, initial: () => ref(null) }],
    ['A LAZY to-one holds a Ref', { x: { oneToOne: { ...toAuthor, fetch: 'LAZY' } }, initial: () => new Author() }],
    [
      'Book.x holds a collection of another object',
      { x: { elementCollection: true }, initial: () => new Collection({}) },
    ],
  ],
  WRONG_COLUMN_TYPE: [
    ["Write @Column({ type: 'boolean' })", { x: { column: { nullable: false } }, initial: () => true }],
    ['Book.x is an enum stored as a number', { x: { enumerated: { enum: { A: 0 } }, column: { type: 'date' } } }],
    ['Book.x would store A and another member', { x: { enumerated: { enum: { A: 'a', B: 0 } } } }],
  ],
  CONSTRUCTOR_FAILED: [['The constructor of Book throws', { initial: () => JSON.parse('') }]],
  READ_ONLY_FIELD: [
    [
      'Book.y cannot be both read and set',
      { more: { y: {} }, initial: (book) => void Object.defineProperty(book, 'y', { get: () => 1 }) },
    ],
  ],
  MISSING_ID: [['Book has no id', { more: { id: undefined } }]],
  INVALID_ID: [
    ['Book has an @EmbeddedId and a further id', { x: { embeddedId: () => Part } }],
    ['Novel.y declares an id', { novel: { attributes: { y: id } } }],
    ['The id of Book is derived from itself', { x: { id: true, manyToOne: toBook } }],
    ['needs the basic attribute Book.id.nope', { x: { mapsId: 'nope', oneToOne: toAuthor } }],
    [
      'whose id has another type',
      { x: { mapsId: true, oneToOne: toAuthor }, more: { id: { id: true, column: { type: 'uuid' } } } },
    ],
    [
      'Book.id.size is part of an embedded id',
      { more: { id: { embeddedId: () => Part } }, part: { size: { manyToOne: toAuthor } } },
    ],
    [
      'Book.id is part of an id, but is never inserted',
      { more: { id: { id: true, column: { generated: 'insert' } } } },
    ],
    ['which is JSON', { more: { id: { id: true, column: { type: 'json' } } } }],
  ],
  INVALID_GENERATOR: [
    ['Book.x is generated, but is part of a composite', { x: { id: true, generatedValue: true } }],
    ['names the generator "g"', { more: { id: { ...id, generatedValue: { generator: 'g' } } } }],
    ['generated by UUID, which does not suit', { more: { id: { ...id, generatedValue: { strategy: 'UUID' } } } }],
    [
      'but a generator for SEQUENCE',
      { more: { id: { ...id, generatedValue: { strategy: 'TABLE' }, sequenceGenerator: {} } } },
    ],
    [
      'Book.id is an IDENTITY',
      {
        book: { inheritance: { strategy: 'TABLE_PER_CLASS' } },
        novel: {},
        more: { id: { ...id, generatedValue: { strategy: 'IDENTITY' } } },
      },
    ],
  ],
  INVALID_VERSION: [
    ['Book.x has @Version, but a type that does not suit it', { x: { version: true, column: { type: 'string' } } }],
    ['so has Book.y', { x: { version: true }, more: { y: { version: true } } }],
    ['Move it to Book', { novel: { attributes: { y: { version: true } } } }],
  ],
  INVALID_SOFT_DELETE: [
    [
      'Book.x has @SoftDelete, but is not nullable',
      { x: { softDelete: true, column: { type: 'timestamp', nullable: false } } },
    ],
  ],
  INVALID_DISCRIMINATOR: [
    ['Book and Novel both have the discriminator value "Book"', { novel: { discriminatorValue: 'Book' } }],
    ['"Novel" of Novel does not fit', { book: { discriminatorColumn: { discriminatorType: 'INTEGER' } }, novel: {} }],
  ],
  INVALID_MAPPED_BY: [
    [
      'Book.x is mapped by Author.name, which is not a @ManyToOne',
      { x: { oneToMany: { ...toAuthor, mappedBy: 'name' } } },
    ],
    [
      'has mappedBy too',
      { x: { oneToOne: { ...toAuthor, mappedBy: 'y' } }, author: { y: { oneToOne: { ...toBook, mappedBy: 'x' } } } },
    ],
    [
      'which refers to Author',
      { x: { oneToMany: { ...toAuthor, mappedBy: 'y' } }, author: { y: { manyToOne: toAuthor } } },
    ],
  ],
  INVALID_JOIN_COLUMNS: [
    ['do not say which column of Author', { x: { manyToOne: toAuthor, joinColumn: { name: 'a' } }, author: composite }],
    [
      'refer to no whole key of Author',
      { x: { manyToOne: toAuthor, joinColumn: { referencedColumnName: 'id' } }, author: composite },
    ],
    [
      'disagree about "insertable"',
      {
        x: {
          manyToOne: toAuthor,
          joinColumn: [{ referencedColumnName: 'id', insertable: false }, { referencedColumnName: 'other' }],
        },
        author: composite,
      },
    ],
  ],
  UNKNOWN_ATTRIBUTE: [
    [
      'mappedBy of Book.x names "nme", which is no attribute of Author. Did you mean "name"?',
      { x: { oneToMany: { ...toAuthor, mappedBy: 'nme' } } },
    ],
    ['@OrderBy on Book.x names "age"', { x: { manyToMany: toAuthor, orderBy: 'age DESC' } }],
    [
      '@AttributeOverride on Book.x names "sise"',
      { x: { embedded: () => Part, attributeOverride: { name: 'sise', column: {} } } },
    ],
    [
      'The entity graph "Book" names "nope"',
      { x: { manyToOne: toAuthor }, book: { namedEntityGraph: { attributeNodes: ['x.nope'] } } },
    ],
  ],
  UNKNOWN_COLUMN: [
    [
      'An index of Book names the column "firstName", which the table book does not have. Did you mean "first_name"?',
      { more: { firstName: {} }, book: { table: { indexes: { columnList: 'firstName' } } } },
    ],
    ['Book.x names the column "code"', { x: { manyToOne: toAuthor, joinColumn: { referencedColumnName: 'code' } } }],
  ],
  UNKNOWN_TABLE: [['Book.x names the table "t"', { x: { column: { table: 't' } } }]],
  DUPLICATE_COLUMN: [
    [
      'Book.x.size and Book.y.size both map the column book.size',
      { x: { embedded: () => Part }, more: { y: { embedded: () => Part } } },
    ],
    ['Book.xId and Book.x both map', { x: { manyToOne: toAuthor }, more: { xId: { column: { type: 'integer' } } } }],
    ['Book.id and Book.x both map', { x: { column: { name: 'ID' } } }],
  ],
  COLUMN_TYPE_CLASH: [
    ['but as different types', { x: { column: { name: 'id', insertable: false, updatable: false } } }],
  ],
  DUPLICATE_TABLE: [
    [
      'Book.x and Book.y both use the table book_author',
      { x: { manyToMany: toAuthor }, more: { y: { manyToMany: toAuthor } } },
    ],
    ['Book and Author both use the table', { book: { table: { name: 'Author' } } }],
  ],
  DUPLICATE_ATTRIBUTE: [['Novel.x is mapped in Book already', { x: {}, novel: { attributes: { x: {} } } }]],
  DUPLICATE_CONSTRAINT: [
    [
      'Book has two constraints or indexes named a',
      { book: { table: { indexes: { name: 'a', columnList: 'id' }, check: { name: 'a', constraint: 'id > 0' } } } },
    ],
  ],
  DUPLICATE_NAME: [
    ['The name "Author"', { book: { name: 'Author' } }],
    [
      'both declare the query "q"',
      { book: { namedQuery: { name: 'q', query: 'FROM Book' }, namedNativeQuery: { name: 'q', query: 'select 1' } } },
    ],
    [
      'Novel has two filters named "f"',
      { book: { filter: { name: 'f', condition: '1 = 1' } }, novel: { filter: { name: 'f', condition: '1 = 1' } } },
    ],
  ],
  INVALID_NAME: [
    ['is longer than 63 bytes', { x: { column: { name: 'é'.repeat(32) } } }],
    ['The table of Book has the name "a "', { book: { table: { name: 'a ' } } }],
    ['naming.table gave no name for Book', { factory: { naming: { table: () => undefined } } }],
  ],
  NOT_AN_ENTITY: [
    ['Book.x refers to Part, which is not an entity', { x: { manyToOne: { target: () => Part } } }],
    ["Plain is among the factory's entities, but is not an entity", { factory: { entities: { Plain: class {} } } }],
  ],
  NOT_AN_EMBEDDABLE: [['Book.x holds Author', { x: { embedded: () => Author } }]],
  ENTITY_NOT_LISTED: [
    ['Add Other to "entities"', { x: { manyToOne: { target: () => defineEntity(class Other {}, {}) } } }],
    ['Book is abstract, but none', { book: { abstract: true } }],
  ],
  UNRESOLVED_CLASS: [
    ['Book.x refers to a class by a function that gives none', { x: { manyToOne: { target: () => undefined } } }],
  ],
  UNSUPPORTED_MAPPING: [
    ['Book.x.size embeds Part in itself', { x: { embedded: () => Part }, part: { size: { embedded: () => Part } } }],
    [
      'Book.x.size is a collection inside an element',
      { x: { elementCollection: { target: () => Part } }, part: { size: { elementCollection: true } } },
    ],
    ['The embeddable Part maps no field', { x: { embedded: () => Part }, part: {} }],
  ],
  NO_CONVERTER: [['Book.x has the type URL, to which no converter is auto-applied', { x: { column: { type: URL } } }]],
  INVALID_CONVERTER: [
    ['Broken, which converts Book.x, is not a converter', { x: { convert: class Broken {} } }],
    [
      'is auto-applied, but does not say to what',
      { factory: { converters: [defineConverter({ ...identity }, { autoApply: true })] } },
    ],
  ],
};

describe.each(Object.entries(cases))('start-up refuses with %s', (code, rows) => {
  test.each(rows)('%s', async (message, mapping) => {
    const error = await refusalOf(optionsFor(mapping));
    expect([error.code, error.message]).toEqual([code, expect.stringContaining(message)]);
  });
});

describe('start-up refuses a decorator', () => {
  const { Column: AnyColumn, PrePersist: AnyPrePersist, Table: AnyTable } = orm as any;

  test('on a static field, on a method, and in the place of another kind', async () => {
    @Entity()
    class OnStatic {
      @AnyColumn() static x = '';
    }
    @Entity()
    class OnMethod {
      @AnyColumn() x() {}
    }
    @Entity()
    class OnField {
      @AnyPrePersist() x = '';
    }
    @Entity()
    class OfClass {
      @AnyTable() x = '';
    }
    for (const Class of [OnStatic, OnMethod, OnField, OfClass]) {
      const error = await refusalOf({ entities: { Class } });
      expect([error.code, error.message]).toEqual(['MISPLACED_ANNOTATION', expect.stringContaining('Class.x')]);
    }
  });

  test('that is written twice', async () => {
    @Entity()
    class Twice {
      @Id() @Column() @Column({ length: 3 }) id!: string;
    }
    expect((await refusalOf({ entities: { Twice } })).message).toBe('Twice.id has @Column twice. Keep one.');
  });

  test('that would be ignored, on a superclass that is not mapped', async () => {
    class Base {
      @PrePersist() stamp() {}
    }
    @Entity()
    class Derived extends Base {
      @Id() id!: string;
    }
    expect((await refusalOf({ entities: { Derived } })).code).toBe('UNMAPPED_SUPERCLASS');
  });

  test('that is missing from a subclass, or whose superclass is not listed', async () => {
    @Entity()
    class Base {
      @Id() id!: string;
    }
    class Undecorated extends Base {}
    @Entity()
    class Derived extends Base {}
    expect((await refusalOf({ entities: { Base, Undecorated } })).code).toBe('NOT_AN_ENTITY');
    expect((await refusalOf({ entities: { Derived } })).code).toBe('ENTITY_NOT_LISTED');
  });
});
