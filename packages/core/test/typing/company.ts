import type { EntityManager, TypedQuery } from 'dormouse-orm';
import type * as model from '../conformance/corpus/model';

// For files that are only compiled.
export type Company = typeof model;
export declare const em: EntityManager<Company>;
export declare function row<Row, Parameters>(query: TypedQuery<Row, Parameters>): Row;
export declare function parameters<Row, Parameters>(query: TypedQuery<Row, Parameters>): Parameters;
export declare function some<T>(): T;
