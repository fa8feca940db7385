export { Propagation, type TransactionOptions } from './contexts';
export { EntityAgent } from './entity-agent';
export { EntityManager } from './entity-manager';
export { createEntityManagerFactory, EntityManagerFactory, type Statistics } from './factory';
export type { EnabledFilter } from './filters';
export type { FindOptions } from './find';
export type { EntityManagerFactoryOptions } from './options';
export type { EntityTransaction, TransactionSettings } from './transaction';
export { Transactional, type TransactionalOptions } from './transactional';
