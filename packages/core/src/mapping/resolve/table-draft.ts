import { suggestName } from '@dormouse/criteria';
import type { EntityModel } from '../../metamodel/model';
import type { Column, ForeignKey, Table } from '../../metamodel/tables';
import type { TableOptions } from '../declare/table-options';
import { fault } from '../fault';
import { checkedName } from './naming';

export type Writable<T> = { -readonly [K in keyof T]: T[K] };

/** A constraint that may still lack its name. */
export type Unnamed<T> = Omit<T, 'name'> & { readonly name?: string | undefined };

/** Who maps a column. */
export interface Claim {
  readonly label: string;
  readonly writes: boolean;
  /** The entity whose rows it concerns; absent for all rows of the table. */
  readonly entity?: EntityModel | undefined;
  /** For a join column. */
  readonly references?: Column | undefined;
}

/** A table while its columns and constraints are being gathered. */
export class TableDraft {
  /** Others may point at it at once. It is filled by `finishTables`. */
  readonly table: Writable<Table>;
  primaryKey: readonly Column[] = [];
  readonly foreignKeys: Unnamed<ForeignKey>[] = [];
  readonly uniqueKeys: (readonly Column[])[] = [];
  readonly indexes: (readonly Column[])[] = [];
  readonly checks: { readonly name?: string | undefined; readonly sql: string }[] = [];
  /** Constraints as the user wrote them, by column names that may not all be known yet. */
  readonly declared: TableOptions[] = [];
  // MySQL and SQLite ignore case in column names.
  readonly #columns = new Map<string, { column: Writable<Column>; claims: Claim[] }>();

  constructor(
    name: string,
    schema: string | undefined,
    /** Whose table it is, for messages. */
    readonly label: string,
    /** In a TABLE_PER_CLASS hierarchy, the table whose columns and constraints this one repeats. */
    readonly base?: TableDraft,
  ) {
    this.table = {
      name: checkedName(name, `The table of ${label}`),
      schema: schema && checkedName(schema, `The schema of ${label}`),
      columns: [],
      primaryKey: [],
      foreignKeys: [],
      uniqueKeys: [],
      indexes: [],
      checks: [],
    };
  }

  get columns(): Column[] {
    return [...(this.base?.columns ?? []), ...[...this.#columns.values()].map(({ column }) => column)];
  }

  has(column: Column): boolean {
    return this.#entry(column.name)?.column === column;
  }

  /** The column that a constraint or join column of `place` names. */
  named(name: string, place: string): Column {
    const entry = this.#entry(name);
    if (entry) return entry.column;
    const names = this.columns.map((column) => column.name);
    const problem = `${place} names the column "${name}", which the table ${this.table.name} does not have.`;
    throw fault('UNKNOWN_COLUMN', problem, suggestName(name, names));
  }

  /** Adds a column, or shares the one of that name. No row may have two writers for one column. */
  claim(wanted: Column, claim: Claim): Column {
    const entry = this.#entry(checkedName(wanted.name, `The column of ${claim.label}`));
    if (!entry) {
      const column = { ...wanted };
      this.#columns.set(wanted.name.toLowerCase(), { column, claims: [claim] });
      return column;
    }
    const { column, claims } = entry;
    const writers = claims.filter(({ writes }) => writes);
    const rival = claim.writes && writers.find((writer) => shareRows(writer.entity, claim.entity));
    const both = (other: Claim): string =>
      `${other.label} and ${claim.label} both map the column ${this.table.name}.${column.name}`;
    if (rival) {
      const cure = 'Give one another name (by @AttributeOverride in an embeddable), or make it read-only';
      throw fault('DUPLICATE_COLUMN', `${both(rival)}.`, `${cure} with { insertable: false, updatable: false }.`);
    }
    const sibling = claim.writes ? writers[0] : undefined;
    const differs = sibling
      ? JSON.stringify(column.type) !== JSON.stringify(wanted.type) || sibling.references !== claim.references
      : column.type.name !== wanted.type.name;
    if (differs) {
      const cure = 'Give both the same type, or one of them another name.';
      throw fault('COLUMN_TYPE_CLASH', `${both(sibling ?? claims[0])}, but as different types.`, cure);
    }
    const nullable = column.nullable && wanted.nullable;
    Object.assign(column, claim.writes && !sibling ? wanted : { ...wanted, ...column }, { nullable });
    claims.push(claim);
    return column;
  }

  #entry(name: string): { column: Writable<Column>; claims: Claim[] } | undefined {
    return this.#columns.get(name.toLowerCase()) ?? (this.base && this.base.#entry(name));
  }
}

/** Sibling classes of a SINGLE_TABLE hierarchy never do, so they can use one column. */
function shareRows(a: EntityModel | undefined, b: EntityModel | undefined): boolean {
  return !a || !b || a.family.includes(b) || b.family.includes(a);
}
