import { call, caseOf, fragment, isNull, list, op, print, raw, selectFrom, slot, sql, type Sql } from '../../sql';
import { spellings } from '../database';
import type { AggregateCall, QueryDialect } from './dialect';
import { as, cast, mysqlOperations, operations, precise, temporalTypes } from './mysql-functions';
import { inList, value } from './mysql-values';
import { likeWithEscape } from './patterns';
import { aggregateCall, isText, isWhole, standard, standardAggregate, waitClauses } from './standard';

/** SEPARATOR takes no placeholder, so each value gets the separator in front, and the first is cut off again. */
function listagg({ args: [text, given], distinct, order }: AggregateCall): Sql {
  const separator = call('coalesce', given.sql, raw("''"));
  const joined = fragment([
    `group_concat(${distinct ? 'distinct ' : ''}`,
    call('concat', separator, text.sql),
    ...(order ? [' order by ', order] : []),
    " separator '')",
  ]);
  // A list that reaches the limit is cut short with only a warning. Overflowing EXP makes that an error.
  const one = sql`exp(1000 * (@@group_concat_max_len - 4 < length(${joined})))`;
  return sql`substring(${joined}, char_length(${separator}) + ${one})`;
}

function aggregate(each: AggregateCall): Sql {
  if (each.name === 'listagg') return listagg(each);
  const [first] = each.args;
  if (each.name !== 'avg' || first.type?.name === 'double') return standardAggregate(each);
  return as(aggregateCall(each, 'avg', [precise(first.sql)]), 'double');
}

/** The longest text that a recursive table can build. Its seed decides the width of each column. */
const RECURSIVE_TEXT = 4000;

const exactText =
  (collation: string) =>
  (text: Sql): Sql =>
    op`convert(${text} using utf8mb4) collate ${raw(collation)}`;

/** What MySQL and MariaDB have in common. */
const family = {
  ...standard,
  spelling: spellings.mysql,
  maxTables: 61,
  maxColumns: 4096,
  fullJoins: 'none',
  noLimit: '18446744073709551615',
  filterClause: false,
  fullFrames: false,
  defaultRow: raw('() values ()'),
  keysPerStatement: 512,
  assignsInOrder: true,
  readsChangedTable: false,
  checksKeysPerRow: true,
  operations,
  cast,
  value,
  aggregate,
  inList,
  // The driver is quicker to take text than to piece a date together.
  output: ({ sql: column, type }) => (type?.name === 'date' ? call('concat', column) : column),
  // A number would travel as a double, which LIMIT refuses.
  rowCount: (count) => slot((run) => String(count(run))),

  // Null is the smallest value here, and there is no NULLS FIRST or LAST.
  sortTerms({ sql: key, descending, nulls }) {
    const direction = descending ? ' desc' : '';
    const usual = nulls === undefined || nulls === (descending ? 'last' : 'first');
    return usual
      ? [[key, direction]]
      : [
          [isNull(key), direction],
          [key, direction],
        ];
  },
  // Sorting the negated number the other way round moves the nulls and nothing else.
  rangeKey({ sql: key, descending, nulls }) {
    const usual = nulls === undefined || nulls === (descending ? 'last' : 'first');
    return usual ? { sql: key, descending } : { sql: op`- ${key}`, descending: !descending };
  },

  like: (test) => likeWithEscape(test, 'like', test.ignoreCase ? (text) => call('lower', text) : undefined),
  isDistinct: (left, right) => op`not (${left} <=> ${right})`,
  countDistinct(columns, counted) {
    // Rows that have a null are passed over, so each null is spelt out.
    const parts = columns.flatMap((column) => [isNull(column), call('ifnull', column, raw("''"))]);
    return sql`count(distinct ${list([caseOf([[counted, raw('1')]]), ...parts])})`;
  },
  // HAVING cannot see the columns inside a grouped expression, and ONLY_FULL_GROUP_BY matches no placeholders.
  groupKey: (key) => call('min', key),

  listSubquery(this: QueryDialect, query) {
    const limited = query.kind === 'select' && (query.limit ?? query.offset) !== undefined;
    return sql`(${print(limited ? selectFrom(query, this) : query, this)})`;
  },
  recursiveColumn({ sql: column, type }, inSeed) {
    if (!inSeed || !type) return column;
    if (isText(type)) return sql`if(1 = 1, ${column}, repeat(' ', ${raw(String(RECURSIVE_TEXT))}))`;
    if (isWhole(type)) return sql`if(1 = 1, ${column}, 9223372036854775807)`;
    const name =
      type.name === 'decimal' ? 'decimal(65,20)' : type.name === 'double' ? 'double' : temporalTypes[type.name];
    return name ? as(column, name) : column;
  },
  deleteTarget: (table, alias) => sql`${alias} from ${table} as ${alias}`,
} satisfies Partial<QueryDialect>;

function guardOperand(columns: readonly Sql[], correlated: boolean): Sql[] {
  // INTERSECT and EXCEPT take a null for some other value if the column on their left cannot be null.
  const [first, ...others] = columns.map((column) => sql`if(1 = 1, ${column}, null)`);
  // From 8.2 on, their hash table keeps the rows of one run of a subquery for the next. 8.0 ignores the hint.
  return [correlated ? sql`/*+ set_var(optimizer_switch = 'hash_set_operations=off') */ ${first}` : first, ...others];
}

const RANKS: ReadonlySet<AggregateCall['name']> = new Set(['row_number', 'rank', 'dense_rank', 'ntile']);

export const mysql: QueryDialect = {
  ...family,
  exactText: exactText('utf8mb4_0900_bin'),
  name: 'mysql',
  title: 'MySQL',
  lateral: true,
  operations: mysqlOperations,
  guardOperand,
  // Its rewriting of ALL and ANY goes wrong under two NOTs. COALESCE of one value hides them from that.
  quantified(...comparison) {
    return call('coalesce', standard.quantified.call(this, ...comparison));
  },
  // Ranks are unsigned, so that arithmetic on them fails below zero.
  aggregate: (each) => (RANKS.has(each.name) ? as(aggregate(each), 'signed') : aggregate(each)),
  // Compared with a JSON column, text would be a JSON string.
  value: (placeholder, type, placement) =>
    type.name === 'json' ? as(placeholder, 'json') : value(placeholder, type, placement),
  lock: ({ strength, wait }, relations) =>
    fragment([
      strength === 'write' ? 'for update of ' : 'for share of ',
      relations.map((each) => each.alias).join(', '),
      waitClauses[wait],
    ]),
};

const opaque = (operand: Sql): Sql => (operand.kind === 'fragment' ? call('coalesce', operand) : operand);

export const mariadb: QueryDialect = {
  ...family,
  exactText: exactText('utf8mb4_nopad_bin'),
  name: 'mariadb',
  title: 'MariaDB',
  correlatedDerivedTables: false,
  // It has them, but one after the other can send the server into a loop that not even KILL ends.
  intersectAndExceptAll: false,
  peerOrder: raw('null'),
  // It sorts once for windows that start alike. If one is the start of two others, one of those is computed unsorted.
  separateWindow: (windows, position) => (windows > 2 ? raw(`rand() > ${position}`) : undefined),
  // Its rewriting of these goes wrong if the operand is an aggregate or a subquery, and under two NOTs.
  // COALESCE of one value changes nothing, but hides it from that.
  inSubquery(operands, query) {
    return standard.inSubquery.call(this, operands.map(opaque), query);
  },
  quantified(left, ...rest) {
    return call('coalesce', standard.quantified.call(this, opaque(left), ...rest));
  },
  lock: ({ strength, wait }) => raw((strength === 'write' ? 'for update' : 'lock in share mode') + waitClauses[wait]),

  aggregate(each) {
    const [first, distance, fallback] = each.args;
    if (!fallback) return aggregate(each);
    // LAG and LEAD take no default, so a second call finds out whether the row exists.
    const at = (column: Sql): Sql => aggregateCall(each, each.name, [column, distance.sql]);
    return caseOf([[isNull(at(raw('1'))), fallback.sql]], at(first.sql));
  },
  // By default a recursion is cut off after 1,000 steps, with no more than a warning.
  recursiveStatement: (statement) => sql`set statement max_recursive_iterations = 4294967295 for ${statement}`,
};
