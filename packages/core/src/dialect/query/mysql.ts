import {
  call,
  caseOf,
  choice,
  fragment,
  isNull,
  list,
  NULL,
  op,
  print,
  raw,
  selectFrom,
  slot,
  sql,
  type Sql,
  tuple,
} from '../../sql';
import { jsonBinding } from '../../transport/json-binding';
import type { StorageType } from '../../values';
import { spellings } from '../database';
import type { AggregateCall, Placement, QueryDialect, ValueList } from './dialect';
import { as, cast, decimalType, operations, precise, temporalTypes } from './mysql-functions';
import { likeWithEscape } from './patterns';
import { aggregateCall, isText, isWhole, standard, standardAggregate, waitClauses } from './standard';

/** Numbers arrive as doubles, and bigints and decimals as text, which would be compared as doubles too. */
function value(placeholder: Sql, type: StorageType, placement: Placement): Sql {
  if (type.name === 'decimal') return as(placeholder, decimalType(type));
  if (type.name === 'bigint') return as(placeholder, 'signed');
  if (placement === 'beside') return placeholder;
  if (isWhole(type) || type.name === 'boolean') return as(placeholder, 'signed');
  const temporal = temporalTypes[type.name];
  return temporal ? as(placeholder, temporal) : placeholder;
}

/** A longer list goes as one JSON text. */
const MAX_PLACEHOLDERS = 512;

/** Lists are padded to one of a few lengths by repeating their last value, so that few statements are prepared. */
function paddedLength(length: number): number {
  return length > MAX_PLACEHOLDERS ? Infinity : length <= 2 ? length : 2 ** Math.ceil(Math.log2(length));
}

function inList(operands: readonly Sql[], { types, rows }: ValueList, exactText: (text: Sql) => Sql): Sql {
  const placeholders = (length: number): Sql[] =>
    Array.from({ length }, (_, position) => {
      const row = types.map((type, column) => {
        const placeholder = slot((run) => (rows(run)[position] ?? rows(run).at(-1))[column]);
        return type ? value(placeholder, type, operands[column].kind === 'column' ? 'beside' : 'alone') : placeholder;
      });
      return tuple(row);
    });
  const build = (length: number): Sql => {
    if (length === 0) return sql`select ${list(types.map(() => NULL))} from dual where 1 = 0`;
    return length === Infinity ? jsonRows({ types, rows }, exactText) : list(placeholders(length));
  };
  return op`${tuple(operands)} in (${choice((run) => paddedLength(rows(run).length), build, 1)})`;
}

function jsonRows({ types, rows }: ValueList, _exactText: (text: Sql) => Sql): Sql {
  const definitions = types.map((type, index) => raw(`c${index} ${jsonColumnType(type)} path '$[${index}]'`));
  const columns = types.map((type, index) => {
    const column = raw(`j.c${index}`);
    if (type?.name === 'bytes') return call('unhex', column);
    // Unlike a column, the result of a function gives way to the collation of what it is compared with.
    return jsonColumnType(type) === 'json' ? sql`json_value(${column}, '$')` : column;
  });
  const json = slot((run) => jsonBinding(rows(run)));
  return sql`select ${list(columns)} from json_table(${json}, '$[*]' columns (${list(definitions)})) j`;
}

function jsonColumnType(type: StorageType | undefined): string {
  if (isWhole(type) || type?.name === 'boolean') return 'bigint';
  if (type?.name === 'decimal') return decimalType(type);
  if (type?.name === 'bytes') return 'longtext';
  return type?.name === 'double' ? 'double' : (temporalTypes[type?.name ?? ''] ?? 'json');
}

function aggregate(each: AggregateCall): Sql {
  const [first] = each.args;
  if (each.name !== 'avg' || first.type?.name === 'double') return standardAggregate(each);
  return as(aggregateCall(each, 'avg', [precise(first.sql)]), 'double');
}

/** The longest text that a recursive table can build. Its seed decides the width of each column. */
const RECURSIVE_TEXT = 4000;

function dialect(collation: string) {
  const exactText = (text: Sql): Sql => op`convert(${text} using utf8mb4) collate ${raw(collation)}`;
  return {
    ...standard,
    spelling: spellings.mysql,
    maxTables: 61,
    maxColumns: 4096,
    fullJoins: 'none',
    noLimit: '18446744073709551615',
    filterClause: false,
    fullFrames: false,
    defaultRow: raw('() values ()'),
    assignsInOrder: true,
    readsChangedTable: false,
    checksKeysPerRow: true,
    operations,
    cast,
    value,
    aggregate,
    exactText,
    inList: (operands, values) => inList(operands, values, exactText),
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
}

export const mysql: QueryDialect = {
  ...dialect('utf8mb4_0900_bin'),
  name: 'mysql',
  title: 'MySQL',
  lateral: true,
  lock: ({ strength, wait }, relations) =>
    fragment([
      strength === 'write' ? 'for update of ' : 'for share of ',
      relations.map((each) => each.alias).join(', '),
      waitClauses[wait],
    ]),
};

export const mariadb: QueryDialect = {
  ...dialect('utf8mb4_nopad_bin'),
  name: 'mariadb',
  title: 'MariaDB',
  correlatedDerivedTables: false,
  peerOrder: raw('null'),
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
