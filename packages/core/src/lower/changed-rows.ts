import { type Change, columnsOf, type Expression, isNullConstant, type SingularAttribute } from '../analyse';
import type { Operand } from '../dialect/query';
import type { Column, Table } from '../metamodel/tables';
import {
  columnsIn,
  equalities,
  hasSubquery,
  op,
  outerRelationsOf,
  print,
  raw,
  type Relation,
  relationsOf,
  selectFrom,
  sql,
  type Sql,
  type SqlSelect,
  tuple,
} from '../sql';
import { Block } from './block';
import type { Lowering } from './context';
import { entityRow, type EntityRow, TablesRow } from './entity-row';
import { lowerOperands } from './expressions';
import { labelOf } from './inputs';
import { filteredRow } from './navigate';
import { SelectBuilder } from './select';

/** What one column is set to. */
export interface NewValue extends Operand {
  readonly column: Column;
}

/** The rows that an UPDATE or DELETE means, as a select that its statements can be cut from. */
export class ChangedRows {
  readonly block: Block;
  readonly target: EntityRow;
  readonly #builder: SelectBuilder;

  /** `table` is the one that a single statement would change. */
  constructor(
    private readonly lowering: Lowering,
    { entity, rows }: Change,
    private readonly table: Table | undefined,
  ) {
    this.block = new Block(lowering);
    this.target = filteredRow(lowering, entity, table);
    const [target, ...joins] = rows.from;
    this.block.bind(target, { entity: this.target });
    this.block.from.steps.push({ type: 'inner', source: this.target.tables, on: [] });
    this.#builder = new SelectBuilder(this.block, { ...rows, from: [] }, joins);
  }

  /** The target table's alias and the conditions on it, if one statement can do with those and with `values`. */
  direct(values: readonly Sql[]): [Relation, Sql[]] | undefined {
    const { lowering, target, table } = this;
    const { dialect } = lowering;
    if (!table || !(target instanceof TablesRow)) return undefined;
    const { anchor } = target;
    const key = target.key();
    const select = this.#builder.finish(key, [], {});
    if (select.with?.length) return undefined;
    const joined = new Set(relationsOf(select.from!));
    const reads = (piece: Sql, test: (relation: Relation) => boolean): boolean =>
      [...columnsIn(piece)].some(({ relation }) => relation !== anchor && test(relation));
    const readsJoins = (piece: Sql): boolean => reads(piece, (relation) => joined.has(relation));
    // A subquery that reads no column of the table still has its name in it, so any second use of the table counts.
    const usedAgain = [...lowering.tableOf].some(([relation, each]) => each === table && !joined.has(relation));
    const readsOwnTable = (piece: Sql): boolean => usedAgain && hasSubquery(piece);
    // SQLite would let such a subquery see the rows that it has changed already.
    if (values.some((value) => readsJoins(value) || readsOwnTable(value))) return undefined;

    // Conditions stay on the table itself where they can, because only there is a concurrent change checked again.
    const apart = select.where!.filter(
      (each) => readsJoins(each) || (!dialect.readsChangedTable && readsOwnTable(each)),
    );
    const where = select.where!.filter((each) => !apart.includes(each));
    if (apart.length === 0 && joined.size === 1) return [anchor, where];
    const keys: SqlSelect = { ...select, where: apart };
    // DISTINCT makes MySQL read the derived table into a copy, which it may then compare the table with.
    const subquery = dialect.readsChangedTable ? keys : selectFrom({ ...keys, distinct: true }, dialect);
    return [anchor, [...where, op`${tuple(key)} in (${print(subquery, dialect)})`]];
  }

  /** Selects these columns of the rows, locking them where that can be done. */
  read(columns: readonly Operand[]): Sql {
    const { dialect } = this.lowering;
    const relations = this.target.lockable();
    const select = this.#builder.finish(
      columns.map((column) => dialect.output(column)),
      [],
      {},
    );
    const lockable = relations && !relations.some((each) => outerRelationsOf(select.from!).has(each));
    return print(
      { ...select, lock: lockable ? dialect.lock?.({ strength: 'write', wait: 'wait' }, relations) : undefined },
      dialect,
    );
  }
}

/** The value of each column of an attribute. A literal or a parameter comes with its getter, and is bound by the caller. */
export function newValues(
  block: Block,
  attribute: SingularAttribute,
  value: Expression,
  placement: 'beside' | 'alone',
): NewValue[] {
  const { lowering, dialect } = block;
  const columns = columnsOf(attribute);
  const operands = lowerOperands(block, value);
  if (
    attribute.kind === 'toOne' &&
    attribute.link.kind === 'ownColumns' &&
    !attribute.link.referencesId &&
    !isNullConstant(value)
  ) {
    return attribute.link.targetColumns.map((referenced, index) => {
      const row = entityRow(lowering, attribute.target);
      const where = equalities(
        row.key(),
        operands.map((operand) => operand.sql),
      );
      const selected = row.column(referenced);
      const lookUp = { kind: 'select', columns: [selected], from: row.tables.assemble(lowering).from, where } as const;
      return { column: columns[index], type: referenced.type, sql: sql`(${print(lookUp, dialect)})` };
    });
  }
  return columns.map((column, index) => {
    const operand = operands[index] ?? { sql: raw('null'), type: undefined };
    if (value.kind !== 'input' || isNullConstant(value) || operand.type?.name !== column.type.name || !operand.value) {
      return {
        column,
        type: operand.type,
        sql: dialect.assigned(operand, column.type),
        value: isNullConstant(value) ? () => null : undefined,
      };
    }
    return { ...operand, column, sql: lowering.inputs.assigned(operand.value, column.type, placement, labelOf(value)) };
  });
}
