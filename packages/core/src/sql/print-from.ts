import { and, bare, type ColumnRef, fragment, list, NULL, raw, Relation, sql, type Sql, substitute } from './fragment';
import { columnName, type SqlFrom, type SqlJoin, type Syntax, unsupported } from './tree';

/** A FROM clause as far as it has been printed. */
interface Printed {
  readonly text: Sql;
  readonly relations: readonly Relation[];
}

/**
 * Prints a FROM clause. Where a FULL JOIN becomes a derived table, `merged` learns which of its columns stands for
 * each column of the joined tables.
 */
export function printFrom(from: SqlFrom, syntax: Syntax, merged: Map<Sql, Sql>, correlated: boolean): Sql {
  const print = ({ first, joins }: SqlFrom): Printed => {
    let left: Printed = { text: fragment([first.source, ' ', first.relation.alias]), relations: [first.relation] };
    for (const join of joins) {
      const inner = print(join.right);
      const right = inner.relations.length > 1 ? { ...inner, text: sql`(${inner.text})` } : inner;
      const on = substitute(bare(and(join.on)), merged);
      if (join.type === 'full' && !hasFullJoin(syntax, join)) {
        if (correlated && !syntax.correlatedDerivedTables)
          throw unsupported(syntax, 'a FULL JOIN in a correlated subquery');
        left = fullJoinAsUnion(left, right, on, merged);
        continue;
      }
      const cross = join.type === 'inner' && join.on.length === 0;
      const keyword = cross ? syntax.crossJoin : join.type === 'inner' ? 'join' : `${join.type} join`;
      const text = fragment([left.text, ` ${keyword} `, right.text, ...(cross ? [] : [' on ', on])]);
      left = { text, relations: [...left.relations, ...right.relations] };
    }
    return left;
  };
  return print(from).text;
}

function hasFullJoin({ fullJoins }: Syntax, join: SqlJoin): boolean {
  return fullJoins === 'all' || (fullJoins === 'byKey' && join.byKey === true);
}

/** A FULL JOIN is the LEFT JOIN, and then the rows of the right side that nothing on the left matches. */
function fullJoinAsUnion(left: Printed, right: Printed, on: Sql, merged: Map<Sql, Sql>): Printed {
  const columnsOf = ({ relations }: Printed): ColumnRef[] => relations.flatMap((each) => [...each.columns.values()]);
  const [ofLeft, ofRight] = [columnsOf(left), columnsOf(right)];
  const all = [...ofLeft, ...ofRight];
  const selectList = (columns: readonly Sql[]): Sql =>
    list([...columns, raw('1')].map((column, index) => fragment([column, ` as ${columnName(index)}`])));
  const matched = sql`select ${selectList(all)} from ${left.text} left join ${right.text} on ${on}`;
  const padded = selectList([...ofLeft.map(() => NULL), ...ofRight]);
  const unmatched = sql`select ${padded} from ${right.text} where not exists (select 1 from ${left.text} where ${on})`;

  const relation = new Relation(`${right.relations[0].alias}_full`);
  const moved = new Map<Sql, Sql>(
    all.map((column, index) => [column, relation.column(columnName(index), column.type)]),
  );
  for (const [original, current] of merged) merged.set(original, moved.get(current) ?? current);
  for (const [column, replacement] of moved) merged.set(column, replacement);
  return { text: sql`(${matched} union all ${unmatched}) ${raw(relation.alias)}`, relations: [relation] };
}
