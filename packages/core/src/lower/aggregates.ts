import { type Aggregate, type Expression, type Frame, type FrameBound, storageOf, type Window } from '../analyse';
import type { Operand } from '../dialect/query';
import {
  and,
  caseOf,
  fragment,
  isNull,
  list,
  perGroup,
  printSortKeys,
  raw,
  type SortKey,
  sql,
  type Sql,
  unsupported,
  windowed,
} from '../sql';
import type { Block } from './block';
import { callRegistered, lowerArguments, lowerOperands } from './expressions';
import { exactIfLoose, lowerCondition, presence } from './predicates';
import { sortKeys } from './sorting';

export function lowerAggregate(block: Block, aggregate: Aggregate): Sql {
  if (aggregate.over) return windowed(lowerCall(block, aggregate));
  // Its argument is read row by row, so an expression that is also a group key is not the group's value here.
  return perGroup(block.using({ known: undefined }, () => lowerCall(block, aggregate)));
}

function lowerCall(block: Block, aggregate: Aggregate): Sql {
  const { dialect } = block;
  const { function: name, distinct, type } = aggregate;
  const condition = aggregate.filter && lowerCondition(block, aggregate.filter);
  const over = aggregate.over && lowerWindow(block, aggregate.over);
  const filter = dialect.filterClause ? condition : undefined;
  // Aggregates pass over nulls, so a row that FILTER rejects can give a null instead.
  const filtered = (value: Sql): Sql => (condition && !filter ? caseOf([[condition, value]]) : value);

  if (typeof name !== 'string') {
    const applied = callRegistered(block, name, lowerArguments(block, aggregate.args).map(filtered));
    return fragment(
      [applied, ...(filter ? [' filter (where ', filter, ')'] : []), ...(over ? [' over (', over, ')'] : [])],
      applied.level,
    );
  }
  let args = aggregate.args.flatMap((each, index) => lowerArgument(block, aggregate, each, index));
  if (name === 'count' && args.length > 1) {
    const columns = args.map((each) => each.sql);
    const present = presence(columns, aggregate.args[0].type);
    if (distinct) return dialect.countDistinct(columns, and([present, ...(condition ? [condition] : [])]));
    args = [{ sql: caseOf([[present, raw('1')]]), type: undefined }];
  } else if (name === 'count' && args.length === 0 && condition && !filter) args = [{ sql: raw('1'), type: undefined }];
  args = args.map((each, index) => (index === 0 ? { ...each, sql: filtered(each.sql) } : each));
  const order = aggregate.withinGroup && listOrder(block, aggregate, args[0].sql);
  return dialect.aggregate({ name, args, distinct, order, filter, over, result: storageOf(type) });
}

function listOrder(block: Block, { withinGroup = [], distinct }: Aggregate, listed: Sql): Sql | undefined {
  const keys = withinGroup.flatMap((order): SortKey[] => {
    const { descending, nullsFirst } = order;
    // With DISTINCT, PostgreSQL wants the very expression that is listed.
    if (distinct) return [{ sql: listed, descending }];
    // Inside an aggregate, MariaDB sorts null as if it were 0 or ''.
    return sortKeys(block, order).flatMap(({ sql: key }) => [
      { sql: isNull(key), descending: nullsFirst },
      { sql: key, descending },
    ]);
  });
  return keys.length > 0 ? printSortKeys(keys, block.dialect) : undefined;
}

function lowerArgument(block: Block, aggregate: Aggregate, argument: Expression, index: number): Operand[] {
  const isPosition =
    argument.kind === 'input' && !!aggregate.over && index === (aggregate.function === 'ntile' ? 0 : 1);
  if (isPosition) {
    const type = storageOf(argument.type)!;
    return [{ sql: block.dialect.windowOffset(block.lowering.inputs.count(argument), type), type }];
  }
  const compares = (aggregate.distinct && index === 0) || aggregate.function === 'min' || aggregate.function === 'max';
  return lowerOperands(block, argument).map((each) =>
    compares ? { ...each, sql: exactIfLoose(block, each, [], 'order') } : each,
  );
}

function lowerWindow(block: Block, { partitionBy, orderBy, frame }: Window): Sql {
  const { dialect } = block;
  // A constant parts nothing, and would make MariaDB confuse the window with another.
  const partitions = partitionBy
    .filter((each) => each.kind !== 'input')
    .flatMap((each) => lowerOperands(block, each))
    .map((each) => exactIfLoose(block, each));
  const separator = dialect.separateWindow?.(block.windows, ++block.loweredWindows);
  if (separator) partitions.unshift(separator);
  let keys = orderBy.flatMap((order) => sortKeys(block, order));
  if (frame?.unit === 'range' && (frame.start.offset ?? frame.end.offset))
    keys = keys.map((key) => dialect.rangeKey(key));
  // Without any order all rows are peers, which MariaDB's ranking functions want to be told.
  const order = keys.length > 0 ? printSortKeys(keys, dialect) : dialect.peerOrder;
  const clauses = [
    partitions.length > 0 && sql`partition by ${list(partitions)}`,
    order && sql`order by ${order}`,
    frame && lowerFrame(block, frame),
  ];
  return list(
    clauses.filter((clause) => !!clause),
    ' ',
  );
}

const boundWords: Readonly<Record<FrameBound['kind'], string>> = {
  unboundedPreceding: 'unbounded preceding',
  preceding: ' preceding',
  currentRow: 'current row',
  following: ' following',
  unboundedFollowing: 'unbounded following',
};

function lowerFrame({ dialect, lowering }: Block, { unit, start, end, exclude }: Frame): Sql {
  if (!dialect.fullFrames && (unit === 'groups' || exclude)) {
    throw unsupported(dialect, `a window frame with ${exclude ? 'EXCLUDE' : 'GROUPS'}`, 'Use a ROWS or RANGE frame.');
  }
  const bound = ({ kind, offset }: FrameBound): Sql =>
    fragment([
      offset ? dialect.windowOffset(lowering.inputs.count(offset), storageOf(offset.type)!) : '',
      boundWords[kind],
    ]);
  const excluded = exclude ? ` exclude ${exclude === 'currentRow' ? 'current row' : exclude}` : '';
  return fragment([`${unit} between `, bound(start), ' and ', bound(end), excluded]);
}
