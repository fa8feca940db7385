import type { EntityModel, EntityTable } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import { Pending, type Cell } from './cells';
import { cascadeDepth } from './key-rules';
import type { Layout, Layouts } from './layout';
import { BoundedCache, type FormOptions, type RowForm } from './row-change';

/** The statement for one of an entity's tables. */
export interface TableForm {
  readonly form: RowForm;
  /** The positions that it reads back. */
  readonly readBack: readonly number[];
  /** For a row that is left out when it has nothing to hold: the positions of its values. */
  readonly optional?: readonly number[] | undefined;
}

function insertedColumns(entity: EntityModel): Column[] {
  return [
    ...entity.basics.flatMap((attribute) => (attribute.insertable ? [attribute.column] : [])),
    ...entity.toOnes.flatMap(({ insertable, link }) => (insertable && link.kind === 'ownColumns' ? link.columns : [])),
  ];
}

/** The statements that write one concrete entity, by the columns that they concern. */
export class EntityForms {
  readonly #inserts = new BoundedCache<string, TableForm[]>();
  readonly #updates = new BoundedCache<string, TableForm[]>();
  readonly #deletes = new Map<boolean, TableForm[]>();
  readonly #others = new BoundedCache<string, RowForm>();

  constructor(
    private readonly layout: Layout,
    private readonly layouts: Layouts,
  ) {}

  /** For a new row. The columns that it leaves to the database are `Pending` in it. */
  insert(row: readonly Cell[]): readonly TableForm[] {
    let key = '';
    for (const { position } of this.layout.supplied) key += row[position] instanceof Pending ? '-' : '+';
    return this.#inserts.get(key) ?? this.#inserts.remember(key, this.#makeInserts(row, undefined));
  }

  /** As `insert`, for an entity with one table. If the row exists, these positions are overwritten. */
  upsert(row: readonly Cell[], overwritten: readonly number[]): readonly TableForm[] {
    const key = `${this.layout.supplied.map(({ position }) => row[position] instanceof Pending)}/${overwritten}`;
    return this.#inserts.get(key) ?? this.#inserts.remember(key, this.#makeInserts(row, overwritten));
  }

  /** For a row whose cells at `changed` differ from `before`. */
  update(before: readonly Cell[], changed: readonly number[], early: boolean): readonly TableForm[] {
    const { tables } = this.layout.entity;
    const unversioned = this.#lacksVersion(before);
    let key = (unversioned ? '-' : '+') + (early ? '-' : '+');
    for (const part of tables) if (part.optional) key += this.#mayBeMissing(part, before) ? '-' : '+';
    for (const position of changed) key += String.fromCharCode(position);
    const known = this.#updates.get(key);
    if (known) return known;
    const forms = tables.flatMap((part) => this.#makeUpdate(part, before, changed, early ? 'first' : 'ordered'));
    return this.#updates.remember(key, forms);
  }

  delete(before: readonly Cell[]): readonly TableForm[] {
    const unversioned = this.#lacksVersion(before);
    let forms = this.#deletes.get(unversioned);
    if (forms) return forms;
    forms = this.layout.entity.tables.toReversed().map((part) => {
      // Without a version to test, a row that the database has deleted along with another is no conflict.
      const mayBeGone = part.optional || (!this.layout.version && cascadeDepth(part.table) > 0);
      const options = { ...this.#identifying(part, unversioned), mustMatch: !mayBeGone };
      return this.#tableForm({ kind: 'delete', table: part.table, ...options });
    });
    this.#deletes.set(unversioned, forms);
    return forms;
  }

  /** An update, by id, of columns that a collection of another entity owns. */
  placement(options: Pick<FormOptions, 'set' | 'setNull' | 'where' | 'mustMatch'>): RowForm {
    const { set = [], setNull = [], where = [] } = options;
    const { entity, positions } = this.layout;
    const key = [set, setNull, where].map((columns) => columns.map((column) => positions.get(column))).join('/');
    const known = this.#others.get(key);
    if (known) return known;
    const { table, keyColumns } = entity.tables.find((part) => part.table.columns.includes(set[0] ?? setNull[0]))!;
    const { form } = this.#tableForm({ ...options, kind: 'update', table, where: [...keyColumns, ...where] });
    return this.#others.remember(key, form);
  }

  #mayBeMissing({ optional, columns }: EntityTable, row: readonly Cell[]): boolean {
    return optional && columns.every((column) => row[this.layout.positions.get(column)!] == null);
  }

  #lacksVersion(row: readonly Cell[]): boolean {
    const { version } = this.layout;
    return version !== undefined && row[version.position] === null;
  }

  #makeInserts(row: readonly Cell[], overwritten: readonly number[] | undefined): TableForm[] {
    const { entity, positions, supplied } = this.layout;
    const { discriminatorColumn, discriminatorValue } = entity;
    const deferred = new Set(
      supplied.filter(({ position }) => row[position] instanceof Pending).map(({ attribute }) => attribute.column),
    );
    const own = new Set(insertedColumns(entity));
    // Writing the nulls of the other subclasses lets all of them share a statement, and get their ids in order.
    const others = new Set(entity.root.family.flatMap(insertedColumns).filter((column) => !positions.has(column)));
    const constants = discriminatorColumn && new Map([[discriminatorColumn, discriminatorValue]]);
    return entity.tables.map(({ table, keyColumns, columns, optional }, index) => {
      const readBack = columns.filter((column) => deferred.has(column));
      const written = (column: Column): boolean =>
        keyColumns.includes(column) ||
        own.has(column) ||
        column === discriminatorColumn ||
        this.layouts.placed.has(column) ||
        (others.has(column) && column.default === undefined);
      const set = table.columns.filter((column) => written(column) && !readBack.includes(column));
      const overwrite = overwritten && columns.filter((column) => overwritten.includes(positions.get(column)!));
      const kind = overwritten ? 'upsert' : 'insert';
      const made = this.#tableForm({ kind, table, set, overwrite, readBack, constants: index ? undefined : constants });
      const values = table.columns.filter((column) => positions.has(column) && !keyColumns.includes(column));
      return { ...made, optional: optional ? values.map((column) => positions.get(column)!) : undefined };
    });
  }

  #makeUpdate(
    part: EntityTable,
    before: readonly Cell[],
    changed: readonly number[],
    stage: FormOptions['stage'],
  ): TableForm[] {
    const { table, keyColumns, columns } = part;
    const set = columns.filter((column) => changed.includes(this.layout.positions.get(column)!));
    if (set.length === 0) return [];
    const readBack = columns.filter((column) => column.generated === 'always');
    if (this.#mayBeMissing(part, before)) {
      return [this.#tableForm({ kind: 'upsert', table, set: [...keyColumns, ...set], overwrite: set, readBack })];
    }
    const identifying = this.#identifying(part, this.#lacksVersion(before));
    return [this.#tableForm({ kind: 'update', stage, table, set, readBack, mustMatch: true, ...identifying })];
  }

  /** The statement itself tests the version, so no other transaction can slip in between. */
  #identifying({ keyColumns, columns }: EntityTable, unversioned: boolean): Partial<FormOptions> {
    const version = this.layout.version?.attribute.column;
    if (!version || !columns.includes(version)) return { where: keyColumns };
    return unversioned
      ? { where: keyColumns, whereNull: [version], version }
      : { where: [...keyColumns, version], version };
  }

  #tableForm(options: Omit<FormOptions, 'positions' | 'label'>): TableForm {
    const { positions, entity, allBasics, allToOnes, idWidth } = this.layout;
    const linked = allToOnes.flatMap((field) => field.positions);
    const local = new Set(
      allBasics
        .filter(
          ({ position, attribute }) =>
            position >= idWidth && !linked.includes(position) && !this.layouts.placed.has(attribute.column),
        )
        .map(({ position }) => position),
    );
    const form = this.layouts.forms.make({ ...options, positions, local, label: entity.name });
    return { form, readBack: (options.readBack ?? []).map((column) => positions.get(column)!) };
  }
}
