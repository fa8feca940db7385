import type { ast } from '@dormouse/criteria';
import type { BasicAttribute, EmbeddedAttribute, PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { AnyClass, EntityModel, FilterModel } from '../metamodel/model';
import type { Stored } from '../values';
import type { RegisteredFunction } from './registered-functions';
import type { EntityType, TableColumn, Type } from './types';

// The typed tree: every name is resolved, every expression has a type, and shorthands are spelt out.

export type SingularAttribute = BasicAttribute | EmbeddedAttribute | ToOneAttribute;
export type JoinableAttribute = ToOneAttribute | PluralAttribute;

/** A root or a join. */
export interface Variable {
  /** Unique in the statement. */
  readonly id: number;
  readonly name: string;
  readonly type: Type;
  readonly source: VariableSource;
  join: 'root' | ast.Join['type'];
  on?: Expression | undefined;
}

export type VariableSource =
  | { readonly kind: 'entity'; readonly entity: EntityModel }
  | Navigation
  | { readonly kind: 'derived'; readonly query: Query; readonly lateral: boolean }
  | { readonly kind: 'common'; readonly table: CommonTable };

export interface Navigation {
  readonly kind: 'attribute';
  readonly owner: Place;
  readonly attribute: JoinableAttribute;
  /** Only the elements' keys are asked for, so a join table can answer alone. */
  readonly keysOnly?: boolean;
}

/** What a path leads to. */
export type Place =
  | { readonly kind: 'variable'; readonly type: Type; readonly variable: Variable }
  | { readonly kind: 'attribute'; readonly type: Type; readonly owner: Place; readonly attribute: SingularAttribute }
  | { readonly kind: 'treat'; readonly type: EntityType; readonly owner: Place }
  /** The map key or the list index of a joined collection. */
  | { readonly kind: 'key' | 'index'; readonly type: Type; readonly variable: Variable }
  | { readonly kind: 'column'; readonly type: Type; readonly variable: Variable; readonly index: number };

interface Typed {
  readonly type: Type;
  /** Where it was written, for errors. */
  readonly node: ast.Located;
}

export type Expression =
  | PathExpression
  | Input
  | UnresolvedName
  | Operation
  | Aggregate
  | Case
  | Subquery
  | Predicate
  | (Typed & { readonly kind: 'typeOf' | 'idOf' | 'cast'; readonly operand: Expression })
  | (Typed & { readonly kind: 'row'; readonly items: readonly Expression[] })
  /** A function of the database's own. Its name is known to be an identifier. */
  | (Typed & {
      readonly kind: 'native';
      readonly name: string;
      readonly args: readonly Expression[];
      readonly isAggregate: boolean;
    })
  | (Typed & {
      readonly kind: 'registered';
      readonly function: RegisteredFunction;
      readonly args: readonly Expression[];
    });

export interface PathExpression extends Typed {
  readonly kind: 'path';
  readonly place: Place;
}

/** A literal, a parameter or a criteria value. All are bound, and all take their type from their context if they can. */
export interface Input extends Typed {
  readonly kind: 'input';
  readonly source: InputSource;
  /** The type it has on its own. */
  readonly natural: Type;
  /** It stands for any number of values, in IN. */
  readonly list?: boolean;
}

export type InputSource =
  | { readonly kind: 'parameter'; readonly name: string | number; readonly filter?: FilterModel | undefined }
  | { readonly kind: 'slot'; readonly slot: number; readonly valueKind: ast.ValueKind }
  | Constant;

export interface Constant {
  readonly kind: 'constant';
  /** In the stored form of the input's type. */
  readonly stored: Stored;
  /** As the application would give it. */
  readonly value: unknown;
  /** The digits of a number, of which `value` may have lost some. */
  readonly digits?: string;
  readonly enumeration?: object;
}

/** A name that means nothing, unless its context turns out to expect an enum. It never leaves the analyser. */
export interface UnresolvedName extends Typed {
  readonly kind: 'unresolved';
  readonly name: string;
  readonly error: Error;
}

export type OperationName =
  | ('add' | 'subtract' | 'multiply' | 'divide' | 'mod' | 'negate')
  | ('abs' | 'sign' | 'ceiling' | 'floor' | 'round' | 'truncate' | 'sqrt' | 'exp' | 'ln' | 'log10' | 'power')
  | ('sin' | 'cos' | 'tan' | 'atan' | 'atan2' | 'pi' | 'radians' | 'degrees')
  | ('concat' | 'substring' | 'left' | 'right' | 'replace' | 'locate' | 'length' | 'lower' | 'upper')
  | ('trim' | 'trimLeading' | 'trimTrailing' | 'repeat' | 'lpad' | 'rpad')
  | ('coalesce' | 'nullif' | 'greatest' | 'least')
  | ('now' | 'year' | 'quarter' | 'month' | 'week' | 'day' | 'dayOfWeek' | 'dayOfYear')
  | ('hour' | 'minute' | 'second' | 'epoch')
  | ('addMonths' | 'addMillis' | 'millisBetween' | 'startOfMonth');

/** An operator or a built-in function. */
export interface Operation extends Typed {
  readonly kind: 'operation';
  readonly name: OperationName;
  readonly args: readonly Expression[];
}

export type AggregateName =
  | ('count' | 'sum' | 'avg' | 'min' | 'max' | 'every' | 'any' | 'listagg')
  | ('row_number' | 'rank' | 'dense_rank' | 'percent_rank' | 'cume_dist' | 'ntile')
  | ('lag' | 'lead' | 'first_value' | 'last_value' | 'nth_value');

/** A function of many rows: those of a group, or with `over` those of a window. */
export interface Aggregate extends Typed {
  readonly kind: 'aggregate';
  readonly function: AggregateName | RegisteredFunction;
  /** Empty for `COUNT(*)`. */
  readonly args: readonly Expression[];
  readonly distinct: boolean;
  /** The order in which LISTAGG takes its rows. The last key is the value itself. */
  readonly withinGroup?: readonly Order[] | undefined;
  readonly filter?: Expression | undefined;
  readonly over?: Window | undefined;
}

export interface Window {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly Order[];
  readonly frame?: Frame | undefined;
}

export interface Frame extends Pick<ast.Frame, 'unit' | 'exclude'> {
  readonly start: FrameBound;
  readonly end: FrameBound;
}

export interface FrameBound {
  readonly kind: ast.FrameBound['kind'];
  readonly offset?: Input;
}

export interface Case extends Typed {
  readonly kind: 'case';
  readonly conditions: readonly Expression[];
  /** Pairwise with `conditions`, and then the ELSE if there is one. */
  readonly results: readonly Expression[];
}

export interface Subquery extends Typed {
  readonly kind: 'subquery';
  readonly query: Query;
  /** For SIZE, IS EMPTY and MEMBER OF: the collection's owner, whose path belongs to the enclosing query. */
  readonly owner?: Place | undefined;
}

export type Predicate = Typed &
  (
    | { readonly kind: 'and' | 'or'; readonly operands: readonly Expression[] }
    | { readonly kind: 'not'; readonly operand: Expression }
    | Comparison
    | (Test & { readonly kind: 'isNull' })
    | (Test & { readonly kind: 'isDistinct'; readonly other: Expression })
    | (Test & { readonly kind: 'between'; readonly low: Expression; readonly high: Expression })
    | (Test & { readonly kind: 'in'; readonly items: readonly Expression[] })
    | (Test & { readonly kind: 'inSubquery'; readonly subquery: Subquery })
    | (Test & Like)
    | { readonly kind: 'exists'; readonly subquery: Subquery; readonly negated: boolean }
    | Quantified
  );

interface Test {
  readonly operand: Expression;
  readonly negated: boolean;
}

interface Comparison {
  readonly kind: 'comparison';
  readonly operator: ast.ComparisonOperator;
  readonly left: Expression;
  readonly right: Expression;
}

interface Quantified {
  readonly kind: 'quantified';
  readonly operator: ast.ComparisonOperator;
  readonly quantifier: 'all' | 'any';
  readonly operand: Expression;
  readonly subquery: Subquery;
}

interface Like {
  readonly kind: 'like';
  readonly pattern: Expression;
  readonly escape: Expression | undefined;
  readonly ignoreCase: boolean;
}

export interface Order {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  /** The detached collection whose elements it reads. */
  readonly within?: Fetch | undefined;
  /** Rows that are the same result may differ in it. */
  readonly ambiguous?: boolean;
}

/** How a select item is put together from the select's `columns`. */
export type Result =
  | { readonly kind: 'column'; readonly index: number }
  | { readonly kind: 'new'; readonly Class: AnyClass; readonly args: readonly Result[] }
  | { readonly kind: 'entry'; readonly args: readonly Result[] };

export interface Fetch {
  /** The entity that it fills, past any embeddable and any TREAT. */
  readonly owner: Place;
  readonly attribute: JoinableAttribute;
  readonly variable: Variable;
  readonly children: Fetch[];
  readonly node: ast.Located;
  /**
   * A collection whose elements no result depends on. Its variable, and those beneath it, are not in the select's
   * `from`: lowering joins them where that does not disturb paging, counting or another collection.
   */
  detached: boolean;
}

interface QueryBase {
  readonly with: readonly CommonTable[];
  readonly items: readonly { readonly result: Result; readonly alias: string | undefined }[];
  /** It reads a variable of an enclosing query. */
  readonly correlated: boolean;
}

export interface Select extends QueryBase {
  readonly kind: 'select';
  readonly distinct: boolean;
  readonly columns: readonly Expression[];
  readonly from: readonly Variable[];
  /** Those whose owner is a select item. The others are their `children`. */
  readonly fetches: readonly Fetch[];
  readonly where?: Expression | undefined;
  /** It has GROUP BY, HAVING or an aggregate. */
  readonly grouped: boolean;
  /** How many calls have OVER. */
  readonly windows: number;
  readonly groupBy: readonly Expression[];
  readonly having?: Expression | undefined;
  readonly orderBy: readonly Order[];
  readonly limit?: Input | undefined;
  readonly offset?: Input | undefined;
}

/** It has no order or limit: a select from it has them. */
export interface SetOperation extends QueryBase {
  readonly kind: 'setOperation';
  readonly operator: ast.SetOperation['operator'];
  readonly all: boolean;
  readonly left: Query;
  readonly right: Query;
  readonly types: readonly Type[];
}

export type Query = Select | SetOperation;

export interface CommonTable {
  readonly name: string;
  columns: readonly TableColumn[];
  /** Set once it has been analysed. A recursive one is the union of a seed and a step. */
  query: Query;
  recursive: boolean;
}

export interface Assignment {
  /** An attribute of the target, perhaps inside embeddables. */
  readonly attribute: SingularAttribute;
  readonly value: Expression;
}

export interface Change {
  readonly kind: 'update' | 'delete';
  readonly entity: EntityModel;
  /** The rows to change. Its first variable is the target, and it has no columns. */
  readonly rows: Select;
  readonly assignments: readonly Assignment[];
}

export interface Insert {
  readonly kind: 'insert';
  readonly entity: EntityModel;
  /** Pairwise with the columns of `rows`. */
  readonly attributes: readonly SingularAttribute[];
  readonly rows: Select;
}

export type Statement = Select | Change | Insert;

export interface Filter {
  /** `this` in the condition. */
  readonly variable: Variable;
  readonly condition: Expression;
  readonly parameters: ReadonlySet<string>;
}
