import { PersistenceException } from '../errors';
import type { Column } from '../metamodel/tables';
import type { BatchWriter } from './batch-writer';
import { CellKeys, Pending, type Cell } from './cells';
import { components } from './components';
import { concerns, type KeyRule, type KeyUse } from './key-rules';
import { byWriter, type Batch } from './order';
import { canPark, Parking } from './parking';
import { BoundedCache, cellsAt, type Forms, RowChange, type RowForm } from './row-change';

/** Row `from` runs before row `to`. */
interface Edge {
  readonly from: number;
  readonly to: number;
  /** Which of the two rows lifts the edge by leaving `columns` null for a while. */
  readonly lift: KeyRule['lift'];
  readonly columns: readonly Column[];
  readonly unique?: boolean | undefined;
  /** Whether the rows may share an INSERT, one after the other. */
  readonly sameStatement: boolean;
}

/** A chain that needs more statements than this is cheaper to write unlinked, and to link with one update. */
const LONGEST_CHAIN = 50;

/** Freeing values first also suits unique keys that the mapping omits, or that ignore case. */
const urgency = { delete: 0, update: 1, upsert: 2, insert: 2 };

/** Orders rows one by one, keeping batches as large as the keys allow, and cuts cycles at nullable columns. */
export class RowOrder {
  readonly #keys = new CellKeys();
  readonly #parking = new Parking();
  readonly #cutForms = new Map<RowForm, BoundedCache<string, RowForm>>();

  constructor(
    private readonly rules: readonly KeyRule[],
    private readonly forms: Forms,
    /** Receives the batches. */
    private readonly batches: Batch[],
    /** Receives the updates that must run at the very end. */
    private readonly last: RowChange[],
  ) {}

  add(changes: readonly RowChange[]): void {
    let rows = changes;
    let patience = LONGEST_CHAIN;
    while (rows.length > 0) {
      const { left, stuck } = this.#emit(rows, this.#edges(rows), patience);
      rows = left;
      if (rows.length === 0) return;
      const edges = this.#edges(rows);
      if (stuck) {
        this.#cut(rows, edgesToCut(rows, edges));
      } else {
        const unchecked = (edge: Edge): boolean => lifter(rows, edge).form.writer.shape.table.checks.length === 0;
        this.#cut(rows, edges.filter(unchecked));
        patience = Infinity;
      }
    }
  }

  #edges(rows: readonly RowChange[]): Edge[] {
    const edges: Edge[] = [];
    for (const { first, then, lift, unique } of this.rules) {
      const firsts = new Map<unknown, number[]>();
      this.#eachKey(rows, first, (key, from) => firsts.get(key)?.push(from) ?? firsts.set(key, [from]));
      if (firsts.size === 0) continue;
      const { columns } = lift === 'first' ? first : then;
      this.#eachKey(rows, then, (key, to) => {
        for (const from of firsts.get(key) ?? []) {
          const edge = { from, to, lift, columns, unique, sameStatement: lift === 'then' };
          // MySQL refuses to delete a row that refers to itself.
          if (from !== to || (then.side === 'before' && liftable(rows, edge).length > 0)) edges.push(edge);
        }
      });
    }
    const numbers = new Map(rows.map((row, i) => [row, i]));
    const alone = new Map<Column, readonly Column[]>();
    rows.forEach(({ form, after }, to) => {
      form.setFrom.forEach((position, i) => {
        const cell = position < 0 ? null : after![position];
        const from = cell instanceof Pending ? numbers.get(cell.source!) : undefined;
        if (from === undefined) return;
        const column = form.writer.shape.set[i];
        if (!alone.has(column)) alone.set(column, [column]);
        edges.push({ from, to, lift: 'then', columns: alone.get(column)!, sameStatement: false });
      });
    });
    return edges;
  }

  #eachKey(rows: readonly RowChange[], use: KeyUse, visit: (key: unknown, row: number) => unknown): void {
    let writer: BatchWriter | undefined;
    let concerned = false;
    rows.forEach((row, i) => {
      if (row.form.writer !== writer) concerned = concerns(use, (writer = row.form.writer).shape);
      const cells = concerned && row[use.side] && cellsAt(row[use.side]!, row.form, use.columns);
      if (cells && cells.every((cell) => cell != null)) visit(this.#keys.of(cells as Cell[]), i);
    });
  }

  /** Emits rows whose turn has come, until none is left, none is free, or the statements grow too many. */
  #emit(rows: readonly RowChange[], edges: readonly Edge[], patience: number): { left: RowChange[]; stuck: boolean } {
    const waits = new Int32Array(rows.length);
    const outgoing = new Array<Edge[] | undefined>(rows.length);
    for (const edge of edges) {
      waits[edge.to]++;
      (outgoing[edge.from] ??= []).push(edge);
    }
    const writerOf = (row: number): BatchWriter => rows[row].form.writer;
    const ready = new Map<BatchWriter, number[]>();
    const free = (row: number): unknown => ready.get(writerOf(row))?.push(row) ?? ready.set(writerOf(row), [row]);
    waits.forEach((count, row) => count === 0 && free(row));

    const emitted = new Uint8Array(rows.length);
    for (let count = 0; ready.size > 0 && count < patience; count++) {
      const writer = [...ready.keys()].reduce((a, b) => (urgency[b.shape.kind] < urgency[a.shape.kind] ? b : a));
      const batch = ready.get(writer)!.sort((a, b) => a - b);
      ready.delete(writer);
      const afterwards: Edge[] = [];
      for (const row of batch) {
        emitted[row] = 1;
        for (const edge of outgoing[row] ?? []) {
          const joins = edge.sameStatement && writer.shape.kind === 'insert' && writerOf(edge.to) === writer;
          if (!joins) afterwards.push(edge);
          else if (--waits[edge.to] === 0) batch.push(edge.to);
        }
      }
      for (const edge of afterwards) if (--waits[edge.to] === 0) free(edge.to);
      this.batches.push(batch.map((row) => rows[row]));
    }
    return { left: rows.filter((_, row) => !emitted[row]), stuck: ready.size === 0 };
  }

  /** Lifts the edges that can be lifted: an old value is put aside now, and a new one is set at the very end. */
  #cut(rows: readonly RowChange[], edges: readonly Edge[]): void {
    const clearings: RowChange[] = [];
    for (const edge of edges) {
      const row = lifter(rows, edge);
      const nullable = liftable(rows, edge);
      const columns = nullable.length > 0 ? nullable : parkable(rows, edge);
      const side = edge.lift === 'first' ? 'before' : 'after';
      const whole = row[side]!;
      if (cellsAt(whole, row.form, columns).every((cell) => cell === null)) continue;
      const without = [...whole];
      for (const column of columns)
        without[row.form.positions.get(column)!] = column.nullable ? null : this.#parking.next(column);
      row[side] = without;
      const form = this.#cutForm(row.form, columns, side);
      if (side === 'before') clearings.push(new RowChange(form, whole, without, row.instance));
      else this.last.push(new RowChange(form, without, whole, row.instance));
    }
    this.batches.push(...byWriter(clearings));
  }

  #cutForm(original: RowForm, columns: readonly Column[], side: KeyUse['side']): RowForm {
    let forms = this.#cutForms.get(original);
    if (!forms) this.#cutForms.set(original, (forms = new BoundedCache()));
    const key = side + columns.map((column) => original.positions.get(column)).join();
    const { table } = original.writer.shape;
    const { positions, label } = original;
    const change = side === 'before' && columns[0].nullable ? { setNull: columns } : { set: columns };
    return (
      forms.get(key) ??
      forms.remember(
        key,
        this.forms.make({ kind: 'update', table, where: table.primaryKey, ...change, positions, label }),
      )
    );
  }
}

function lifter(rows: readonly RowChange[], edge: Edge): RowChange {
  return rows[edge.lift === 'first' ? edge.from : edge.to];
}

/** The columns to leave null. One is enough for the database, and only those that the row writes may be touched. */
function liftable(rows: readonly RowChange[], edge: Edge): Column[] {
  const { kind, table, set, where } = lifter(rows, edge).form.writer.shape;
  if (table.primaryKey.length === 0) return [];
  return edge.columns.filter(
    (column) => column.nullable && !where.includes(column) && (kind === 'delete' || set.includes(column)),
  );
}

/** Where none can be null, one column that can hold a made-up value instead. */
function parkable(rows: readonly RowChange[], edge: Edge): Column[] {
  const { kind, table, set, where } = lifter(rows, edge).form.writer.shape;
  if (!edge.unique || table.primaryKey.length === 0) return [];
  const column = edge.columns.find(
    (each) => canPark(each, table) && !where.includes(each) && (kind === 'delete' || set.includes(each)),
  );
  return column ? [column] : [];
}

/** All edges of one key that lie on a cycle. Cutting by key keeps the extra updates in one batch, and the rounds few. */
function edgesToCut(rows: readonly RowChange[], edges: readonly Edge[]): Edge[] {
  const needs = rows.map((): number[] => []);
  for (const { from, to } of edges) needs[to].push(from);
  const component = new Int32Array(rows.length);
  components(needs).forEach((members, number) => members.forEach((row) => (component[row] = number)));
  const onCycle = edges.filter(({ from, to }) => component[from] === component[to]);
  const chosen =
    onCycle.find((edge) => liftable(rows, edge).length > 0) ?? onCycle.find((edge) => parkable(rows, edge).length > 0);
  if (!chosen) throw unbreakable(rows, onCycle);
  return onCycle.filter(({ columns, lift }) => columns === chosen.columns && lift === chosen.lift);
}

function unbreakable(rows: readonly RowChange[], onCycle: readonly Edge[]): PersistenceException {
  const leaving = new Map(onCycle.map((edge) => [edge.from, edge]));
  const walked = new Set<Edge>();
  let edge = onCycle[0];
  for (; !walked.has(edge); edge = leaving.get(edge.to)!) walked.add(edge);
  const cycle = [...walked].slice([...walked].indexOf(edge));
  const steps = cycle.slice(0, 8).map((each) => {
    const { label, writer } = rows[each.from].form;
    const key = `${lifter(rows, each).form.writer.shape.table.name}.${each.columns.map(({ name }) => name).join('+')}`;
    return `${writer.shape.kind} ${label} -(${key})-> `;
  });
  const { label, writer } = rows[edge.from].form;
  return new PersistenceException('FLUSH_CYCLE', {
    problem:
      'The changes form a cycle in which each must be written before the next: ' +
      `${steps.join('')}${cycle.length > steps.length ? '... ' : ''}${writer.shape.kind} ${label}.`,
    cure: 'Make one of these columns nullable, or flush in two steps.',
  });
}
