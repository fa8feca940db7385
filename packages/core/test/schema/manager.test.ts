import { SchemaValidationException } from 'dormouse-orm';
import data from '../conformance/corpus/data.json';
import { entities } from '../conformance/corpus/model';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { id, managerOf, runScript } from './models';

// eslint-disable-next-line @typescript-eslint/no-require-imports
const { load } = require('../conformance/corpus/schema.mjs');

describeOnEveryDatabase('a whole model', (db) => {
  const count = async (table: string) => Number((await db.sql(`select count(*) as n from "${table}"`))[0].n);

  test('validates against a schema written by hand, which it then empties and drops', async () => {
    await load(db.knex, data);
    const manager = (await db.open({ entities, schema: 'validate' })).getSchemaManager();
    expect(await manager.diff()).toEqual([]);

    await manager.truncate();
    expect([await count('employee'), await count('department')]).toEqual([0, 0]);
    await manager.drop();
    expect(await db.knex.schema.hasTable('employee')).toBe(false);
    await manager.drop();
  });

  test('leaves no difference once created, and a second create sends no DDL', async () => {
    const manager = (await db.open({ entities, schema: 'create' })).getSchemaManager();
    expect(await manager.diff()).toEqual([]);
    const again = await db.statementsOf(() => manager.create());
    expect(again.filter((sql) => /^(create|alter|drop)/.test(sql))).toEqual([]);
  });
});

describeOnEveryDatabase('the schema manager', (db) => {
  const count = async (table: string) => Number((await db.sql(`select count(*) as n from "${table}"`))[0].n);

  test('creates, empties and drops tables that refer to each other', async () => {
    const manager = await managerOf(db, {
      Hen: { attributes: { id, egg: { manyToOne: { target: 'Egg' } } } },
      Egg: { attributes: { id, hen: { manyToOne: { target: 'Hen' } } } },
    });
    await manager.create();
    await db.sql('insert into hen (id) values (1)');
    await db.sql('insert into egg (id, hen_id) values (1, 1)');
    await db.sql('update hen set egg_id = 1');
    expect(await manager.diff()).toEqual([]);

    await manager.truncate();
    expect([await count('hen'), await count('egg')]).toEqual([0, 0]);
    await manager.drop();
    expect(await db.knex.schema.hasTable('hen')).toBe(false);
  });

  test('create adds what is missing, and changes and loses nothing', async () => {
    const before = { id, title: { column: { length: 20 } }, old: { column: true } };
    await (await managerOf(db, { Book: { attributes: before } })).create();
    await db.sql("insert into book (id, title, old) values (1, 'Emma', 'kept')");

    const manager = await managerOf(db, {
      Book: {
        attributes: {
          id,
          version: { version: true, column: { type: 'integer' } },
          title: { column: { length: 5, unique: true } },
          shelf: { manyToOne: { target: 'Shelf' } },
        },
      },
      Shelf: { attributes: { id } },
    });
    await manager.create();
    expect(await db.sql('select * from book')).toEqual([
      { id: 1, title: 'Emma', old: 'kept', version: 0, shelf_id: null },
    ]);
    expect((await failureOf(manager.validate())).failures).toEqual([expect.stringMatching(/book\.title is .*\(20\)/)]);
  });

  test('indexes a new foreign key, which MySQL does by itself', async () => {
    const manager = await managerOf(db, { Twig: { attributes: { id, parent: { manyToOne: { target: 'Twig' } } } } });
    await manager.create();
    const indexesOf = {
      pg: "select indexname as name from pg_indexes where tablename = 'twig'",
      mysql2:
        "select index_name as name from information_schema.statistics where table_schema = database() and table_name = 'twig'",
    }[db.driver as string];
    expect(await db.sql(indexesOf ?? "select name from pragma_index_list('twig')")).toContainEqual({
      name: 'fk_twig_parent_id',
    });
  });

  test('create refuses to invent values for a required column', async () => {
    await (await managerOf(db, { Cup: { attributes: { id } } })).create();
    await db.sql('insert into cup (id) values (1)');
    const manager = await managerOf(db, { Cup: { attributes: { id, size: { column: { nullable: false } } } } });
    expect(await failureOf(manager.create())).toMatchObject({
      code: 'SCHEMA_CHANGE_REFUSED',
      message: expect.stringContaining('cup.size'),
    });
    expect(await db.sql('select * from cup')).toEqual([{ id: 1 }]);
  });

  test('validate lists every mismatch at once', async () => {
    await db.sql('create table team (id integer not null primary key)');
    await db.sql(`create table player (id integer not null, nick varchar(10), age varchar(255), score integer default 1,
      team_id integer, legacy integer not null, spare integer)`);
    const manager = await managerOf(db, {
      Team: { attributes: { id: { ...id, generatedValue: { strategy: 'SEQUENCE' } } } },
      Coach: { attributes: { id } },
      Player: {
        table: { indexes: [{ columnList: 'age' }], check: [{ name: 'positive', constraint: 'score > 0' }] },
        attributes: {
          id,
          nick: { column: { length: 30, nullable: false, unique: true } },
          age: { column: { type: 'integer' } },
          score: { column: { type: 'integer', default: 2 } },
          email: { column: true },
          team: { manyToOne: { target: 'Team' } },
        },
      },
    });
    const error = await failureOf(manager.validate());
    expect(error).toBeInstanceOf(SchemaValidationException);
    expect(error.code).toBe('SCHEMA_MISMATCH');
    const expected = [
      /team_seq is missing/,
      /Table coach is missing/,
      /player\.nick is .*\(10\), but the model has varchar\(30\)/,
      /player\.nick allows NULL/,
      /player\.age is .*, but the model has integer/,
      /player\.score has the default 1, but the model has the default 2/,
      /player\.legacy is not mapped, yet is NOT NULL/,
      /player\.email is missing/,
      /no primary key/,
      /lacks the unique key .*\(nick\)/,
      /lacks the index .*\(age\)/,
      /lacks the foreign key \(team_id\) to team/,
      /lacks the check positive/,
    ];
    for (const pattern of expected) expect(error.message).toMatch(pattern);
    expect(error.failures).toHaveLength(expected.length);

    await runScript(db, await manager.diff());
    await manager.validate();
  });

  test('spares the rows of a table that it does not know', async () => {
    const manager = await managerOf(db, { Owner: { attributes: { id } } });
    await manager.create();
    await db.sql('create table pet (owner_id integer, foreign key (owner_id) references owner (id) on delete cascade)');
    await db.sql('insert into owner (id) values (1)');
    await manager.truncate();
    await db.sql('insert into owner (id) values (2)');
    await db.sql('insert into pet values (2)');

    expect((await failureOf(manager.truncate())).message).toMatch(/pet, which is not mapped, refer to owner/);
    expect(await count('owner')).toBe(1);
    await manager.drop();
    expect(await count('pet')).toBe(1);
  });

  test('makes strings compare by code point, trailing spaces included', async () => {
    await (await managerOf(db, { Word: { attributes: { id: { id: true, column: true } } } })).create();
    await db.knex('word').insert(['a', 'B', 'a ', 'A', 'é', 'e', '😀'].map((id) => ({ id })));
    expect(await db.knex('word').orderBy('id').pluck('id')).toEqual(['A', 'B', 'a', 'a ', 'e', 'é', '😀']);
  });

  test('creates a schema, with keys into it and out of it', async () => {
    const schema = `audit_${process.pid}`;
    const manager = await managerOf(db, {
      Clerk: { attributes: { id, latest: { manyToOne: { target: 'Entry' } } } },
      Entry: {
        table: { schema, indexes: [{ columnList: 'id DESC' }] },
        attributes: { id, clerk: { manyToOne: { target: 'Clerk' } } },
      },
    });
    try {
      await manager.create();
      expect(await manager.diff()).toEqual([]);
      await manager.truncate();
      await manager.drop();
      expect((await failureOf(manager.validate())).failures).toContain(`Table ${schema}.entry is missing.`);
    } finally {
      // On MySQL it is a database of its own, which would outlive the test's.
      if (db.driver === 'mysql2') await manager.drop().then(() => db.sql(`drop database if exists ${schema}`));
    }
  });

  test('keeps hostile names and defaults as text', async () => {
    const text = `it's "?" $1 \\ \`;--`;
    const manager = await managerOf(db, {
      Odd: {
        table: { name: 'o"d`d ?' },
        attributes: { id, a: { column: { name: "a'); --", default: text, unique: true } } },
      },
    });
    await manager.create();
    expect(await manager.diff()).toEqual([]);
    const table = db.driver === 'pg' ? '"o""d`d ?"' : '`o"d``d ?`';
    await runScript(db, [`insert into ${table} (id) values (1)`, `create table copied as select * from ${table}`]);
    expect(await db.sql('select * from copied')).toEqual([{ id: 1, "a'); --": text }]);
  });

  test('leaves a view alone that an entity maps', async () => {
    await db.sql('create view answer as select 42 as id');
    const manager = await managerOf(db, { Answer: { attributes: { id } } });
    await manager.drop();
    await manager.create();
    await manager.validate();
    expect(await count('answer')).toBe(1);
  });

  test('lets several instances create one schema at once', async () => {
    const mappings = {
      Node: {
        attributes: { id: { ...id, generatedValue: { strategy: 'SEQUENCE' } }, tag: { column: { unique: true } } },
      },
    };
    const managers = [await managerOf(db, mappings), await managerOf(db, mappings), await managerOf(db, mappings)];
    await Promise.all(managers.map((manager) => manager.create()));
    await managers[0].validate();
  });

  test('refuses options that it cannot follow', async () => {
    const manager = await managerOf(db, { Shelf: { attributes: { id, label: { column: true } } } });
    const codeOf = async (options: unknown) => (await failureOf(manager.diff(options))).code;
    expect(await codeOf({ renames: {} })).toBe('UNKNOWN_OPTION');
    expect(await codeOf({ drop: 'book' })).toBe('INVALID_OPTION');
    expect(await codeOf({ rename: { 'shelf.nope': 'label' } })).toBe('INVALID_RENAME');
    expect(await codeOf({ rename: { 'shelf.id': 'label' } })).toBe('INVALID_RENAME');
    expect(await codeOf({ rename: { book: 'nothing' } })).toBe('INVALID_RENAME');
    expect(await codeOf({ drop: ['shelf'] })).toBe('INVALID_DROP');
    expect(await codeOf({ drop: ['shelf.id'] })).toBe('INVALID_DROP');
  });
});
