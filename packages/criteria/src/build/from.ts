import type * as ast from '../ast';
import { JoinType } from '../api/enums';
import { CollectionType, type Attribute, type MapAttribute, type PluralAttribute } from '../metamodel/attribute';
import type { EntityType, Type } from '../metamodel/managed-type';
import { IllegalStateException } from '../persistence-exception';
import { QuerySemanticException } from '../query-exception';
import { choice } from './arguments';
import { attributeName, isEntityType, targetOf, type Catalog } from './catalog';
import { Computed, restrictionOf } from './expression';
import { call } from './functions';
import { extend, MapPartPath, PathNode, writeTreat, type Reference } from './path';
import { Clause } from './terms';
import type { Declarable } from './variables';
import { Term, type Writer } from './writer';

const JOIN_TYPES = { INNER: 'inner', LEFT: 'left', RIGHT: 'right', FULL: 'full', CROSS: 'cross' } as const;

/** What a variable ranges over. */
export interface Range {
  readonly label: string;
  readonly target: Type | undefined;
  readonly attribute?: Attribute;
  write(writer: Writer): ast.Source;
}

/** How a variable is joined. */
export interface Joining {
  readonly parent: FromNode;
  readonly type: ast.Join['type'];
  readonly fetch: boolean;
  on: Computed | undefined;
}

/** A root or a join, which all the views that `treat` gives of it share. */
export class Declaration implements Declarable {
  fixedName: string | undefined;
  /** Whether JPQL text declared it, and so may refer to it out of our sight. */
  fromText = false;
  /** The variable of an enclosing query that this one stands for. */
  correlated: FromNode | undefined;
  readonly subtypes: EntityType[] = [];
  readonly node: FromNode;

  /** `chain` is all the joins that follow one root, in the order they were made. */
  constructor(
    catalog: Catalog,
    readonly range: Range,
    readonly chain: Declaration[] = [],
    readonly joining?: Joining,
  ) {
    this.node = new FromNode(catalog, this, range.target);
    if (joining) chain.push(this);
  }

  get label(): string {
    return this.range.label;
  }

  getAlias(): string | null {
    return this.node.getAlias();
  }

  /** A subquery cannot begin with an outer join, so it then ranges over the correlated entity again. */
  get needsOwnVariable(): boolean {
    return (
      !this.correlated ||
      this.chain.some(({ joining }) => joining?.type !== 'inner' && joining?.parent.declaration === this)
    );
  }

  reference(writer: Writer, plainly: boolean): Reference {
    if (this.correlated && !this.needsOwnVariable) return this.correlated.write(writer);
    const variable = writer.variable(this);
    variable.used = true;
    variable.usedPlainly ||= plainly;
    return { kind: 'path', segments: [variable.name] };
  }
}

/** A table that WITH defines. */
export class CommonTableNode extends Clause implements Declarable {
  readonly label: string;
  /** Set after construction, as a recursive query is built from the table that it defines. */
  writeQuery!: (writer: Writer) => ast.Query;
  columns: readonly ast.Name[] | undefined;

  constructor(readonly fixedName: string | undefined) {
    super();
    this.label = fixedName ?? 'table';
  }

  getName(): string | null {
    return this.fixedName ?? null;
  }

  getAlias(): null {
    return null;
  }

  write(writer: Writer): ast.CommonTable {
    writer.mark('with');
    const variable = writer.variable(this);
    variable.declared = true;
    const columns = this.columns?.map(({ text }) => writer.name(text));
    return { name: variable.name, columns, query: this.writeQuery(writer) };
  }
}

/** The range of an entity, a common table or a subquery. */
export function rangeOf(catalog: Catalog, given: unknown): Range {
  if (given instanceof CommonTableNode) {
    const write = (writer: Writer): ast.Path => ({ kind: 'path', segments: [writer.variable(given).name] });
    return { label: given.label, target: undefined, write };
  }
  if (given instanceof Term && 'writeQuery' in given) {
    return { label: 'x', target: undefined, write: (writer) => writer.write(given) as ast.Subquery };
  }
  const target = catalog.entity(given);
  const label = target.getName();
  return { label, target, write: (writer) => ({ kind: 'path', segments: [writer.name(label)] }) };
}

/** A root, a join or a fetch, perhaps treated as a subclass. */
export class FromNode extends PathNode {
  constructor(
    catalog: Catalog,
    readonly declaration: Declaration,
    target: Type | undefined,
  ) {
    super(catalog, target, declaration.label, undefined, declaration.range.attribute);
  }

  join(what: unknown, type?: unknown): FromNode {
    const isTable = typeof what === 'function' || what instanceof Term || what instanceof Clause || isEntityType(what);
    return this.#join(isTable ? rangeOf(this.catalog, what) : this.#attributeRange(what), type, false);
  }

  crossJoin(what: unknown): FromNode {
    return this.join(what, JoinType.CROSS);
  }

  joinCollection(attribute: unknown, type?: unknown): FromNode {
    return this.#joinPlural(attribute, type, false);
  }

  joinSet(attribute: unknown, type?: unknown): FromNode {
    return this.#joinPlural(attribute, type, false);
  }

  joinList(attribute: unknown, type?: unknown): FromNode {
    return this.#joinPlural(attribute, type, false);
  }

  joinMap(attribute: unknown, type?: unknown): FromNode {
    return this.#joinPlural(attribute, type, true);
  }

  fetch(attribute: unknown, type?: unknown): FromNode {
    return this.#join(this.#attributeRange(attribute), type, true);
  }

  getJoins(): Set<FromNode> {
    return new Set(this.#children(false));
  }

  getJoinList(): FromNode[] {
    return this.#children(false);
  }

  getFetches(): Set<FromNode> {
    return new Set(this.#children(true));
  }

  isCorrelated(): boolean {
    return this.declaration.correlated !== undefined;
  }

  getCorrelationParent(): FromNode {
    if (this.declaration.correlated) return this.declaration.correlated;
    throw new IllegalStateException('NOT_CORRELATED', {
      problem: `${this.label} does not come from correlate().`,
      cure: 'Ask isCorrelated() first.',
    });
  }

  override getAlias(): string | null {
    const { fixedName } = this.declaration;
    return super.getAlias() ?? (fixedName && fixedName !== 'this' ? fixedName : null);
  }

  /** The alias that a result column gets, which the name of a variable in a text is not. */
  get resultAlias(): string | null {
    return super.getAlias();
  }

  override getParentPath(): FromNode | null {
    return this.declaration.joining?.parent ?? null;
  }

  override treat(type: unknown): FromNode {
    const entity = this.subtype(type);
    if (!this.declaration.subtypes.includes(entity)) this.declaration.subtypes.push(entity);
    return new FromNode(this.catalog, this.declaration, entity);
  }

  on(...predicates: unknown[]): this {
    this.#joining(this.declaration).on = restrictionOf(predicates);
    return this;
  }

  getOn(): Computed | null {
    return this.#joining().on ?? null;
  }

  getAttribute(): Attribute | null {
    return this.attribute ?? null;
  }

  getParent(): FromNode {
    return this.#joining().parent;
  }

  getJoinType(): JoinType {
    return this.#joining().type.toUpperCase() as JoinType;
  }

  index(): Computed {
    return new Computed(call('INDEX', [this]));
  }

  key(): PathNode {
    return new MapPartPath(this, 'KEY', isMap(this.attribute) ? this.attribute.getKeyType() : undefined);
  }

  value(): PathNode {
    return new MapPartPath(this, 'VALUE', this.target);
  }

  entry(): Computed {
    return new Computed(call('ENTRY', [this]));
  }

  write(writer: Writer): Reference {
    const { declaration } = this;
    const plainly = this === declaration.node;
    const variable = declaration.reference(writer, plainly);
    if (plainly || writer.narrowedJoins.includes(declaration)) return variable;
    return writeTreat(writer, variable, (this.target as EntityType).getName());
  }

  #join(range: Range, type: unknown = JoinType.INNER, fetch: boolean): FromNode {
    const joining = { parent: this, type: choice(JOIN_TYPES, type, 'a JoinType'), fetch, on: undefined };
    return new Declaration(this.catalog, range, this.declaration.chain, joining).node;
  }

  #joinPlural(given: unknown, type: unknown, map: boolean): FromNode {
    const range = this.#attributeRange(given);
    if (range.attribute && (!range.attribute.isCollection() || isMap(range.attribute) !== map)) {
      throw new QuerySemanticException('NOT_A_COLLECTION', {
        problem: `${range.label} is not a ${map ? 'map' : 'collection, set or list'}.`,
        cure: 'Use join(), which takes any association.',
      });
    }
    return this.#join(range, type, false);
  }

  #attributeRange(given: unknown): Range {
    const attribute = this.lookUp(given);
    const label = attributeName(given);
    const write = (writer: Writer): ast.Path => extend(this.write(writer), writer.name(label));
    return { label, attribute, target: attribute && targetOf(attribute), write };
  }

  #children(fetch: boolean): FromNode[] {
    const { declaration } = this;
    return declaration.chain
      .filter(({ joining }) => joining?.fetch === fetch && joining.parent.declaration === declaration)
      .map(({ node }) => node);
  }

  #joining({ joining } = this.declaration.correlated?.declaration ?? this.declaration): Joining {
    if (joining) return joining;
    throw new IllegalStateException('NOT_A_JOIN', { problem: `${this.label} is not a join of this query.` });
  }
}

function isMap(attribute: Attribute | undefined): attribute is MapAttribute {
  return !!attribute?.isCollection() && (attribute as PluralAttribute).getCollectionType() === CollectionType.MAP;
}
