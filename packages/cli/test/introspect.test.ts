import { describeOnEveryDatabase, type TestDatabase } from '../../core/test/support/databases';
import { App, succeeded } from './support/app';
import { typeErrorsIn } from './support/compile';
import { shop } from './support/shop';

/** Introspects, and points the app's config at the result. */
async function introspect(db: TestDatabase) {
  const app = new App();
  const outcome = await app.run('introspect', '--url', db.url, '--out', 'entities');
  succeeded(outcome);
  app.useConfig(
    `import { entities } from './entities/index.js'; export default { ...${JSON.stringify(db.connection)}, entities };`,
    'ts',
  );
  return { app, warnings: outcome.stderr };
}

const generated: App[] = [];

describeOnEveryDatabase('introspect', (db) => {
  const serial = { pg: 'serial', mysql2: 'integer auto_increment' }[db.driver as string] ?? 'integer';
  const timestamp = db.driver === 'pg' ? 'timestamp' : 'datetime';
  let app: App;
  let warnings: string;

  beforeAll(async () => {
    for (const sql of [
      `create table "Categories" ("CategoryId" ${serial} primary key, "Name" varchar(40) not null unique, "ParentId" integer,
        foreign key ("ParentId") references "Categories" ("CategoryId"))`,
      `create table tracks (id ${serial} primary key, title text, rating smallint default 3 check (rating between 1 and 5),
        "CategoryId" integer, added ${timestamp} default current_timestamp, live boolean not null default false,
        foreign key ("CategoryId") references "Categories" ("CategoryId") on delete set null)`,
      'create table people (id bigint primary key, email varchar(80) not null unique, born date)',
      `create table passports (person_id bigint primary key, number char(9),
        foreign key (person_id) references people (id) on delete cascade)`,
      `create table playlists (id integer primary key, owner_id bigint not null, editor_email varchar(80),
        foreign key (owner_id) references people (id), foreign key (editor_email) references people (email))`,
      `create table playlist_track (playlist_id integer not null, track_id integer not null, primary key (playlist_id, track_id),
        foreign key (playlist_id) references playlists (id), foreign key (track_id) references tracks (id))`,
      `create table invoice_lines (person_id bigint not null, line_no integer not null, track_id integer not null default 1,
        unit_price decimal(10,2) not null default 0.99, doubled integer generated always as (line_no * 2) stored,
        primary key (person_id, line_no), foreign key (person_id) references people (id), foreign key (track_id) references tracks (id))`,
      `create table refunds (id integer primary key, person_id bigint, line_no integer,
        foreign key (person_id) references people (id), foreign key (person_id, line_no) references invoice_lines (person_id, line_no))`,
      `create table "table" (id integer primary key, "2nd" integer, constructor integer, "a b" integer, a_b integer,
        "'); process.exit(1); /* \${x}\n*/" integer)`,
      'create index by_rating on tracks (rating desc, id)',
      'create table audit (message varchar(10))',
      'create view titles as select title from tracks',
      'create table knex_migrations (id integer primary key)',
      `insert into "Categories" ("Name") values ('Jazz')`,
      `insert into tracks (title, "CategoryId") values ('So What', 1)`,
      "insert into people values (7, 'a@b.c', '1990-01-02')",
      'insert into playlists values (1, 7, null)',
      'insert into playlist_track values (1, 1)',
      'insert into invoice_lines (person_id, line_no) values (7, 4)',
    ]) {
      await db.sql(sql);
    }
    ({ app, warnings } = await introspect(db));
    generated.push(app);
  });

  test('writes entities that validate, and leave nothing to migrate', async () => {
    await app.ok('schema', 'validate');
    expect(await app.ok('schema', 'diff')).toBe('');
  });

  test('names classes and attributes as a person would, on both sides of each association', () => {
    const attributesOf = (file: string) =>
      [...app.read(`entities/${file}.ts`).matchAll(/ (\w+)(?:!:|: [\w<> |]* = null| = new)/g)].map(([, name]) => name);
    expect(app.read('entities/index.ts')).toContain(
      'entities = { Category, InvoiceLine, Passport, Person, Playlist, Refund, TableEntity, Track }',
    );
    expect(attributesOf('category')).toEqual(['categoryId', 'name', 'parent', 'children', 'tracks']);
    expect(attributesOf('track')).toEqual([
      'id',
      'title',
      'rating',
      'added',
      'live',
      'category',
      'playlists',
      'invoiceLines',
    ]);
    expect(attributesOf('invoice-line')).toEqual(['person', 'lineNo', 'unitPrice', 'doubled', 'track', 'refunds']);
    expect(attributesOf('person')).toEqual([
      'id',
      'email',
      'born',
      'invoiceLines',
      'passport',
      'playlistsByOwner',
      'playlistsByEditor',
      'refunds',
    ]);
    expect(attributesOf('table-entity')).toEqual([
      'id',
      'column2nd',
      'constructorValue',
      'aB',
      'aBValue',
      'processExit1X',
    ]);
  });

  test('writes entities that read the data', async () => {
    const jpql = `SELECT l.unitPrice, l.doubled, l.person.born, t.category.name, p.owner.id
      FROM InvoiceLine l JOIN l.track t JOIN t.playlists p WHERE t.live = FALSE`;
    expect(JSON.parse(await app.ok('query', '--json', jpql))).toEqual([['0.99', 8, '1990-01-02', 'Jazz', '7']]);
  });

  test('reports what it cannot map', () => {
    expect(warnings).toBe(
      'warning: Table audit is left out: it has no primary key.\nwarning: Views and virtual tables are left out: titles.\n',
    );
  });

  test('overwrites an edited file only if forced to', async () => {
    const again = new App();
    const command = ['introspect', '--url', db.url, '--out', 'entities'];
    again.write('entities/track.ts', '// mine');
    expect(await again.fails(...command)).toMatch(/track\.ts exists.*--force/);
    expect(again.list('entities')).toEqual(['track.ts']);
    await again.ok(...command, '--force');
    expect(again.read('entities/track.ts')).toContain('class Track');
  });
});

describeOnEveryDatabase('introspect, on types of one database', (db) => {
  const cases: Record<string, { sql: string[]; row: object }> = {
    pg: {
      sql: [
        "create type mood as enum ('sad', 'ok')",
        `create table things (id uuid primary key default gen_random_uuid(), mood mood default 'ok', tags text[], at timestamptz, doc jsonb)`,
        'create index on things (mood) where doc is null',
        "insert into things (tags, at) values ('{a}', '2024-01-01 12:00:00+02')",
      ],
      row: { mood: 'ok', tags: '{a}', at: '2024-01-01T10:00:00.000Z' },
    },
    mysql2: {
      sql: [
        `create table things (id int unsigned primary key auto_increment, mood enum('sad','ok') default 'ok', doc json,
          at timestamp not null default current_timestamp on update current_timestamp, made year, note text, fulltext (note))`,
        `insert into things (doc, made) values ('[1]', 1999)`,
      ],
      row: { mood: 'ok', doc: [1], made: 1999 },
    },
    sqlite: {
      sql: [
        'create table things (id integer primary key, loose, at datetime, day date)',
        "insert into things values (1, 5, 1704103200000, '2024-01-01 10:00:00')",
      ],
      row: { loose: 5, at: '2024-01-01T10:00:00.000Z', day: '2024-01-01T10:00:00.000Z' },
    },
  };

  test('maps them so that they can be read, and says which it does not know', async () => {
    const { sql, row } = cases[db.isSqlite ? 'sqlite' : db.driver];
    for (const statement of sql) await db.sql(statement);
    const { app, warnings } = await introspect(db);
    generated.push(app);
    expect(warnings).toMatch(/Column things\.(mood|loose) has/);
    expect(await app.ok('schema', 'diff')).toBe('');
    expect(JSON.parse(await app.ok('query', '--json', 'FROM Thing t'))).toMatchObject([row]);
  });
});

describeOnEveryDatabase('introspect, on tables that lack a primary key', (db) => {
  test('maps a join table and a table with a unique key, beside tables that Dormouse made', async () => {
    const made = new App();
    made.useModel(db, shop);
    await made.ok('schema', 'create');
    await db.sql('create table tags (code varchar(8) not null unique)');
    await db.sql(`create table favourites (customer_id integer, purchase_id bigint,
      foreign key (customer_id) references customer (id), foreign key (purchase_id) references purchase (id))`);

    const { app, warnings } = await introspect(db);
    expect(warnings).toBe('');
    expect(app.read('entities/tag.ts')).toMatch(/@Id\(\) .* code!: string/);
    expect(app.read('entities/purchase.ts')).toMatch(/@ManyToMany\(.* customers = /);
    await app.ok('schema', 'validate');
  });
});

test.each([false, true])(
  'generated entities compile under strict, with experimentalDecorators: %s',
  (experimentalDecorators) => {
    expect(
      typeErrorsIn(
        generated.map(({ directory }) => `${directory}/entities/index.ts`),
        { experimentalDecorators },
      ),
    ).toEqual([]);
  },
);

test('a mistyped SQLite file is an error, and is not created', async () => {
  const app = new App();
  expect(await app.fails('introspect', '--url', `sqlite:${app.directory}/typo.db`, '--out', 'out')).toMatch(
    /typo\.db does not exist/,
  );
  expect(app.list('.')).toEqual([]);
});
