import { layoutOf, type Navigation, placeKey, type TableColumn, type Variable } from '../analyse';
import type { LinkTable } from '../metamodel/attributes';
import {
  and,
  columnName,
  derivedTable,
  equalities,
  op,
  print,
  raw,
  type Relation,
  sql,
  type Sql,
  type SqlJoinType,
  unsupported,
} from '../sql';
import type { Block, Bound } from './block';
import { JoinList } from './join-list';
import { filteredRow, linkTable, linkToTarget, navigate, type Navigated, ownerColumn } from './navigate';

import { lowerConjuncts } from './predicates';
import { lowerQuery } from './query';

/** Joins the roots and joins of a FROM clause, and tells how the associations among them were joined. */
export function lowerFrom(block: Block, variables: readonly Variable[]): Map<Variable, Navigated | undefined> {
  const roots: Variable[][] = [];
  for (const variable of variables) {
    if (variable.join === 'root' || roots.length === 0) roots.push([]);
    roots.at(-1)!.push(variable);
  }
  const joined = new Map<Variable, Navigated | undefined>();
  for (const root of roots) {
    // A RIGHT or FULL join keeps rows against its own root, not against the product of all roots.
    const apart = root !== roots[0] && root.some(({ join }) => join === 'right' || join === 'full');
    const from = apart ? new JoinList() : block.from;
    block.using({ from }, () => root.forEach((variable) => joined.set(variable, joinVariable(block, variable))));
    if (apart) block.from.steps.push({ type: 'inner', source: from, on: [] });
  }
  return joined;
}

export function joinVariable(block: Block, variable: Variable, type = joinTypeOf(variable)): Navigated | undefined {
  const { source } = variable;
  if (source.kind !== 'attribute') {
    const [tables, bound] = sourceOf(block, variable);
    block.bind(variable, bound);
    const on = lowerOn(block, variable, tables);
    block.from.steps.push({ type, source: tables, on });
    return undefined;
  }
  const { owner, attribute } = source;
  if ((type === 'right' || type === 'full') && attribute.kind !== 'elements' && attribute.link.kind === 'table') {
    outerJoinThroughTable(block, variable, source, attribute.link, type);
    return undefined;
  }
  const entity = variable.type.kind === 'entity' ? variable.type.entity : undefined;
  const lenient = block.lenient || type !== 'inner';
  const navigated = block.using({ lenient }, () => navigate(block, { ...source, entity }));
  const { tables, bound } = navigated;
  block.bind(variable, bound);
  const on = [...navigated.on, ...lowerOn(block, variable, tables)];
  block.from.steps.push({ type, source: tables, on, byKey: true });
  if (
    attribute.kind === 'toOne' &&
    !variable.on &&
    entity === attribute.target &&
    (type === 'inner' || type === 'left')
  ) {
    // The same association, written as a path, needs no second join.
    block.from.paths.set(
      `${type} ${placeKey({ kind: 'attribute', type: variable.type, owner, attribute })}`,
      bound.entity!,
    );
  }
  return navigated;
}

function joinTypeOf({ join }: Variable): SqlJoinType {
  return join === 'root' || join === 'cross' ? 'inner' : join;
}

function lowerOn(block: Block, variable: Variable, tables: JoinList): Sql[] {
  return block.using({ joining: { variable, tables } }, () => lowerConjuncts(block, variable.on));
}

function sourceOf(block: Block, { source, type }: Variable): [JoinList, Bound] {
  const { lowering, dialect } = block;
  if (source.kind === 'entity') {
    const entity = filteredRow(lowering, source.entity);
    return [entity.tables, { entity }];
  }
  let table = source.kind === 'common' ? lowering.commonTables.get(source.table)! : raw('');
  if (source.kind === 'derived') {
    if (source.lateral && !dialect.lateral) {
      throw unsupported(
        dialect,
        'a subquery in FROM that refers to a variable beside it (LATERAL)',
        'Join it with ON, or use a subquery in SELECT.',
      );
    }
    table = derivedTable(lowerQuery(block, source.query, true), dialect);
    if (source.lateral) table = sql`lateral ${table}`;
  }
  const relation = lowering.relation();
  const columns = columnsOfTable(relation, type.kind === 'table' ? type.columns : []);
  return [new JoinList({ relation, source: table }), { columns }];
}

/** The columns of a derived table, grouped by the select items that they belong to. */
export function columnsOfTable(relation: Relation, columns: readonly Pick<TableColumn, 'type'>[]): Sql[][] {
  let next = 0;
  return columns.map(({ type }) => layoutOf(type).map((storage) => relation.column(columnName(next++), storage)));
}

/** Here the join table belongs to the left side, so that a target without a match comes exactly once. */
function outerJoinThroughTable(
  block: Block,
  variable: Variable,
  { owner }: Navigation,
  link: LinkTable,
  type: SqlJoinType,
): void {
  const { lowering, from } = block;
  const owners = block.using({ lenient: true }, () =>
    link.ownerColumns.map((column) => ownerColumn(block, owner, column)),
  );
  const entity = filteredRow(lowering, (variable.type as Variable['type'] & { kind: 'entity' }).entity);
  const linkOf = (): { source: JoinList; row: Bound['link']; toOwner: Sql[]; toTarget: Sql[] } => {
    const [source, row] = linkTable(lowering, link);
    const toOwner = equalities(
      link.columns.map((column) => row.column(column)),
      owners,
    );
    return { source, row, toOwner, toTarget: linkToTarget(link, row, entity) };
  };
  const { source, row, toOwner, toTarget } = linkOf();
  block.bind(variable, { entity, link: row });
  const on = lowerOn(block, variable, entity.tables);
  const restricted = on.length > 0 || entity.tables.conditions.length > 0 || entity.entity.parent !== undefined;
  if (type === 'right' || !restricted) {
    from.steps.push({ type: type === 'right' ? 'inner' : 'left', source, on: toOwner });
    from.steps.push({ type, source: entity.tables, on: [...toTarget, ...on], byKey: true });
    return;
  }
  // An owner whose links all fail the condition must come once too, and not once per link.
  const probe = linkOf();
  const linked = {
    kind: 'select',
    columns: [raw('1')],
    from: probe.source.assemble(lowering).from,
    where: [and([...probe.toOwner, ...probe.toTarget])],
  } as const;
  from.steps.push({ type, source: entity.tables, on: [op`exists (${print(linked, block.dialect)})`, ...on] });
  from.steps.push({ type: 'left', source, on: [...toOwner, ...toTarget] });
}
