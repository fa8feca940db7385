import {
  columnsOf,
  displayName,
  mentions,
  sameTable,
  spelledAlike,
  type CheckShape,
  type ForeignKeyShape,
  type IndexShape,
  type PrimaryKeyShape,
} from '../dialect/schema';
import type { TableComparison } from './compare-columns';
import { wordedChecks } from './respell';

/*
 * A constraint is recognised by what it does, not by its name, so that an existing schema validates. One that the
 * model does not have stays, unless its name shows that Dormouse made it for an earlier model.
 */

const sameList = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name, at) => name === b[at]);
export const sameSet = (a: readonly string[], b: readonly string[]): boolean => sameList([...a].sort(), [...b].sort());
const listed = (names: readonly string[]): string => `(${names.join(', ')})`;

/** A longer generated name ends in a hash. */
const UNHASHED_LENGTH = 48;
const isGeneratedName = (name: string | undefined, ...parts: string[]): boolean =>
  name?.slice(0, UNHASHED_LENGTH) === parts.join('_').slice(0, UNHASHED_LENGTH);

interface Kind<T> {
  readonly live: readonly T[];
  readonly wanted: readonly T[];
  describe(constraint: T): string;
  equals(live: T, wanted: T): boolean;
  /** Whether the existing one is another version of the wanted one. */
  isVersion(live: T, wanted: T): boolean;
  /** Whether validation can pass with that version. */
  isUsable?(live: T, wanted: T): boolean;
  /** Whether the ones that stay do the wanted one's work. */
  isCovered?(wanted: T, staying: readonly T[]): boolean;
  uses(constraint: T, column: string): boolean;
  isOurs(constraint: T): boolean;
}

function reconcile<T extends { readonly name?: string | undefined }>(
  comparison: TableComparison,
  droppedColumns: readonly string[],
  kind: Kind<T>,
): T[] {
  const { findings, additive } = comparison;
  const table = displayName(comparison.live);
  const survivors = kind.live.filter((each) => !droppedColumns.some((column) => kind.uses(each, column)));
  const unclaimed = new Set(survivors);
  const claim = (test: (live: T) => boolean): T | undefined => {
    const found = [...unclaimed].find(test);
    if (found) unclaimed.delete(found);
    return found;
  };
  const unequal = kind.wanted
    .filter((wanted) => !claim((live) => live.name === wanted.name && kind.equals(live, wanted)))
    .filter((wanted) => !claim((live) => kind.equals(live, wanted)));

  const dropped = new Set<T>();
  const added: T[] = [];
  const missing = unequal.filter((wanted) => {
    const old = claim((live) => kind.isVersion(live, wanted));
    if (!old || additive) return !old;
    const message = `Table ${table} has the ${kind.describe(old)}, but the model has the ${kind.describe(wanted)}.`;
    findings.differs(message, kind.isUsable?.(old, wanted));
    dropped.add(old);
    added.push(old.name === wanted.name ? wanted : { ...wanted, name: comparison.freeName(wanted.name) });
    return false;
  });
  for (const each of additive ? [] : unclaimed) {
    if (comparison.isDropRequested(each.name) || kind.isOurs(each)) {
      findings.differs(`Table ${table} has the ${kind.describe(each)}, which the model does not.`, true);
      dropped.add(each);
    } else if (
      each.name &&
      !comparison.live.foreignKeys.some((key) => key !== (each as object) && key.name === each.name)
    ) {
      findings.leftAlone.push(`${table}.${each.name}`);
    }
  }
  const staying = survivors.filter((each) => !dropped.has(each));
  for (const wanted of missing.filter((each) => !kind.isCovered?.(each, staying))) {
    findings.differs(`Table ${table} lacks the ${kind.describe(wanted)}.`);
    added.push({ ...wanted, name: comparison.freeName(wanted.name) });
  }
  return [...staying, ...added];
}

export function comparePrimaryKey(
  comparison: TableComparison,
  droppedColumns: readonly string[],
): PrimaryKeyShape | undefined {
  const [live, wanted] = [comparison.live.primaryKey, comparison.wanted.primaryKey];
  if (!wanted) return live?.columns.some((column) => droppedColumns.includes(column)) ? undefined : live;
  if (comparison.additive || (live && sameSet(live.columns, wanted.columns))) return live;
  const standsIn = (index: IndexShape): boolean =>
    index.unique && index.plain && sameSet(columnsOf(index), wanted.columns);
  if (!live && comparison.live.indexes.some(standsIn)) return undefined;
  const has = live ? `the primary key ${listed(live.columns)}` : 'no primary key';
  comparison.findings.differs(
    `Table ${displayName(comparison.live)} has ${has}, but the model has ${listed(wanted.columns)}.`,
    !live && comparison.wanted.isLink,
  );
  return { name: live?.name, columns: wanted.columns };
}

export function compareIndexes(
  comparison: TableComparison,
  droppedColumns: readonly string[],
  primaryKey: PrimaryKeyShape | undefined,
): IndexShape[] {
  const ordering = (index: IndexShape): string[] =>
    index.columns.map(({ name, descending }) => (descending ? `${name} desc` : name));
  return reconcile<IndexShape>(comparison, droppedColumns, {
    live: comparison.live.indexes,
    wanted: comparison.wanted.indexes,
    describe: (index) =>
      [index.unique ? 'unique key' : 'index', index.name, listed(ordering(index))].filter(Boolean).join(' '),
    equals(live, wanted) {
      if (live.unique !== wanted.unique) return false;
      // Someone has tuned it in ways that a mapping cannot express.
      if (!live.plain) return live.name === wanted.name;
      return wanted.constraint
        ? sameSet(columnsOf(live), columnsOf(wanted))
        : sameList(ordering(live), ordering(wanted));
    },
    isVersion: (live, wanted) => live.name === wanted.name,
    isCovered(wanted, staying) {
      const usable = staying.filter((index) => index.plain && (index.unique || !wanted.unique));
      const lists = [primaryKey?.columns ?? [], ...usable.map(ordering)];
      const needed = ordering(wanted);
      return lists.some((list) =>
        wanted.unique ? sameSet(list, needed) : sameList(list.slice(0, needed.length), needed),
      );
    },
    uses: (index, column) => columnsOf(index).includes(column),
    isOurs: (index) =>
      index.unique && index.plain && isGeneratedName(index.name, 'uk', tableName(comparison), ...columnsOf(index)),
  });
}

export function compareForeignKeys(comparison: TableComparison, droppedColumns: readonly string[]): ForeignKeyShape[] {
  const pairs = (key: ForeignKeyShape): string[] =>
    key.columns.map((name, at) => JSON.stringify([name, key.targetColumns[at]]));
  const linksAlike = (live: ForeignKeyShape, wanted: ForeignKeyShape): boolean =>
    sameTable(live.target, wanted.target) &&
    (wanted.targetColumns.length === 0 ? sameList(live.columns, wanted.columns) : sameSet(pairs(live), pairs(wanted)));
  const isRequired = (name: string): boolean =>
    comparison.live.columns.some((column) => column.name === name && !column.nullable);
  /** A rule that no mapping can state counts as none, and so is left as it is. */
  const rule = ({ onDelete, columns }: ForeignKeyShape, exists: boolean): string | undefined => {
    if (onDelete === 'restrict') return comparison.dialect.restrictIsDefault ? undefined : onDelete;
    const isUnstatable = onDelete === 'set default' || (onDelete === 'set null' && exists && columns.some(isRequired));
    return isUnstatable ? undefined : onDelete;
  };
  const isOurs = (key: ForeignKeyShape): boolean =>
    isGeneratedName(key.name, 'fk', tableName(comparison), ...key.columns);
  return reconcile<ForeignKeyShape>(comparison, droppedColumns, {
    live: comparison.live.foreignKeys,
    wanted: comparison.wanted.foreignKeys,
    describe: (key) =>
      `foreign key ${listed(key.columns)} to ${displayName(key.target)} ${listed(key.targetColumns)}` +
      (key.onDelete ? ` on delete ${key.onDelete}` : ''),
    equals: (live, wanted) =>
      linksAlike(live, wanted) && (live.onDelete === wanted.onDelete || rule(live, true) === rule(wanted, false)),
    isVersion: (live, wanted) => live.name === wanted.name || sameSet(live.columns, wanted.columns),
    isUsable: (live, wanted) => linksAlike(live, wanted) && wanted.onDelete === undefined,
    uses: (key, column) => key.columns.includes(column),
    isOurs,
  });
}

export function compareChecks(comparison: TableComparison, droppedColumns: readonly string[]): CheckShape[] {
  const { wordings, dialect } = comparison;
  return reconcile<CheckShape>(comparison, droppedColumns, {
    live: comparison.live.checks,
    wanted: comparison.wanted.checks,
    describe: (check) => ['check', check.name, `(${check.sql})`].filter(Boolean).join(' '),
    equals: (live, wanted) =>
      wordedChecks(wordings.tables, wanted.name).some((sql) => spelledAlike(sql, live.sql, dialect.syntax)),
    isVersion: (live, wanted) => live.name === wanted.name && !live.inline,
    isUsable: () => wordings.doubtful,
    uses: (check, column) => mentions(check.sql, column, dialect.syntax),
    isOurs: ({ name = '' }) => /^ck_.+_([\da-f]{8}|column_\d+)$/.test(name),
  });
}

/** Without the schema that SQLite makes part of it. */
const tableName = ({ live }: TableComparison): string => live.name.slice(live.name.indexOf('.') + 1);
