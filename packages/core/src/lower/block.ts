import type { Variable } from '../analyse';
import type { QueryDialect } from '../dialect/query';
import { and, type Sql } from '../sql';
import type { Lowering } from './context';
import type { EntityRow, Row } from './entity-row';
import { JoinList } from './join-list';

/** Where the columns of a variable are. */
export interface Bound {
  /** The entity, if it is one and its tables are joined. */
  readonly entity?: EntityRow | undefined;
  /** Its key, where that is known without the entity's tables. */
  readonly key?: readonly Sql[];
  /** Holds a collection's basic or embeddable element, its order column and its map key. */
  readonly link?: Row | undefined;
  /** Null exactly when an outer join found no element. */
  readonly presence?: Sql;
  /** The columns of a derived table, each as wide as its type. */
  readonly columns?: readonly (readonly Sql[])[];
}

/** One SELECT while it is being lowered. */
export class Block {
  /** Paths do not drop rows here: a missing to-one gives nulls. */
  lenient = false;
  /** How many of its calls have OVER. */
  windows = 0;
  loweredWindows = 0;
  /** The variable whose ON is being lowered. Paths from it are joined inside its own parentheses. */
  joining: { readonly variable: Variable; readonly tables: JoinList } | undefined;
  /** What the TREATs of the current predicate require. Absent outside predicates. */
  guards: Sql[] | undefined;
  /** The SQL of expressions that have been lowered once and must come out the same again, by `expressionKey`. */
  known: Map<string, readonly Sql[]> | undefined;
  readonly #variables = new Map<Variable, Bound>();

  constructor(
    readonly lowering: Lowering,
    readonly parent?: Block,
    public from = new JoinList(),
  ) {}

  get dialect(): QueryDialect {
    return this.lowering.dialect;
  }

  child(): Block {
    return new Block(this.lowering, this);
  }

  bind(variable: Variable, bound: Bound): void {
    this.#variables.set(variable, bound);
  }

  declares(variable: Variable): boolean {
    return this.#variables.has(variable);
  }

  has(variable: Variable): boolean {
    return this.#variables.has(variable) || (this.parent?.has(variable) ?? false);
  }

  bound(variable: Variable): Bound {
    return this.#variables.get(variable) ?? this.parent!.bound(variable);
  }

  /** Where a path from this variable joins its tables. */
  siteFor(variable: Variable): JoinList {
    return this.joining?.variable === variable ? this.joining.tables : this.from;
  }

  /** The to-one that a path has joined already, here or in an enclosing query. */
  joined(variable: Variable, key: string): EntityRow | undefined {
    return this.siteFor(variable).paths.get(key) ?? this.parent?.joined(variable, key);
  }

  /** Runs `work` with some settings changed. */
  using<T>(settings: Partial<Pick<Block, 'lenient' | 'joining' | 'guards' | 'known' | 'from'>>, work: () => T): T {
    const before = Object.fromEntries(Object.keys(settings).map((name) => [name, this[name as keyof typeof settings]]));
    Object.assign(this, settings);
    const result = work();
    Object.assign(this, before);
    return result;
  }

  /** Lowers a predicate, which is false where a TREAT in it meets another class. */
  guarded(work: () => Sql): Sql {
    const outer = this.guards;
    const guards: Sql[] = (this.guards = []);
    const predicate = work();
    this.guards = outer;
    return and([...guards, predicate]);
  }
}
