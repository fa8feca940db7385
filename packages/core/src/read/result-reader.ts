import type { SelectPlan, Shape } from '../plan/types';
import type { Codecs, Row } from '../transport/types';
import { keyOf, type Key } from '../values';
import type { Stored } from '../values/types';
import { requireConstructor } from './constructors';
import type { Reading } from './reading';
import { shapeReader, type ShapeReader } from './shape-reader';

/** Runs the constructors in a value that has been read. */
type Finisher = (value: unknown) => unknown;

/** Turns the rows of one plan into results: a value for one select item, an array for several. */
export class ResultReader {
  readonly #read: ShapeReader;
  readonly #finish: Finisher | undefined;
  readonly #resultKey: readonly number[] | undefined;

  constructor({ items, resultKey }: Pick<SelectPlan, 'items' | 'resultKey'>, codecs: Codecs) {
    const shape: Shape =
      items.length === 1 ? items[0].shape : { kind: 'array', items: items.map((item) => item.shape) };
    this.#read = shapeReader(shape, codecs, true);
    this.#finish = finisherOf(shape);
    this.#resultKey = resultKey;
  }

  read(rows: readonly Row[], reading: Reading): unknown[] {
    const read = this.#read;
    const results = this.#resultKey ? this.#readMerged(rows, reading) : rows.map((row) => read(row, reading));
    reading.installGathered();
    return results;
  }

  /** Call it once the reading is complete. */
  finish(results: unknown[]): unknown[] {
    return this.#finish ? results.map(this.#finish) : results;
  }

  #readMerged(rows: readonly Row[], reading: Reading): unknown[] {
    const positions = this.#resultKey!;
    const results = new Map<unknown, unknown>();
    let previous: Row | undefined;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      const result = this.#read(row, reading);
      if (previous && agree(row, previous, positions)) continue;
      const key = keyAt(row, positions);
      if (!results.has(key)) results.set(key, result);
      previous = row;
    }
    return [...results.values()];
  }
}

function keyAt(row: Row, positions: readonly number[]): Key {
  return keyOf(positions.map((position) => row[position] as Stored));
}

function agree(a: Row, b: Row, positions: readonly number[]): boolean {
  for (let i = 0; i < positions.length; i++) if (a[positions[i]] !== b[positions[i]]) return false;
  return true;
}

function finisherOf(shape: Shape): Finisher | undefined {
  if (shape.kind !== 'new' && shape.kind !== 'array') return undefined;
  const finishers = (shape.kind === 'new' ? shape.args : shape.items).map(finisherOf);
  const finishAll = (values: unknown): unknown[] =>
    (values as unknown[]).map((value, index) => (finishers[index] ? finishers[index](value) : value));
  if (shape.kind === 'array') return finishers.some(Boolean) ? finishAll : undefined;
  requireConstructor(shape.Class, shape.args.length);
  return (values) => Reflect.construct(shape.Class, finishAll(values));
}
