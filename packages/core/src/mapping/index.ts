import { provideDeclarations } from '../lazy';
import { holderDeclarations } from './declare/holders';

provideDeclarations(holderDeclarations);

export { buildModel } from './build-model';
export * as expectations from './check/expectation';
export type { Expectation } from './check/expectation';
export { ancestryOf, ClassStore, siteOf, type Site } from './declare/class-store';
export { managedKindOf, onManagedClass } from './declare/declarations';
export { declaredFieldsOf, instantiate } from './declare/declared-fields';
export type { DeclaredField, DeclaredValue } from './declare/declared-fields';
export { declaredIdOf } from './declare/holders';
export type { CallbackDecorator, FieldDecorator, TypeDecorator } from './decorators/fit';
export type { ModelOptions } from './model-options';
