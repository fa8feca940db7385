import { isObject } from '../../support';
import { enumMembers, valueTypes } from '../../values';
import * as enums from '../declare/enums';
import type { ClassAnnotations, FieldAnnotations } from '../declare/mappings';
import { anyText, anything, callable, each, expecting, flag, oneOf } from './expectation';
import { options, text, wholeNumber, type Expectation } from './expectation';

const bare = expecting('given no arguments', (value) => value === true);
const classReference = expecting('a function that returns a class, as in () => Book', (v) => typeof v === 'function');
const valueType = expecting(
  `one of ${valueTypes.join(', ')}, or the class of an auto-applied converter`,
  (value) => typeof value === 'function' || valueTypes.includes(value as never),
);

export const converter = expecting('a class or object with both methods of a converter', (value) => {
  const methods = typeof value === 'function' ? value.prototype : value;
  // A class may also assign its methods in the constructor, which is checked once it is instantiated.
  return isObject(methods) && (typeof value === 'function' || isConverter(methods));
});

export function isConverter(value: object): boolean {
  const { convertToDatabaseColumn, convertToEntityAttribute } = value as Record<string, unknown>;
  return typeof convertToDatabaseColumn === 'function' && typeof convertToEntityAttribute === 'function';
}

export const enumeration = expecting('an enum with at least one member', (value) => {
  const members = isObject(value) ? enumMembers(value) : [];
  return members.length > 0 && members.every(([, member]) => typeof member === 'string' || Number.isFinite(member));
});

const check = each(options({ name: text, constraint: text }, 'constraint'));
const size = { length: wholeNumber(1), precision: wholeNumber(0, 1000), scale: wholeNumber(0, 1000) };
const anyColumn = { name: text, nullable: flag, columnDefinition: text };
const writtenColumn = { ...anyColumn, unique: flag, insertable: flag, updatable: flag, table: text, check };
const column = options({
  ...writtenColumn,
  ...size,
  type: valueType,
  secondPrecision: wholeNumber(0, 6),
  default: anything,
  defaultSql: text,
  generated: oneOf(['insert', 'always']),
  storedAs: oneOf(['timestamptz', 'iso', 'iso-seconds', 'seconds', 'epoch-millis', 'epoch-seconds']),
});

const foreignKey = options({
  name: text,
  value: oneOf(enums.ConstraintMode),
  onDelete: oneOf(['cascade', 'set null', 'restrict']),
});
const joinColumn = each(options({ ...writtenColumn, referencedColumnName: text, foreignKey }));
const primaryKeyJoinColumn = each(
  options({ name: text, referencedColumnName: text, columnDefinition: text, foreignKey }),
);

const columnNames = expecting(
  'a list of column names',
  (value) => Array.isArray(value) && value.length > 0 && value.every((name) => typeof name === 'string'),
);
const table = {
  name: text,
  schema: text,
  uniqueConstraints: each(options({ name: text, columnNames }, 'columnNames')),
  indexes: each(options({ name: text, columnList: text, unique: flag }, 'columnList')),
  check,
};
const collectionTable = { ...table, joinColumns: joinColumn, foreignKey };
const joinTable = options({ ...collectionTable, inverseJoinColumns: joinColumn, inverseForeignKey: foreignKey });

const fetch = oneOf(enums.FetchType);
const association = { target: classReference, fetch, cascade: each(oneOf(enums.CascadeType)) };
const enumerated = options({ enum: enumeration, type: oneOf(enums.EnumType) }, 'enum');
const generator = { name: text, schema: text, initialValue: wholeNumber(0), allocationSize: wholeNumber(1) };

const onFieldOrClass = {
  sequenceGenerator: each(options({ ...generator, sequenceName: text })),
  tableGenerator: each(
    options({ ...generator, table: text, pkColumnName: text, valueColumnName: text, pkColumnValue: text }),
  ),
  convert: each(options({ converter, attributeName: text, disableConversion: flag })),
  attributeOverride: each(options({ name: text, column }, 'name', 'column')),
  associationOverride: each(options({ name: text, joinColumns: joinColumn, foreignKey, joinTable }, 'name')),
  primaryKeyJoinColumn,
};

export const fieldExpectations: Readonly<Record<keyof FieldAnnotations, Expectation>> = {
  ...onFieldOrClass,
  id: bare,
  embeddedId: classReference,
  generatedValue: options({ strategy: oneOf(enums.GenerationType), generator: text }),
  mapsId: anyText,
  version: bare,
  softDelete: bare,
  transient: bare,
  basic: options({
    optional: flag,
    fetch: expecting('EAGER (move a large value to a LAZY one-to-one)', (value) => value === enums.FetchType.EAGER),
  }),
  column,
  lob: bare,
  enumerated,
  embedded: classReference,
  manyToOne: options({ ...association, optional: flag }, 'target'),
  oneToOne: options({ ...association, optional: flag, mappedBy: text, orphanRemoval: flag }, 'target'),
  oneToMany: options({ ...association, mappedBy: text, orphanRemoval: flag }, 'target'),
  manyToMany: options({ ...association, mappedBy: text }, 'target'),
  joinColumn,
  joinTable,
  elementCollection: options({ target: classReference, fetch }),
  collectionTable: options(collectionTable),
  orderBy: anyText,
  orderColumn: options(anyColumn),
  mapKey: options({ name: text }),
  mapKeyColumn: column,
  mapKeyEnumerated: enumerated,
  mapKeyClass: classReference,
  mapKeyJoinColumn: joinColumn,
};

const query = { name: text, query: text, resultClass: callable };
const lockMode = oneOf([
  'NONE',
  'READ',
  'WRITE',
  'OPTIMISTIC',
  'OPTIMISTIC_FORCE_INCREMENT',
  'PESSIMISTIC_READ',
  'PESSIMISTIC_WRITE',
  'PESSIMISTIC_FORCE_INCREMENT',
]);
const attributeNode = options({ value: text, subgraph: text }, 'value');
const attributeNodes = each((node, place, path) => (isObject(node) ? attributeNode : text)(node, place, path));

export const classExpectations: Readonly<Record<keyof ClassAnnotations, Expectation>> = {
  ...onFieldOrClass,
  entity: options({ name: text, abstract: flag, callConstructor: flag }),
  embeddable: options({ callConstructor: flag }),
  mappedSuperclass: bare,
  converter: options({
    autoApply: flag,
    type: valueType,
    column: options({ ...size, type: oneOf(valueTypes), columnDefinition: text }),
  }),
  table: options(table),
  secondaryTable: each(options({ ...table, pkJoinColumns: primaryKeyJoinColumn, foreignKey }, 'name')),
  idClass: callable,
  inheritance: options({ strategy: oneOf(enums.InheritanceType) }),
  discriminatorColumn: options({
    name: text,
    discriminatorType: oneOf(enums.DiscriminatorType),
    length: size.length,
    columnDefinition: text,
  }),
  discriminatorValue: expecting('a string or a whole number', (v) => typeof v === 'string' || Number.isInteger(v)),
  entityListeners: each(expecting('a class or an object', (value) => isObject(value) || typeof value === 'function')),
  excludeSuperclassListeners: bare,
  namedQuery: each(options({ ...query, lockMode }, 'name', 'query')),
  namedNativeQuery: each(options(query, 'name', 'query')),
  namedEntityGraph: each(
    options({
      name: text,
      attributeNodes,
      includeAllAttributes: flag,
      subgraphs: each(options({ name: text, attributeNodes }, 'name', 'attributeNodes')),
    }),
  ),
  filter: each(options({ name: text, condition: text, required: flag }, 'name', 'condition')),
  softDelete: options({ columnName: text }),
};
