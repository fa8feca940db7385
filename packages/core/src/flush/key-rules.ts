import type { WriteShape } from '../dialect/write';
import type { Column, Table } from '../metamodel/tables';

/** The changes to a table that give these columns a value (`after`), or take their value away (`before`). */
export interface KeyUse {
  readonly table: Table;
  readonly columns: readonly Column[];
  readonly side: 'before' | 'after';
}

/** Where a change of `first` and one of `then` are about the same value, they must run in that order. */
export interface KeyRule {
  readonly first: KeyUse;
  readonly then: KeyUse;
  /** The side whose columns can be null for a while to lift the rule. */
  readonly lift: 'first' | 'then';
  readonly unique?: boolean;
}

const depths = new WeakMap<Table, number>();
const rulesByTable = new WeakMap<Table, readonly KeyRule[]>();

/** The rules that follow from a table's own foreign and unique keys. */
export function rulesOf(table: Table): readonly KeyRule[] {
  let rules = rulesByTable.get(table);
  if (!rules) rulesByTable.set(table, (rules = [...foreignKeyRules(table), ...uniqueKeyRules(table)]));
  return rules;
}

function foreignKeyRules(table: Table): KeyRule[] {
  return table.foreignKeys.flatMap(({ columns, target, targetColumns }): KeyRule[] => {
    const referring = { table, columns };
    const referred = { table: target, columns: targetColumns };
    return [
      { first: { ...referred, side: 'after' }, then: { ...referring, side: 'after' }, lift: 'then' },
      { first: { ...referring, side: 'before' }, then: { ...referred, side: 'before' }, lift: 'first' },
    ];
  });
}

function uniqueKeyRules(table: Table): KeyRule[] {
  return [table.primaryKey, ...uniqueKeysOf(table)]
    .filter((columns) => columns.length > 0)
    .map((columns) => ({
      first: { table, columns, side: 'before' },
      then: { table, columns, side: 'after' },
      lift: 'first',
      unique: true,
    }));
}

/** The columns of each unique key or index, other than the primary key. */
export function uniqueKeysOf(table: Table): (readonly Column[])[] {
  const indexes = table.indexes.filter((index) => index.unique);
  return [
    ...table.uniqueKeys.map((key) => key.columns),
    ...indexes.map((index) => index.columns.map(({ column }) => column)),
  ];
}

export function concerns({ table, columns, side }: KeyUse, shape: WriteShape): boolean {
  if (shape.table !== table) return false;
  if (shape.kind === 'delete') return side === 'before';
  if (shape.kind === 'insert') return side === 'after';
  return columns.some((column) => shape.set.includes(column) || (side === 'before' && shape.setNull.includes(column)));
}

/** Through how many ON DELETE CASCADE keys the deletion of some other row can reach this table. */
export function cascadeDepth(table: Table): number {
  let depth = depths.get(table);
  if (depth !== undefined) return depth;
  // This ends the walk round a cycle of such keys.
  depths.set(table, 0);
  const keys = table.foreignKeys.filter(({ onDelete }) => onDelete === 'cascade');
  depth = Math.max(0, ...keys.map(({ target }) => 1 + cascadeDepth(target)));
  depths.set(table, depth);
  return depth;
}
