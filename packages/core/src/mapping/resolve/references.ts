import type { Column } from '../../metamodel/tables';
import { ConstraintMode } from '../declare/enums';
import type { ForeignKeyOptions, JoinColumnOptions } from '../declare/table-options';
import { fault } from '../fault';
import { addChecks, tablesOf, type Placement } from './columns';
import type { Context, EntityDraft } from './context';
import { sameColumns } from './finish-tables';
import type { TableDraft } from './table-draft';

/** What a set of join columns refers to. All lists are pairwise. */
export interface Reference {
  readonly target: EntityDraft;
  readonly label: string;
  readonly options: readonly JoinColumnOptions[];
  /** Among the target's `columns`. */
  readonly targetColumns: readonly Column[];
  readonly referencesId: boolean;
  /** The table that the foreign key points at, and its columns: a JOINED subclass has its own for the id. */
  readonly table: TableDraft;
  readonly tableColumns: readonly Column[];
}

/** Pairs the declared join columns with the target's columns. Those of the id come in the id's order. */
export function referenceTo(target: EntityDraft, declared: readonly JoinColumnOptions[], label: string): Reference {
  const id = target.model.id.columns;
  const { draft, keyColumns } = target.primary;
  const toId = { target, label, targetColumns: id, referencesId: true, table: draft, tableColumns: keyColumns };
  const isDefault = (options: JoinColumnOptions): boolean => options.referencedColumnName === undefined;

  // A lone @JoinColumn with no name, such as { nullable: false }, speaks for all the columns of a composite key.
  if (declared.length <= 1 && declared.every((each) => isDefault(each) && (id.length === 1 || !each.name))) {
    return { ...toId, options: id.map(() => declared[0] ?? {}) };
  }
  if (declared.some(isDefault)) {
    throw fault(
      'INVALID_JOIN_COLUMNS',
      `The join columns of ${label} do not say which column of ${target.model.name} each refers to.`,
      `Give one for each of ${keyColumns.map(({ name }) => name).join(', ')}, with its referencedColumnName.`,
    );
  }
  const referenced = declared.map(({ referencedColumnName }) => columnOf(target, referencedColumnName!, label));
  if (sameColumns(id, referenced)) {
    return { ...toId, options: id.map((column) => declared[referenced.indexOf(column)]) };
  }
  const table = tablesOf(target).find((each) => referenced.every((column) => each.draft.has(column)))?.draft;
  if (!table || new Set(referenced).size < referenced.length || referenced.every((column) => id.includes(column))) {
    throw fault(
      'INVALID_JOIN_COLUMNS',
      `The join columns of ${label} refer to no whole key of ${target.model.name}.`,
      `Refer to each of ${keyColumns.map(({ name }) => name).join(', ')} once, or to a unique key in one table.`,
    );
  }
  table.uniqueKeys.push(referenced);
  const columns = { targetColumns: referenced, tableColumns: referenced };
  return { target, label, options: declared, referencesId: false, table, ...columns };
}

function columnOf(target: EntityDraft, name: string, label: string): Column {
  const hasName = (column: Column): boolean => column.name.toLowerCase() === name.toLowerCase();
  for (const { draft, keyColumns } of tablesOf(target).reverse()) {
    if (keyColumns.some(hasName)) return target.model.id.columns[keyColumns.findIndex(hasName)];
    if (draft.columns.some(hasName)) return draft.named(name, label);
  }
  return target.primary.draft.named(name, label);
}

/** An option that the columns of one foreign key must agree on. */
export function agreed<K extends keyof JoinColumnOptions>(reference: Reference, key: K): JoinColumnOptions[K] {
  const values = new Set(reference.options.map((options) => options[key]).map((v) => (v === true ? undefined : v)));
  if (values.size === 1) return [...values][0] as JoinColumnOptions[K];
  throw fault(
    'INVALID_JOIN_COLUMNS',
    `The join columns of ${reference.label} disagree about "${key}".`,
    'Make them agree. Where another attribute writes one of them, make all read-only and map the rest as basics.',
  );
}

export interface JoinSite extends Placement {
  /** The name of a column that is given none, from that of the column it refers to. */
  readonly defaultName: (referencedColumn: string) => string;
  readonly required: boolean;
  readonly writes: boolean;
  readonly foreignKey?: ForeignKeyOptions | undefined;
}

export function joinColumnNames(context: Context, name: string): JoinSite['defaultName'] {
  return (referencedColumn) => context.naming.joinColumn(name, referencedColumn);
}

/** Adds the join columns to a table, with their foreign key. */
export function addJoinColumns(reference: Reference, site: JoinSite): Column[] {
  const { table, rowsOf, writes } = site;
  const columns = reference.options.map((options, i) => {
    const references = reference.tableColumns[i];
    const { columnDefinition: inherited, ...storage } = references.type;
    // The SQL type of a numbered column, such as `serial`, does not suit one that refers to it.
    const columnDefinition = options.columnDefinition ?? (references.identity ? undefined : inherited);
    addChecks(table, options);
    return table.claim(
      {
        name: options.name ?? site.defaultName(references.name),
        type: columnDefinition ? { ...storage, columnDefinition } : storage,
        nullable: site.sparse || (!site.required && options.nullable !== false),
        identity: false,
      },
      { label: reference.label, entity: rowsOf?.model, writes, references },
    );
  });
  if (reference.options.some(({ unique }) => unique)) table.uniqueKeys.push(columns);
  addForeignKey(reference, table, columns, site.foreignKey);
  return columns;
}

export function addForeignKey(
  reference: Reference,
  table: TableDraft,
  columns: readonly Column[],
  given?: ForeignKeyOptions,
): void {
  const { name, value, onDelete } = given ?? reference.options.find((each) => each.foreignKey)?.foreignKey ?? {};
  const { model } = reference.target;
  // A key can point at one table only, and such a target's rows are in several.
  const isSpread = model.inheritance === 'tablePerClass' && (model.abstract || model.family.length > 1);
  if (value === ConstraintMode.NO_CONSTRAINT || isSpread) {
    if (!name && !onDelete) return;
    const why = isSpread ? `${model.name} is spread over several tables` : 'it says NO_CONSTRAINT';
    throw fault('INVALID_OPTION', `${reference.label} can have no foreign key, as ${why}.`, 'Remove its options.');
  }
  if (onDelete === 'set null' && !columns.every(({ nullable }) => nullable)) {
    const problem = `${reference.label} is to be set null on delete, but cannot be null.`;
    throw fault('INVALID_OPTION', problem, "Make it optional, or use 'cascade'.");
  }
  const target = { target: reference.table.table, targetColumns: reference.tableColumns };
  table.foreignKeys.push({ name, columns, ...target, ...(onDelete && { onDelete }) });
}
