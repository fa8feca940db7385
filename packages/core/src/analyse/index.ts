import type { ast } from '@dormouse/criteria';
import { parseJpqlCondition } from '@dormouse/jpql';
import type { FilterModel } from '../metamodel/model';
import { analyseChange, analyseInsert } from './bulk';
import { echoUntypedParameters } from './echoed';
import { fault } from './faults';
import { variablePlace } from './paths';
import { condition } from './predicates';
import { analyseQuery } from './query';
import { Analysis, Scope, type Vocabulary } from './scope';
import type { Filter, Select, Statement } from './tree';
import { entityType, type Type } from './types';

export { orderBy } from './aggregates';
export { columnsOf } from './bulk';
export { operation, pathTo } from './expressions';
export { describeParameter } from './faults';
export { isOwnerOf } from './fetches';
export { constant, isNullConstant, typeOfValue } from './inputs';
export { follow, keyPlace, variablePlace } from './paths';
export * from './registered-functions';
export type { Vocabulary } from './scope';
export type * from './tree';
export * from './types';
export * from './walk';

export interface AnalysedStatement {
  readonly statement: Statement;
  readonly parameters: ReadonlySet<string | number>;
  /** The type of each occurrence of a parameter. */
  readonly parameterTypes: ReadonlyMap<ast.Parameter, Type>;
}

/** Resolves and types a statement, or throws a `QuerySemanticException`. It needs no database. */
export function analyse(node: ast.Statement, vocabulary: Vocabulary): AnalysedStatement {
  const [statement, { parameters, parameterTypes }] = untilTyped(vocabulary, undefined, (scope): Statement => {
    if (node.kind === 'update' || node.kind === 'delete') return analyseChange(scope, node);
    return node.kind === 'insert' ? analyseInsert(scope, node) : (analyseQuery(scope, node, true) as Select);
  });
  const typed =
    statement.kind === 'select' ? echoUntypedParameters(new Scope(new Analysis(vocabulary)), statement) : statement;
  return { statement: typed, parameters, parameterTypes };
}

export function analyseFilter(filter: FilterModel, vocabulary: Vocabulary): Filter {
  const node = parseJpqlCondition(filter.condition);
  const { entity } = filter;
  const [typed, { parameters, parameterTypes }] = untilTyped(vocabulary, filter, (scope) => {
    const variable = scope.analysis.variable('this', entityType(entity), { kind: 'entity', entity }, 'root');
    scope.variables.push(variable);
    scope.declare({ text: 'this' }, variablePlace(variable));
    scope.clause = 'WHERE';
    return { variable, condition: condition(scope, node, `The filter "${filter.name}"`) };
  });
  const positional = [...parameterTypes.keys()].find(({ name }) => typeof name === 'number');
  if (positional) throw fault('MIXED_PARAMETERS', positional, 'A filter takes named parameters only.', 'Write :name.');
  return { ...typed, parameters: parameters as Set<string> };
}

/** A parameter that one place says nothing about takes, in a second pass, the type it has at another. */
function untilTyped<T>(
  vocabulary: Vocabulary,
  filter: FilterModel | undefined,
  pass: (scope: Scope) => T,
): [T, Analysis] {
  const first = new Analysis(vocabulary, undefined, filter);
  const result = pass(new Scope(first));
  const hints = new Map<string | number, Type>();
  for (const [{ name }, type] of first.parameterTypes)
    if (type.kind !== 'unknown' && !hints.has(name)) hints.set(name, type);
  if (![...first.parameterTypes].some(([{ name }, type]) => type.kind === 'unknown' && hints.has(name)))
    return [result, first];
  const second = new Analysis(vocabulary, hints, filter);
  return [pass(new Scope(second)), second];
}
