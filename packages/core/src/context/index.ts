export { Entry, StoredCollection } from './entry';
export { hiddenTargets, holderOf, targetKeyOf, targetOf, valueOf } from './fields';
export { KeyMap } from './key-map';
export { LockModeType, lockRequest, type LockOptions, type LockRequest } from './lock-mode';
export { PersistenceContext } from './persistence-context';
export type { EntityLoader, Session } from './session';
export { Standing } from './standing';
