// JPQL as the TypeScript compiler sees it. This folder holds only types: text -> tokens -> clauses -> row and findings.
// The rule throughout is that whatever cannot be followed becomes `unknown`, never an error or a guess.
export type { GraphPath } from './graph-path';
export type { IdArgument, IdOf } from './ids';
export type { AnyParameters, CheckedQuery, QueryParameters, QueryRow } from './jpql';
export type { EntityClasses, EntityManagerOf, Enums, PersistenceUnit, ResultClasses } from './unit';
