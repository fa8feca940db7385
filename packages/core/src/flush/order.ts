import type { WriteShape } from '../dialect/write';
import type { BatchWriter } from './batch-writer';
import { Pending } from './cells';
import { components } from './components';
import { cascadeDepth, concerns, rulesOf, type KeyRule } from './key-rules';
import type { Forms, RowChange, WriteChecks } from './row-change';
import { RowOrder } from './row-order';

/** Changes with one writer, in the order they must be written. */
export type Batch = readonly RowChange[];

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
  groups.sort(([a], [b]) => usualPlace(a.form.writer.shape) - usualPlace(b.form.writer.shape));
  const writers = groups.map(([change]) => change.form.writer);
  const rules = [...new Set(writers.map(({ shape }) => shape.table))].flatMap(rulesOf);
  const needs = needsOf(groups, writers, rules);

  const batches: Batch[] = at('first');
  for (const component of components(needs)) {
    const members = component.filter((node) => node < groups.length).sort((a, b) => a - b);
    const [only] = members;
    if (component.length > 1 || needs[component[0]].includes(only)) {
      new RowOrder(rules, forms, batches, last).add(members.flatMap((i) => groups[i]));
    } else if (members.length > 0) {
      batches.push(writers[only].shape.kind === 'update' ? groups[only].sort(byKey) : groups[only]);
    }
  }
  return batches.concat(byWriter(last));
}

/**
 * Where no key says otherwise: inserts, updates, deletes, as Hibernate has it, which suits foreign keys that the
 * mapping omits. A row that the database would delete along with another goes first, while it is still there.
 */
function usualPlace({ kind, table }: WriteShape): number {
  return kind === 'delete' ? 2 + 1 / (1 + cascadeDepth(table)) : kind === 'update' ? 1 : 0;
}

/** Transactions that lock their rows in the same order cannot deadlock on them. */
function byKey(a: RowChange, b: RowChange): number {
  const [first, second] = [a.before![a.form.whereFrom[0]], b.before![b.form.whereFrom[0]]];
  if (typeof first === 'object' || typeof second === 'object') return 0;
  return first < second ? -1 : first > second ? 1 : 0;
}

/** The graph has a node for each group, then one for each rule: groups need rules, and rules need groups. */
function needsOf(groups: readonly Batch[], writers: readonly BatchWriter[], rules: readonly KeyRule[]): number[][] {
  const numbers = new Map(writers.map((writer, i) => [writer, i]));
  const ofGroups = writers.map(({ shape }, i) => [
    ...[...awaited(groups[i])].flatMap((writer) => numbers.get(writer) ?? []),
    ...rules.flatMap((rule, r) => (concerns(rule.then, shape) ? [groups.length + r] : [])),
  ]);
  const ofRules = rules.map((rule) => writers.flatMap(({ shape }, i) => (concerns(rule.first, shape) ? [i] : [])));
  return [...ofGroups, ...ofRules];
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
