import { Decimal } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { entitiesOf, id, managerOf, migrateTo, runScript } from './models';

const columns = (options: Record<string, object>) =>
  Object.fromEntries(Object.entries(options).map(([name, column]) => [name, { column }]));

describeOnEveryDatabase('a diff', (db) => {
  const rejects = (sql: string) => failureOf(db.sql(sql));

  test('is empty after creating defaults, checks and types that the server rewrites, and finds each removed', async () => {
    const defaults: Record<string, any> = {
      word: { default: "it's" },
      digits: { default: '007' },
      empty: { type: 'text', default: '' },
      negative: { type: 'integer', default: -1 },
      big: { type: 'bigint', default: 9007199254740993n },
      tiny: { type: 'double', default: 1e-7 },
      price: { type: 'decimal', precision: 8, scale: 2, default: new Decimal('1.5') },
      exact: { type: 'decimal', default: new Decimal('-0.125') },
      flag: { type: 'boolean', default: true },
      blob: { type: 'bytes', default: Buffer.from([0, 255, 39]) },
      document: { type: 'json', default: { b: [1], a: 'x"y' } },
      code: { type: 'uuid', default: '123e4567-e89b-12d3-a456-426614174000' },
      day: { type: 'date', default: '2024-02-29' },
      noon: { type: 'time', default: '12:00:00' },
      launch: { type: 'timestamp', default: new Date('2024-02-29T12:00:00.5Z') },
      zoned: { type: 'timestamp', storedAs: 'timestamptz', default: new Date('2024-02-29T12:00:00Z') },
      created: { type: 'timestamp', defaultSql: 'CURRENT_TIMESTAMP' },
      today: { type: 'date', defaultSql: 'current_date' },
      sum: { type: 'integer', defaultSql: '1+2' },
      lowered: { defaultSql: "LOWER('A')" },
    };
    const own = {
      fixed: { columnDefinition: "CHAR(3) DEFAULT 'abc' NOT NULL" },
      twice: { type: 'integer', generated: 'always', columnDefinition: 'INT GENERATED ALWAYS AS (negative*2) STORED' },
    };
    const table = {
      check: [{ constraint: 'price BETWEEN 0 AND 100' }, { constraint: "digits IN ('007','1') OR flag" }],
    };
    await migrateTo(db, { Sample: { table, attributes: { id, ...columns({ ...defaults, ...own }) } } });

    const plain = Object.entries(defaults).map(([name, each]) => [
      name,
      { ...each, default: undefined, defaultSql: undefined },
    ]);
    const without = { Sample: { attributes: { id, ...columns({ ...Object.fromEntries(plain), ...own }) } } };
    const { failures } = await failureOf((await managerOf(db, without)).validate());
    expect(failures).toEqual(
      Object.keys(defaults).map((name) => expect.stringContaining(`sample.${name} has the default`)),
    );
    await migrateTo(db, without);
    await db.sql('insert into sample (id, price) values (1, 500)');
    expect(await db.sql('select word, created, fixed from sample')).toEqual([
      { word: null, created: null, fixed: 'abc' },
    ]);
  });

  test('renames, lengthens and retypes in place, and leaves unknown indexes, columns and tables alone', async () => {
    const before = columns({ name: { length: 10, unique: true }, age: { type: 'integer' }, fax: {} });
    await migrateTo(db, {
      Person: { table: { check: [{ constraint: "name <> 'x'" }] }, attributes: { id, ...before } },
      Visit: { attributes: { id, person: { manyToOne: { target: 'Person' } } } },
    });
    await db.sql("insert into person values (1, 'Ann', 30, '555')");
    await db.sql('insert into visit values (1, 1)');
    await db.sql('create unique index by_hand on person (age)');
    await db.sql('create table notes (body varchar(10))');

    const after = columns({ fullName: { length: 50, unique: true }, age: { type: 'string' } });
    const statements = await migrateTo(
      db,
      {
        Customer: {
          table: { check: [{ constraint: "full_name <> 'x'" }] },
          attributes: { id: { id: true, column: { type: 'bigint' } }, ...after },
        },
        Visit: { attributes: { id, person: { manyToOne: { target: 'Customer' } } } },
      },
      { rename: { person: 'customer', 'person.name': 'full_name' } },
    );
    expect(statements.join()).not.toMatch(/drop (column|index)|notes/);
    expect(await db.sql('select full_name, age, fax from customer')).toEqual([
      { full_name: 'Ann', age: '30', fax: '555' },
    ]);
    await rejects("insert into customer (id, age) values (2, '30')");
    await rejects("insert into customer (id, full_name) values (2, 'Ann')");
    await rejects("insert into customer (id, full_name) values (2, 'x')");
  });

  test('converts values as the other databases do', async () => {
    const model = (day: string, instant: string, scale: number) => ({
      Sale: {
        attributes: {
          id,
          ...columns({
            day: { type: day },
            instant: { type: instant },
            price: { type: 'decimal', precision: 8, scale },
          }),
        },
      },
    });
    await migrateTo(db, model('date', 'timestamp', 3));
    await db.sql("insert into sale values (1, '2024-02-29', '2024-02-29 10:00:00.000', 1.256)");
    await migrateTo(db, model('timestamp', 'date', 2));

    const emf = await db.open({ entities: entitiesOf(model('timestamp', 'date', 2)), schema: 'none' });
    const jpql = 'SELECT s.instant FROM Sale s WHERE s.day = :day AND s.price = 1.26';
    const query = emf.createEntityManager().createQuery(jpql).setParameter('day', new Date('2024-02-29'));
    expect(await query.getResultList()).toEqual(['2024-02-29']);
  });

  test('drops only what it is told to', async () => {
    await migrateTo(db, {
      Box: { table: { indexes: [{ columnList: 'size' }] }, attributes: { id, ...columns({ size: {}, old: {} }) } },
    });
    await db.sql('create table junk (id integer)');
    const mappings = { Box: { attributes: { id, ...columns({ size: {} }) } } };
    expect(await migrateTo(db, mappings)).toEqual([]);

    const statements = await migrateTo(db, mappings, { drop: ['junk', 'box.old', 'box.ix_box_size'] });
    expect(statements.join()).toContain('ix_box_size');
    expect([await db.knex.schema.hasTable('junk'), await db.knex.schema.hasColumn('box', 'old')]).toEqual([
      false,
      false,
    ]);
  });

  test('keeps the children of a table that changes, though their key cascades', async () => {
    const model = (length: number) => ({
      Parent: { attributes: { id: { ...id, generatedValue: true }, ...columns({ name: { length } }) } },
      Child: {
        attributes: {
          id,
          parent: { manyToOne: { target: 'Parent' }, joinColumn: { foreignKey: { onDelete: 'cascade' } } },
        },
      },
    });
    await migrateTo(db, model(10));
    if (db.isSqlite) await db.sql('pragma foreign_keys = on');
    await db.sql("insert into parent (name) values ('a'), ('b')");
    await db.sql('insert into child values (1, 1)');
    await db.sql('delete from parent where id = 2');

    await migrateTo(db, model(20));
    expect(await db.sql('select * from child')).toEqual([{ id: 1, parent_id: 1 }]);
    await db.sql("insert into parent (name) values ('c')");
    expect(await db.knex('parent').orderBy('id').pluck('id')).toEqual([1, 3]);
    await db.sql('delete from parent');
    expect(await db.sql('select * from child')).toEqual([]);
  });

  test('follows changes to unique keys, delete rules, indexes and checks', async () => {
    const model = (kind: string, onDelete: string | undefined, columnList: string, limit: number) => ({
      Desk: { attributes: { id } },
      Lamp: {
        table: {
          indexes: [{ name: 'lamp_order', columnList }],
          check: [{ name: 'dim', constraint: `watts < ${limit}` }],
        },
        attributes: {
          id,
          ...columns({ watts: { type: 'integer' } }),
          desk: { [kind]: { target: 'Desk' }, joinColumn: { foreignKey: { onDelete } } },
        },
      },
    });
    await migrateTo(db, model('oneToOne', 'cascade', 'watts, id', 60));
    expect((await migrateTo(db, model('manyToOne', undefined, 'watts DESC', 100))).join()).toMatch(/lamp_order/);
    if (db.isSqlite) await db.sql('pragma foreign_keys = on');
    await db.sql('insert into desk values (1)');
    await db.sql('insert into lamp values (1, 80, 1), (2, 80, 1)');
    await rejects('insert into lamp values (3, 100, 1)');
    await rejects('delete from desk');
  });

  test('changes a primary key, and a computed column', async () => {
    const twice = (factor: number) => ({
      column: {
        type: 'integer',
        generated: 'always',
        columnDefinition: `integer generated always as (seat * ${factor}) stored`,
      },
    });
    const table = { indexes: [{ columnList: 'twice' }] };
    await migrateTo(db, {
      Ticket: { table, attributes: { id, seat: { column: { type: 'integer' } }, twice: twice(2) } },
    });
    await db.sql('insert into ticket (id, seat) values (1, 5)');
    await migrateTo(db, { Ticket: { table, attributes: { id, seat: id, twice: twice(3) } } });
    await db.sql('insert into ticket (id, seat) values (1, 6)');
    expect(await db.knex('ticket').orderBy('seat').pluck('twice')).toEqual([15, 18]);
  });

  test.each(['IDENTITY', 'SEQUENCE'])('makes a new %s generator start above the existing ids', async (strategy) => {
    const table = { name: `by_${strategy.toLowerCase()}` };
    await migrateTo(db, { Row: { table, attributes: { id, name: { column: true } } } });
    await db.sql(`insert into ${table.name} (id) values (70)`);
    const mappings = {
      Row: { table, attributes: { id: { ...id, generatedValue: { strategy } }, name: { column: true } } },
    };
    await migrateTo(db, mappings);

    const entities = entitiesOf(mappings);
    const row: any = new entities.Row();
    await (await db.open({ entities, schema: 'none' })).runInTransaction((em: any) => em.persist(row));
    expect(row.id).toBe(71);
  });

  test('accepts an existing table whose names and wording are its own', async () => {
    await db.sql('create table maker (id integer not null, constraint maker_key primary key (id))');
    await db.sql(`create table gadget (
      id integer not null primary key, -- a comment, with a comma
      name varchar(255) default 'a,b' not null unique,
      weight numeric(6, 2) default 0 check (weight >= 0),
      made timestamp(3) null default ${db.driver === 'mysql2' ? 'current_timestamp(3)' : 'current_timestamp'},
      maker_id integer,
      foreign key (maker_id) references maker (id) on update cascade)`);
    const attributes = columns({
      name: { default: 'a,b', nullable: false, unique: true },
      weight: { type: 'decimal', precision: 6, scale: 2, default: 0, check: { constraint: 'weight>=0' } },
      made: { type: 'timestamp', defaultSql: 'current_timestamp' },
    });
    const mappings = {
      Maker: { attributes: { id } },
      Gadget: { attributes: { id, ...attributes, maker: { manyToOne: { target: 'Maker' } } } },
    };
    expect(await migrateTo(db, mappings)).toEqual([]);
  });
});

describeOnEveryDatabase(
  'a SQLite rebuild',
  (db) => {
    const model = (length: number) => ({ Post: { attributes: { id, title: { column: { length } } } } });

    test('keeps triggers, views, partial indexes and what the mapping cannot say', async () => {
      await db.sql(
        `create table "Post" ([ID] integer primary key, Title varchar(5) collate nocase, slug text unique on conflict ignore)`,
      );
      await db.sql('create table log (title text)');
      await db.sql('create trigger logged after insert on post begin insert into log values (new.title); end');
      await db.sql('create view titles as select title from post');
      await db.sql('create unique index short on post (lower(title)) where length(title) < 3');
      await db.sql("insert into post values (1, 'A', 's')");

      await migrateTo(db, model(50));
      await db.sql("insert into post values (2, 'B', 's'), (3, 'C', 't')");
      expect(await db.sql("select * from titles where title in ('a', 'b', 'c')")).toEqual([
        { Title: 'A' },
        { Title: 'C' },
      ]);
      expect(await db.knex('log').pluck('title')).toEqual(['A', 'C']);
      expect((await failureOf(db.sql("insert into post values (4, 'a', 'u')"))).message).toMatch(/short/);
    });

    test('fails inside a transaction, where the keys could not be switched off', async () => {
      const statements = await (await managerOf(db, model(60))).diff();
      expect((await failureOf(runScript(db, ['begin', ...statements]))).message).toMatch(/within a transaction/);
      await db.sql('rollback');
    });
  },
  ['better-sqlite3', 'sqlite3'],
);

describeOnEveryDatabase(
  'a read-only connection',
  (db) => {
    test('validates, though the server cannot be asked how it words a check', async () => {
      const price = {
        column: { type: 'decimal', defaultSql: '1 + 1.5', check: { constraint: 'price between 0 and 9' } },
      };
      await migrateTo(db, { Item: { attributes: { id, price } } });
      const url = `${db.url}?options=${encodeURIComponent('-c default_transaction_read_only=on')}`;
      await db.open({ url, entities: entitiesOf({ Item: { attributes: { id, price } } }), schema: 'validate' });

      const entities = entitiesOf({ Item: { attributes: { id, price, name: { column: true } } } });
      expect((await failureOf(db.open({ url, entities, schema: 'validate' }))).failures).toEqual([
        'Column item.name is missing.',
      ]);
    });
  },
  ['pg'],
);
