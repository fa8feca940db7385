import { type ast, locate, suggestName } from '@dormouse/criteria';
import { aggregateNames, analyseAggregate, asAggregate } from './aggregates';
import { arithmeticType, conform } from './conform';
import { analyseExtract, convert, typeNamed } from './conversions';
import { analyseAlternative, analyseExpression, analysePath, arithmetic, operation, pathTo } from './expressions';
import { checkArgumentCount, describe, fault } from './faults';
import { constant } from './inputs';
import { attributePlace } from './paths';
import { members } from './predicates';
import { FUNCTION_NAME, type RegisteredFunction } from './registered-functions';
import type { Scope } from './scope';
import { analyseDateDiff, analyseStartOf, analyseTimestampAdd, analyseTimestampDiff } from './temporal';
import type { Expression, OperationName } from './tree';
import {
  decimalOfScale,
  type EntityType,
  familyOf,
  isMapped,
  layoutOf,
  nameOf,
  plain,
  type Type,
  UNKNOWN,
} from './types';
import { alternatives, checkOrdered, coerce, commonType, expect, type Expectation, resolved } from './unify';

type Analyser = (scope: Scope, call: ast.Call) => Expression;

/** A function whose arguments are checked one by one. Those from `least` on may be left out. */
function signature(
  name: OperationName,
  parameters: readonly Expectation[],
  result: Type | ((args: readonly Expression[]) => Type),
  least = parameters.length,
): Analyser {
  return (scope, call) => {
    checkArgumentCount(call, least, parameters.length);
    const args = call.args.map((each, index) =>
      expect(scope, analyseExpression(scope, each), parameters[index], call.name.text),
    );
    return operation(call, name, typeof result === 'function' ? result(args) : result, args);
  };
}

const likeArgument = ([first]: readonly Expression[]): Type => arithmeticType('abs', [first]);
const rounded =
  (scale: number | undefined) =>
  (args: readonly Expression[]): Type =>
    nameOf(args[0].type) === 'decimal' ? decimalOfScale(args.length > 1 ? undefined : scale) : likeArgument(args);
const real = (name: OperationName, count = 1): Analyser => signature(name, Array(count).fill('number'), plain.double);
const field =
  (text: string): Analyser =>
  (scope, call) => {
    checkArgumentCount(call, 1);
    return analyseExtract(scope, call, { text }, call.args[0]);
  };

/** A function whose result is one of its arguments. */
function choice(name: OperationName, least: number, most: number): Analyser {
  return (scope, call) => {
    checkArgumentCount(call, least, most);
    const { operands, type } = alternatives(
      scope,
      call.args.map((each) => analyseAlternative(scope, each)),
    );
    if (name === 'greatest' || name === 'least') checkOrdered(operands[0], call.name.text);
    if (layoutOf(type).length > 1) {
      const problem = `${call.name.text} takes values of one column, but is given ${describe(operands[0])}.`;
      throw fault('TYPE_MISMATCH', call, problem, 'Use CASE.');
    }
    return operation(call, name, type, operands);
  };
}

function concat(scope: Scope, call: ast.Call): Expression {
  checkArgumentCount(call, 1, Infinity);
  const args = call.args.map((each) => {
    const part = analyseExpression(scope, each);
    const isText = familyOf(part.type) === 'string' || part.type.kind !== 'basic';
    return isText && part.kind !== 'native'
      ? expect(scope, part, 'string', call.name.text)
      : convert(scope, part, plain.string, each);
  });
  return operation(call, 'concat', plain.string, args);
}

function entityArgument(scope: Scope, call: ast.Call): Expression & { type: EntityType } {
  checkArgumentCount(call, 1);
  const operand = analyseExpression(scope, call.args[0]);
  if (operand.type.kind === 'entity') return operand as Expression & { type: EntityType };
  throw fault('TYPE_MISMATCH', call, `${call.name.text} needs an entity, but is given ${describe(operand)}.`);
}

function typeOf(scope: Scope, call: ast.Call): Expression {
  checkArgumentCount(call, 1);
  if (call.args[0].kind === 'parameter') return analyseExpression(scope, call.args[0]);
  const operand = entityArgument(scope, call);
  return { kind: 'typeOf', node: call, type: { kind: 'class', root: operand.type.entity.root }, operand };
}

function idOf(scope: Scope, call: ast.Call): Expression {
  const operand = entityArgument(scope, call);
  const { entity } = operand.type;
  const [attribute, ...more] = entity.id.attributes;
  if (operand.kind === 'path' && more.length === 0 && attribute.kind !== 'toOne') {
    return pathTo(call, attributePlace(operand.place, attribute));
  }
  const [part, ...others] = entity.id.parts;
  const simple = others.length === 0 && part.path.length === 0;
  return {
    kind: 'idOf',
    node: call,
    type: simple ? { kind: 'basic', basic: part.type } : { kind: 'id', entity },
    operand,
  };
}

function versionOf(scope: Scope, call: ast.Call): Expression {
  const operand = entityArgument(scope, call);
  const { name, version } = operand.type.entity;
  if (version && operand.kind === 'path') return pathTo(call, attributePlace(operand.place, version));
  const problem = version
    ? `${call.name.text} takes a variable or a path.`
    : `${name} has no @Version for ${call.name.text} to give.`;
  throw fault('NO_VERSION', call, problem);
}

function padding(name: 'lpad' | 'rpad'): Analyser {
  const analyse = signature(name, ['string', 'integer', 'string'], plain.string, 2);
  return (scope, call) => {
    const padded = analyse(scope, call);
    if (padded.kind !== 'operation' || padded.args.length === 3) return padded;
    return { ...padded, args: [...padded.args, constant(call, plain.string, ' ')] };
  };
}

const substring = signature('substring', ['string', 'integer', 'integer'], plain.string, 2);
const length = signature('length', ['string'], plain.integer);
const ceiling = signature('ceiling', ['number'], rounded(0));

const cutDigits = signature('truncate', ['number', 'integer'], rounded(0), 1);

/** Of a number to some places, or of a date or timestamp to a unit. */
function truncate(scope: Scope, call: ast.Call): Expression {
  const to = call.args.at(1);
  return (to?.kind === 'literal' && to.type === 'string' ? analyseStartOf : cutDigits)(scope, call);
}

/** Names from SQL dialects, and what to write in their place. */
const substitutes = new Map([
  ...['group_concat', 'string_agg'].map(
    (name) => [name, 'Use LISTAGG(x, separator) WITHIN GROUP (ORDER BY ...).'] as const,
  ),
  ...['date_add', 'date_sub', 'adddate'].map((name) => [name, 'Add a duration, as in x + 1 DAY.'] as const),
  ['date_trunc', 'Use TRUNC(x, MONTH).'],
  ['rand', "Call the database's own with FUNCTION('rand') or FUNCTION('random')."],
]);

const builtIn = new Map<string, Analyser>(
  Object.entries({
    concat,
    substring,
    substr: substring,
    length,
    char_length: length,
    character_length: length,
    lower: signature('lower', ['string'], plain.string),
    upper: signature('upper', ['string'], plain.string),
    left: signature('left', ['string', 'integer'], plain.string),
    right: signature('right', ['string', 'integer'], plain.string),
    replace: signature('replace', ['string', 'string', 'string'], plain.string),
    locate: signature('locate', ['string', 'string', 'integer'], plain.integer, 2),
    repeat: signature('repeat', ['string', 'integer'], plain.string),
    lpad: padding('lpad'),
    rpad: padding('rpad'),
    str: (scope, call) => {
      checkArgumentCount(call, 1);
      const operand = analyseExpression(scope, call.args[0]);
      const isText = operand.kind === 'path' && familyOf(operand.type) === 'string' && !isMapped(operand.type);
      return isText ? operand : convert(scope, operand, plain.string, call);
    },
    abs: signature('abs', ['number'], likeArgument),
    sign: signature('sign', ['number'], plain.integer),
    ceiling,
    ceil: ceiling,
    floor: signature('floor', ['number'], rounded(0)),
    round: signature('round', ['number', 'integer'], rounded(0), 1),
    trunc: truncate,
    truncate,
    timestampadd: analyseTimestampAdd,
    dateadd: analyseTimestampAdd,
    timestampdiff: analyseTimestampDiff,
    datediff: analyseDateDiff,
    mod: (scope, call) => {
      checkArgumentCount(call, 2);
      return arithmetic(scope, call, 'mod', call.args, call.name.text);
    },
    ...Object.fromEntries(
      (['sqrt', 'exp', 'ln', 'log10', 'sin', 'cos', 'tan', 'atan', 'radians', 'degrees'] as const).map((name) => [
        name,
        real(name),
      ]),
    ),
    power: real('power', 2),
    atan2: real('atan2', 2),
    pi: real('pi', 0),
    coalesce: choice('coalesce', 1, Infinity),
    ifnull: choice('coalesce', 2, 2),
    nvl: choice('coalesce', 2, 2),
    nullif: choice('nullif', 2, 2),
    greatest: choice('greatest', 2, 100),
    least: choice('least', 2, 100),
    ...Object.fromEntries(
      ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second', 'date'].map((name) => [
        name,
        field(name),
      ]),
    ),
    now: signature('now', [], plain.timestamp),
    size: (scope, call) => {
      checkArgumentCount(call, 1);
      return { ...members(scope, call.args[0], call.name.text, true), node: call };
    },
    type: typeOf,
    id: idOf,
    version: versionOf,
    key: analysePath,
    value: analysePath,
    element: analysePath,
    elements: analysePath,
    index: analysePath,
    indices: analysePath,
    object: analysePath,
    entry: (_, call) => {
      throw fault('MISPLACED_ENTRY', call, `${call.name.text} can only be a select item.`, 'Use KEY or VALUE.');
    },
  } satisfies Record<string, Analyser>),
);

export function analyseCall(scope: Scope, call: ast.Call): Expression {
  const name = call.name.text.toLowerCase();
  const { functions } = scope.analysis.vocabulary;
  const registered = functions.get(name);
  const aggregate = registered ? registered.aggregate && registered : aggregateNames.get(name);
  if (call.withinGroup && aggregate !== 'listagg') {
    throw fault('MISPLACED_WITHIN_GROUP', call, `Only LISTAGG takes WITHIN GROUP, not ${call.name.text}.`);
  }
  if (aggregate) return analyseAggregate(scope, call, aggregate);
  const analyse = builtIn.get(name);
  if (!analyse && !registered) {
    const near = suggestName(name, [...builtIn.keys(), ...aggregateNames.keys(), ...functions.keys()]);
    const cure = near?.startsWith('Did')
      ? near
      : `Register it in the factory's "functions", or call the database's own with FUNCTION('${call.name.text}', ...).`;
    throw fault(
      'UNKNOWN_FUNCTION',
      call.name,
      `There is no function named "${call.name.text}".`,
      substitutes.get(name) ?? cure,
    );
  }
  if (call.distinct || call.star || call.filter || call.over) {
    throw fault(
      'NOT_AN_AGGREGATE',
      call,
      `${call.name.text} is no aggregate, so it takes no DISTINCT, *, FILTER or OVER.`,
    );
  }
  if (!registered) return analyse!(scope, call);
  const args = registeredArguments(scope, call, registered);
  return { kind: 'registered', node: call, type: plain[registered.returns], function: registered, args };
}

export function registeredArguments(scope: Scope, call: ast.Call, { parameters }: RegisteredFunction): Expression[] {
  checkArgumentCount(call, parameters.length);
  return call.args.map((each, index) => {
    const type = plain[parameters[index]];
    const argument = resolved(conform(scope, analyseExpression(scope, each), type));
    if (commonType(argument.type, type)) return coerce(argument, type);
    const problem = `Argument ${index + 1} of ${call.name.text} must be of type ${parameters[index]}, but is ${describe(argument)}.`;
    throw fault('TYPE_MISMATCH', each, problem);
  });
}

/** Nothing tells whether a database's function is an aggregate, so the well-known ones are known by name. */
const NATIVE_AGGREGATE = new RegExp(
  '^(\\w*agg|group_concat|jsonb?_group_\\w+|count|sum|total|avg|min|max|median|any_value|every|' +
    '(bit|bool)_(and|or|xor)|std(dev\\w*)?|var(iance|_pop|_samp)|corr|covar_\\w+|regr_\\w+)$',
);

export function analyseNativeFunction(scope: Scope, node: ast.NativeFunction): Expression {
  const { name, resultType } = node;
  if (!FUNCTION_NAME.test(name.text)) {
    const cure = 'Use letters, digits and underscores, with a schema in front if need be.';
    throw fault('INVALID_FUNCTION_NAME', name, 'FUNCTION is given something that is not the name of a function.', cure);
  }
  const type = resultType && typeNamed(resultType);
  const lower = name.text.toLowerCase();
  if (scope.analysis.vocabulary.functions.has(lower) || isPortable(lower, node.args.length)) {
    const call = locate<ast.Call>({ kind: 'call', name, args: node.args }, node.span);
    const result = analyseCall(scope, call);
    return type && nameOf(type) !== nameOf(result.type) ? convert(scope, result, type, node) : result;
  }
  const isAggregate = NATIVE_AGGREGATE.test(lower);
  const analyseAll = (): Expression[] => node.args.map((each) => analyseExpression(scope, each));
  const args = isAggregate ? asAggregate(scope, node, analyseAll) : analyseAll();
  const wide = args.find((each) => layoutOf(each.type).length > 1);
  if (wide)
    throw fault('TYPE_MISMATCH', wide.node, `FUNCTION takes values of one column, but is given ${describe(wide)}.`);
  return { kind: 'native', node, type: type ?? UNKNOWN, name: name.text, args, isAggregate };
}

/** Functions that JPA's own lack made people reach through FUNCTION, and that mean the same here on every database. */
function isPortable(name: string, count: number): boolean {
  const unary = ['year', 'quarter', 'month', 'day', 'hour', 'minute', 'date'];
  return count === 1 ? unary.includes(name) : count === 0 && name === 'now';
}
