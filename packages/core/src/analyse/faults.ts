import { type ast, QuerySemanticException } from '@dormouse/criteria';
import type { Expression, Place } from './tree';
import { describeType } from './types';

export function fault(code: string, at: ast.Located, problem: string, cure?: string): QuerySemanticException {
  return new QuerySemanticException(code, { problem, cure, span: at.span });
}

export function describePlace(place: Place): string {
  switch (place.kind) {
    case 'variable':
      return place.variable.name;
    case 'attribute':
      return `${describePlace(place.owner)}.${place.attribute.name}`;
    case 'treat':
      return `TREAT(${describePlace(place.owner)} AS ${place.type.entity.name})`;
    case 'column': {
      const { name, type } = place.variable;
      return `${name}.${(type.kind === 'table' && type.columns[place.index].name) || place.index + 1}`;
    }
    default:
      return `${place.kind.toUpperCase()}(${place.variable.name})`;
  }
}

/** Names an operand and its type for a message, without giving away any value. */
export function describe(expression: Expression): string {
  const type = describeType(expression.type);
  if (expression.kind === 'path') return `${describePlace(expression.place)} (${type})`;
  return `${expression.kind === 'input' ? 'a value' : 'an expression'} of type ${type}`;
}

export function describeParameter(name: string | number): string {
  return typeof name === 'number' ? `?${name}` : `:${name}`;
}

export function checkArgumentCount(call: ast.Call | ast.NativeFunction, least: number, most = least): void {
  const count = call.args.length;
  if (count >= least && count <= most) return;
  const wanted = least === most ? least : most === Infinity ? `at least ${least}` : `${least} to ${most}`;
  const problem = `${call.name.text} takes ${wanted} argument${wanted === 1 ? '' : 's'}, but is given ${count}.`;
  throw fault('WRONG_ARGUMENT_COUNT', call, problem);
}
