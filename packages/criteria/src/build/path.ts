import type * as ast from '../ast';
import { queryLimits } from '../ast/source';
import type { Attribute, Bindable } from '../metamodel/attribute';
import type { EntityType, ManagedType, Type } from '../metamodel/managed-type';
import type { AnyClass } from '../metamodel/shapes';
import { QuerySemanticException, QuerySyntaxException } from '../query-exception';
import { nameArgument } from './arguments';
import { attributeName, isManaged, isSubclass, shorten, targetOf, type Catalog } from './catalog';
import { Computed, ExpressionNode } from './expression';
import { call } from './functions';
import type { Writer } from './writer';

export type Reference = ast.Path | ast.Treat | ast.Call;

/** Something whose attributes can be named. */
export abstract class PathNode extends ExpressionNode {
  readonly steps: number;

  /** `target` is undefined where only the analyser can tell the type, as for a column of a derived table. */
  constructor(
    readonly catalog: Catalog,
    readonly target: Type | undefined,
    readonly label: string,
    readonly parentPath?: PathNode,
    readonly attribute?: Attribute,
  ) {
    super();
    this.steps = parentPath ? parentPath.steps + 1 : 0;
    if (this.steps > queryLimits.pathLength) {
      throw new QuerySyntaxException('PATH_TOO_LONG', {
        problem: `A path may have at most ${queryLimits.pathLength} attributes.`,
      });
    }
  }

  abstract override write(writer: Writer): Reference;

  get(given: unknown): PathNode {
    const attribute = this.lookUp(given);
    return new AttributePath(this, attribute?.getName() ?? attributeName(given), attribute);
  }

  getByName(given: unknown): PathNode {
    const names = nameArgument(given, 'the name of an attribute').split('.', queryLimits.pathLength + 1);
    return names.reduce<PathNode>((path, name) => path.get(name), this);
  }

  getModel(): Bindable | null {
    return this.attribute ?? (this.target as EntityType | undefined) ?? null;
  }

  getJavaType(): AnyClass {
    return (this.isPlural ? this.attribute : this.target)?.getJavaType() ?? Object;
  }

  getParentPath(): PathNode | null {
    return this.parentPath ?? null;
  }

  type(): Computed {
    return new Computed(call('TYPE', [this]));
  }

  treat(type: unknown): PathNode {
    return new TreatedPath(this, this.subtype(type));
  }

  protected subtype(type: unknown): EntityType {
    const entity = this.catalog.entity(type);
    const own = this.target?.getJavaType();
    if (!own || isSubclass(entity.getJavaType(), own) || isSubclass(own, entity.getJavaType())) return entity;
    throw new QuerySemanticException('NOT_A_SUBTYPE', {
      problem: `${this.label} cannot be treated as ${entity.getName()}, which is not a subclass of ${own.name}.`,
    });
  }

  protected lookUp(given: unknown): Attribute | undefined {
    const { target } = this;
    if (this.isPlural) {
      throw new QuerySemanticException('COLLECTION_IN_PATH', {
        problem: `${this.label} is a collection, so a path cannot continue through it.`,
        cure: `Call join('${this.label}'), and get the attribute from the join.`,
      });
    }
    if (!target) return undefined;
    if (isManaged(target)) return this.catalog.attribute(target as ManagedType, given);
    throw new QuerySemanticException('BASIC_IN_PATH', {
      problem: `${this.label} is a basic value, so it has no attribute ${shorten(attributeName(given))}.`,
    });
  }
}

export class AttributePath extends PathNode {
  declare readonly parentPath: PathNode;

  constructor(parent: PathNode, name: string, attribute: Attribute | undefined) {
    super(parent.catalog, attribute && targetOf(attribute), name, parent, attribute);
  }

  override get isPlural(): boolean {
    return this.attribute?.isCollection() ?? false;
  }

  /** Each `get` makes a new path, so that each can have its own alias. A tuple knows them for the same column. */
  isSameAs(other: unknown): boolean {
    if (!(other instanceof AttributePath) || other.label !== this.label) return false;
    const parent = this.parentPath;
    return parent === other.parentPath || (parent instanceof AttributePath && parent.isSameAs(other.parentPath));
  }

  write(writer: Writer): ast.Path {
    return extend(this.parentPath.write(writer), writer.name(this.label));
  }
}

class TreatedPath extends PathNode {
  declare readonly parentPath: PathNode;

  constructor(operand: PathNode, entity: EntityType) {
    super(operand.catalog, entity, entity.getName(), operand);
  }

  write(writer: Writer): ast.Treat {
    return writeTreat(writer, this.parentPath.write(writer), this.label);
  }
}

/** `KEY(m)` or `VALUE(m)`. */
export class MapPartPath extends PathNode {
  declare readonly parentPath: PathNode;

  constructor(join: PathNode, part: 'KEY' | 'VALUE', target: Type | undefined) {
    super(join.catalog, target, part, join);
  }

  write(writer: Writer): ast.Call {
    return call(this.label, [this.parentPath]).write(writer);
  }
}

export function extend(owner: Reference, name: ast.Name): ast.Path {
  return owner.kind === 'path'
    ? { kind: 'path', base: owner.base, segments: [...owner.segments, name] }
    : { kind: 'path', base: owner, segments: [name] };
}

export function writeTreat(writer: Writer, operand: Reference, entity: string): ast.Treat {
  writer.mark('treat');
  return { kind: 'treat', operand, entity: writer.name(entity) };
}
