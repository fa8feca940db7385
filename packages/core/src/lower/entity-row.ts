import { discriminatorStorage } from '../analyse';
import type { Placement } from '../dialect/query';
import type { EntityModel, EntityTable } from '../metamodel/model';
import type { Column, Table } from '../metamodel/tables';
import {
  caseOf,
  columnName,
  equalities,
  FALSE,
  fragment,
  isNotNull,
  list,
  op,
  printFrom,
  raw,
  type Relation,
  sql,
  type Sql,
  type SqlTable,
} from '../sql';
import type { Lowering } from './context';
import { JoinList } from './join-list';

/** Something whose columns can be read: an entity's tables, or a join table. */
export interface Row {
  column(column: Column): Sql;
}

const concreteOf = (entity: EntityModel): EntityModel[] => entity.family.filter((each) => !each.abstract);

/** One use of an entity in a FROM clause. It knows where inheritance has put each column. */
export abstract class EntityRow implements Row {
  abstract readonly tables: JoinList;

  constructor(
    protected readonly lowering: Lowering,
    readonly entity: EntityModel,
  ) {
    // A pending insert or removal of any of these changes the result.
    for (const each of entity.family) for (const { table } of each.tables) lowering.tables.add(table);
  }

  /** Any column of the entity's family, or one that a collection keeps in its table. */
  abstract column(column: Column): Sql;

  /** The `discriminatorValue` of the row's entity, or null where an outer join found no row. */
  abstract discriminator(): Sql;

  /** Whether the row is of this subclass, or of one below it. */
  abstract isA(subclass: EntityModel): Sql;

  /** The relations to lock for it, unless it is not read straight from tables. */
  abstract lockable(): Relation[] | undefined;

  key(): Sql[] {
    return this.entity.id.columns.map((column) => this.column(column));
  }

  protected valueOf({ discriminatorValue, root }: EntityModel, placement: Placement = 'alone'): Sql {
    return this.lowering.inputs.bound(() => discriminatorValue, discriminatorStorage(root), placement);
  }

  protected discriminatedAs(subclass: EntityModel): Sql {
    const values = concreteOf(subclass).map((each) => this.valueOf(each, 'beside'));
    if (values.length === 0) return FALSE;
    return values.length === 1
      ? op`${this.discriminator()} = ${values[0]}`
      : op`${this.discriminator()} in (${list(values)})`;
  }
}

/** `anchor` is the table to start from, where it matters, as it does to a statement that changes that table. */
export function entityRow(lowering: Lowering, entity: EntityModel, anchor?: Table): EntityRow {
  const alone = entity.family.length === 1 && !entity.abstract;
  return entity.inheritance === 'tablePerClass' && !alone
    ? new UnionRow(lowering, entity)
    : new TablesRow(lowering, entity, anchor);
}

/** Starts from the one table that has a row for each of the entity's instances, and joins the others when asked to. */
export class TablesRow extends EntityRow {
  readonly tables: JoinList;
  readonly #anchor: EntityTable;
  readonly #relations = new Map<Table, Relation>();

  constructor(lowering: Lowering, entity: EntityModel, anchor?: Table) {
    super(lowering, entity);
    const own = ownTable(entity);
    this.#anchor = entity.tables.find(({ table }) => table === anchor) ?? own;
    const first = lowering.table(this.#anchor.table);
    this.#relations.set(this.#anchor.table, first.relation);
    this.tables = new JoinList(first);
    if (this.#anchor !== own) this.#join(own, false);
    if (entity.inheritance === 'single' && entity.parent) this.tables.conditions.push(this.discriminatedAs(entity));
  }

  get anchor(): Relation {
    return this.#relations.get(this.#anchor.table)!;
  }

  column(column: Column): Sql {
    const { entity, lowering } = this;
    const part = entity.id.columns.indexOf(column);
    if (part >= 0) {
      lowering.dependOn(column);
      return lowering.column(this.anchor, this.#anchor.keyColumns[part]);
    }
    const holds = ({ table }: EntityTable): boolean => table.columns.includes(column);
    const table = entity.tables.find(holds) ?? entity.family.flatMap((each) => each.tables).find(holds);
    // A column of a sibling class, asked for through an association that is declared on a common parent.
    return table ? lowering.column(this.#relationOf(table), column) : lowering.dialect.typedNull(column.type);
  }

  discriminator(): Sql {
    const { entity } = this;
    if (entity.root.discriminatorColumn) return this.column(entity.root.discriminatorColumn);
    // Children come before their parents, whose tables have a row for them too.
    const branches = concreteOf(entity)
      .reverse()
      .map((each) => [this.#hasRow(each), this.valueOf(each)] as const);
    return branches.length > 0 ? caseOf(branches) : this.lowering.dialect.typedNull(discriminatorStorage(entity.root));
  }

  isA(subclass: EntityModel): Sql {
    if (subclass.family.includes(this.entity)) return this.#hasRow(this.entity);
    return this.entity.root.discriminatorColumn ? this.discriminatedAs(subclass) : this.#hasRow(subclass);
  }

  lockable(): Relation[] {
    // Whichever table a writer changes, one of these is locked.
    return this.entity.tables.filter(({ optional }) => !optional).map((table) => this.#relationOf(table));
  }

  #hasRow(entity: EntityModel): Sql {
    const table = ownTable(entity);
    return isNotNull(this.lowering.column(this.#relationOf(table), table.keyColumns[0]));
  }

  #relationOf(table: EntityTable): Relation {
    return this.#relations.get(table.table) ?? this.#join(table, true);
  }

  #join({ table, keyColumns, optional }: EntityTable, total: boolean): Relation {
    const source = this.lowering.table(table);
    const on = equalities(
      keyColumns.map((column) => this.lowering.column(source.relation, column)),
      this.key(),
    );
    const required = !optional && this.entity.tables.some((each) => each.table === table);
    this.tables.steps.push({ type: required ? 'inner' : 'left', source, on, total });
    this.#relations.set(table, source.relation);
    return source.relation;
  }
}

function ownTable(entity: EntityModel): EntityTable {
  return entity.tables.findLast(({ optional }) => !optional)!;
}

/** A TABLE_PER_CLASS hierarchy: the union of its tables, with those columns that have been asked for. */
class UnionRow extends EntityRow {
  readonly tables: JoinList;
  readonly #relation: Relation;
  readonly #asked: Column[] = [];

  constructor(lowering: Lowering, entity: EntityModel) {
    super(lowering, entity);
    const relation = (this.#relation = lowering.relation());
    const union = (): Sql => this.#union();
    const table: SqlTable = {
      relation,
      // Read when the FROM clause is printed, which is after the last column has been asked for.
      get source() {
        return union();
      },
    };
    this.tables = new JoinList(table);
  }

  column(column: Column): Sql {
    this.lowering.dependOn(column);
    if (!this.#asked.includes(column)) this.#asked.push(column);
    const everywhere = this.entity.columns.includes(column);
    return this.#relation.column(
      columnName(this.#asked.indexOf(column) + 1),
      column.type,
      column.nullable || !everywhere,
    );
  }

  discriminator(): Sql {
    return this.#relation.column(columnName(0), discriminatorStorage(this.entity.root), false);
  }

  isA(subclass: EntityModel): Sql {
    return this.discriminatedAs(subclass.family.includes(this.entity) ? this.entity : subclass);
  }

  lockable(): undefined {
    return undefined;
  }

  #union(): Sql {
    const { lowering } = this;
    const { dialect } = lowering;
    const named = (columns: readonly Sql[]): Sql =>
      list(columns.map((each, index) => fragment([each, ` as ${columnName(index)}`])));
    const concrete = concreteOf(this.entity);
    const absent = (column: Column): Sql => {
      // Only the column itself knows a type of the user's own.
      const home =
        column.type.columnDefinition &&
        concrete.flatMap((each) => each.tables).find(({ table }) => table.columns.includes(column));
      return home
        ? sql`(select ${lowering.columnName(column)} from ${lowering.tableName(home.table)} where 1 = 0)`
        : dialect.typedNull(column.type);
    };
    const selects = concrete.map((entity) => {
      const row = new TablesRow(lowering, entity);
      const has = (column: Column): boolean => entity.tables.some(({ table }) => table.columns.includes(column));
      const columns = lowering.filling(() =>
        this.#asked.map((column) => (has(column) ? row.column(column) : absent(column))),
      );
      const from = printTables(lowering, row.tables);
      const value = this.valueOf(entity);
      return sql`select ${named([typeof entity.discriminatorValue === 'string' ? dialect.exactText(value, 'equality') : value, ...columns])} from ${from}`;
    });
    if (selects.length > 0) return sql`(${list(selects, ' union all ')})`;
    const nothing = [dialect.typedNull(discriminatorStorage(this.entity.root)), ...this.#asked.map(absent)];
    return sql`(select ${named(nothing)} from ${raw('(select 1 as c0) q')} where 1 = 0)`;
  }
}

function printTables(lowering: Lowering, tables: JoinList): Sql {
  return printFrom(tables.assemble(lowering).from!, lowering.dialect, new Map(), false);
}
