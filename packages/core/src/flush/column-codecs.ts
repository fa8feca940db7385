import { matching, names, placeholders, rowsThatFit, type WriteDialect } from '../dialect/write';
import type { Column, Table } from '../metamodel/tables';
import type { Binding, Codecs, Executor, Row } from '../transport/types';
import { Decimal, keyOf, type Key } from '../values';
import type { Stored } from '../values/types';
import { resolved } from './cells';
import { placed } from './errors';
import type { RowChange } from './row-change';

export type Encoder = (stored: NonNullable<Stored>) => Binding;

/** Finds again, and reads back, the rows that were written to one table. */
export class ColumnCodecs {
  constructor(
    private readonly table: Table,
    private readonly dialect: WriteDialect,
    private readonly codecs: Codecs,
  ) {}

  /** A snapshot holds what was given, and the column what is left of it after rounding. This gives the latter. */
  comparer({ type }: Column): Encoder {
    const [exact, cut] = [this.codecs.writer(type), this.codecs.columnWriter(type)];
    const { name, scale } = type;
    // A timestamp is text only if it was read so from the row.
    if (name === 'timestamp') return (stored) => (typeof stored === 'string' ? exact(stored) : cut(stored));
    if (name !== 'decimal' || scale === undefined) return cut;
    return (stored) => exact((stored as Decimal).toDecimalPlaces(scale, Decimal.ROUND_HALF_UP));
  }

  /** Turns rows into stored values, in place. */
  decode(rows: Row[], columns: readonly Column[]): Stored[][] {
    columns.forEach((column, c) => {
      const read = this.codecs.reader(column.type);
      try {
        if (read) for (const row of rows) if (row[c] !== null) row[c] = read(row[c]);
      } catch (error) {
        throw placed(error, `The value in column ${column.name} of ${this.table.name}`);
      }
    });
    return rows as Stored[][];
  }

  primaryKey({ form, before, after }: RowChange): Stored[] {
    return this.table.primaryKey.map((column) => resolved((after ?? before)![form.positions.get(column)!]));
  }

  /** Pairwise with `changes`: these columns of its row as it is now, or undefined if there is none. */
  read(
    executor: Executor,
    changes: readonly RowChange[],
    columns: readonly Column[],
  ): Promise<(Stored[] | undefined)[]> {
    const keys = changes.map((change) => this.primaryKey(change));
    return this.readByKey(executor, keys, columns);
  }

  async readByKey(
    executor: Executor,
    keys: readonly (readonly Stored[])[],
    columns: readonly Column[],
    suffix = '',
  ): Promise<(Stored[] | undefined)[]> {
    const { dialect, table } = this;
    const { spelling } = dialect;
    const selected = [...table.primaryKey, ...columns];
    const items = names(spelling, selected).map((name, i) => `${dialect.selected(name, selected[i])} as c${i}`);
    const encoders = table.primaryKey.map((column) => this.comparer(column));
    const size = rowsThatFit(spelling, encoders.length);
    const found = new Map<Key, Stored[]>();
    for (let start = 0; start < keys.length; start += size) {
      const part = keys.slice(start, start + size);
      const condition = matching(dialect, table.primaryKey, part.length, placeholders(spelling));
      const sql = `select ${items.join(', ')} from ${spelling.table(table)} where ${condition}${suffix}`;
      const bindings = part.flatMap((key) => encoders.map((encode, i) => encode(key[i]!)));
      const rows = await executor.query({ sql, reusable: part.length === 1 || part.length === size }, bindings);
      for (const row of this.decode(rows, selected)) {
        // The collation may have matched a key that is spelt differently.
        found.set(keyOf(part.length === 1 ? part[0] : row, encoders.length), row.slice(encoders.length));
      }
    }
    return keys.map((key) => found.get(keyOf(key, encoders.length)));
  }
}
