import {
  type Expression,
  expressionKey,
  type Input,
  layoutOf,
  type OperationName,
  type RegisteredFunction,
  storageOf,
  type Subquery,
  type Type,
} from '../analyse';
import type { Operand, Placement } from '../dialect/query';
import { IllegalArgumentException, unreachable } from '../errors';
import {
  call,
  caseOf,
  fragment,
  type Getter,
  Level,
  perGroup,
  print,
  raw,
  sql,
  type Sql,
  type SqlQuery,
  unsupported,
} from '../sql';
import type { Stored } from '../values';
import { lowerAggregate } from './aggregates';
import type { Block } from './block';
import type { EntityRow } from './entity-row';
import { joinByKey } from './navigate';
import { lowerPlace, passThrough, rowOf } from './places';
import { exactIfLoose, lowerCondition, lowerPredicate } from './predicates';
import { lowerQuery } from './query';

/** An expression as SQL, one operand per column. `placement` matters only if it is a literal or a parameter. */
export function lowerOperands(
  block: Block,
  expression: Expression,
  placement?: (index: number) => Placement,
): Operand[] {
  if (expression.kind === 'input') return block.lowering.inputs.operands(expression, placement);
  if (expression.kind === 'row') return expression.items.flatMap((item) => lowerOperands(block, item));
  return operandsOf(block.known?.get(expressionKey(expression)) ?? lowerPieces(block, expression), expression.type);
}

export function operandsOf(pieces: readonly Sql[], type: Type): Operand[] {
  const layout = layoutOf(type);
  return pieces.map((piece, index) => ({ sql: piece, type: layout[index] }));
}

export const lowerColumns = (block: Block, expression: Expression): Sql[] =>
  lowerOperands(block, expression).map((operand) => operand.sql);

/** For an expression that is known to have one column. */
export const lowerOperand = (block: Block, expression: Expression): Operand => lowerOperands(block, expression)[0];

/** Inside CASE, COALESCE or an aggregate, a TREAT that meets another class gives null and decides no predicate. */
const unguarded = <T>(block: Block, work: () => T): T => block.using({ guards: undefined }, work);

/** Operations that compare their arguments. */
const comparing: readonly OperationName[] = ['greatest', 'least', 'nullif', 'locate'];

function lowerPieces(block: Block, expression: Exclude<Expression, Input | { kind: 'row' }>): readonly Sql[] {
  const { dialect } = block;
  switch (expression.kind) {
    case 'path':
      return lowerPlace(block, expression.place);
    case 'operation': {
      const lowerAll = (): Operand[] => expression.args.map((each) => lowerOperand(block, each));
      const args = expression.name === 'coalesce' ? unguarded(block, lowerAll) : lowerAll();
      if (expression.name.startsWith('trim')) args[1] = oneCharacter(block, args[1]);
      if (comparing.includes(expression.name)) {
        const purpose = expression.name === 'greatest' || expression.name === 'least' ? 'order' : 'equality';
        args[0] = { ...args[0], sql: exactIfLoose(block, args[0], args, purpose) };
      }
      return [dialect.operations[expression.name](args, storageOf(expression.type))];
    }
    case 'cast':
      return [dialect.cast(lowerOperand(block, expression.operand), storageOf(expression.type)!)];
    case 'native': {
      const { name, args } = expression;
      const placement = dialect.untypedFunctions?.test(name) ? 'alone' : 'argument';
      const lower = (): Sql => call(name, ...lowerArguments(block, args, placement));
      return [expression.isAggregate ? perGroup(block.using({ known: undefined, guards: undefined }, lower)) : lower()];
    }
    case 'registered':
      return [callRegistered(block, expression.function, lowerArguments(block, expression.args))];
    case 'aggregate':
      return [unguarded(block, () => lowerAggregate(block, expression))];
    case 'case':
      return unguarded(block, () => {
        const conditions = expression.conditions.map((each) => lowerCondition(block, each));
        const results = expression.results.map((each) => lowerColumns(block, each));
        return results[0].map((_, part) =>
          caseOf(
            conditions.map((when, index) => [when, results[index][part]]),
            results[conditions.length]?.[part],
          ),
        );
      });
    case 'typeOf':
      return [entityRowOf(block, expression.operand).discriminator()];
    case 'idOf':
      return lowerColumns(block, expression.operand);
    case 'subquery':
      return scalarSubquery(block, expression);
    case 'unresolved':
      throw expression.error;
    case 'and':
    case 'or':
    case 'not':
    case 'comparison':
    case 'quantified':
    case 'between':
    case 'like':
    case 'in':
    case 'inSubquery':
    case 'isNull':
    case 'isDistinct':
    case 'exists':
      return [lowerPredicate(block, expression)];
    default:
      return unreachable(expression as never);
  }
}

/** Given more, some databases would trim any of the characters, and others only the whole text. */
function oneCharacter({ dialect, lowering }: Block, operand: Operand): Operand {
  const { value, type } = operand;
  if (!value) return { ...operand, sql: dialect.operations.left([operand, { sql: raw('1'), type: undefined }], type) };
  const checked: Getter<Stored> = (run) => {
    const text = value(run);
    if (text === null || [...(text as string)].length === 1) return text;
    throw new IllegalArgumentException('NOT_ONE_CHARACTER', { problem: 'TRIM takes exactly one character.' });
  };
  return { ...operand, sql: lowering.inputs.bound(checked, type!, 'alone') };
}

export function lowerArguments(block: Block, args: readonly Expression[], placement: Placement = 'argument'): Sql[] {
  return args.map((each) => lowerOperands(block, each, () => placement)[0].sql);
}

export function callRegistered({ dialect }: Block, { name, templates }: RegisteredFunction, args: readonly Sql[]): Sql {
  const template = templates[dialect.name];
  if (!template)
    throw unsupported(
      dialect,
      `the function ${name}`,
      `Give it SQL for "${dialect.name}" in the factory's "functions".`,
    );
  return fragment(
    template.map((part) => (typeof part === 'string' ? part : sql`${args[part]}`)),
    Level.Operator,
  );
}

/** The tables of an entity-valued expression. A null one keeps its row. */
export function entityRowOf(block: Block, expression: Expression): EntityRow {
  if (expression.kind === 'path' && expression.place.kind !== 'treat') return rowOf(block, expression.place, 'left');
  const { entity } = expression.type as Expression['type'] & { kind: 'entity' };
  // The join comes before any grouping.
  const key = block.using({ known: undefined }, () => lowerColumns(block, expression));
  return joinByKey(block.lowering, block.from, entity, key, 'left');
}

export function lowerSubquery(block: Block, { query, owner }: Subquery): SqlQuery {
  if (owner) passThrough(block, owner);
  return lowerQuery(block, query);
}

function scalarSubquery(block: Block, subquery: Subquery): Sql[] {
  const { dialect } = block;
  const { query } = subquery;
  const lowered = lowerSubquery(block, subquery);
  const { limit, grouped, groupBy } =
    query.kind === 'select' ? query : { limit: undefined, grouped: false, groupBy: [] };
  const oneRow = (grouped && groupBy.length === 0) || (limit?.source.kind === 'constant' && limit.source.stored === 1);
  return layoutOf(subquery.type).map((_, part, layout) => {
    const single = layout.length === 1 ? lowered : columnOfQuery(lowered, part);
    return oneRow ? sql`(${print(single, dialect)})` : dialect.scalarSubquery(single);
  });
}

function columnOfQuery(query: SqlQuery, part: number): SqlQuery {
  if (query.kind === 'select') return { ...query, columns: [query.columns[part]] };
  return { ...query, left: columnOfQuery(query.left, part), right: columnOfQuery(query.right, part) };
}
