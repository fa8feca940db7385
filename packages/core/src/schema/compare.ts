import { suggestName } from '@dormouse/criteria';
import type { QualifiedName } from '../dialect/database';
import {
  columnsOf,
  displayName,
  sameTable,
  type Catalog,
  type SchemaDialect,
  type SequenceShape,
  type TableShape,
} from '../dialect/schema';
import { IllegalArgumentException } from '../errors';
import type { Executor } from '../transport/types';
import { compareColumns, type TableComparison } from './compare-columns';
import { compareChecks, compareForeignKeys, compareIndexes, comparePrimaryKey, sameSet } from './compare-constraints';
import { Findings } from './findings';
import { nameGiver, withFreeNames } from './free-names';
import { findEntry, LiveNames, type Rename } from './names';
import { wordingsOf } from './respell';
import type { SequenceUse, TargetSchema } from './target';

export interface CompareOptions {
  readonly rename?: Readonly<Record<string, string>> | undefined;
  readonly drop?: readonly string[] | undefined;
  readonly dropUnmappedColumns?: boolean | undefined;
  /** Adds what is missing, and changes or drops nothing. */
  readonly additive?: boolean;
}

/** Something as it is and as it should be. It is created if it has no `before`, and dropped if it has no `after`. */
export interface Transition<T> {
  readonly before?: T | undefined;
  readonly after?: T | undefined;
}

/** The way from the database to the model. All but `renames` use the names that the database has now. */
export interface Comparison {
  readonly findings: Findings;
  readonly catalog: Catalog;
  readonly missingSchemas: readonly string[];
  readonly tables: readonly Transition<TableShape>[];
  readonly sequences: readonly Transition<SequenceShape>[];
  readonly sequenceUses: readonly SequenceUse[];
  readonly renames: readonly Rename[];
}

export const schemasOf = ({ tables, sequences }: TargetSchema): string[] => [
  ...new Set([...tables, ...sequences].flatMap(({ schema }) => schema ?? [])),
];

export async function compare(
  connection: Executor,
  dialect: SchemaDialect,
  model: TargetSchema,
  options: CompareOptions,
): Promise<Comparison> {
  const catalog = await dialect.reader.catalog(connection, schemasOf(model));
  const names = new LiveNames(model, catalog, dialect, options.rename);
  const kindOf = (table: QualifiedName): string | undefined => findEntry(catalog, table)?.kind;
  const mapped = model.tables.map((table) => names.table(table));
  const unmatchedDrops = new Set(options.drop);
  const doomed = catalog.entries.filter(
    (entry) =>
      entry.kind === 'table' &&
      !mapped.some((table) => sameTable(table, entry)) &&
      unmatchedDrops.delete(displayName(entry)),
  );
  const toRead = [...mapped.filter((table) => kindOf(table) === 'table'), ...doomed];
  const existing = toRead.length > 0 ? await dialect.reader.tables(connection, toRead, catalog) : [];
  const target = names.translate(existing);
  const findings = new Findings();
  const freeName = nameGiver(catalog, existing);

  const tables: Transition<TableShape>[] = [];
  for (const table of target.tables) {
    // An entity may map a view, which is not ours to define and which no key can refer to.
    if (kindOf(table) === 'view') continue;
    const wanted = { ...table, foreignKeys: table.foreignKeys.filter((key) => kindOf(key.target) !== 'view') };
    const live = existing.find((each) => sameTable(each, wanted));
    if (!live) {
      findings.differs(`Table ${displayName(wanted)} is missing.`);
      const named = withFreeNames(wanted, (name) => freeName(wanted, name));
      tables.push({ after: withKeyIndexes(named, undefined, dialect) });
      continue;
    }
    const after = compareTable({
      live,
      wanted,
      wordings: await wordingsOf(connection, dialect, wanted, live),
      dialect,
      findings,
      additive: options.additive ?? false,
      dropsUnmappedColumns: options.dropUnmappedColumns ?? false,
      isDropRequested: (name) => {
        unmatchedDrops.delete(`${displayName(live)}.${name}`);
        return options.drop?.includes(`${displayName(live)}.${name}`) ?? false;
      },
      freeName: (name) => freeName(live, name),
    });
    tables.push({ before: live, after: withKeyIndexes(after, live, dialect) });
  }
  for (const before of existing.slice(existing.length - doomed.length)) {
    findings.losses.push({ message: `Table ${displayName(before)} is dropped with its data.`, requested: true });
    tables.push({ before });
  }
  const [unknownDrop] = unmatchedDrops;
  if (unknownDrop !== undefined) throw cannotDrop(unknownDrop, findings);
  return {
    findings,
    catalog,
    missingSchemas: schemasOf(target).filter((schema) => !catalog.schemas.includes(schema)),
    tables,
    sequences: target.sequences.map((sequence) => compareSequence(sequence, catalog, findings, options)),
    sequenceUses: target.sequenceUses,
    renames: names.renames,
  };
}

function cannotDrop(name: string, { leftAlone, unmappedColumns }: Findings): Error {
  const droppable = [...leftAlone, ...unmappedColumns.map((each) => `${displayName(each.table)}.${each.name}`)];
  return new IllegalArgumentException('INVALID_DROP', {
    problem: `${name} cannot be dropped: it names no table, column, index or constraint that only the database has.`,
    cure: suggestName(name, droppable),
  });
}

function compareTable(comparison: TableComparison): TableShape {
  const columns = compareColumns(comparison);
  const dropped = comparison.live.columns
    .map(({ name }) => name)
    .filter((name) => !columns.some((each) => each.name === name));
  const primaryKey = comparePrimaryKey(comparison, dropped);
  return {
    ...comparison.live,
    columns,
    primaryKey,
    indexes: compareIndexes(comparison, dropped, primaryKey),
    foreignKeys: compareForeignKeys(comparison, dropped),
    checks: compareChecks(comparison, dropped),
  };
}

/**
 * Gives each new foreign key an index of the same name, as MySQL does by itself. Without one, every load of a
 * collection and every delete of a parent scans the table. No existing key is required to have one.
 */
function withKeyIndexes(table: TableShape, before: TableShape | undefined, dialect: SchemaDialect): TableShape {
  if (dialect.strictForeignKeys) return table;
  const indexes = [...table.indexes];
  for (const { name, columns } of table.foreignKeys.filter((key) => !before?.foreignKeys.includes(key))) {
    const lists = [table.primaryKey?.columns ?? [], ...indexes.filter(({ plain }) => plain).map(columnsOf)];
    const isServed = lists.some((list) => sameSet(list.slice(0, columns.length), columns));
    if (isServed || indexes.some((index) => index.name === name)) continue;
    const indexed = columns.map((column) => ({ name: column, descending: false }));
    indexes.push({ name, unique: false, constraint: false, plain: true, columns: indexed });
  }
  return { ...table, indexes };
}

function compareSequence(
  after: SequenceShape,
  catalog: Catalog,
  findings: Findings,
  { additive }: CompareOptions,
): Transition<SequenceShape> {
  const increment = findEntry(catalog, after)?.increment;
  if (increment === undefined) {
    findings.differs(`Sequence ${displayName(after)} is missing.`);
    return { after };
  }
  if (increment === after.increment || additive) return { before: after, after };
  findings.differs(
    `Sequence ${displayName(after)} steps by ${increment}, but the model allocates ${after.increment} ids at a time.`,
  );
  return { before: { ...after, increment }, after };
}
