import type { AnyClass } from '../metamodel/shapes';
import type { Predicate } from './predicate';
import type { OrderItem, Query } from './statement';
import type { Located, Name } from './source';

/** Anything that has a value. A predicate is one too, and any boolean expression can be a condition. */
export type Expression =
  | Path
  | Treat
  | Literal
  | Parameter
  | Value
  | EntityTypeLiteral
  | Now
  | Unary
  | Arithmetic
  | Call
  | NativeFunction
  | Cast
  | Extract
  | Trim
  | Case
  | Row
  | Subquery
  | New
  | Predicate;

/**
 * A dotted name. Only the metamodel can tell what it means: a variable and its attributes, attributes of the implicit
 * `this`, an enum constant, an entity name, a result alias, or (in FROM) a common table expression.
 */
export interface Path extends Located {
  readonly kind: 'path';
  /** What the segments follow, as in `TREAT(p AS Large).budget` or `KEY(m).name`. */
  readonly base?: Treat | Call;
  /** Never empty. */
  readonly segments: readonly Name[];
}

export interface Treat extends Located {
  readonly kind: 'treat';
  readonly operand: Path | Treat | Call;
  /** Without any package prefix. */
  readonly entity: Name;
}

export type Literal = NullLiteral | BooleanLiteral | TextLiteral;

export interface NullLiteral extends Located {
  readonly kind: 'literal';
  readonly type: 'null';
  readonly value: null;
}

export interface BooleanLiteral extends Located {
  readonly kind: 'literal';
  readonly type: 'boolean';
  readonly value: boolean;
}

/**
 * A literal kept as text, so that no digit is lost. Numbers (`1`, `1L`, `1BI`, `1.5`, `1.5BD`) carry their sign and no
 * suffix. Temporal ones are valid and read `2024-02-29`, `23:59:59[.fff]` and `2024-02-29 23:59:59[.fff]` (in UTC).
 * Bytes are in hexadecimal.
 */
export interface TextLiteral extends Located {
  readonly kind: 'literal';
  readonly type:
    'string' | 'integer' | 'long' | 'bigint' | 'double' | 'decimal' | 'date' | 'time' | 'timestamp' | 'bytes';
  readonly value: string;
}

export interface Parameter extends Located {
  readonly kind: 'parameter';
  /** The name of `:name`, or the position of `?1`. */
  readonly name: string | number;
  /** The class given to `cb.parameter`. It settles the type only where the context does not. */
  readonly declaredClass?: AnyClass;
}

/** All that a plan may know about a value. A `timestamp` is a `Date`, and a `ref` is a lazy reference to an entity. */
export type ValueKind =
  | 'null'
  | 'boolean'
  | 'integer'
  | 'fraction'
  | 'bigint'
  | 'decimal'
  | 'string'
  | 'timestamp'
  | 'bytes'
  | 'ref'
  | 'object'
  | 'list';

/**
 * A JavaScript value given to Criteria. It stays outside the tree, and is typed by its context as a parameter is.
 * A slot may occur several times, each typed on its own; equal slots make expressions equal, as GROUP BY needs.
 */
export interface Value extends Located {
  readonly kind: 'value';
  readonly slot: number;
  /** A `list` occurs only as an item of IN. */
  readonly valueKind: ValueKind;
  /** The constructor of an `object`: an entity, an embeddable, or whatever a converter or a JSON column takes. */
  readonly class?: AnyClass;
}

/** An entity class given to Criteria as an operand. In text the same thing is a `Path`. */
export interface EntityTypeLiteral extends Located {
  readonly kind: 'entityType';
  readonly entity: Name;
}

/** `CURRENT_DATE`, `LOCAL DATETIME` and their kin. */
export interface Now extends Located {
  readonly kind: 'now';
  readonly type: 'date' | 'time' | 'timestamp';
  readonly local: boolean;
}

export interface Unary extends Located {
  readonly kind: 'unary';
  readonly operator: '+' | '-';
  readonly operand: Expression;
}

export interface Arithmetic extends Located {
  readonly kind: 'arithmetic';
  readonly operator: '+' | '-' | '*' | '/';
  readonly left: Expression;
  readonly right: Expression;
}

/**
 * Every `name(arguments)`: built-in, aggregate, window and registered functions, and also COALESCE, NULLIF, SIZE, INDEX,
 * KEY, VALUE, ENTRY, TYPE, ID, VERSION and OBJECT. `a || b || c` is one CONCAT, `a % b` is MOD, `list[0]` is ELEMENT,
 * `a + 1 DAY` is TIMESTAMPADD, and `(a - b) BY DAY` is TIMESTAMPDIFF. A unit of time is a string literal.
 */
export interface Call extends Located {
  readonly kind: 'call';
  readonly name: Name;
  readonly args: readonly Expression[];
  readonly distinct?: boolean;
  /** `COUNT(*)`, which has no `args`. */
  readonly star?: boolean;
  /** The order in which `LISTAGG` takes its rows. */
  readonly withinGroup?: readonly OrderItem[];
  readonly filter?: Expression;
  readonly over?: Window;
}

/** `FUNCTION('name' [AS type], arguments)`: a registered function, or else one of the database's own. */
export interface NativeFunction extends Located {
  readonly kind: 'function';
  /** Any text at all: it is not yet known to be safe in SQL. */
  readonly name: Name;
  /** Named as the target of a CAST is. */
  readonly resultType?: Name;
  readonly args: readonly Expression[];
}

export interface Window extends Located {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderItem[];
  readonly frame?: Frame;
}

export interface Frame extends Located {
  readonly unit: 'rows' | 'range' | 'groups';
  readonly start: FrameBound;
  /** The current row where the text has no BETWEEN. */
  readonly end: FrameBound;
  readonly exclude?: 'currentRow' | 'group' | 'ties';
}

export type FrameBound =
  | { readonly kind: 'unboundedPreceding' | 'currentRow' | 'unboundedFollowing' }
  | { readonly kind: 'preceding' | 'following'; readonly offset: Expression };

export interface Cast extends Located {
  readonly kind: 'cast';
  readonly operand: Expression;
  /** As written, less any package prefix, and unchecked: `STRING`, `Integer`, `BigDecimal`, `LocalDate`, ... */
  readonly type: Name;
  /** A length, or a precision and a scale. */
  readonly size?: readonly number[];
}

export interface Extract extends Located {
  readonly kind: 'extract';
  /** As written, and unchecked. Several words are joined by one space: `DAY OF WEEK`. */
  readonly field: Name;
  readonly operand: Expression;
}

export interface Trim extends Located {
  readonly kind: 'trim';
  readonly side: 'leading' | 'trailing' | 'both';
  readonly character?: Expression;
  readonly operand: Expression;
}

/** With an `operand`, each `when` is a value to compare it with; without, a condition. */
export interface Case extends Located {
  readonly kind: 'case';
  readonly operand?: Expression;
  readonly branches: readonly { readonly when: Expression; readonly then: Expression }[];
  readonly otherwise?: Expression;
}

/** A row value of two or more items: `(a, b)`. */
export interface Row extends Located {
  readonly kind: 'row';
  readonly items: readonly Expression[];
}

export interface Subquery extends Located {
  readonly kind: 'subquery';
  readonly query: Query;
}

/** `NEW Summary(...)`. The grammar allows it only as a select item, or as an argument of another. */
export interface New extends Located {
  readonly kind: 'new';
  /** Without any package prefix. */
  readonly name: Name;
  /** Set by Criteria, whose classes need not be registered under a name. `Array` collects the arguments. */
  readonly class?: AnyClass;
  readonly args: readonly SelectItem[];
}

export interface SelectItem extends Located {
  readonly expression: Expression;
  readonly alias?: Name;
}
