import {
  and,
  call,
  caseOf,
  fragment,
  list,
  not,
  op,
  or,
  print,
  raw,
  selectFrom,
  slot,
  sql,
  type Sql,
  tuple,
} from '../../sql';
import { jsonBinding } from '../../transport/json-binding';
import { spellings } from '../database';
import type { AggregateCall, LikeTest, Ordering, QueryDialect } from './dialect';
import { boundPattern, likeWithEscape, type PatternSyntax, replaceEach } from './patterns';
import { changeCase } from './sqlite-case';
import { as, cast, operations, round, tidy, tidyDecimal } from './sqlite-functions';
import { aggregateCall, concatenated, isWhole, sortTermsWithNulls, standard, standardAggregate } from './standard';

const glob: PatternSyntax = {
  anyText: '*',
  anyCharacter: '?',
  literal: (character) => ('*?['.includes(character) ? `[${character}]` : character),
};

/** SQLite knows the case of ASCII letters only, so each letter is spelt in both. */
const globOfAnyCase: PatternSyntax = {
  ...glob,
  literal(character) {
    const forms = new Set(
      [character, character.toLowerCase(), character.toUpperCase()].filter((each) => [...each].length === 1),
    );
    return forms.size > 1 ? `[${[...forms].join('')}]` : glob.literal(character);
  },
};

/** LIKE would ignore the case of ASCII letters, which `=` does not. GLOB does not either. */
function like(test: LikeTest): Sql {
  const { operand, pattern, escape, ignoreCase } = test;
  if (!ignoreCase && /\bnocase\b/i.test(operand.type?.columnDefinition ?? '')) return likeWithEscape(test, 'like');
  const bound = boundPattern(test, ignoreCase ? globOfAnyCase : glob);
  if (bound) return op`${operand.sql} glob ${bound}`;
  if (ignoreCase) return likeWithEscape(test, 'like', (text) => changeCase(text, 'lower'));
  // Unicode's noncharacters hold the places of what must not be replaced twice.
  const [mark, percent, underscore, anyText, anyCharacter] = [0, 1, 2, 3, 4].map((index) => `char(${0xfdd0 + index})`);
  const escaped = (character: Sql): Sql => concatenated([escape!.sql, character]);
  const special: [string, string][] = [
    ["'['", "'[[]'"],
    ["'*'", "'[*]'"],
    ["'?'", "'[?]'"],
  ];
  const converted = escape
    ? replaceEach(pattern, [
        [escaped(escape.sql), mark],
        [escaped(raw("'%'")), percent],
        [escaped(raw("'_'")), underscore],
        [escape.sql, "''"],
        ["'%'", anyText],
        ["'_'", anyCharacter],
        [mark, escape.sql],
        [percent, "'%'"],
        [underscore, "'_'"],
        ...special,
        [anyText, "'*'"],
        [anyCharacter, "'?'"],
      ])
    : replaceEach(pattern, [...special, ["'%'", "'*'"], ["'_'", "'?'"]]);
  return op`${operand.sql} glob ${converted}`;
}

function listagg(each: AggregateCall): Sql {
  const [text, given] = each.args;
  // With DISTINCT the separator is always a comma, so a noncharacter holds the place of the values' own.
  const hidden = aggregateCall(each, 'group_concat', [sql`replace(${text.sql}, ',', char(64976))`]);
  const joined = each.distinct
    ? sql`replace(replace(${hidden}, ',', coalesce(${given.sql}, '')), char(64976), ',')`
    : aggregateCall(each, 'group_concat', [text.sql, given.sql]);
  // Some versions give null for a list of one empty string.
  return sql`coalesce(${joined}, substr(${aggregateCall({ ...each, order: undefined }, 'max', [text.sql])}, 1, 0))`;
}

const opposites: Readonly<Record<Ordering, Ordering>> = {
  '=': '<>',
  '<>': '=',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};

export const sqlite: QueryDialect = {
  ...standard,
  name: 'sqlite',
  title: 'SQLite',
  spelling: spellings.sqlite,
  maxTables: 64,
  maxColumns: 2000,
  // CROSS JOIN would forbid the planner to choose the order of the tables.
  crossJoin: 'join',
  fullJoins: 'all',
  parenthesisedOperands: false,
  intersectAndExceptAll: false,
  noLimit: '-1',
  // Merged, such a union can lose a subquery of its WHERE.
  unionFence: 'limit -1 offset 0',
  lock: undefined,
  sortTerms: sortTermsWithNulls(false),
  operations,
  cast,
  like,

  // A driver binds a number as an integer or as a double by its value, and a bigint perhaps as text.
  value(placeholder, type, placement) {
    if (placement === 'beside' && type.name !== 'bigint') return placeholder;
    if (isWhole(type)) return as(placeholder, 'integer');
    return type.name === 'double' || type.name === 'decimal' ? as(placeholder, 'real') : placeholder;
  },
  rowCount: (count) => slot(count),
  output: ({ sql: value, type }) => (type?.name === 'bigint' ? as(value, 'text') : value),

  inList(operands, { types, rows }) {
    const single = types.length === 1;
    const columns = types.map((type, index) => {
      const cell = raw(single ? 'value' : `value ->> ${index}`);
      return type?.name === 'bytes' ? call('unhex', cell) : cell;
    });
    const json = slot((run) => jsonBinding(single ? rows(run).map(([cell]) => cell) : rows(run)));
    return op`${tuple(operands)} in (select ${list(columns)} from json_each(${json}))`;
  },

  isDistinct: (left, right) => op`${left} is not ${right}`,

  aggregate(each) {
    if (each.name === 'listagg') return listagg(each);
    const result = standardAggregate(each);
    if (each.name === 'avg' && each.args[0].type?.name === 'decimal') return tidy(result);
    return each.name === 'sum' ? tidyDecimal(result, each.result) : result;
  },
  countDistinct(columns, counted) {
    const spelt = concatenated(columns.flatMap((column) => [call('quote', column), raw("','")]));
    return sql`count(distinct ${caseOf([[counted, spelt]])})`;
  },

  // SQLite would silently take the first of several rows. A bad JSON path is the one error whose text can be chosen.
  scalarSubquery(query) {
    const failure = raw(`json_extract('{}', 'a subquery that stands for one value gave ' || count(*) || ' rows')`);
    const only = ([column]: Sql[]): Sql[] => [caseOf([[raw('count(*) > 1'), failure]], call('min', column))];
    return sql`(${print(selectFrom(query, this, only), this)})`;
  },

  // The operand stays outside the subqueries, because it may be an aggregate of the enclosing query.
  quantified(left, operator, quantifier, query) {
    if (quantifier === 'any') return not(this.quantified(left, opposites[operator], 'all', query));
    const over = (result: (column: Sql) => Sql): Sql =>
      sql`(${print(
        selectFrom(query, this, ([column]) => [result(column)]),
        this,
      )})`;
    const bounds = operator === '=' ? ['min', 'max'] : [operator.startsWith('<') ? 'min' : 'max'];
    const tests = bounds.map((bound) => op`${left} ${raw(operator)} ${over((column) => call(bound, column))}`);
    const noNulls = over((column) => fragment(['case when count(*) = count(', column, ') then 1 end']));
    return or([op`not exists (${print(query, this)})`, and([...tests, noNulls])]);
  },

  // The column itself would keep every digit.
  assigned({ sql: value, type }, { name, scale }) {
    if (name !== 'decimal' || isWhole(type)) return value;
    return scale === undefined ? tidy(value) : round(value, raw(String(scale)));
  },
};
