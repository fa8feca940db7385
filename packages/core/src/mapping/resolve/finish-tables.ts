import type { Check, Column, ForeignKey, Index, Sequence, Table, UniqueKey } from '../../metamodel/tables';
import type { IndexOptions } from '../declare/table-options';
import { fault, listOf } from '../fault';
import { checkedName, shortened, withHash } from './naming';
import type { TableDraft, Unnamed } from './table-draft';

/** Resolves each table's constraints and gives every one a name. */
export function finishTables(drafts: readonly TableDraft[], sequences: readonly Sequence[]): Table[] {
  refuseClashes(drafts, sequences);
  // Default names are unique across tables, as PostgreSQL demands of indexes and MySQL of foreign keys.
  const taken = new Set(drafts.map(({ table }) => table.name.toLowerCase()));
  return drafts.map((draft) => finish(draft, taken));
}

function refuseClashes(drafts: readonly TableDraft[], sequences: readonly Sequence[]): void {
  const owners = new Map<string, string>();
  const all = [
    ...drafts.map(({ table, label }) => ({ ...table, label })),
    ...sequences.map((sequence) => ({ ...sequence, label: 'a sequence' })),
  ];
  for (const { name, schema, label } of all) {
    const key = JSON.stringify([schema, name]).toLowerCase();
    if (owners.has(key)) {
      const cure = 'Give one of them another name by @Table, @JoinTable or @CollectionTable.';
      throw fault('DUPLICATE_TABLE', `${owners.get(key)} and ${label} both use the table ${name}.`, cure);
    }
    owners.set(key, label);
  }
}

function finish(draft: TableDraft, taken: Set<string>): Table {
  const { table, columns } = draft;
  const repeated = columns.find((a, i) => columns.findIndex((b) => a.name.toLowerCase() === b.name.toLowerCase()) < i);
  if (repeated) {
    const problem = `${draft.label} and a class above it both map the column ${table.name}.${repeated.name}.`;
    throw fault('DUPLICATE_COLUMN', problem, 'Give one of them another name.');
  }
  const layers: TableDraft[] = [];
  for (let layer: TableDraft | undefined = draft; layer; layer = layer.base) layers.unshift(layer);

  /** A constraint that is repeated from another table cannot keep its name. */
  const gather = <T extends { name?: string | undefined }>(of: (layer: TableDraft) => T[]): T[] =>
    layers.flatMap((layer) =>
      of(layer).map((each) =>
        layer === draft || !each.name ? each : { ...each, name: shortened(`${each.name}_${table.name}`) },
      ),
    );
  const { primaryKey } = layers[0];
  const name = namer(draft, taken);

  table.columns = columns;
  table.primaryKey = primaryKey;
  table.foreignKeys = distinct(
    gather((layer) => layer.foreignKeys),
    (key) => [namesOf(key.columns), key.target.schema, key.target.name],
  ).map((key): ForeignKey => ({ ...key, name: name(key.name, 'fk', namesOf(key.columns), key.target.name) }));
  table.indexes = gather((layer) => indexesOf(layer, draft)).map((index): Index => {
    const names = namesOf(index.columns.map(({ column }) => column));
    return { ...index, name: name(index.name, 'ix', names, JSON.stringify(index.columns.map((c) => c.descending))) };
  });
  const uniqueAlready = [
    primaryKey,
    ...table.indexes.filter((i) => i.unique).map((i) => i.columns.map((c) => c.column)),
  ];
  table.uniqueKeys = distinct(
    gather((layer) => uniqueKeysOf(layer, draft)),
    (key) => namesOf(key.columns).sort(),
  )
    .filter((key) => key.name || !uniqueAlready.some((others) => sameColumns(others, key.columns)))
    .map((key): UniqueKey => ({ ...key, name: name(key.name, 'uk', namesOf(key.columns)) }));
  table.checks = distinct(gather(checksOf), (check) => [check.name, check.sql]).map((check): Check => ({
    ...check,
    name: name(check.name ?? withHash(`ck_${table.name}`, table.name + check.sql)),
  }));
  return table;
}

type Namer = (given: string | undefined, prefix?: string, columns?: string[], detail?: string) => string;

function namer({ table, label }: TableDraft, taken: Set<string>): Namer {
  const inTable = new Set<string>();
  return (given, prefix, columns = [], detail = '') => {
    let name = given ?? shortened([prefix, table.name, ...columns].join('_'));
    if (!given && taken.has(name.toLowerCase())) name = withHash(name, JSON.stringify([table.name, columns, detail]));
    if (inTable.has(name.toLowerCase())) {
      throw fault('DUPLICATE_CONSTRAINT', `${label} has two constraints or indexes named ${name}.`, 'Rename one.');
    }
    inTable.add(name.toLowerCase());
    taken.add(name.toLowerCase());
    return checkedName(name, `A constraint of ${label}`);
  };
}

function uniqueKeysOf(layer: TableDraft, draft: TableDraft): Unnamed<UniqueKey>[] {
  const declared = layer.declared.flatMap(({ uniqueConstraints }) => listOf(uniqueConstraints));
  return [
    ...declared.map(({ name, columnNames }) => ({
      name,
      columns: columnNames.map((column) => draft.named(column, `A unique constraint of ${layer.label}`)),
    })),
    ...layer.uniqueKeys.map((columns) => ({ columns })),
  ];
}

function indexesOf(layer: TableDraft, draft: TableDraft): Unnamed<Index>[] {
  const parse = ({ name, unique = false, columnList }: IndexOptions): Unnamed<Index> => {
    const isOneName = draft.columns.some((column) => column.name === columnList);
    const columns = (isOneName ? [columnList] : columnList.split(',').map((item) => item.trim())).map((item) => {
      const direction = isOneName ? undefined : /\s(asc|desc)$/i.exec(item);
      const column = draft.named(
        direction ? item.slice(0, direction.index).trim() : item,
        `An index of ${layer.label}`,
      );
      return { column, descending: direction?.[1].toLowerCase() === 'desc' };
    });
    return { name, unique, columns };
  };
  const declared = layer.declared.flatMap(({ indexes }) => listOf(indexes)).map(parse);
  const implied = layer.indexes
    .filter((columns) => !declared.some((index) => columns.every((column, i) => index.columns[i]?.column === column)))
    .map((columns) => ({ unique: false, columns: columns.map((column) => ({ column, descending: false })) }));
  return [...declared, ...implied];
}

function checksOf(layer: TableDraft): Unnamed<Check>[] {
  const declared = layer.declared.flatMap(({ check }) => listOf(check));
  return [...declared.map(({ name, constraint }) => ({ name, sql: constraint })), ...layer.checks];
}

const namesOf = (columns: readonly Column[]): string[] => columns.map(({ name }) => name);

export function sameColumns(a: readonly Column[], b: readonly Column[]): boolean {
  return a.length === b.length && a.every((column) => b.includes(column));
}

/** Keeps the first of those that have the same identity. */
function distinct<T>(items: T[], identityOf: (item: T) => unknown): T[] {
  const identities = items.map((item) => JSON.stringify(identityOf(item)));
  return items.filter((_, i) => identities.indexOf(identities[i]) === i);
}
