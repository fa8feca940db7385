import fc from 'fast-check';
import { describeOnEveryDatabase } from '../../core/test/support/databases';
import { App } from './support/app';

/** Each family lists types that all hold its two values, so that a column can move between them both ways. */
const FAMILIES = [
  {
    values: [7, -3],
    types: [
      { type: 'smallint' },
      { type: 'integer' },
      { type: 'bigint' },
      { type: 'decimal', precision: 22, scale: 2 },
      { type: 'double' },
    ],
  },
  { values: ["it's ?", 'Ünï'], types: [{ length: 8 }, { length: 40 }, {}, { length: 300 }] },
  { values: ['a\\b', 'text'], types: [{ length: 20 }, { type: 'text' }], unindexed: true },
  { values: [1, 2], types: [{ type: 'integer' }, { length: 12 }], unchecked: true },
  { values: ['2024-02-29', '1999-12-31'], types: [{ type: 'date' }] },
];

const flag = fc.boolean();
const rare = fc.integer({ min: 0, max: 3 }).map((n) => n === 3);
const both = <T>(state: fc.Arbitrary<T>) => fc.tuple(state, state);
const columnState = fc.record({
  absent: rare,
  type: fc.nat(19),
  required: flag,
  unique: rare,
  indexed: rare,
  checked: rare,
  fallback: fc.constantFrom(undefined, 0, 1),
});
const column = fc.record({ family: fc.constantFrom(...FAMILIES), renamed: rare, states: both(columnState) });
const link = fc.option(
  fc.record({
    target: fc.nat(2),
    unique: flag,
    onDelete: fc.constantFrom(undefined, 'cascade', 'set null', 'restrict'),
  }),
  { freq: 3 },
);
const tableState = fc.record({
  absent: rare,
  idType: fc.constantFrom('integer', 'bigint'),
  strategy: fc.constantFrom(undefined, 'IDENTITY', 'SEQUENCE'),
  link,
});
const table = fc.record({
  renamed: rare,
  columns: fc.array(column, { minLength: 1, maxLength: 4 }),
  states: both(tableState),
});
const scenario = fc.array(table, { minLength: 3, maxLength: 3 });

type Scenario = typeof scenario extends fc.Arbitrary<infer T> ? T : never;

/** The tables of one side of a scenario, 0 or 1. The first table is on both. */
function sideOf(tables: Scenario, side: number, prefix: string) {
  const exists = (t: number, when = side) => t === 0 || !tables[t].states[when].absent;
  return tables.flatMap(({ renamed, columns, states }, t) => {
    if (!exists(t)) return [];
    const state = states[side];
    const own = columns.flatMap(({ family, renamed, states }, c) => {
      if (states[side].absent) return [];
      const kept = states.every(({ absent }) => !absent);
      const isNew = side === 1 && !kept;
      const { type, required, unique, indexed, checked, fallback } = states[side];
      const name = `c${c}${renamed && side === 1 ? 'x' : ''}`;
      const options: any = family.types[type % family.types.length];
      const value: any = fallback === undefined ? undefined : family.values[fallback];
      const check =
        checked && !family.unchecked && typeof family.values[0] === 'number'
          ? `${name} between -5 and 9`
          : checked && options.length && !family.unchecked
            ? `${name} in ('it''s ?', 'Ünï', 'text') or ${name} <> 'z'`
            : undefined;
      const mapping = {
        ...options,
        nullable: !required || (isNew && value === undefined),
        // A column that is added, or comes back, has one value in all rows.
        unique: unique && kept && !family.unindexed,
        default: value === undefined || options.type ? value : String(value),
        check: check && { constraint: check },
      };
      return { key: c, name, kept, mapping, indexed: indexed && !family.unindexed, values: family.values };
    });
    const link = state.link && exists(state.link.target) ? state.link : null;
    const name = `${prefix}_t${t}${renamed && side === 1 ? 'x' : ''}`;
    const mapping = {
      table: {
        name,
        indexes: own.filter(({ indexed }) => indexed).map((each) => ({ columnList: `${each.name} DESC, id` })),
      },
      attributes: {
        id: {
          id: true,
          column: { type: state.idType },
          generatedValue: state.strategy && { strategy: state.strategy },
        },
        ...Object.fromEntries(own.map((each) => [each.name, { column: each.mapping }])),
        ...(link && {
          link: {
            [link.unique ? 'oneToOne' : 'manyToOne']: { target: `T${link.target}` },
            joinColumn: { foreignKey: { onDelete: link.onDelete } },
          },
        }),
      },
    };
    return { key: t, name, kept: exists(t, 1 - side), columns: own, link, mapping };
  });
}

describeOnEveryDatabase('migrating between random models', (db) => {
  let runs = 0;

  test('keeps the data of surviving columns, up and down, and leaves no difference', async () => {
    const property = fc.asyncProperty(scenario, async (tables) => {
      const app = new App();
      const prefix = `r${++runs}`;
      const [before, after] = [0, 1].map((side) => sideOf(tables, side, prefix));
      const use = (side: typeof before) =>
        app.useModel(db, Object.fromEntries(side.map(({ key, mapping }) => [`T${key}`, mapping])), {
          migrations: { tableName: prefix },
        });
      const twin = ({ key }: { key: number }) => after.find((each) => each.key === key);
      // A link has values only if they stay valid: it keeps its target, or is dropped.
      const isLinked = (old: (typeof before)[0]) =>
        !!old.link && (twin(old)?.link?.target ?? old.link.target) === old.link.target;

      use(before);
      await app.ok('schema', 'create');
      for (const { name, columns } of before) {
        await db.knex(name).insert(
          [0, 1].map((row) => ({
            id: row + 1,
            ...Object.fromEntries(columns.map((each) => [each.name, each.values[row]])),
          })),
        );
      }
      for (const old of before.filter(isLinked)) await db.knex(old.name).update({ link_id: db.knex.ref('id') });

      const expectData = async (side: typeof before) => {
        for (const { key, name, columns } of side.filter(({ kept }) => kept)) {
          const old = before.find((each) => each.key === key)!;
          const surviving = [{ name: 'id', values: [1, 2] }, ...columns.filter(({ kept }) => kept)];
          if (isLinked(old) && twin(old)!.link) surviving.push({ name: 'link_id', values: [1, 2] });
          const asText = surviving.map(
            (each) => `cast(${each.name} as ${db.driver === 'mysql2' ? 'char' : 'text'}) as ${each.name}`,
          );
          const rows = await db.sql(`select ${asText} from ${name} order by id`);
          const found = surviving.map((each) => rows.map((row) => String(row[each.name]).replace(/\.0+$/, '')));
          expect(found).toEqual(surviving.map(({ values }) => values.map(String)));
        }
      };

      const renames = before.flatMap((old) => {
        const columns = old.columns.map(
          (each) => [each, twin(old)?.columns.find(({ key }) => key === each.key)] as const,
        );
        return [
          ...(old.kept && twin(old)!.name !== old.name ? [`${old.name}=${twin(old)!.name}`] : []),
          ...columns.flatMap(([from, to]) =>
            to && to.name !== from.name ? `${old.name}.${from.name}=${to.name}` : [],
          ),
        ];
      });
      const drops = before.filter(({ kept }) => !kept).map(({ name }) => name);
      use(after);
      await app.migrate(
        '--allow-data-loss',
        ...renames.flatMap((each) => ['--rename', each]),
        ...drops.flatMap((each) => ['--drop', each]),
      );
      await expectData(after);

      await app.ok('migrate', 'down');
      use(before);
      expect(await app.ok('schema', 'diff')).toBe('');
      await expectData(before);
    });
    const numRuns = Number(process.env.DORMOUSE_PROPERTY_RUNS ?? (db.isSqlite ? 10 : 6));
    await fc.assert(property, { seed: 20240229 + db.driver.length, numRuns, endOnFailure: true });
  }, 600_000);
});
