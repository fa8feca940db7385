import type { BatchWriter } from './batch-writer';
import { Pending } from './cells';
import { components } from './components';
import { concerns, rulesOf, type KeyRule } from './key-rules';
import type { Forms, RowChange, WriteChecks } from './row-change';
import { RowOrder } from './row-order';

/** Changes with one writer, in the order they must be written. */
export type Batch = readonly RowChange[];

/** Where no key says otherwise, the order that Hibernate has, which suits foreign keys that the mapping omits. */
const usualOrder = { insert: 0, upsert: 0, update: 1, delete: 2 };

export function byWriter(changes: readonly RowChange[]): RowChange[][] {
  const groups = new Map<BatchWriter, RowChange[]>();
  let group: RowChange[] = [];
  let current: BatchWriter | undefined;
  for (const change of changes) {
    if (change.form.writer !== current) {
      current = change.form.writer;
      group = groups.get(current) ?? [];
      if (group.length === 0) groups.set(current, group);
    }
    group.push(change);
  }
  return [...groups.values()];
}

/**
 * Puts changes in an order that no foreign or unique key objects to. It orders whole statements where it can, which
 * costs nothing per row, and single rows only where statements depend on each other in a circle.
 */
export function inOrder(changes: readonly RowChange[], forms: Forms): Batch[] {
  if (changes.length === 1 && awaited(changes).size === 0) return [changes];
  const all = byWriter(changes);
  const at = (stage: WriteChecks['stage']): RowChange[][] =>
    all.filter(([{ form }]) => form.writer.checks.stage === stage);
  const last = at('last').flat();
  const groups = at('ordered');
  groups.sort(([a], [b]) => usualOrder[a.form.writer.shape.kind] - usualOrder[b.form.writer.shape.kind]);
  const writers = groups.map(([change]) => change.form.writer);
  const rules = [...new Set(writers.map(({ shape }) => shape.table))].flatMap(rulesOf);
  const needs = groups.map((group, i) => needsOf(writers[i], awaited(group), writers, rules));

  const batches: Batch[] = at('first');
  for (const component of components(needs)) {
    const [only] = component;
    if (component.length === 1 && !needs[only].includes(only)) {
      batches.push(writers[only].shape.kind === 'update' ? groups[only].sort(byKey) : groups[only]);
    } else {
      const entangled = component.sort((a, b) => a - b).flatMap((i) => groups[i]);
      new RowOrder(rules, forms, batches, last).add(entangled);
    }
  }
  return batches.concat(byWriter(last));
}

/** Transactions that lock their rows in the same order cannot deadlock on them. */
function byKey(a: RowChange, b: RowChange): number {
  const [first, second] = [a.before![a.form.whereFrom[0]], b.before![b.form.whereFrom[0]]];
  if (typeof first === 'object' || typeof second === 'object') return 0;
  return first < second ? -1 : first > second ? 1 : 0;
}

function needsOf(
  writer: BatchWriter,
  sources: ReadonlySet<BatchWriter>,
  writers: readonly BatchWriter[],
  rules: readonly KeyRule[],
): number[] {
  const own = rules.filter((rule) => concerns(rule.then, writer.shape));
  return writers.flatMap((other, i) =>
    sources.has(other) || own.some((rule) => concerns(rule.first, other.shape)) ? [i] : [],
  );
}

/** The writers that bring values which these changes write. Such a need may have no foreign key behind it. */
function awaited(changes: readonly RowChange[]): Set<BatchWriter> {
  const writers = new Set<BatchWriter>();
  let latest: BatchWriter | undefined;
  for (const { form, after } of changes) {
    for (const position of form.keysFrom) {
      const cell = after![position];
      if (cell instanceof Pending && cell.source!.form.writer !== latest) {
        writers.add((latest = cell.source!.form.writer));
      }
    }
  }
  return writers;
}
