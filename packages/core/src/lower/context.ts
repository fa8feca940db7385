import type { CommonTable, Filter } from '../analyse';
import type { QueryDialect } from '../dialect/query';
import type { FilterModel } from '../metamodel/model';
import type { Column, Table } from '../metamodel/tables';
import { type ColumnRef, raw, Relation, type Sql, type SqlTable } from '../sql';
import type { Codecs } from '../transport/types';
import { Inputs } from './inputs';

export interface Target {
  readonly dialect: QueryDialect;
  readonly codecs: Codecs;
}

/** The state of lowering one statement. */
export class Lowering {
  readonly dialect: QueryDialect;
  readonly inputs: Inputs;
  /** What the statement's result depends on. */
  readonly tables = new Set<Table>();
  readonly columns = new Set<Column>();
  readonly commonTables = new Map<CommonTable, Sql>();
  /** The relations that are tables of the database. */
  readonly tableOf = new Map<Relation, Table>();
  recursive = false;
  #relations = 0;
  #filling = false;

  constructor(
    target: Target,
    /** The filters in force. */
    public filters: ReadonlyMap<FilterModel, Filter>,
  ) {
    this.dialect = target.dialect;
    this.inputs = new Inputs(target);
  }

  /** Aliases are numbered, so that neither their length nor the plan depends on the names in the query. */
  relation(): Relation {
    return new Relation(`t${this.#relations++}`);
  }

  table(table: Table): SqlTable {
    const relation = this.relation();
    this.tables.add(table);
    this.tableOf.set(relation, table);
    return { relation, source: this.tableName(table) };
  }

  tableName(table: Table): Sql {
    return raw(this.dialect.spelling.table(table));
  }

  columnName(column: Column): Sql {
    return raw(this.dialect.spelling.quote(column.name));
  }

  column(relation: Relation, column: Column): ColumnRef {
    this.dependOn(column);
    return relation.column(this.dialect.spelling.quote(column.name), column.type, column.nullable);
  }

  dependOn(column: Column): void {
    if (!this.#filling) this.columns.add(column);
  }

  /** Runs work that reads columns only to fill a selected entity. Changes to those cannot change the result. */
  filling<T>(work: () => T): T {
    this.#filling = true;
    const result = work();
    this.#filling = false;
    return result;
  }

  /** A filter's own condition sees every row, or two filters that refer to each other would never end. */
  unfiltered<T>(work: () => T): T {
    const { filters } = this;
    this.filters = new Map();
    const result = work();
    this.filters = filters;
    return result;
  }

  /** A table of one row, to hang a condition on. */
  oneRow(): SqlTable {
    return { relation: this.relation(), source: raw('(select 1 as c0)') };
  }
}
