import type { ast } from '@dormouse/criteria';
import { analyseOperand, pathTo } from './expressions';
import { describePlace, fault } from './faults';
import { keyPlace, resolvePath, variablePlace } from './paths';
import { comparison } from './predicates';
import type { Scope } from './scope';
import type { Place } from './tree';
import { memberType, plain } from './types';
import { expressionKey, placeKey } from './walk';

/** `list[index]` and `map[key]`: an inner join to that one element, which all uses of it share. */
export function indexedPlace(scope: Scope, call: ast.Call): Place {
  const [collection, index] = call.args;
  const path = collection.kind === 'path' ? resolvePath(scope, collection) : undefined;
  if (path?.kind !== 'collection' || !(path.attribute.mapKey ?? path.attribute.orderColumn)) {
    throw fault('NOT_A_COLLECTION', collection, 'Only a map, or a list that has @OrderColumn, takes an index.');
  }
  const { owner, attribute } = path;
  const name = `${describePlace(owner)}.${attribute.name}`;
  const { clause } = scope;
  if (clause === 'FROM' || clause === 'ON' || scope.analysis.filter) {
    const cure = `Write "JOIN ${name} x ON ${attribute.mapKey ? 'KEY' : 'INDEX'}(x) = ...", or a subquery.`;
    throw fault('INVALID_JOIN', call, `${name} cannot be indexed in a join or a filter.`, cure);
  }
  // The index becomes the condition of the join, where aggregates have no place.
  scope.clause = 'ON';
  const wanted = analyseOperand(scope, index);
  scope.clause = clause;
  const key = `${placeKey(owner)}.${attribute.name}[${expressionKey(wanted)}]`;
  let variable = scope.selectedCollections.get(key);
  if (!variable) {
    variable = scope.analysis.variable(name, memberType(attribute), { kind: 'attribute', owner, attribute }, 'inner');
    const own: Place = attribute.mapKey
      ? keyPlace(variable, attribute)
      : { kind: 'index', type: plain.integer, variable };
    variable.on = comparison(scope, call, '=', pathTo(call, own), wanted);
    scope.selectedCollections.set(key, variable);
    scope.variables.push(variable);
  }
  return variablePlace(variable);
}
