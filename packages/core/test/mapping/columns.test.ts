import {
  Collection,
  Column,
  Convert,
  Converter,
  defineConverter,
  ElementCollection,
  Entity,
  Enumerated,
  EnumType,
  FetchType,
  GeneratedValue,
  GenerationType,
  Id,
  JoinColumn,
  Lob,
  ManyToOne,
  OneToMany,
  OrderColumn,
  SoftDelete,
  Table,
  Transient,
  type Ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { edit, find, make, rows, store } from './support';

enum Size {
  SMALL = 'S',
  LARGE = 'L',
}

class Money {
  constructor(readonly cents: bigint) {}
}

@Converter({ autoApply: true, type: Money, column: { type: 'bigint' } })
class MoneyConverter {
  convertToDatabaseColumn = (money: Money) => money.cents;
  convertToEntityAttribute = (cents: bigint) => new Money(cents);
}

const yesNo = defineConverter(
  {
    convertToDatabaseColumn: (on: boolean) => (on ? 'Y' : 'N'),
    convertToEntityAttribute: (text: string) => text === 'Y',
  },
  { autoApply: true, type: 'boolean', column: { type: 'string', length: 1 } },
);

const csv = {
  convertToDatabaseColumn: (items: string[]) => items.join(),
  convertToEntityAttribute: (text: string) => text.split(','),
};

@Entity()
@Table({
  uniqueConstraints: [{ name: 'one_code_per_size', columnNames: ['code', 'size'] }],
  indexes: [{ columnList: 'stock DESC, code' }],
  check: { name: 'stock_in_range', constraint: 'stock < 1000' },
})
class Product {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column({ updatable: false }) code: string | null = null;
  @Enumerated(Size, EnumType.STRING) size: Size = Size.SMALL;
  @Enumerated(Size) box: Size = Size.LARGE;
  @Column({ type: Money }) price: Money | null = null;
  @Column({ type: 'boolean' }) listed = true;
  @Column({ type: 'boolean' }) @Convert({ disableConversion: true }) plain = true;
  @Convert(csv, { name: 'keyword_list' }) keywords: string[] | null = null;
  @ElementCollection() @Column({ type: Money }) formerPrices = new Collection<Money>(this);
  @Column({ type: 'json' }) details: unknown = null;
  @Lob() manual: string | null = null;
  @Column({ type: 'integer', default: 5, check: { constraint: 'stock >= 0' } }) stock?: number | null;
  @Column({ defaultSql: "lower('NEW')", insertable: false }) state?: string;
  @Column({ type: 'integer', columnDefinition: 'integer generated always as (stock * 2) stored', generated: 'always' })
  doubled!: number;
  @Transient() cache = 'kept';
  undecorated = 'kept';
}

@Entity()
class Invoice {
  @Id() @GeneratedValue() id!: number;
  @Column({ type: 'integer' }) productId: number | null = null;

  @ManyToOne(() => Product, { fetch: FetchType.LAZY })
  @JoinColumn({ name: 'product_id', insertable: false, updatable: false, foreignKey: { onDelete: 'cascade' } })
  product: Ref<Product> | null = null;

  @OneToMany(() => Item, { orphanRemoval: true })
  @JoinColumn({ name: 'invoice_id', nullable: false })
  @OrderColumn({ nullable: false })
  items = new Collection<Item>(this);
}

@Entity()
@SoftDelete()
class Note {
  @Id() @GeneratedValue() id!: number;
}

@Entity()
class Item {
  @Id() @GeneratedValue() id!: number;
  @Column({ type: 'integer', insertable: false, updatable: false }) invoiceId!: number;
}

describeOnEveryDatabase('columns', (db) => {
  let emf: any;
  const first = make(Product, {
    id: 1,
    code: 'a',
    price: new Money(2n ** 60n),
    keywords: ['x', 'y'],
    details: { a: [1] },
    manual: 'm'.repeat(70_000),
  });

  beforeAll(async () => {
    emf = await db.open({
      entities: { Product, Invoice, Item, Note },
      converters: [MoneyConverter, yesNo],
      enums: { Size },
    });
    first.formerPrices.add(new Money(3n));
    await store(emf, first);
  });

  test('have a schema that matches the model', async () => {
    expect(await emf.getSchemaManager().diff()).toEqual([]);
  });

  test('hold enums and converted values in their stored form', async () => {
    expect(await db.sql('select "size", "box", "listed", "keyword_list" from "product"')).toEqual([
      { size: 'S', box: 1, listed: 'Y', keyword_list: 'x,y' },
    ]);
    const { formerPrices, ...found } = await find(emf, Product, 1);
    expect(first).toMatchObject(found);
    expect(await formerPrices.load()).toEqual([new Money(3n)]);
  });

  test('convert parameters and projections', async () => {
    const jpql =
      'SELECT p.price, p.listed, p.box FROM Product p WHERE p.price = :price AND p.listed = :on AND p.plain = :plain AND p.size = Size.SMALL';
    expect(await rows(emf, jpql, { price: first.price, on: true, plain: true })).toEqual([
      [first.price, true, Size.LARGE],
    ]);
  });

  test('take their defaults when undefined but not when null, and read generated values back', async () => {
    expect(first).toMatchObject({ stock: 5, state: 'new', doubled: 10 });
    await store(emf, make(Product, { id: 2, stock: null }));
    expect((await find(emf, Product, 2)).stock).toBeNull();
    await edit(emf, Product, 2, async (product, em) => {
      product.stock = 7;
      await em.flush();
      expect(product.doubled).toBe(14);
    });
  });

  test('that are not updatable keep their first value', async () => {
    await edit(emf, Product, 1, (product) => Object.assign(product, { code: 'b', manual: null }));
    expect(await find(emf, Product, 1)).toMatchObject({ code: 'a', manual: null });
  });

  test.each([
    ['unique', { code: 'a' }],
    ['check', { stock: -1 }],
    ['check', { stock: 1000 }],
  ])('are guarded by a %s constraint: %j', async (kind, fields) => {
    const error = await failureOf(store(emf, make(Product, { id: 3, ...fields })));
    expect(error.kind ?? error.cause.kind).toBe(kind);
  });

  test('can be mapped twice if only one attribute writes', async () => {
    const [invoice, item] = [make(Invoice, { productId: 2 }), new Item()];
    invoice.items.add(item);
    await store(emf, item, invoice);
    expect((await (await find(emf, Invoice, invoice.id)).product.load()).id).toBe(2);
    expect((await find(emf, Item, item.id)).invoiceId).toBe(invoice.id);
    await edit(emf, Invoice, invoice.id, (found) => found.items.set([]));
    expect(await find(emf, Item, item.id)).toBeNull();
  });

  test('have the foreign key action that the mapping asks for', async () => {
    await store(emf, make(Product, { id: 4 }), make(Invoice, { productId: 4 }));
    await edit(emf, Product, 4, (product, em) => em.remove(product));
    expect(await rows(emf, 'SELECT i FROM Invoice i WHERE i.productId = 4')).toEqual([]);
  });

  test('include the one that @SoftDelete on a class adds', async () => {
    const note = new Note();
    await store(emf, note, new Note());
    await edit(emf, Note, note.id, (found, em) => em.remove(found));
    expect(await rows(emf, 'SELECT n.deleted FROM Note n')).toEqual([false]);
    expect(await db.sql('select "id" from "note"')).toHaveLength(2);
  });
});

@Entity()
class Reading {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column({ type: 'timestamp', storedAs: 'epoch-millis' }) takenAt!: Date;
  @Column({ type: 'timestamp' }) seenAt: Date | null = null;
}

describeOnEveryDatabase(
  'existing SQLite timestamps',
  (db) => {
    test('are compared in their declared form, read in any, and never lost', async () => {
      const emf = await db.open({ entities: { Reading } });
      const forms = ['2020-01-02T03:04:05Z', '2020-01-02T05:04:05+02:00', '2020-01-02 03:04:05', 'soon'];
      for (const [id, form] of forms.entries())
        await db.sql('insert into reading values (?, ?, ?)', [id, id * 1000, form]);
      const found = await rows(emf, 'SELECT r FROM Reading r WHERE r.takenAt < :limit', { limit: new Date(2500) });
      expect(found.map(({ seenAt }) => seenAt)).toEqual(Array(3).fill(new Date('2020-01-02T03:04:05Z')));
      expect((await failureOf(find(emf, Reading, 3))).message).toMatch(/(?=.*reading)(?=.*seen_at)(?=.*\b3\b)/);
    });
  },
  ['sqlite3', 'better-sqlite3'],
);

const arrays = {
  convertToDatabaseColumn: (numbers: number[]) => `{${numbers}}`,
  convertToEntityAttribute: (text: string): number[] => JSON.parse(`[${text.slice(1, -1)}]`),
};

@Entity()
@Table({ schema: 'lab' })
class Sample {
  @Id() @GeneratedValue({ strategy: GenerationType.SEQUENCE }) id!: number;
  @Convert(arrays, { columnDefinition: 'integer[]' }) counts!: number[];
  @Column({ type: 'timestamp', columnDefinition: 'timestamptz' }) takenAt!: Date;
  @ElementCollection({ fetch: FetchType.EAGER }) labels: string[] = [];
}

describeOnEveryDatabase(
  'a table in another schema',
  (db) => {
    test('has columns of any SQL type', async () => {
      const emf = await db.open({ entities: { Sample } });
      const samples = [1, 2].map((n) => make(Sample, { counts: [n, 5], takenAt: new Date(n), labels: ['a'] }));
      await store(emf, ...samples);
      await edit(emf, Sample, samples[1].id, (sample) => sample.counts.push(6));
      expect(await rows(emf, 'SELECT s FROM Sample s WHERE s.counts = :counts', { counts: [1, 5] })).toEqual([
        samples[0],
      ]);
      expect(await db.sql('select counts from lab.sample order by id')).toEqual([
        { counts: [1, 5] },
        { counts: [2, 5, 6] },
      ]);
      expect(await db.sql('select labels from lab.sample_labels')).toHaveLength(2);
      expect(await emf.getSchemaManager().diff()).toEqual([]);
    });
  },
  ['pg'],
);
