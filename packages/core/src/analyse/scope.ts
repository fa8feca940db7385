import type { ast } from '@dormouse/criteria';
import type { FilterModel, Model } from '../metamodel/model';
import { describeParameter, fault } from './faults';
import type { RegisteredFunction } from './registered-functions';
import type { CommonTable, Expression, Place, Variable, VariableSource } from './tree';
import type { Type } from './types';

/** What queries can name. */
export interface Vocabulary {
  readonly model: Model;
  /** By lower-case name. */
  readonly functions: ReadonlyMap<string, RegisteredFunction>;
}

/** The state of one pass over one statement. */
export class Analysis {
  readonly parameters = new Set<string | number>();
  /** The type that each occurrence of a parameter has so far. */
  readonly parameterTypes = new Map<ast.Parameter, Type>();
  #variables = 0;

  constructor(
    readonly vocabulary: Vocabulary,
    /** Types that an earlier pass found at other occurrences of a parameter. */
    readonly hints: ReadonlyMap<string | number, Type> = new Map(),
    /** The filter whose condition this is. */
    readonly filter?: FilterModel,
  ) {}

  addParameter(node: ast.Parameter): void {
    const [first] = this.parameters;
    if (first !== undefined && typeof first !== typeof node.name) {
      const both = `${describeParameter(first)} and ${describeParameter(node.name)}`;
      throw fault('MIXED_PARAMETERS', node, `The query has named and positional parameters: ${both}.`, 'Use one kind.');
    }
    this.parameters.add(node.name);
  }

  variable(name: string, type: Type, source: VariableSource, join: Variable['join']): Variable {
    return { id: this.#variables++, name, type, source, join };
  }
}

export type Clause = 'FROM' | 'ON' | 'WHERE' | 'GROUP BY' | 'HAVING' | 'SELECT' | 'ORDER BY' | 'SET';

interface Declaration {
  readonly spelling: string;
  readonly place: Place;
}

/** The names of one select, or of one WITH clause, and what has been met in it so far. */
export class Scope {
  clause: Clause = 'FROM';
  /** The aggregate or window function whose argument is being read. */
  inside: 'aggregate' | 'window' | undefined;
  hasAggregates = false;
  windows = 0;
  correlated = false;
  /** How often its variables have been named. */
  references = 0;
  readonly variables: Variable[] = [];
  /** The joins that selecting a collection has added, by path. */
  readonly selectedCollections = new Map<string, Variable>();
  /** By lower-case name, as are all names here. */
  readonly tables = new Map<string, CommonTable>();
  readonly resultAliases = new Map<string, Expression | undefined>();
  readonly #declarations = new Map<string, Declaration>();

  constructor(
    readonly analysis: Analysis,
    readonly parent?: Scope,
  ) {}

  get model(): Model {
    return this.analysis.vocabulary.model;
  }

  child(): Scope {
    return new Scope(this.analysis, this);
  }

  declare(name: ast.Name, place: Place): void {
    if (this.declares(name.text)) {
      const cure = 'Give each a name of its own. Letter case does not tell variables apart.';
      throw fault('DUPLICATE_VARIABLE', name, `The variable "${name.text}" is declared twice.`, cure);
    }
    this.#declarations.set(name.text.toLowerCase(), { spelling: name.text, place });
  }

  declares(name: string): boolean {
    return this.#declarations.has(name.toLowerCase());
  }

  /** Whether a variable in reach is spelt exactly so. */
  spells(name: string): boolean {
    return this.chain().some((scope) => scope.#declarations.get(name.toLowerCase())?.spelling === name);
  }

  lookup(name: string): Place | undefined {
    const owner = this.chain().find((scope) => scope.declares(name));
    if (!owner) return undefined;
    this.reach(owner);
    return owner.#declarations.get(name.toLowerCase())!.place;
  }

  /** Notes that an expression here reads a variable of `owner`. */
  reach(owner: Scope): void {
    owner.references++;
    for (const scope of this.chain()) {
      if (scope === owner) return;
      scope.correlated = true;
    }
  }

  table(name: string): CommonTable | undefined {
    const key = name.toLowerCase();
    return this.chain()
      .find((scope) => scope.tables.has(key))
      ?.tables.get(key);
  }

  declarations(): Declaration[] {
    return [...this.#declarations.values()];
  }

  /** This scope and those around it, innermost first. */
  chain(): Scope[] {
    return this.parent ? [this, ...this.parent.chain()] : [this];
  }
}
