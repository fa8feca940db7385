import { conjunctsOf, type Expression, expressionKey, type Order } from '../analyse';
import type { Operand } from '../dialect/query';
import { type Relation, relationsOf, outerRelationsOf, type SortKey, type SqlFrom } from '../sql';
import type { Block } from './block';
import { lowerOperands } from './expressions';
import { exactIfLoose } from './predicates';

/** One key per column of the expression. A constant orders nothing, and in SQL could be taken for a position. */
export function sortKeys(block: Block, order: Order, operands?: readonly Operand[]): SortKey[] {
  const { expression, descending, nullsFirst } = order;
  if (expression.kind === 'input') return [];
  const nulls = neverNull(expression) ? undefined : nullsFirst ? 'first' : 'last';
  return (operands ?? lowerOperands(block, expression)).map((operand) => ({
    sql: exactIfLoose(block, operand, [], 'order'),
    descending,
    nulls,
  }));
}

function neverNull(expression: Expression): boolean {
  if (expression.kind === 'subquery') return expression.owner !== undefined;
  return (
    expression.kind === 'aggregate' &&
    ['count', 'row_number', 'rank', 'dense_rank'].includes(expression.function as string)
  );
}

/** Whether WHERE lets no row pass in which the expression is null. */
export function rejectsNull(where: Expression | undefined, expression: Expression): boolean {
  if (expression.kind !== 'path' || expression.type.kind !== 'basic') return false;
  const key = expressionKey(expression);
  return conjunctsOf(where).some((test) => {
    if (test.kind === 'comparison')
      return [test.left, test.right].some((side) => side.kind === 'path' && expressionKey(side) === key);
    const strict =
      test.kind === 'isNull'
        ? test.negated
        : ['between', 'like', 'in', 'inSubquery'].includes(test.kind) && !(test as { negated: boolean }).negated;
    return strict && expressionKey((test as { operand: Expression }).operand) === key;
  });
}

/** Placing nulls can cost the use of an index, so it is left out for columns that have none. */
export function withoutNeedlessNulls(keys: readonly SortKey[], from: SqlFrom | undefined): SortKey[] {
  const outer = from ? outerRelationsOf(from) : new Set<Relation>();
  const always = new Set(from ? relationsOf(from).filter((relation) => !outer.has(relation)) : []);
  const seen = new Set<unknown>();
  return keys.flatMap((key) => {
    const { sql } = key;
    if (seen.has(sql)) return [];
    seen.add(sql);
    return sql.kind === 'column' && !sql.nullable && always.has(sql.relation) ? { ...key, nulls: undefined } : key;
  });
}
