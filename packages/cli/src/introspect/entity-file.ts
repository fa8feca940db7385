import type { Tooling, ValueType } from '@dormouse/core';
import { indent, stringLiteral } from '../code';
import type { AttributeDesign, BasicDesign, EntityDesign, Link, ToOneDesign } from './design';
import { columnOf, sameSet } from './keys';
import { Code, decorator, LINE_WIDTH, type Value } from './syntax';
import { wordsOf } from './words';

const TYPESCRIPT_TYPES: Readonly<Record<ValueType, string>> = {
  string: 'string',
  text: 'string',
  uuid: 'string',
  integer: 'number',
  smallint: 'number',
  double: 'number',
  bigint: 'bigint',
  decimal: 'Decimal',
  boolean: 'boolean',
  bytes: 'Buffer',
  json: 'unknown',
  date: 'string',
  time: 'string',
  timestamp: 'Date',
};
const DELETE_RULES = ['cascade', 'set null', 'restrict'];
const LAZY = new Code('FetchType.LAZY');

/** The name that the default naming rule gives, wherever that is beyond doubt. */
const defaultName = (name: string): string | undefined =>
  /^[A-Za-z][a-z]+([A-Z][a-z]+)*$/.test(name) ? wordsOf(name).join('_') : undefined;
const unlessDefault = (actual: string, usual: string | undefined): string | undefined =>
  actual === usual ? undefined : actual;

/** The file of each entity, without its extension. */
export type FileNames = ReadonlyMap<EntityDesign, string>;

/** Writes the source of one entity. */
export class EntityFile {
  readonly #imports = new Set<string>();
  readonly #typeImports = new Set<string>();
  readonly #entities = new Set<EntityDesign>();

  constructor(
    private readonly entity: EntityDesign,
    private readonly remarks: string[],
  ) {}

  source(files: FileNames): string {
    const { name, table, attributes } = this.entity;
    const options = {
      name: unlessDefault(table.name, defaultName(name)),
      schema: table.schema,
      ...this.constraints(table),
    };
    const tableDecorator = decorator('Table', options).join('') === '@Table()' ? [] : this.decorator('Table', options);
    const members = attributes.map((attribute) => this.member(attribute));
    const body = members.flatMap((lines, at) =>
      at > 0 && Math.max(lines.length, members[at - 1].length) > 1 ? ['', ...lines] : lines,
    );
    const declaration = [
      ...this.decorator('Entity'),
      ...tableDecorator,
      `export class ${name} {`,
      ...indent(body),
      '}',
    ];
    const others = [...this.#entities]
      .filter((other) => other !== this.entity)
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    const imports = [
      ...importLines('import', this.#imports),
      ...importLines('import type', this.#typeImports),
      ...others.map((other) => importOf(other, files)),
    ];
    return `${[...imports, '', ...declaration].join('\n')}\n`;
  }

  private decorator(name: string, ...args: Value[]): string[] {
    this.#imports.add(name);
    return decorator(name, ...args);
  }

  private target(entity: EntityDesign): Code {
    this.#entities.add(entity);
    return new Code(`() => ${entity.name}`);
  }

  private lazyRef(type: string): string {
    this.#imports.add('FetchType');
    this.#typeImports.add('Ref');
    return `Ref<${type}>`;
  }

  private collection(name: string, { name: element }: EntityDesign): string {
    this.#imports.add('Collection');
    return `${name} = new Collection<${element}>(this);`;
  }

  private member(attribute: AttributeDesign): string[] {
    switch (attribute.kind) {
      case 'basic':
        return this.basic(attribute);
      case 'toOne':
        return this.toOne(attribute);
      case 'joinTable': {
        const { name, own, other } = attribute;
        const joinTable = this.decorator('JoinTable', {
          name: own.table.name,
          schema: own.table.schema,
          joinColumns: this.joinColumns(own),
          inverseJoinColumns: this.joinColumns(other),
          ...this.constraints(own.table),
        });
        return field(
          [this.decorator('ManyToMany', this.target(other.target)), joinTable],
          this.collection(name, other.target),
        );
      }
      case 'inverse': {
        const { name, target, mappedBy } = attribute;
        const single = attribute.decorator === 'OneToOne';
        const association = this.decorator(attribute.decorator, this.target(target), {
          mappedBy,
          fetch: single ? LAZY : undefined,
        });
        return field(
          [association],
          single ? `${name}!: ${this.lazyRef(`${target.name} | null`)};` : this.collection(name, target),
        );
      }
    }
  }

  private basic({ name, column, id }: BasicDesign): string[] {
    const { options, nullable } = column;
    const { primaryKey, foreignKeys } = this.entity.table;
    const isLink = foreignKeys.some(({ columns }) => columns.includes(column.name));
    const numbered = column.identity && id && primaryKey.length === 1 && !isLink;
    const generated = options.generated ?? (column.identity && !numbered && !isLink ? 'insert' : undefined);
    const type = TYPESCRIPT_TYPES[options.type];
    if (type === 'Decimal') this.#typeImports.add(type);
    const decorators = [
      ...(id ? [this.decorator('Id')] : []),
      ...(numbered ? [this.decorator('GeneratedValue')] : []),
      this.decorator('Column', {
        name: unlessDefault(column.name, defaultName(name)),
        ...options,
        nullable: nullable || id ? undefined : false,
        generated,
      }),
    ];
    const declared = nullable && type !== 'unknown' ? `${type} | null` : type;
    // An attribute takes its column's default only while it is undefined.
    const startsNull = nullable && !generated && (options.default ?? options.defaultSql) === undefined;
    return field(decorators, startsNull ? `${name}: ${declared} = null;` : `${name}!: ${declared};`);
  }

  private toOne({ name, link, unique, role }: ToOneDesign): string[] {
    const columns = link.key.columns.map((each) => columnOf(link.table, each));
    const optional = columns.some(({ nullable }) => nullable);
    const writes = role === 'view' ? false : undefined;
    const joinColumns = this.joinColumns(link).map((options, at) => ({
      ...options,
      nullable: optional && !columns[at].nullable && role !== 'view' ? false : undefined,
      insertable: writes,
      updatable: writes,
    }));
    const usualName = defaultName(name) && `${defaultName(name)}_${link.key.targetColumns[0]}`;
    const isUsual = decorator('', ...joinColumns).join() === decorator('', { name: usualName }).join();
    const type = this.lazyRef(link.target.name);
    const association = { fetch: LAZY, optional: optional || role === 'id' ? undefined : false };
    const decorators = [
      ...(role === 'id' ? [this.decorator('Id')] : []),
      this.decorator(unique ? 'OneToOne' : 'ManyToOne', this.target(link.target), association),
      ...(isUsual
        ? []
        : [
            columns.length > 1
              ? this.decorator('JoinColumns', joinColumns)
              : this.decorator('JoinColumn', joinColumns[0]),
          ]),
    ];
    return field(decorators, optional ? `${name}: ${type} | null = null;` : `${name}!: ${type};`);
  }

  private joinColumns({ table, key, target }: Link): Record<string, Value>[] {
    const isImpossible = key.onDelete === 'set null' && key.columns.some((name) => !columnOf(table, name).nullable);
    const onDelete = isImpossible ? undefined : DELETE_RULES.find((rule) => rule === key.onDelete);
    if (key.onDelete && !onDelete) {
      this.remarks.push(
        `The rule "on delete ${key.onDelete}" of ${table.name} (${key.columns.join(', ')}) is not mapped.`,
      );
    }
    const isOnlyId = key.columns.length === 1 && sameSet(key.targetColumns, target.table.primaryKey);
    const isBasic = (name: string): boolean =>
      table === this.entity.table &&
      this.entity.attributes.some((each) => each.kind === 'basic' && each.column.name === name);
    return key.columns.map((name, at) => {
      const { definition } = columnOf(table, name);
      // A join column takes the type of the one it refers to, and has no other way to state a default.
      const isInherited =
        definition.toLowerCase() === columnOf(target.table, key.targetColumns[at]).sqlType.toLowerCase();
      return {
        name,
        referencedColumnName: isOnlyId ? undefined : key.targetColumns[at],
        columnDefinition: isInherited || isBasic(name) || definition === '' ? undefined : definition,
        foreignKey: onDelete && at === 0 ? { onDelete } : undefined,
      };
    });
  }

  private constraints(table: Tooling.Table): Record<string, Value> {
    const comesWithKey = ({ name, unique }: Tooling.Index): boolean =>
      !unique && table.foreignKeys.some((key) => key.name === name);
    const indexes = table.indexes
      .filter((index) => !comesWithKey(index))
      .filter(({ name, plain, unique, columns }) => {
        const listable = unique || columns.every((column) => !/,|^\s|\s(asc|desc)$/i.test(column.name));
        if (!plain || !listable)
          this.remarks.push(
            `The index ${name} of ${table.name} cannot be put in a mapping. Migrations leave it alone.`,
          );
        return plain && listable;
      });
    const isConstraint = ({ unique, columns }: Tooling.Index): boolean =>
      unique && !columns.some(({ descending }) => descending);
    // A name of the kind that foreign keys are given by default could clash with one.
    const usable = (name: string | undefined): string | undefined =>
      name && /^[ -~]{0,62}[!-~]$/.test(name) && !name.toLowerCase().startsWith(`fk_${table.name}_`.toLowerCase())
        ? name
        : undefined;
    const indexNames = indexes.map(({ name }) => name?.toLowerCase());
    return {
      uniqueConstraints: indexes
        .filter(isConstraint)
        .map(({ name, columns }) => ({ name: usable(name), columnNames: columns.map((column) => column.name) })),
      indexes: indexes
        .filter((index) => !isConstraint(index))
        .map(({ name, unique, columns }) => ({
          name: usable(name),
          columnList: columns.map((column) => column.name + (column.descending ? ' DESC' : '')).join(', '),
          unique: unique || undefined,
        })),
      check: table.checks.map(({ name, sql }) => ({
        name: indexNames.includes(name?.toLowerCase()) ? undefined : usable(name),
        constraint: sql,
      })),
    };
  }
}

function field(decorators: readonly string[][], declaration: string): string[] {
  const lines = [...decorators.flat(), declaration];
  return lines.join(' ').length <= LINE_WIDTH ? [lines.join(' ')] : lines;
}

function importLines(keyword: string, names: ReadonlySet<string>): string[] {
  const sorted = [...names].sort();
  const line = `${keyword} { ${sorted.join(', ')} } from 'dormouse-orm';`;
  if (line.length <= LINE_WIDTH) return sorted.length > 0 ? [line] : [];
  return [`${keyword} {`, ...indent(sorted.map((name) => `${name},`)), "} from 'dormouse-orm';"];
}

/** With the extension, the import resolves in every module system. */
export const importOf = (entity: EntityDesign, files: FileNames): string =>
  `import { ${entity.name} } from ${stringLiteral(`./${files.get(entity)}.js`)};`;
