import { columnTypesOf, type CommonTable, layoutOf, type Query, type Select } from '../analyse';
import type { Operand } from '../dialect/query';
import { raw, type Sql, type SqlCommonTable, type SqlQuery, type SqlSelect } from '../sql';
import type { Block } from './block';
import { SelectBuilder } from './select';

/** Changes a column of a query on its way out. */
export type Finish = (operand: Operand, index: number) => Sql;

/** Lowers a query whose rows another query reads. An entity stands in it as its key. */
export function lowerQuery(parent: Block, query: Query, compared = false, finish?: Finish): SqlQuery {
  if (query.kind === 'select') return lowerSelect(parent, query, compared, finish);
  const { operator, all, correlated } = query;
  const tables = lowerCommonTables(parent, query.with);
  const [left, right] = [query.left, query.right].map((each) =>
    lowerQuery(parent, each, compared || !all || operator !== 'union', finish),
  );
  return { kind: 'setOperation', with: tables, operator, all, left, right, correlated };
}

function lowerSelect(
  parent: Block,
  select: Select,
  compared: boolean,
  finish: Finish = (operand) => operand.sql,
): SqlSelect {
  const builder = new SelectBuilder(parent.child(), select);
  const columns = select.columns.flatMap((column) => builder.column(column, compared || select.distinct)).map(finish);
  const page = builder.page();
  // Without a limit the order decides nothing, but the joins of its paths still do.
  const orderBy = select.orderBy.flatMap((order) => builder.sortKeys(order));
  return builder.finish(columns, page.limit || page.offset ? orderBy : [], page);
}

export function lowerCommonTables(block: Block, tables: readonly CommonTable[]): SqlCommonTable[] {
  const { lowering, dialect } = block;
  return tables.map((table) => {
    const { query, recursive } = table;
    const name = raw(`_cte${lowering.commonTables.size}`);
    lowering.commonTables.set(table, name);
    if (!recursive || query.kind !== 'setOperation') return { name, recursive, query: lowerQuery(block, query, true) };
    lowering.recursive = true;
    const layout = columnTypesOf(query).flatMap(layoutOf);
    const [left, right] = [query.left, query.right].map((each) =>
      lowerQuery(block, each, true, ({ sql }, index) =>
        dialect.recursiveColumn({ sql, type: layout[index] }, each === query.left),
      ),
    );
    return {
      name,
      recursive,
      query: { kind: 'setOperation', operator: 'union', all: query.all, left, right, correlated: query.correlated },
    };
  });
}
