export { Collection } from './collection';
export { CollectionMap } from './collection-map';
export { provideDeclarations, type Declarations, type DeclaredCollection, type Opposite } from './declarations';
export { provideJsonWriter } from './json';
export { unlinked } from './opposite';
export { listOf, markUnloaded, PluralHolder } from './plural';
export { detachedRef, Ref, ref } from './ref';
export { sameElement } from './sameness';
export { cannotLoad, completing, NoSource, type PluralSource, type RefSource } from './source';
