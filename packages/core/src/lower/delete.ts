import { type Change, constant, type Expression, operation, plain } from '../analyse';
import type { BasicAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Column, Table } from '../metamodel/tables';
import { NULL } from '../sql';
import { amongStaged, deleteStatement, type LoweredBulk, updateStatement } from './bulk';
import { ChangedRows } from './changed-rows';
import type { Lowering } from './context';
import { lowerUpdate } from './update';

/** Rows that go with the entities, or lose their reference to them. */
interface Removal {
  readonly table: Table;
  /** In `table`, pairwise with `matching`, which are the entity's. */
  readonly columns: readonly Column[];
  readonly matching: readonly Column[];
  /** Present if the rows stay. */
  readonly cleared?: readonly Column[];
}

export function lowerDelete(lowering: Lowering, change: Change): LoweredBulk {
  const { entity } = change;
  const { softDelete } = entity;
  if (
    softDelete &&
    [...lowering.filters.keys()].some((filter) => filter.name === 'softDelete' && entity.filters.includes(filter))
  ) {
    return lowerUpdate(lowering, {
      ...change,
      assignments: [{ attribute: softDelete, value: deletedMark(softDelete) }],
    });
  }
  const removals = [
    ...ownedRows(entity),
    ...(lowering.dialect.checksKeysPerRow ? selfReferences(entity) : []),
    ...ownRows(entity),
  ];
  const rows = new ChangedRows(lowering, change, removals.length === 1 ? removals[0].table : undefined);
  const direct = rows.direct([]);
  if (direct) return { kind: 'direct', statement: deleteStatement(lowering, removals[0].table, ...direct) };

  const columns = [...new Set([...entity.id.columns, ...removals.flatMap((removal) => removal.matching)])];
  const read = rows.read(columns.map((column) => ({ sql: rows.target.column(column), type: column.type })));
  const writes = removals.map(({ table, columns: own, matching, cleared }) => {
    const { relation } = lowering.table(table);
    const where = [
      amongStaged(
        lowering,
        relation,
        own,
        matching.map((column) => columns.indexOf(column)),
      ),
    ];
    const statement = cleared
      ? updateStatement(
          lowering,
          table,
          relation,
          cleared.map((column) => [column, NULL]),
          where,
        )
      : deleteStatement(lowering, table, relation, where);
    return { statement, maxRows: lowering.dialect.keysPerStatement };
  });
  return {
    kind: 'staged',
    read,
    types: columns.map((column) => column.type),
    keyWidth: entity.id.columns.length,
    writes,
  };
}

function deletedMark({ type, column }: BasicAttribute): Expression {
  if (column.type.name !== 'timestamp') return constant({}, { kind: 'basic', basic: type }, type.toStored(true));
  return {
    kind: 'cast',
    node: {},
    type: { kind: 'basic', basic: type },
    operand: operation({}, 'now', plain.timestamp, []),
  };
}

/** The rows of join tables and collection tables that belong to the entities, and the keys that they keep in others. */
function ownedRows(entity: EntityModel): Removal[] {
  const attributes = new Set(entity.family.flatMap((each) => [...each.plurals, ...each.toOnes]));
  return [...attributes].flatMap((attribute): Removal[] => {
    const { link } = attribute;
    if (link.kind === 'ownColumns' || (attribute.kind !== 'elements' && !attribute.owning)) return [];
    const { columns, ownerColumns: matching } = link;
    if (link.kind === 'table') return [{ table: link.table, columns, matching }];
    if (attribute.kind !== 'toMany' || columns.some((column) => !column.nullable)) return [];
    const tables = new Set(attribute.target.family.flatMap((each) => each.tables.map(({ table }) => table)));
    const cleared = [...columns, ...(attribute.orderColumn?.nullable ? [attribute.orderColumn] : [])];
    return [...tables]
      .filter((table) => table.columns.includes(columns[0]))
      .map((table) => ({ table, columns, matching, cleared }));
  });
}

/** A subclass's table refers to its parent's, so it goes first. */
function ownRows(entity: EntityModel): Removal[] {
  const tables = new Map(entity.family.flatMap((each) => each.tables).map((each) => [each.table, each.keyColumns]));
  return [...tables].reverse().map(([table, columns]) => ({ table, columns, matching: entity.id.columns }));
}

/** Where each row is checked at once, a manager cannot go in the same statement as her staff unless they let go first. */
function selfReferences(entity: EntityModel): Removal[] {
  const own = ownRows(entity);
  return own.flatMap((removal) => {
    const keys = removal.table.foreignKeys.filter(({ target }) => own.some(({ table }) => table === target));
    const cleared = keys.flatMap(({ columns }) => columns.filter((column) => column.nullable));
    return cleared.length > 0 ? [{ ...removal, cleared: [...new Set(cleared)] }] : [];
  });
}
