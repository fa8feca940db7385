import '../mapping';

export * from '../mapping/declare/enums';
export type * from '../mapping/declare/options';
export type * from '../mapping/declare/table-options';
export type { AttributeMapping, EntityMapping } from '../mapping/declare/mappings';
export { defineConverter, defineEmbeddable, defineEntity, defineMappedSuperclass } from '../mapping/declare/define';
export { legacy } from '../mapping/declare/legacy';
export * from '../mapping/decorators/associations';
export * from '../mapping/decorators/basics';
export * from '../mapping/decorators/callbacks';
export * from '../mapping/decorators/classes';
export type { CallbackDecorator, FieldDecorator, TypeDecorator } from '../mapping/decorators/fit';
export type { Naming, NamingStrategy } from '../mapping/resolve/naming';
export { Collection, CollectionMap, Ref, ref } from '../lazy';
export { type AttributeConverter, Decimal, type TimestampForm, type ValueType } from '../values';
