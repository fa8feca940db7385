import type { WriteDialect, WriteShape } from '../dialect/write';
import type { Column, Table } from '../metamodel/tables';
import type { Codecs } from '../transport/types';
import type { Stored } from '../values/types';
import { BatchWriter } from './batch-writer';
import type { Cell } from './cells';

/** One row to insert, update or delete. Entities and collections both come down to these. */
export class RowChange {
  constructor(
    readonly form: RowForm,
    /** The row before and after, laid out by `form.positions`. A cell that is not known is undefined. */
    public before: readonly Cell[] | undefined,
    public after: readonly Cell[] | undefined,
    /** The entity that it belongs to, for errors. */
    readonly instance?: object,
  ) {}
}

/** What changes of one kind share: their statement, and where its values are in their rows. */
export interface RowForm {
  readonly writer: BatchWriter;
  readonly positions: ReadonlyMap<Column, number>;
  /** For each of the shape's `set` columns, its position in `after`; a negative one is `constants[~position]`. */
  readonly setFrom: readonly number[];
  readonly constants: readonly Stored[];
  /** For each of the shape's `where` columns, its position in `before`. */
  readonly whereFrom: readonly number[];
  /** Those of `setFrom` that may hold a `Pending` of another row. */
  readonly keysFrom: readonly number[];
  /** The entity or attribute, for messages. */
  readonly label: string;
}

/** What a statement does beside writing. */
export interface WriteChecks {
  /** Columns whose cells in `after` are `Pending`. */
  readonly readBack: readonly Column[];
  /** Whether a change that matches no row is an optimistic lock failure. */
  readonly mustMatch: boolean;
  readonly version: Column | undefined;
  /** A change that only lets go of keys can run before all others, and one that only takes them after. */
  readonly stage: 'first' | 'ordered' | 'last';
}

export interface FormOptions extends Partial<WriteShape>, Partial<WriteChecks> {
  readonly kind: WriteShape['kind'];
  readonly table: Table;
  readonly positions: ReadonlyMap<Column, number>;
  /** Values that every row has. A `set` column with neither such a value nor a position is null. */
  readonly constants?: ReadonlyMap<Column, Stored> | undefined;
  /** The positions that never hold a value from another row. */
  readonly local?: ReadonlySet<number>;
  readonly label: string;
}

/** Each set of changed columns has a statement of its own, and a wide table has more sets than memory. */
const MOST_CACHED = 500;

/** A cache that starts afresh when it is full. */
export class BoundedCache<K, V> extends Map<K, V> {
  remember(key: K, value: V): V {
    if (this.size >= MOST_CACHED) this.clear();
    this.set(key, value);
    return value;
  }
}

/** Makes forms. Those with the same statement get the same writer, so that their rows share batches. */
export class Forms {
  readonly #writers = new Map<Table, BoundedCache<string, BatchWriter>>();

  constructor(
    readonly dialect: WriteDialect,
    private readonly codecs: Codecs,
  ) {}

  make(options: FormOptions): RowForm {
    const { positions, set = [], where = [], local, label } = options;
    const setFrom = set.map((column, i) => (options.constants?.has(column) ? ~i : (positions.get(column) ?? ~i)));
    return {
      writer: this.#writer(options),
      positions,
      setFrom,
      keysFrom: setFrom.filter((position) => position >= 0 && !local?.has(position)),
      constants: set.map((column) => options.constants?.get(column) ?? null),
      whereFrom: where.map((column) => positions.get(column)!),
      label,
    };
  }

  #writer(options: FormOptions): BatchWriter {
    const { kind, table, set = [], setNull = [], where = [], whereNull = [], overwrite = [] } = options;
    const { readBack = [], mustMatch = false, version, stage = 'ordered' } = options;
    const lists = [set, setNull, where, whereNull, overwrite, readBack];
    const key = JSON.stringify([
      kind,
      stage,
      mustMatch,
      version?.name,
      lists.map((list) => list.map(({ name }) => name)),
    ]);
    let writers = this.#writers.get(table);
    if (!writers) this.#writers.set(table, (writers = new BoundedCache()));
    const shape = { kind, table, set, setNull, where, whereNull, overwrite };
    return (
      writers.get(key) ??
      writers.remember(key, new BatchWriter(shape, { readBack, mustMatch, version, stage }, this.dialect, this.codecs))
    );
  }
}

/** The cells of `row` that belong to these columns. */
export function cellsAt(row: readonly Cell[], form: RowForm, columns: readonly Column[]): (Cell | undefined)[] {
  return columns.map((column) => row[form.positions.get(column) ?? -1]);
}
