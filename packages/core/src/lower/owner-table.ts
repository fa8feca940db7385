import { conjunctsOf, type Expression, type Select, type Variable } from '../analyse';
import type { Sql } from '../sql';
import { JoinList } from './join-list';
import type { Navigated } from './navigate';

/**
 * In `FROM Owner o JOIN o.items x WHERE o IN :owners`, which is what a lazy load asks, the foreign key may tell all
 * that is wanted of the owner. If so, this takes the owner's table out of `from`, and gives the columns that stand in
 * for its own.
 */
export function leaveOutOwner(select: Select, from: JoinList, items: Navigated | undefined): Map<Sql, Sql> | undefined {
  if (!items || !asksForItemsOfGivenOwners(select) || from.steps[1].source !== items.tables) return undefined;
  const owner = from.steps[0].source as JoinList;
  const [{ source }] = owner.steps;
  if (owner.steps.length > 1 || owner.conditions.length > 0 || source instanceof JoinList) return undefined;
  const replacements = new Map(items.owners.map((column, index) => [column, items.own[index]]));
  if (![...source.relation.columns.values()].every((column) => replacements.has(column))) return undefined;
  from.steps.splice(0, 2, { ...from.steps[1], on: from.steps[1].on.slice(items.own.length) });
  return replacements;
}

function asksForItemsOfGivenOwners({ from, where }: Select): boolean {
  const [owner, { join, source }] = from;
  return (
    owner.source.kind === 'entity' &&
    join === 'inner' &&
    source.kind === 'attribute' &&
    source.attribute.link.kind !== 'ownColumns' &&
    from.every((each) => each.join !== 'right' && each.join !== 'full') &&
    conjunctsOf(where).some((test) => picks(test, owner))
  );
}

/** Whether a test picks entities of the variable by their keys. */
function picks(test: Expression, variable: Variable): boolean {
  const isVariable = (each: Expression): boolean =>
    each.kind === 'path' && each.place.kind === 'variable' && each.place.variable === variable;
  const isValue = (each: Expression): boolean => each.kind === 'input';
  if (test.kind === 'in') return !test.negated && isVariable(test.operand) && test.items.every(isValue);
  return test.kind === 'comparison' && test.operator === '=' && isVariable(test.left) && isValue(test.right);
}
