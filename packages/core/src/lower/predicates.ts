import {
  conjunctsOf,
  type Expression,
  type Input,
  isNullConstant,
  layoutOf,
  plain,
  type Predicate,
  type Subquery,
  type Type,
} from '../analyse';
import type { Operand, Placement, TextPurpose } from '../dialect/query';
import {
  and,
  columnsIn,
  isNotNull,
  isNull,
  list,
  not,
  op,
  or,
  print,
  raw,
  type Sql,
  type SqlQuery,
  tuple,
} from '../sql';
import type { Block } from './block';
import { lowerColumns, lowerOperand, lowerOperands, lowerSubquery } from './expressions';

export function lowerCondition(block: Block, condition: Expression): Sql {
  return block.guarded(() => lowerOperand(block, condition).sql);
}

export function lowerConjuncts(block: Block, condition: Expression | undefined): Sql[] {
  return conjunctsOf(condition).map((each) => lowerCondition(block, each));
}

export function lowerPredicate(block: Block, predicate: Predicate): Sql {
  switch (predicate.kind) {
    case 'and':
    case 'or':
      return (predicate.kind === 'and' ? and : or)(predicate.operands.map((each) => lowerCondition(block, each)));
    case 'not':
      return not(lowerCondition(block, predicate.operand));
    default:
      return block.guarded(() => lowerTest(block, predicate));
  }
}

function lowerTest(block: Block, test: Predicate): Sql {
  const { dialect } = block;
  const negate = (positive: Sql): Sql => ('negated' in test && test.negated ? not(positive) : positive);
  switch (test.kind) {
    case 'comparison': {
      const [left, right] = lowerCompared(
        block,
        test.left,
        [test.right],
        ['=', '<>'].includes(test.operator) ? undefined : 'order',
      );
      return compare(left, test.operator, right);
    }
    case 'between': {
      const [operand, low, high] = lowerCompared(block, test.operand, [test.low, test.high], 'order');
      if (operand.length > 1) return negate(and([compare(operand, '>=', low), compare(operand, '<=', high)]));
      return negate(op`${operand[0]} between ${low[0]} and ${high[0]}`);
    }
    case 'isDistinct': {
      const [left, right] = lowerCompared(block, test.operand, [test.other]);
      return negate(or(left.map((piece, index) => dialect.isDistinct(piece, right[index]))));
    }
    case 'like': {
      const [operand, pattern, escape] = [test.operand, test.pattern, test.escape].map(
        (each) => each && lowerOperand(block, each),
      );
      const subject = { ...operand!, sql: exactIfLoose(block, operand!, [pattern!]) };
      return negate(dialect.like({ operand: subject, pattern: pattern!, escape, ignoreCase: test.ignoreCase }));
    }
    case 'isNull':
      return lowerIsNull(block, test.operand, test.negated);
    case 'in':
      return negate(lowerIn(block, test.operand, test.items));
    case 'inSubquery':
      return negate(dialect.inSubquery(...lowerBesideSubquery(block, test.operand, test.subquery, 'equality')));
    case 'quantified': {
      const [[operand], query] = lowerBesideSubquery(block, test.operand, test.subquery, 'order');
      return dialect.quantified(operand, test.operator, test.quantifier, query);
    }
    case 'exists':
      return op`${raw(test.negated ? 'not exists' : 'exists')} (${print(withoutColumns(lowerSubquery(block, test.subquery)), dialect)})`;
    default:
      return lowerPredicate(block, test);
  }
}

function lowerBesideSubquery(
  block: Block,
  operand: Expression,
  subquery: Subquery,
  purpose: TextPurpose,
): [Sql[], SqlQuery] {
  const operands = lowerOperands(block, operand);
  const query = lowerSubquery(block, subquery);
  const columnsAt = (each: SqlQuery, index: number): Operand[] =>
    each.kind === 'select'
      ? [{ sql: each.columns[index], type: undefined }]
      : [each.left, each.right].flatMap((side) => columnsAt(side, index));
  return [operands.map((each, index) => exactIfLoose(block, each, columnsAt(query, index), purpose)), query];
}

function withoutColumns(query: SqlQuery): SqlQuery {
  const simple =
    query.kind === 'select' && !query.distinct && query.columns.every((column) => column.kind === 'column');
  return simple ? { ...query, columns: [raw('1')] } : query;
}

/** Rows and composite keys are equal if all their columns are, and differ if any does. */
function compare(left: readonly Sql[], operator: string, right: readonly Sql[]): Sql {
  const sign = raw(operator);
  if (operator !== '=' && operator !== '<>') return op`${tuple(left)} ${sign} ${tuple(right)}`;
  return (operator === '=' ? and : or)(left.map((piece, index) => op`${piece} ${sign} ${right[index]}`));
}

const partsOf = (expression: Expression): readonly Expression[] =>
  expression.kind === 'row' ? expression.items.flatMap(partsOf) : [expression];

/** Lowers operands that meet one another. A value that meets a column of its own type needs no cast. */
function lowerCompared(block: Block, first: Expression, others: readonly Expression[], purpose?: 'order'): Sql[][] {
  const all = [first, ...others].map(partsOf);
  const lowered = all.map((parts) =>
    parts.map((part) => (part.kind === 'input' ? undefined : lowerOperands(block, part))),
  );
  const byColumn = (row: number): (Operand | undefined)[] =>
    all[row].flatMap((part, index) => lowered[row][index] ?? layoutOf(part.type).map(() => undefined));
  const [ofFirst, ofSecond] = [byColumn(0), others.length === 1 ? byColumn(1) : []];
  const operands = all.map((parts, row) => {
    let column = 0;
    return parts.flatMap((part, index) => {
      const layout = layoutOf(part.type);
      const start = column;
      column += layout.length;
      const placement = (offset: number): Placement => {
        const other = (row === 0 ? ofSecond : ofFirst)[start + offset];
        const type = layout[offset];
        const unknown = other !== undefined && other.type === undefined;
        return unknown
          ? 'argument'
          : other?.sql.kind === 'column' && other.type?.name === type?.name
            ? 'beside'
            : 'alone';
      };
      return lowered[row][index] ?? lowerOperands(block, part, placement);
    });
  });
  const [subject, ...rest] = operands;
  return [
    subject.map((operand, index) =>
      exactIfLoose(
        block,
        operand,
        rest.map((each) => each[index]),
        purpose,
      ),
    ),
    ...rest.map((each) => each.map((operand) => operand.sql)),
  ];
}

/** Text that no column gives a collation would be compared by the connection's, which may ignore case. */
export function exactIfLoose(
  { dialect }: Block,
  operand: Operand,
  others: readonly Operand[] = [],
  purpose: TextPurpose = 'equality',
): Sql {
  if (operand.type?.name !== 'string' && operand.type?.name !== 'text') return operand.sql;
  const hasCollation = ({ sql }: Operand): boolean =>
    [...columnsIn(sql)].some(({ type }) => !type || type.name === 'string' || type.name === 'text');
  return hasCollation(operand) || others.some(hasCollation) ? operand.sql : dialect.exactText(operand.sql, purpose);
}

function lowerIsNull(block: Block, operand: Expression, negated: boolean): Sql {
  const inputs = inputsOf(operand);
  if (inputs) {
    // `:name IS NULL` says nothing of the parameter's type, and it may be a list or an entity.
    const tests = inputs.map((input) => block.lowering.inputs.isNull(input));
    return block.lowering.inputs.bound(
      (run) => tests.every((test) => test(run)) !== negated,
      plain.boolean.basic.storage,
      'alone',
    );
  }
  const columns = lowerColumns(block, operand);
  if (!negated) return operand.type.kind === 'entity' ? or(columns.map(isNull)) : and(columns.map(isNull));
  return presence(columns, operand.type);
}

/** Whether a value is there. An embeddable is if any column is, and a key only if all are. */
export function presence(columns: readonly Sql[], type: Type): Sql {
  return (type.kind === 'embeddable' ? or : and)(columns.map(isNotNull));
}

/** The inputs of `:a`, or of `CAST(:a AS x)` and `COALESCE(:a, NULL)`, which other providers need in a null test. */
function inputsOf(expression: Expression): Input[] | undefined {
  if (
    expression.kind === 'cast' &&
    expression.operand.kind === 'input' &&
    expression.operand.source.kind === 'parameter'
  )
    return [expression.operand];
  const args = expression.kind === 'operation' && expression.name === 'coalesce' ? expression.args : [expression];
  return args.every((each) => each.kind === 'input') ? (args as Input[]) : undefined;
}

/** The values go as one list, so that the SQL is the same however many there are. */
function lowerIn(block: Block, operand: Expression, items: readonly Expression[]): Sql {
  const { dialect, lowering } = block;
  const lists = new Map<unknown, Input[]>();
  const singles: Expression[] = [];
  for (const item of items) {
    if (item.kind !== 'input' || isNullConstant(item)) singles.push(item);
    else {
      const key = item.type.kind === 'basic' ? item.type.basic.storage.name : item.type.kind;
      if (!lists.get(key)?.push(item)) lists.set(key, [item]);
    }
  }
  const [subject, ...rows] = lowerCompared(block, operand, singles);
  const tests = [...lists.values()].map((inputs) => dialect.inList(subject, lowering.inputs.list(inputs)));
  if (subject.length > 1) for (const row of rows) tests.push(compare(subject, '=', row));
  else if (rows.length > 0) tests.push(op`${subject[0]} in (${list(rows.map(([piece]) => piece))})`);
  return or(tests);
}
