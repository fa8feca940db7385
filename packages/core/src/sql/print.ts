import { QuerySemanticException } from '@dormouse/criteria';
import { and, bare, fragment, list, raw, readsAny, Relation, spansRows, sql, type Sql, substitute } from './fragment';
import { printFrom } from './print-from';
import {
  columnName,
  relationsOf,
  type SortKey,
  type SqlQuery,
  type SqlSelect,
  type SqlSetOperation,
  type Syntax,
  unsupported,
  widthOf,
} from './tree';

/** Prints a query. With `exact` it gives its own columns and no more, as a subquery or an operand must. */
export function print(query: SqlQuery, syntax: Syntax, exact = true): Sql {
  const body = query.kind === 'select' ? printSelect(query, syntax, exact) : printSetOperation(query, syntax);
  if (!query.with?.length) return body;
  const tables = query.with.map(({ name, query: each }) => sql`${name} as ${derivedTable(each, syntax)}`);
  return fragment([query.with.some((table) => table.recursive) ? 'with recursive ' : 'with ', list(tables), ' ', body]);
}

/** Prints a query in parentheses, to stand in a FROM clause. */
export function derivedTable(query: SqlQuery, syntax: Syntax): Sql {
  if (query.correlated && !syntax.correlatedDerivedTables) {
    const feature =
      'a subquery that refers to the enclosing query from a derived table, or that needs one for its LIMIT';
    throw unsupported(syntax, feature, 'Say it with EXISTS, a join or a window function.');
  }
  const fenced = syntax.unionFence && query.kind === 'setOperation' && hasRightJoin(query);
  return fragment(['(', print(query, syntax, false), fenced ? ` ${syntax.unionFence})` : ')']);
}

function hasRightJoin(query: SqlQuery): boolean {
  if (query.kind === 'setOperation') return hasRightJoin(query.left) || hasRightJoin(query.right);
  return query.from?.joins.some(({ type }) => type === 'right' || type === 'full') ?? false;
}

/** Selects from a query. `columns` is given the query's own, and gives the select list. */
export function selectFrom(query: SqlQuery, syntax: Syntax, columns = (own: Sql[]): Sql[] => own): SqlSelect {
  // Nothing inside the query can see this alias, so one name serves at every depth.
  const relation = new Relation('q');
  const own = Array.from({ length: widthOf(query) }, (_, index) => relation.column(columnName(index)));
  const from = { first: { relation, source: derivedTable(query, syntax) }, joins: [] };
  return { kind: 'select', columns: columns(own), from, correlated: query.correlated ?? false };
}

export function printSortKeys(keys: readonly SortKey[], syntax: Syntax): Sql {
  return list(keys.flatMap((key) => syntax.sortTerms(key).map((term) => fragment(term))));
}

function printSelect(select: SqlSelect, syntax: Syntax, exact: boolean): Sql {
  const { distinct, where = [], groupBy = [], having, orderBy = [], limit, offset, lock } = select;
  if (
    distinct &&
    offset &&
    select.from &&
    !select.columns.some((column) => readsAny(column, new Set(relationsOf(select.from!))))
  ) {
    // MariaDB takes DISTINCT of constants for LIMIT 1, and then skips rows that it should have merged.
    const merged = selectFrom({ ...select, with: [], orderBy: [], limit: undefined, offset: undefined }, syntax);
    if (!select.groupBy?.length && !select.columns.some(spansRows)) return print({ ...merged, limit, offset }, syntax);
  }
  const columns = [...select.columns];
  // DISTINCT can only be sorted by what it selects, and no database can tell that two placeholders are the same.
  const terms = orderBy.flatMap((key) =>
    syntax.sortTerms(key).map(([term, words]) => {
      if (!distinct || (key.sql.kind === 'column' && columns.includes(key.sql))) return fragment([term, words]);
      const position = columns.indexOf(term) + 1 || columns.push(term);
      return raw(`${position}${words}`);
    }),
  );
  if (exact && columns.length > select.columns.length)
    return print(selectFrom({ ...select, with: [] }, syntax), syntax);
  checkSize(select, syntax);

  const merged = new Map<Sql, Sql>();
  const from = select.from && printFrom(select.from, syntax, merged, select.correlated ?? false);
  const clause = (keyword: string, body: Sql | undefined | false): (string | Sql)[] =>
    body ? [keyword, substitute(bare(body), merged)] : [];
  const named = columns.map((column, index) => fragment([column, ` as ${columnName(index)}`]));
  const text = fragment([
    ...clause(distinct ? 'select distinct ' : 'select ', list(named)),
    ...(from ? [' from ', from] : []),
    ...clause(' where ', where.length > 0 && and(where)),
    ...clause(' group by ', groupBy.length > 0 && list(groupBy)),
    ...clause(' having ', having),
    ...clause(' order by ', terms.length > 0 && list(terms)),
    ...clause(' limit ', limit ?? (offset && syntax.noLimit ? raw(syntax.noLimit) : undefined)),
    ...clause(' offset ', offset),
    ...clause(' ', lock),
  ]);
  return { ...fragment([substitute(text, select.replacements ?? new Map())]), isQuery: true };
}

function checkSize({ from, columns }: SqlSelect, { title, maxTables, maxColumns }: Syntax): void {
  const tables = from ? relationsOf(from).length : 0;
  if (tables > maxTables) {
    throw new QuerySemanticException('TOO_MANY_TABLES', {
      problem: `The query joins ${tables} tables, and ${title} allows ${maxTables}.`,
      cure: 'Move conditions into subqueries, and load associations by an entity graph in place of JOIN FETCH.',
    });
  }
  if (columns.length > maxColumns) {
    throw new QuerySemanticException('TOO_MANY_COLUMNS', {
      problem: `The query selects ${columns.length} columns, and ${title} allows ${maxColumns}.`,
      cure: 'Select less, and load associations by an entity graph in place of JOIN FETCH.',
    });
  }
}

function printSetOperation(query: SqlSetOperation, syntax: Syntax): Sql {
  const { operator, all, left, right } = query;
  if (all && operator !== 'union' && !syntax.intersectAndExceptAll) {
    // Numbering the copies of each row makes them distinct, and the plain operator then counts them.
    const numbered = (operand: SqlQuery): SqlQuery =>
      selectFrom(operand, syntax, (own) => [...own, sql`row_number() over (partition by ${list(own)})`]);
    const combined = { ...query, with: [], all: false, left: numbered(left), right: numbered(right) };
    return print(
      selectFrom(combined, syntax, (own) => own.slice(0, -1)),
      syntax,
    );
  }
  const operand = (each: SqlQuery): Sql => {
    // Left to right is the order everywhere, except that INTERSECT may come first.
    const inChain =
      each === left && each.kind === 'setOperation' && (each.operator === 'intersect' || operator !== 'intersect');
    const simple = each.kind === 'select' ? !each.limit && !each.offset : inChain;
    if (simple && !each.with?.length) return print(each, syntax);
    // MariaDB turns a set operation in parentheses into a derived table, with the limits of one.
    const parenthesise =
      syntax.parenthesisedOperands && !each.with?.length && (each.kind === 'select' || !each.correlated);
    return parenthesise ? sql`(${print(each, syntax)})` : print(selectFrom(each, syntax), syntax);
  };
  const guarded = (each: SqlQuery): SqlQuery => {
    const { guardOperand } = syntax;
    // A chain is guarded at its start, and must not nest.
    const isChain = each.kind === 'setOperation' && each.operator !== 'union';
    if (!guardOperand || operator === 'union' || isChain) return each;
    return selectFrom(each, syntax, (own) => guardOperand(own, query.correlated ?? false));
  };
  return fragment([operand(guarded(left)), ` ${operator}${all ? ' all' : ''} `, operand(guarded(right))]);
}
