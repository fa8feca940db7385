import { BindableType, IllegalArgumentException, PersistenceType, suggestName } from '@dormouse/criteria';
import type * as jpa from '@dormouse/criteria';
import type { AnyClass } from '../../metamodel/model';
import { idClassOf } from '../declare/declared-fields';
import { basicTypeOf, MapView, PluralView, SingularView, type AttributeView } from './attributes';

/** A kind of attribute that a lookup asks for. */
interface Wanted {
  readonly what: string;
  fits(attribute: AttributeView): boolean;
}

const ANY: Wanted = { what: 'attribute', fits: () => true };
const SINGULAR: Wanted = { what: 'singular attribute', fits: (each) => each instanceof SingularView };
const PLURAL: Wanted = { what: 'plural attribute', fits: (each) => each instanceof PluralView };
const MAP: Wanted = { what: 'map', fits: (each) => each instanceof MapView };
const COLLECTION: Wanted = { what: 'collection', fits: (each) => PLURAL.fits(each) && !MAP.fits(each) };
const ID: Wanted = { what: 'id', fits: (each) => each instanceof SingularView && each.isId() };
const VERSION: Wanted = { what: 'version', fits: (each) => each instanceof SingularView && each.isVersion() };

type Reach = 'all' | 'declared';

// The interfaces derive each result's type from the name that is looked up, which only the caller knows: so `never`.
export class ManagedView implements jpa.ManagedType {
  readonly #Class: AnyClass;
  readonly #persistenceType: PersistenceType;
  readonly #parent: ManagedView | undefined;
  readonly #declared = new Map<string, AttributeView>();

  constructor(Class: AnyClass, persistenceType: PersistenceType, parent: ManagedView | undefined) {
    this.#Class = Class;
    this.#persistenceType = persistenceType;
    this.#parent = parent;
  }

  /** A class that is used in several places is described by the first. */
  declare(attribute: AttributeView): void {
    if (!this.#declared.has(attribute.getName())) this.#declared.set(attribute.getName(), attribute);
  }

  getPersistenceType = (): PersistenceType => this.#persistenceType;
  getJavaType = (): AnyClass => this.#Class;

  getAttributes = (): never => this.setOf('all', ANY);
  getDeclaredAttributes = (): never => this.setOf('declared', ANY);
  getSingularAttributes = (): never => this.setOf('all', SINGULAR);
  getDeclaredSingularAttributes = (): never => this.setOf('declared', SINGULAR);
  getPluralAttributes = (): never => this.setOf('all', PLURAL);
  getDeclaredPluralAttributes = (): never => this.setOf('declared', PLURAL);

  getAttribute = this.#finder('all', ANY);
  getDeclaredAttribute = this.#finder('declared', ANY);
  getSingularAttribute = this.#finder('all', SINGULAR);
  getDeclaredSingularAttribute = this.#finder('declared', SINGULAR);
  getPluralAttribute = this.#finder('all', PLURAL);
  getCollection = this.#finder('all', COLLECTION);
  getDeclaredCollection = this.#finder('declared', COLLECTION);
  getSet = this.getCollection;
  getDeclaredSet = this.getDeclaredCollection;
  getList = this.getCollection;
  getDeclaredList = this.getDeclaredCollection;
  getMap = this.#mapFinder('all');
  getDeclaredMap = this.#mapFinder('declared');

  toString(): string {
    return this.#Class.name;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `${this.#persistenceType} ${this}`;
  }

  protected get parent(): ManagedView | undefined {
    return this.#parent;
  }

  protected listOf(reach: Reach, wanted: Wanted): AttributeView[] {
    const inherited = reach === 'all' ? (this.#parent?.listOf(reach, wanted) ?? []) : [];
    return [...inherited, ...[...this.#declared.values()].filter(wanted.fits)];
  }

  protected setOf(reach: Reach, wanted: Wanted): never {
    return new Set(this.listOf(reach, wanted)) as never;
  }

  protected typed(attribute: AttributeView, actual: jpa.AnyClass, asked: jpa.AnyClass | undefined): never {
    const fits = !asked || asked === actual || actual === Object || actual.prototype instanceof asked;
    if (fits || asked === Object) return attribute as never;
    throw new IllegalArgumentException('WRONG_ATTRIBUTE_TYPE', {
      problem: `${attribute} has the type ${actual.name}, not ${asked.name}.`,
      cure: 'Leave the type out.',
    });
  }

  #finder(reach: Reach, wanted: Wanted): (name: string, type?: jpa.AnyClass) => never {
    return (name, type) => {
      const candidates = this.listOf(reach, wanted);
      const found = candidates.find((attribute) => attribute.getName() === name);
      if (found) return this.typed(found, found.getBindableJavaType(), type);
      const names = candidates.map((attribute) => attribute.getName());
      throw new IllegalArgumentException('UNKNOWN_ATTRIBUTE', {
        problem: `${this} ${reach === 'all' ? 'has' : 'declares'} no ${wanted.what} "${String(name)}".`,
        cure: suggestName(String(name), names),
      });
    };
  }

  #mapFinder(reach: Reach): (name: string, keyType?: jpa.AnyClass, valueType?: jpa.AnyClass) => never {
    return (name, keyType, valueType) => {
      const map: MapView = this.#finder(reach, MAP)(name, valueType);
      return this.typed(map, map.getKeyJavaType(), keyType);
    };
  }
}

export class IdentifiableView extends ManagedView implements jpa.IdentifiableType {
  getId = (type?: jpa.AnyClass): never => this.#only('all', ID, type);
  getDeclaredId = (type?: jpa.AnyClass): never => this.#only('declared', ID, type);
  getVersion = (type?: jpa.AnyClass): never => this.#only('all', VERSION, type);
  getDeclaredVersion = (type?: jpa.AnyClass): never => this.#only('declared', VERSION, type);

  getSupertype(): jpa.IdentifiableType | null {
    return (this.parent as IdentifiableView | undefined) ?? null;
  }

  hasSingleIdAttribute(): boolean {
    return this.listOf('all', ID).length === 1;
  }

  hasVersionAttribute(): boolean {
    return this.listOf('all', VERSION).length > 0;
  }

  getIdClassAttributes(): never {
    if (this.listOf('all', ID).length > 1 || idClassOf(this.getJavaType())) return this.setOf('all', ID);
    throw new IllegalArgumentException('UNKNOWN_ATTRIBUTE', {
      problem: `The id of ${this} is not made of several attributes.`,
      cure: 'Ask hasSingleIdAttribute(), and then call getId().',
    });
  }

  getIdType(): jpa.Type {
    const IdClass = idClassOf(this.getJavaType());
    if (IdClass || !this.hasSingleIdAttribute()) return basicTypeOf(IdClass ?? Object);
    const type = (this.getId() as SingularView).getType();
    return type instanceof IdentifiableView ? type.getIdType() : type;
  }

  #only(reach: Reach, wanted: Wanted, type: jpa.AnyClass | undefined): never {
    const found = this.listOf(reach, wanted);
    if (found.length === 1) return this.typed(found[0], found[0].getJavaType(), type);
    throw new IllegalArgumentException('UNKNOWN_ATTRIBUTE', {
      problem: `${this} ${reach === 'all' ? 'has' : 'declares'} no single ${wanted.what} attribute.`,
      cure: found.length > 1 ? 'Call getIdClassAttributes().' : undefined,
    });
  }
}

export class EntityView extends IdentifiableView implements jpa.EntityType {
  readonly #name: string;

  constructor(Class: AnyClass, name: string, parent: ManagedView | undefined) {
    super(Class, PersistenceType.ENTITY, parent);
    this.#name = name;
  }

  getName(): string {
    return this.#name;
  }

  getBindableType(): BindableType {
    return BindableType.ENTITY_TYPE;
  }

  getBindableJavaType(): AnyClass {
    return this.getJavaType();
  }

  override toString(): string {
    return this.#name;
  }
}
