import type { Tooling } from '@dormouse/core';
import { isJoinTable, isUnique, obstacleTo, refersTo, sameSet, within, withKey } from './keys';
import { camelCase, NameSpace, pascalCase, plural, singular, wordsOf } from './words';

/* Decides which entities and attributes a schema's tables become, and what they are called. */

export interface EntityDesign {
  readonly name: string;
  /** Of its name, in the singular. */
  readonly words: readonly string[];
  readonly table: Tooling.Table;
  readonly attributes: AttributeDesign[];
  readonly names: NameSpace;
}

/** A foreign key whose target is an entity. */
export interface Link {
  readonly table: Tooling.Table;
  readonly key: Tooling.ForeignKey;
  readonly target: EntityDesign;
}

export interface BasicDesign {
  readonly kind: 'basic';
  readonly name: string;
  readonly column: Tooling.Column;
  readonly id: boolean;
}

export interface ToOneDesign {
  readonly kind: 'toOne';
  readonly name: string;
  readonly link: Link;
  readonly unique: boolean;
  /** `id` if it is part of the id; `view` if basic attributes write its columns, as others share them. */
  readonly role: 'id' | 'view' | 'plain';
}

export type AttributeDesign =
  | BasicDesign
  | ToOneDesign
  | { readonly kind: 'joinTable'; readonly name: string; readonly own: Link; readonly other: Link }
  | {
      readonly kind: 'inverse';
      readonly name: string;
      readonly decorator: 'OneToOne' | 'OneToMany' | 'ManyToMany';
      readonly target: EntityDesign;
      readonly mappedBy: string;
    };

/** Names that generated files import or rely on, and `Index`, whose file would be index.ts. */
// prettier-ignore
const RESERVED_CLASSES = [
  'Array', 'BigInt', 'Boolean', 'Buffer', 'Collection', 'Column', 'Date', 'Decimal', 'Entity', 'Error', 'FetchType',
  'Function', 'GeneratedValue', 'GenerationType', 'Id', 'Index', 'JoinColumn', 'JoinColumns', 'JoinTable', 'ManyToMany',
  'ManyToOne', 'Number', 'Object', 'OneToMany', 'OneToOne', 'Promise', 'Ref', 'Reflect', 'String', 'Symbol', 'Table',
  'TypeError', 'WeakMap',
];
const RESERVED_ATTRIBUTES = [...Object.getOwnPropertyNames(Object.prototype), 'then', 'toJSON'];

/** Mappings refuse names that some database would refuse or cut. */
const isMappable = (name: string): boolean =>
  name !== '' && Buffer.byteLength(name) <= 63 && !/\s$|[\0\ud800-\udfff]/.test(name);

export class SchemaDesign {
  readonly entities: EntityDesign[] = [];
  /** A sentence for each thing that is left out, or mapped less well than it might seem. */
  readonly remarks: string[] = [];

  constructor(all: readonly Tooling.Table[]) {
    const candidates = all.map(withKey).flatMap((table) => this.mappablePart(table, all));
    const joinTables = candidates.filter((table) => isJoinTable(table, candidates));
    const classNames = new NameSpace(RESERVED_CLASSES);
    for (const table of candidates.filter((each) => !joinTables.includes(each))) {
      if (table.primaryKey.length === 0) {
        this.remarks.push(`Table ${table.name} is left out: it has no primary key.`);
        continue;
      }
      const words = singular(wordsOf(table.name));
      const name = pascalCase(words, 'table');
      const claimed = classNames.claim(name, `${name}Entity`);
      this.entities.push({ name: claimed, words, table, attributes: [], names: new NameSpace(RESERVED_ATTRIBUTES) });
    }
    // A table's own columns have the first pick of names.
    for (const entity of this.entities) this.addOwnAttributes(entity);
    for (const table of joinTables) this.addManyToMany(table);
    for (const entity of this.entities) this.addInverseSides(entity);
  }

  private mappablePart(table: Tooling.Table, all: readonly Tooling.Table[]): Tooling.Table[] {
    const leaveOut = (reason: string): [] => {
      this.remarks.push(`Table ${table.name} is left out: ${reason}.`);
      return [];
    };
    const names = table.columns.map(({ name }) => name);
    const unfit = [table.name, ...names].find((name) => !isMappable(name));
    if (unfit !== undefined) return leaveOut(`the name "${unfit}" is one that not every database allows`);
    if (new Set(names.map((name) => name.toLowerCase())).size < names.length)
      return leaveOut('two columns differ only in case');
    if (all.find(({ name }) => name.toLowerCase() === table.name.toLowerCase())?.name !== table.name) {
      return leaveOut('its name differs from that of another table only in case');
    }
    for (const { name, sqlType, options } of table.columns.filter(({ known }) => !known)) {
      const type = sqlType === '' ? 'no type' : `the type ${sqlType}, which Dormouse does not know`;
      this.remarks.push(`Column ${table.name}.${name} has ${type}. It is mapped as ${options.type}.`);
    }
    return [table];
  }

  private linksOf(table: Tooling.Table): Link[] {
    const distinct = table.foreignKeys.filter(
      (key, at) => table.foreignKeys.findIndex((each) => sameSet(each.columns, key.columns)) === at,
    );
    const position = (key: Tooling.ForeignKey): number =>
      table.columns.findIndex(({ name }) => name === key.columns[0]);
    return distinct
      .sort((a, b) => position(a) - position(b))
      .flatMap((key) => {
        const target = this.entities.find((entity) => refersTo(key, entity.table));
        const obstacle = target ? obstacleTo(key, table, target.table) : `${key.target.name} is not among the entities`;
        if (!obstacle) return { table, key, target: target! };
        this.remarks.push(
          `The foreign key ${table.name} (${key.columns.join(', ')}) is mapped as plain columns: ${obstacle}.`,
        );
        return [];
      });
  }

  private addOwnAttributes(entity: EntityDesign): void {
    const { table, attributes, names } = entity;
    const links = this.linksOf(table);
    const roles = new Map(links.map((link) => [link, this.roleOf(link, links)]));
    const written = links.filter((link) => roles.get(link) !== 'view').flatMap(({ key }) => key.columns);
    const basics = table.columns
      .filter((column) => !written.includes(column.name))
      .map((column): BasicDesign => {
        const name = camelCase(wordsOf(column.name), 'column');
        return {
          kind: 'basic',
          name: names.claim(name, `${name}Value`),
          column,
          id: table.primaryKey.includes(column.name),
        };
      });
    const toOnes = links.map((link): ToOneDesign => {
      const name = camelCase(roleWords(link), 'link');
      const claimed = names.claim(name, camelCase(link.target.words, 'link'), `${name}Ref`);
      return { kind: 'toOne', name: claimed, link, unique: isUnique(table, link.key.columns), role: roles.get(link)! };
    });
    const keyPosition = (each: BasicDesign | ToOneDesign): number => {
      const isId = each.kind === 'basic' ? each.id : each.role === 'id';
      return isId
        ? table.primaryKey.indexOf(each.kind === 'basic' ? each.column.name : each.link.key.columns[0])
        : table.columns.length;
    };
    attributes.push(...[...basics, ...toOnes].sort((a, b) => keyPosition(a) - keyPosition(b)));
  }

  private roleOf(link: Link, siblings: readonly Link[]): ToOneDesign['role'] {
    const { table, key, target } = link;
    const overlaps = siblings.some(
      (other) => other !== link && other.key.columns.some((name) => key.columns.includes(name)),
    );
    const setByDatabase = table.columns.some(({ name, options }) => key.columns.includes(name) && options.generated);
    if (overlaps || setByDatabase) return 'view';
    if (!key.columns.some((name) => table.primaryKey.includes(name))) return 'plain';
    const derivesId = within(key.columns, table.primaryKey) && sameSet(key.targetColumns, target.table.primaryKey);
    return derivesId && !this.idDependsOn(target.table, table) ? 'id' : 'view';
  }

  /** An id cannot be derived, however indirectly, from itself. */
  private idDependsOn(start: Tooling.Table, table: Tooling.Table): boolean {
    const reached = new Set([start]);
    for (const { foreignKeys, primaryKey } of reached) {
      for (const key of foreignKeys.filter(({ columns }) => within(columns, primaryKey))) {
        const target = this.entities.find((entity) => refersTo(key, entity.table));
        if (target) reached.add(target.table);
      }
    }
    return reached.has(table);
  }

  private addManyToMany(table: Tooling.Table): void {
    const [own, other] = this.linksOf(table);
    const nameFor = (holder: Link, far: Link): string => {
      const name = camelCase(plural(roleWords(far)), 'links');
      return holder.target.names.claim(name, `${name}Via${pascalCase(wordsOf(table.name), 'table')}`);
    };
    const name = nameFor(own, other);
    own.target.attributes.push({ kind: 'joinTable', name, own, other });
    const inverse = nameFor(other, own);
    other.target.attributes.push({
      kind: 'inverse',
      name: inverse,
      decorator: 'ManyToMany',
      target: own.target,
      mappedBy: name,
    });
  }

  private addInverseSides(entity: EntityDesign): void {
    const toOnes = entity.attributes.filter((attribute) => attribute.kind === 'toOne');
    for (const { name, link, unique } of toOnes) {
      const { target } = link;
      const words = target === entity && name === 'parent' ? ['child'] : entity.words;
      const short = camelCase(unique ? words : plural(words), 'links');
      const long = `${short}By${pascalCase(wordsOf(name), 'link')}`;
      const isAmbiguous = toOnes.filter((each) => each.link.target === target).length > 1;
      const isMain = name === camelCase(target.words, 'link') || words !== entity.words;
      const inverse = isAmbiguous && !isMain ? target.names.claim(long) : target.names.claim(short, long);
      target.attributes.push({
        kind: 'inverse',
        name: inverse,
        decorator: unique ? 'OneToOne' : 'OneToMany',
        target: entity,
        mappedBy: name,
      });
    }
  }
}

/** What the target is to the referring table: `support_rep_id` gives `support rep`. */
function roleWords({ key, target }: Link): readonly string[] {
  const stems = key.columns.map((name, at) => {
    const [words, suffix] = [wordsOf(name), wordsOf(key.targetColumns[at])];
    if (key.columns.length === 1 && /^(id|fk|key|uuid)$/.test(words.at(-1) ?? '')) return words.slice(0, -1);
    if (key.columns.length === 1 && /^(id|fk)$/.test(words[0] ?? '')) return words.slice(1);
    // With no capital or underscore to go by, as in `trackid`.
    if (words.join('') === `${target.words.join('')}id`) return [];
    return words.slice(-suffix.length).join() === suffix.join() ? words.slice(0, -suffix.length) : words;
  });
  const named = stems.filter((stem) => stem.length > 0);
  return named.length > 0 && named.every((stem) => stem.join() === named[0].join()) ? named[0] : target.words;
}
