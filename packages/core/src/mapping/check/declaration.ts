import { suggestName } from '@dormouse/criteria';
import type { AnyClass } from '../../metamodel/model';
import { ancestryOf } from '../declare/class-store';
import { declarationOf, decoratorName, managedKindOf, type ManagedKind } from '../declare/declarations';
import { associationOf, isMap, managedAncestryOf } from '../declare/field-shape';
import type { ClassAnnotations, FieldAnnotations } from '../declare/mappings';
import { fault } from '../fault';
import { classExpectations, fieldExpectations } from './annotation-options';
import type { Expectation } from './expectation';

type FieldKey = keyof FieldAnnotations;
type ClassKey = keyof ClassAnnotations;

const VALUE: FieldKey[] = ['column', 'lob', 'enumerated', 'convert'];
const OVERRIDES: FieldKey[] = ['attributeOverride', 'associationOverride', 'convert'];
const GENERATION: FieldKey[] = ['generatedValue', 'sequenceGenerator', 'tableGenerator'];
const TO_ONE: FieldKey[] = ['id', 'mapsId', 'joinColumn', 'joinTable'];
const STORED_KEY: FieldKey[] = ['mapKeyColumn', 'mapKeyEnumerated', 'mapKeyClass', 'mapKeyJoinColumn'];
const PLURAL: FieldKey[] = ['orderBy', 'orderColumn', ...STORED_KEY, ...OVERRIDES];

/** The decorators that decide what a field is, each with those that may stand beside it. */
const COMPANIONS = new Map<FieldKey, FieldKey[]>([
  ['transient', []],
  ['manyToOne', TO_ONE],
  ['oneToOne', [...TO_ONE, 'primaryKeyJoinColumn']],
  ['oneToMany', [...PLURAL, 'mapKey', 'joinColumn', 'joinTable']],
  ['manyToMany', [...PLURAL, 'mapKey', 'joinTable']],
  ['elementCollection', [...PLURAL, ...VALUE, 'collectionTable']],
  ['embeddedId', OVERRIDES],
  ['embedded', OVERRIDES],
]);
const BASIC: FieldKey[] = [...VALUE, ...GENERATION, 'basic', 'id', 'version', 'softDelete'];

/** No decorator on the left may stand beside one on the right. */
const EXCLUSIONS: [FieldKey[], FieldKey[]][] = [
  [['joinTable'], ['joinColumn', 'primaryKeyJoinColumn', 'id', 'mapsId']],
  [['primaryKeyJoinColumn'], ['joinColumn', 'id', 'mapsId']],
  [['id'], ['mapsId', 'version', 'softDelete']],
  [
    ['version', 'softDelete', 'generatedValue'],
    ['enumerated', 'convert', 'lob'],
  ],
  [['version'], ['softDelete']],
  [['enumerated'], ['lob']],
  [['orderColumn'], ['orderBy', 'mapKey', ...STORED_KEY]],
  [['mapKey'], STORED_KEY],
  [
    ['mapKeyClass', 'mapKeyJoinColumn'],
    ['mapKeyColumn', 'mapKeyEnumerated'],
  ],
];

const NEEDS: [FieldKey, FieldKey][] = [
  ['generatedValue', 'id'],
  ['sequenceGenerator', 'generatedValue'],
  ['tableGenerator', 'generatedValue'],
  ['mapKeyJoinColumn', 'mapKeyClass'],
];

const ENTITY_ONLY: ClassKey[] = [
  'table',
  'secondaryTable',
  'inheritance',
  'discriminatorColumn',
  'discriminatorValue',
  'primaryKeyJoinColumn',
  'namedEntityGraph',
];

/** Checks what a class and those above it say, each by itself: options, and decorators that contradict each other. */
export function checkDeclarations(Class: AnyClass, name: string): void {
  for (const each of ancestryOf(Class)) {
    const declaration = declarationOf(each);
    if (!declaration) continue;
    const label = each === Class ? name : each.name;
    const kind = managedKindOf(each);
    if (!kind) {
      throw fault(
        'UNMAPPED_SUPERCLASS',
        `${label} has mapping decorators, but is not a mapped class, so ${name} would not inherit them.`,
        `Put @MappedSuperclass() or @Entity() on ${label}.`,
      );
    }
    checkMisuses(each, label);
    checkOptions(declaration.annotations, classExpectations, label, fieldExpectations);
    checkClass(declaration.annotations, kind, label);
    for (const [field, annotations] of declaration.fields) {
      checkOptions(annotations, fieldExpectations, `${label}.${field}`, classExpectations);
      checkField(annotations, `${label}.${field}`);
    }
  }
  checkRedeclarations(Class);
}

export function checkMisuses(Class: object, label: string): void {
  const [misuse] = declarationOf(Class)?.misuses ?? [];
  if (!misuse) return;
  throw fault(misuse.code, `${label}${misuse.member ? `.${misuse.member}` : ''} ${misuse.problem}`, misuse.cure);
}

function checkOptions(given: object, known: Record<string, Expectation>, label: string, elsewhere: object): void {
  for (const [key, value] of Object.entries(given)) {
    if (Object.hasOwn(known, key)) {
      known[key](value, `${decoratorName(key)} on ${label}`, '');
    } else if (Object.hasOwn(elsewhere, key)) {
      const cure = `Move it to ${elsewhere === classExpectations ? 'the class' : 'a field'}.`;
      throw fault('MISPLACED_ANNOTATION', `${decoratorName(key)} cannot stand on ${label}.`, cure);
    } else {
      const isColumnOption = ['type', 'name', 'nullable', 'length', 'unique'].includes(key);
      const cure = isColumnOption ? `Write { column: { ${key}: ... } }.` : suggestName(key, Object.keys(known));
      throw fault('UNKNOWN_OPTION', `The mapping of ${label} has no option "${key}".`, cure);
    }
  }
}

function checkClass(annotations: ClassAnnotations, kind: ManagedKind, label: string): void {
  const fits = (key: ClassKey): boolean => {
    if (key === kind) return true;
    if (['entity', 'embeddable', 'mappedSuperclass', 'converter'].includes(key)) return false;
    if (kind === 'embeddable') return OVERRIDES.includes(key as FieldKey);
    return kind === 'entity' || !ENTITY_ONLY.includes(key);
  };
  const misfit = (Object.keys(annotations) as ClassKey[]).find((key) => !fits(key));
  if (misfit) throw conflict(label, decoratorName(kind), decoratorName(misfit));
}

function checkField(field: FieldAnnotations, label: string): void {
  const keys = Object.keys(field) as FieldKey[];
  const main = [...COMPANIONS.keys()].find((key) => keys.includes(key));
  const stray = keys.find((key) => key !== main && !(main ? COMPANIONS.get(main)! : BASIC).includes(key));
  if (stray && main) {
    const cure = stray === 'column' && associationOf(field) ? 'An association takes @JoinColumn.' : undefined;
    throw conflict(label, decoratorName(main), decoratorName(stray), cure);
  }
  if (stray) {
    const hosts = [...COMPANIONS].filter(([, companions]) => companions.includes(stray));
    throw lacking(label, stray, hosts.map(([host]) => decoratorName(host)).join(' or '));
  }
  for (const sides of EXCLUSIONS) {
    const [left, right] = sides.map((side) => side.find((key) => keys.includes(key)));
    if (left && right) throw conflict(label, decoratorName(left), decoratorName(right));
  }
  for (const [key, needed] of NEEDS) {
    if (keys.includes(key) && !keys.includes(needed)) throw lacking(label, key, decoratorName(needed));
  }
  const join = keys.find((key) => TO_ONE.includes(key) || key === 'primaryKeyJoinColumn');
  if (join && associationOf(field)?.mappedBy) {
    throw conflict(label, 'mappedBy', decoratorName(join), 'Move the decorator to the owning side.');
  }
  const value = keys.find((key) => VALUE.includes(key) && key !== 'convert');
  if (value && field.elementCollection?.target) {
    throw conflict(label, 'an embeddable', decoratorName(value), 'Describe its columns by @AttributeOverride.');
  }
  const override = keys.find((key) => OVERRIDES.includes(key));
  if (override && associationOf(field) && !isMap(field)) {
    throw conflict(label, decoratorName(main!), decoratorName(override));
  }
}

function checkRedeclarations(Class: AnyClass): void {
  const declarers = new Map<string, AnyClass>();
  for (const each of managedAncestryOf(Class)) {
    for (const [name, field] of declarationOf(each)!.fields) {
      const earlier = declarers.get(name);
      if (earlier) {
        throw fault(
          'DUPLICATE_ATTRIBUTE',
          `${each.name}.${name} is mapped in ${earlier.name} already.`,
          'Map it once. @AttributeOverride on the entity changes a column of a mapped superclass.',
        );
      }
      if (!field.transient) declarers.set(name, each);
    }
  }
}

function conflict(label: string, one: string, other: string, cure = 'Remove one of them.'): Error {
  return fault('CONFLICTING_ANNOTATIONS', `${label} cannot have both ${one} and ${other}.`, cure);
}

function lacking(label: string, key: FieldKey, needed: string): Error {
  return fault('MISSING_ANNOTATION', `${label} has ${decoratorName(key)}, which needs ${needed}.`, 'Add it.');
}
