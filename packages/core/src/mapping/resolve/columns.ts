import { suggestName } from '@dormouse/criteria';
import type { BasicAttribute } from '../../metamodel/attributes';
import type { Column } from '../../metamodel/tables';
import { ValueError, type BasicType } from '../../values';
import { impliedTypeOf } from '../declare/field-shape';
import type { FieldAnnotations } from '../declare/mappings';
import type { ColumnOptions, JoinColumnOptions } from '../declare/table-options';
import { fault, listOf } from '../fault';
import { attributeAt, type Context, type DerivedPart, type EntityDraft, type OwnTable, type Scope } from './context';
import type { TableDraft } from './table-draft';

/** Where a column goes. */
export interface Placement {
  readonly table: TableDraft;
  /** The entity whose rows have it; absent where all rows of the table do. */
  readonly rowsOf?: EntityDraft | undefined;
  /** Other rows of the table leave it empty, so it cannot be NOT NULL. */
  readonly sparse: boolean;
}

/** The tables that an entity's rows are spread over, the root's first. */
export function tablesOf(entity: EntityDraft): OwnTable[] {
  const inherited = entity.parent && entity.model.inheritance !== 'tablePerClass' ? tablesOf(entity.parent) : [];
  return [...new Set([...inherited, entity.primary, ...entity.secondaries])];
}

export function placeIn(entity: EntityDraft, tableName: string | undefined, label: string): Placement {
  const choices = [entity.primary, ...tablesOf(entity).filter(({ optional }) => optional)];
  const own = tableName === undefined ? entity.primary : choices.find(({ draft }) => draft.table.name === tableName);
  if (!own) {
    const names = choices.map(({ draft }) => draft.table.name);
    const problem = `${label} names the table "${tableName}", which is no @SecondaryTable of ${entity.model.name}.`;
    throw fault('UNKNOWN_TABLE', problem, suggestName(tableName!, names));
  }
  return { table: own.draft, rowsOf: entity, sparse: !!entity.parent && tablesOf(entity.parent).includes(own) };
}

export function placeAt({ entity, collection, label }: Scope, tableName: string | undefined): Placement {
  if (!collection) return placeIn(entity, tableName, label);
  if (tableName !== undefined && tableName !== collection.table.table.name) {
    throw fault('UNKNOWN_TABLE', `${label} is in a collection, so it cannot name a table.`, 'Remove "table".');
  }
  return { ...collection, sparse: !!collection.rowsOf };
}

export function addChecks(table: TableDraft, { check }: ColumnOptions | JoinColumnOptions): void {
  for (const { name, constraint } of listOf(check)) table.checks.push({ name, sql: constraint });
}

/** What differs between a basic attribute, the element of a collection and the key of a map. */
export interface ValueSite {
  readonly field: Pick<FieldAnnotations, 'column' | 'enumerated'> & FieldAnnotations;
  readonly defaultName: string;
  readonly nullableByDefault: boolean;
}

export type ResolvedValue = Pick<BasicAttribute, 'type' | 'column' | 'insertable' | 'updatable' | 'optional'>;

export function resolveBasic(context: Context, scope: Scope, field: FieldAnnotations): BasicAttribute {
  const isMark = field.softDelete && (field.column?.type ?? 'boolean') === 'boolean' && !field.column?.nullable;
  const hasDefault = field.column?.defaultSql !== undefined;
  const site = {
    field: isMark && !hasDefault ? { ...field, column: { default: false, ...field.column } } : field,
    defaultName: context.naming.column(scope.path.at(-1)!, scope.path),
    nullableByDefault: !field.version && !isMark,
  };
  return { kind: 'basic', ...attributeAt(scope), ...resolveValue(context, scope, site) };
}

export function resolveValue(context: Context, scope: Scope, site: ValueSite): ResolvedValue {
  const { field } = site;
  const { label, entity } = scope;
  const overrides = entity.overrides.take('attributeOverride', scope.keys).map(({ column }) => column);
  const options: ColumnOptions = Object.assign({}, field.column, ...overrides.reverse());
  const derived = scope.id?.get(scope.path.join('.'));
  const type = derived ? derivedType(derived, options, label) : typeOf(context, scope, field, options);

  const isRequired = scope.required || field.basic?.optional === false;
  const optional = !isRequired && (options.nullable ?? site.nullableByDefault);
  const insertable = options.insertable !== false && !options.generated;
  const updatable = options.updatable !== false && !options.generated && !scope.id;
  const { table, rowsOf, sparse } = placeAt(scope, options.table);
  const column = table.claim(
    {
      name: derived?.name ?? options.name ?? derived?.defaultName ?? site.defaultName,
      type: type.storage,
      nullable: optional || sparse,
      identity: false,
      ...defaultOf(options, type, label),
      ...(options.generated && { generated: options.generated }),
    },
    { label, entity: rowsOf?.model, writes: insertable || updatable || !!scope.id },
  );
  if (options.unique) table.uniqueKeys.push([column]);
  addChecks(table, options);
  if (derived) derived.column = column;
  return { type, column, insertable, updatable, optional };
}

function typeOf(context: Context, scope: Scope, field: FieldAnnotations, column: ColumnOptions): BasicType {
  const { label } = scope;
  const [convert] = scope.entity.overrides.take('convert', scope.keys);
  const autoApplies = !scope.id && !field.version && !field.softDelete;
  const { enumerated } = field;
  const type = context.types.typeOf({ column, implied: impliedTypeOf(field), enumerated, convert, autoApplies }, label);
  if (field.lob && !['text', 'bytes', 'json'].includes(type.storage.name)) {
    throw fault('WRONG_COLUMN_TYPE', `${label} is a @Lob of type ${type.storage.name}.`, "Use 'text' or 'bytes'.");
  }
  return type;
}

/** A derived part holds what the target's id holds, converter and all. */
function derivedType(part: DerivedPart, options: ColumnOptions, label: string): BasicType {
  if (options.type !== undefined && options.type !== part.type.storage.name) {
    const problem = `${label} takes its value from ${part.label}, whose id has another type.`;
    throw fault('INVALID_ID', problem, `Give it the type '${part.type.storage.name}'.`);
  }
  if (options.name !== undefined && part.name !== undefined && options.name !== part.name) {
    const problem = `${label} and ${part.label} share a column, but name it "${options.name}" and "${part.name}".`;
    throw fault('INVALID_ID', problem, 'Name it once.');
  }
  return part.type;
}

function defaultOf(options: ColumnOptions, type: BasicType, label: string): Pick<Column, 'default'> {
  if (options.default === undefined) return options.defaultSql ? { default: { sql: options.defaultSql } } : {};
  if (options.defaultSql) throw fault('INVALID_OPTION', `${label} has both default and defaultSql.`, 'Keep one.');
  try {
    return { default: { value: type.toStored(options.default) } };
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw fault('INVALID_OPTION', `The default of ${label} ${error.complaint}.`, 'SQL belongs in "defaultSql".');
  }
}
