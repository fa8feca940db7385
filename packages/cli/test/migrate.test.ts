import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describeOnEveryDatabase, failureOf, type TestDatabase } from '../../core/test/support/databases';
import { App, id, succeeded } from './support/app';

let apps = 0;

/** The tests of a file share a database, so each keeps its own list of applied migrations. */
function newApp(db: TestDatabase) {
  const app = new App();
  const tableName = `migrations_${++apps}`;
  const use = (mappings: Record<string, object>) => app.useModel(db, mappings, { migrations: { tableName } });
  const handWritten = (name: string, up: string, down = '') =>
    app.write(
      `migrations/${name}.cjs`,
      `exports.up = async (knex) => { ${up} }; exports.down = async (knex) => { ${down} };`,
    );
  return { app, use, handWritten, tableName };
}

describeOnEveryDatabase('migrate', (db) => {
  test('a renamed, lengthened and retyped column keeps its data and indexes, and nothing unknown is dropped', async () => {
    const { app, use } = newApp(db);
    use({ Person: { attributes: { id, name: { column: { length: 10 } }, age: { column: { type: 'smallint' } } } } });
    await app.migrate();
    await db.sql("insert into person values (1, 'Ann', 30)");
    await db.sql('create unique index by_hand on person (name)');
    await db.sql('create table notes (body varchar(10))');

    use({ Person: { attributes: { id, fullName: { column: { length: 50 } }, age: { column: { type: 'integer' } } } } });
    expect(await app.fails('migrate', 'generate', 'rename')).toContain('pass --rename person.name=full_name');
    expect(app.list('migrations')).toHaveLength(1);
    await app.migrate('--rename', 'person.name=full_name');
    expect(await db.sql('select * from person')).toEqual([{ id: 1, full_name: 'Ann', age: 30 }]);
    await failureOf(db.sql("insert into person values (2, 'Ann', 1)"));

    await app.ok('migrate', 'down');
    expect(await db.sql('select * from person')).toEqual([{ id: 1, name: 'Ann', age: 30 }]);
    await failureOf(db.sql("insert into person values (2, 'Ann', 1)"));
    expect(await db.knex.schema.hasTable('notes')).toBe(true);
  });

  test('asks whether a table or column was renamed', async () => {
    const { app, use } = newApp(db);
    const shared = { id, plate: { column: true }, seats: { column: { type: 'integer' } } };
    use({ Auto: { attributes: { ...shared, colour: { column: true } } } });
    await app.migrate();
    await db.sql("insert into auto values (1, 'X', 4, 'red')");

    use({ Car: { attributes: { ...shared, paint: { column: true } } } });
    const outcome = await app.runWith({ answers: ['y', 'yes'] }, 'migrate', 'generate', 'rename');
    succeeded(outcome);
    expect(outcome.stderr).toMatch(/Was auto renamed to car\?[^]*Was auto\.colour renamed to paint\?/);
    await app.ok('migrate', 'up');
    expect(await db.sql('select paint from car')).toEqual([{ paint: 'red' }]);
  });

  test('loses data only by an explicit flag, and never cuts a value short', async () => {
    const { app, use } = newApp(db);
    const model = (length: number, rest = {}) => ({
      Memo: { attributes: { id, body: { column: { length } }, ...rest } },
    });
    use(model(20, { fax: { column: { nullable: false } } }));
    await app.migrate();
    await db.sql("insert into memo values (1, 'twelve chars', '555')");

    use(model(20));
    expect(await app.fails('migrate', 'generate', 'drop')).toMatch(/memo\.fax is not in the model/);
    await app.migrate('--keep-unmapped');
    await db.sql('insert into memo (id) values (2)');
    await db.sql('delete from memo where id = 2');
    await app.ok('migrate', 'down');
    rmSync(join(app.directory, 'migrations', app.list('migrations')[1]));
    await app.migrate('--drop', 'memo.fax');
    expect(await db.sql('select * from memo')).toEqual([{ id: 1, body: 'twelve chars' }]);

    use(model(5));
    expect(await app.fails('migrate', 'generate', 'narrow')).toMatch(/may not hold every value[^]*--allow-data-loss/);
    expect((await app.run('migrate', 'generate', 'narrow', '--allow-data-loss')).stderr).toContain('longer than 5');
    expect(await app.fails('migrate', 'up')).toMatch(
      /^error: Applying .* holds values longer than 5 characters\.[^\n]*\n$/,
    );
    expect(await app.fails('migrate', 'generate', 'again')).toMatch(/narrow\.cjs is pending/);

    await app.ok('migrate', 'down');
    expect(await db.sql('select * from memo')).toEqual([{ id: 1, body: 'twelve chars', fax: '' }]);
  });

  test('text that is no number stops a change of type', async () => {
    const { app, use } = newApp(db);
    use({ Meter: { attributes: { id, reading: { column: true } } } });
    await app.migrate();
    await db.sql("insert into meter values (1, '12'), (2, 'many')");
    use({ Meter: { attributes: { id, reading: { column: { type: 'integer' } } } } });
    await app.ok('migrate', 'generate', 'retype', '--allow-data-loss');
    await app.fails('migrate', 'up');
    expect(await db.knex('meter').orderBy('id').pluck('reading')).toEqual(['12', 'many']);

    await db.sql("update meter set reading = '7' where id = 2");
    await app.ok('migrate', 'up');
    expect(await db.knex('meter').orderBy('id').pluck('reading')).toEqual([12, 7]);
  });

  test('the diff is empty straight after migrating, and finds a removed default', async () => {
    const { app, use } = newApp(db);
    const created = { column: { type: 'timestamp', defaultSql: 'now()' } };
    use({ Quiz: { attributes: { id, created, question: { column: { default: "why\\? 'so' ${x}" } } } } });
    await app.migrate();
    expect(await app.ok('migrate', 'generate', 'nothing')).toMatch(/No changes/);
    await db.sql('insert into quiz (id) values (1)');

    use({ Quiz: { attributes: { id, created, question: { column: true } } } });
    expect((await app.run('schema', 'diff', '--exit-code')).status).toBe(1);
    expect(await app.fails('schema', 'validate')).toContain('quiz.question has the default');
    await app.migrate();
    await db.sql('insert into quiz (id) values (2)');
    expect(await db.knex('quiz').orderBy('id').pluck('question')).toEqual(["why\\? 'so' ${x}", null]);
  });

  test('children survive a change to their parent, up and down, also when knex alone runs it', async () => {
    const { app, use, tableName } = newApp(db);
    const model = (nullable: boolean) => ({
      Parent: { attributes: { id, name: { column: { nullable } } } },
      Child: {
        attributes: {
          id,
          parent: { manyToOne: { target: 'Parent' }, joinColumn: { foreignKey: { onDelete: 'cascade' } } },
        },
      },
    });
    use(model(true));
    await app.migrate();
    await db.sql("insert into parent values (1, 'a')");
    await db.sql('insert into child values (1, 1), (2, 1)');
    use(model(false));
    await app.ok('migrate', 'generate', 'require-name');
    await db.sql('create unique index made_later on parent (name)');

    await app.ok('migrate', 'up');
    if (db.isSqlite) await db.sql('pragma foreign_keys = on');
    await db.knex.migrate.down({ directory: join(app.directory, 'migrations'), tableName });
    expect(await db.knex('child').pluck('id')).toHaveLength(2);
    await failureOf(db.sql("insert into parent values (2, 'a')"));
    await db.sql('delete from parent');
    expect(await db.knex('child').pluck('id')).toEqual([]);
  });

  test('a new foreign key is refused while rows break it', async () => {
    const { app, use } = newApp(db);
    use({ Port: { attributes: { id } }, Ship: { attributes: { id, portId: { column: { type: 'integer' } } } } });
    await app.migrate();
    await db.sql('insert into ship values (1, 99)');
    use({ Port: { attributes: { id } }, Ship: { attributes: { id, port: { manyToOne: { target: 'Port' } } } } });
    await app.ok('migrate', 'generate', 'link');
    expect(await app.fails('migrate', 'up')).toMatch(/foreign key/i);
    expect(await app.fails('schema', 'validate')).toMatch(/lacks the foreign key/);
  });

  test('an older migration from a branch is applied, and down reverts the one that ran last', async () => {
    const { app, use, handWritten } = newApp(db);
    use({ Log: { attributes: { id } } });
    await app.ok('schema', 'create');
    const logs = (name: string, n: number) =>
      handWritten(name, `await knex('log').insert({ id: ${n} })`, `await knex('log').where({ id: ${n} }).del()`);
    logs('20200103000000_main', 3);
    await app.ok('migrate', 'up');
    logs('20200102000000_branch', 2);

    expect(await app.ok('migrate', 'status')).toMatch(
      /^pending {2}20200102000000_branch\.cjs \(out of order.*\napplied {2}20200103/,
    );
    expect((await app.run('migrate', 'status', '--exit-code')).status).toBe(1);
    expect(await app.ok('migrate', 'up')).toMatch(/Applied 20200102000000_branch/);
    expect(await app.ok('migrate', 'down')).toMatch(/Reverted 20200102000000_branch/);
    expect(await db.knex('log').pluck('id')).toEqual([3]);

    rmSync(join(app.directory, 'migrations/20200103000000_main.cjs'));
    expect(await app.ok('migrate', 'status')).toMatch(/main\.cjs \(its file is missing\)/);
    expect(await app.fails('migrate', 'down')).toMatch(/its file is missing/);
  });

  test('reports a lock that was left behind, a migration for another database, and one that cannot be loaded', async () => {
    const { app, use, handWritten, tableName } = newApp(db);
    use({ Log: { attributes: { id } } });
    handWritten('1_first', '');
    await app.ok('migrate', 'up');
    await db.knex(`${tableName}_lock`).update({ is_locked: 1 });
    handWritten('2_second', '');
    expect(await app.fails('migrate', 'up', '--lock-timeout', '0')).toContain('dormouse migrate unlock');
    await app.ok('migrate', 'unlock');

    app.write('migrations/3_foreign.cjs', "exports.database = 'oracle'; exports.up = exports.down = async () => {};");
    expect(await app.fails('migrate', 'up')).toMatch(/3_foreign\.cjs was written for oracle/);
    expect(await app.ok('migrate', 'status')).toMatch(/applied {2}2_second/);
    app.write('migrations/0_broken.cjs', "throw new Error('oops');");
    expect(await app.fails('migrate', 'up')).toBe('error: Could not load the migration 0_broken.cjs: oops\n');
  });
});

test('a name cannot lead out of the directory, and files made in one second keep their order', async () => {
  const app = new App();
  app.useModel({ connection: { url: 'sqlite::memory:' } }, { Log: { attributes: { id } } });
  for (const name of ['../../z last?', 'a first']) await app.ok('migrate', 'generate', name, '--empty');
  expect(app.list('migrations').map((name) => name.slice(15))).toEqual(['z-last.cjs', 'a-first.cjs']);
  expect(await app.fails('migrate', 'generate', '???')).toMatch(/needs a name/);
});
