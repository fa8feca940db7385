import { IllegalArgumentException, PersistenceType, suggestName, type Metamodel } from '@dormouse/criteria';
import type { Attribute } from '../../metamodel/attributes';
import type { AnyClass, EmbeddableModel, EntityModel } from '../../metamodel/model';
import { managedKindOf } from '../declare/declarations';
import { managedAncestryOf } from '../declare/field-shape';
import { viewOf } from './attributes';
import { EntityView, IdentifiableView, ManagedView } from './managed-types';

/** Presents a model through JPA's interfaces. `declarers` tells in which class each attribute is declared. */
export function createMetamodel(
  entities: readonly EntityModel[],
  declarers: ReadonlyMap<Attribute, AnyClass>,
): Metamodel {
  const names = new Map(entities.map(({ Class, name }) => [Class, name]));
  const types = new Map<unknown, ManagedView>();

  function typeOf(Class: AnyClass): ManagedView {
    if (!types.has(Class)) {
      const above = managedAncestryOf(Class).at(-2);
      types.set(Class, newType(Class, names.get(Class), above && typeOf(above)));
    }
    return types.get(Class)!;
  }

  function describe({ Class, attributes }: EntityModel | EmbeddableModel): void {
    typeOf(Class);
    for (const attribute of attributes.values()) {
      const declarer = typeOf(declarers.get(attribute)!);
      declarer.declare(viewOf(attribute, declarer, typeOf));
      const values = [
        attribute,
        'element' in attribute && attribute.element,
        'mapKey' in attribute && attribute.mapKey,
      ];
      for (const value of values) if (value && value.kind === 'embedded') describe(value.embeddable);
    }
  }
  entities.forEach(describe);

  const all = (kind?: PersistenceType): ManagedView[] =>
    [...types.values()].filter((type) => !kind || type.getPersistenceType() === kind);

  function find(wanted: unknown, what: string, kind?: PersistenceType): never {
    const candidates = all(kind);
    const isName = typeof wanted === 'string';
    const found = candidates.find((type) => (isName ? String(type) : type.getJavaType()) === wanted);
    if (found) return found as never;
    const name = typeof wanted === 'function' ? wanted.name : String(wanted);
    throw new IllegalArgumentException('NOT_MANAGED_CLASS', {
      problem: `${name} is not ${what} of this factory.`,
      cure: isName ? suggestName(name, candidates.map(String)) : 'Look at its decorator, and at the list "entities".',
    });
  }

  return {
    entity: (entity) => find(entity, 'an entity', PersistenceType.ENTITY),
    embeddable: (Class) => find(Class, 'an embeddable', PersistenceType.EMBEDDABLE),
    managedType: (Class) => find(Class, 'a managed class'),
    getEntities: () => new Set(all(PersistenceType.ENTITY) as EntityView[]),
    getEmbeddables: () => new Set(all(PersistenceType.EMBEDDABLE)),
    getManagedTypes: () => new Set(all()),
  };
}

function newType(Class: AnyClass, entityName: string | undefined, parent: ManagedView | undefined): ManagedView {
  if (entityName !== undefined) return new EntityView(Class, entityName, parent);
  if (managedKindOf(Class) === 'embeddable') return new ManagedView(Class, PersistenceType.EMBEDDABLE, parent);
  return new IdentifiableView(Class, PersistenceType.MAPPED_SUPERCLASS, parent);
}
