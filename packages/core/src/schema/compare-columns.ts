import {
  constantOf,
  displayName,
  spelledAlike,
  type ColumnShape,
  type SchemaDialect,
  type TableShape,
} from '../dialect/schema';
import { holdsEvery, sameTypeName, typeFit, type Fit } from './column-types';
import type { Findings } from './findings';
import type { Wordings } from './respell';
import type { TargetColumn, TargetTable } from './target';

/** One existing table beside what the model wants of it. */
export interface TableComparison {
  readonly live: TableShape;
  readonly wanted: TargetTable;
  readonly wordings: Wordings;
  readonly dialect: SchemaDialect;
  readonly findings: Findings;
  /** Adds what is missing, and changes or drops nothing. */
  readonly additive: boolean;
  readonly dropsUnmappedColumns: boolean;
  /** Whether the user asked to drop the column, index or constraint of this name. */
  isDropRequested(name: string | undefined): boolean;
  /** This name, or one like it that no other index or constraint has. */
  freeName(name: string | undefined): string | undefined;
}

export const needsValue = (column: ColumnShape): boolean =>
  !column.nullable && column.default === undefined && !column.identity && !column.computed;

/** The columns that the table should have. One that needs no change is the same object as before. */
export function compareColumns(comparison: TableComparison): ColumnShape[] {
  const { live, wanted, findings } = comparison;
  const kept = live.columns.flatMap((column) => {
    const at = wanted.columns.findIndex(({ name }) => name === column.name);
    if (comparison.additive) return column;
    return at < 0 ? unmapped(column, comparison) : mapped(column, at, comparison);
  });
  const missing = wanted.columns.filter(({ name }) => !live.columns.some((column) => column.name === name));
  for (const { name, type } of missing) {
    findings.differs(`Column ${displayName(live)}.${name} is missing.`);
    findings.missingColumns.push({ table: live, name, type });
  }
  return [...kept, ...missing];
}

function unmapped(column: ColumnShape, comparison: TableComparison): ColumnShape[] {
  const { live, wanted, findings } = comparison;
  const place = `${displayName(live)}.${column.name}`;
  const requested = comparison.isDropRequested(column.name);
  if (!requested) findings.unmappedColumns.push({ table: live, name: column.name, type: column.type });
  if (requested || comparison.dropsUnmappedColumns) {
    findings.losses.push({ message: `Column ${place} is dropped with its data.`, requested });
    return [];
  }
  const leavesKey = wanted.primaryKey && live.primaryKey?.columns.includes(column.name);
  if (leavesKey) return [{ ...column, nullable: true, identity: false, default: undefined }];
  if (!needsValue(column) || live.primaryKey?.columns.includes(column.name)) return [column];
  findings.differs(`Column ${place} is not mapped, yet is NOT NULL without a default, so no row can be inserted.`);
  return [{ ...column, nullable: true }];
}

function mapped(live: ColumnShape, at: number, comparison: TableComparison): ColumnShape {
  const { dialect, findings, wordings } = comparison;
  const wanted = comparison.wanted.columns[at];
  const versions = wordings.tables.map((table) => table.columns[at]);
  const place = `Column ${displayName(comparison.live)}.${live.name}`;
  const isWorded = (clause: 'default' | 'computed'): boolean =>
    versions.some((version) => spelledAlike(version[clause], live[clause], dialect.syntax));
  let result = live;
  const change = (changes: Partial<ColumnShape>, difference: string, harmless = false): void => {
    result = { ...result, ...changes };
    findings.differs(`${place} ${difference}.`, harmless);
  };

  const fit = wanted.storage.columnDefinition
    ? ownTypeFit(live, versions, wordings)
    : typeFit(live, wanted, dialect.types);
  if (fit !== 'same') {
    // Another collation could merge values that a unique key tells apart, so a text column keeps its own.
    const [from, to] = [live, wanted].map(({ type }) => dialect.types.recognise(type));
    const staysText = [from, to].every((type) => type?.name === 'string' || type?.name === 'text');
    const collation =
      staysText && !(wanted.storage.columnDefinition && wanted.collation) ? live.collation : wanted.collation;
    change({ type: wanted.type, collation }, `is ${live.type}, but the model has ${wanted.type}`, fit === 'usable');
    if (!holdsEvery(from, to)) {
      const message = `${place} changes from ${live.type} to ${wanted.type}, which may not hold every value.`;
      findings.losses.push({ message, requested: false });
    }
  }

  const inKey = comparison.live.primaryKey?.columns.includes(live.name) && !comparison.wanted.primaryKey;
  if (live.nullable !== wanted.nullable && !inKey && !live.computed) {
    const difference = live.nullable ? 'allows NULL, but the model does not' : 'is NOT NULL, but the model allows null';
    change({ nullable: wanted.nullable }, difference, wanted.generated || (live.nullable && comparison.wanted.isLink));
  }

  if (wanted.computed ? !isWorded('computed') : live.computed && !wanted.generated) {
    const describe = ({ computed }: ColumnShape): string => computed ?? 'not computed';
    const unsure = wordings.doubtful && !!live.computed && !!wanted.computed;
    change({ computed: wanted.computed }, `is ${describe(live)}, but in the model it is ${describe(wanted)}`, unsure);
    if (!live.computed)
      findings.losses.push({ message: `${place} becomes computed, which replaces its data.`, requested: false });
  }

  if (wanted.identity && !live.identity && !live.numberedAnyway) {
    change({ identity: true, default: undefined }, 'is not numbered by the database, but the model expects that');
  } else if (live.identity && !wanted.identity && !wanted.generated && !(wanted.default && isWorded('default'))) {
    change({ identity: false, default: wanted.default }, 'is numbered by the database, but not in the model', true);
  } else if (!live.identity && !(wanted.generated && wanted.default === undefined)) {
    if (!isWorded('default')) {
      const describe = (sql: string | undefined): string => (sql === undefined ? 'no default' : `the default ${sql}`);
      const unsure = wordings.doubtful && areExpressions(live, wanted, dialect);
      change(
        { default: wanted.default },
        `has ${describe(live.default)}, but the model has ${describe(wanted.default)}`,
        unsure,
      );
    } else if (fit !== 'same') {
      result = { ...result, default: wanted.default };
    }
  }
  return result;
}

function ownTypeFit(live: ColumnShape, versions: readonly ColumnShape[], { doubtful }: Wordings): Fit {
  if (versions.some(({ type }) => sameTypeName(type, live.type))) return 'same';
  return doubtful ? 'usable' : 'different';
}

const areExpressions = (live: ColumnShape, wanted: TargetColumn, { syntax }: SchemaDialect): boolean =>
  live.default !== undefined &&
  wanted.default !== undefined &&
  (wanted.storage.name === 'timestamp' || !constantOf(live.default, syntax) || !constantOf(wanted.default, syntax));
