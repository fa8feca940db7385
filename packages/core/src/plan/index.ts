import type { ast } from '@dormouse/criteria';
import {
  analyse,
  analyseFilter,
  type Filter,
  registerFunctions,
  type SqlFunctions,
  type Statement,
  type Vocabulary,
} from '../analyse';
import type { DatabaseName } from '../dialect/database';
import { queryDialects } from '../dialect/query';
import { lowerBulk, Lowering, lowerResults, type Target } from '../lower';
import type { FilterModel, Model } from '../metamodel/model';
import { print, Rendered, type Sql, startRun, tooLarge } from '../sql';
import type { Codecs, ResultTypes } from '../transport/types';
import { bulkPlan, type GenerateIds } from './bulk-plan';
import type { CompiledQuery, Plan, PlanOptions } from './types';

export type { SqlFunction, SqlFunctions } from '../analyse';
export type { GenerateIds } from './bulk-plan';
export type * from './types';

export interface CompilerOptions {
  readonly model: Model;
  readonly functions?: SqlFunctions | undefined;
  readonly database: DatabaseName;
  readonly codecs: Codecs;
  /** For an INSERT that leaves out an id which a sequence, a table or a UUID generator gives. */
  readonly generateIds: GenerateIds;
}

/** Depth is limited before a query gets here. Width is not, and a call can take only so many arguments. */
function bounded<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw (error as Error | undefined)?.name === 'RangeError' ? tooLarge() : error;
  }
}

/** Takes queries through analysis, lowering and rendering. One serves a whole factory. */
export class QueryCompiler {
  readonly #vocabulary: Vocabulary;
  readonly #target: Target;
  readonly #generateIds: GenerateIds;
  readonly #filters = new Map<FilterModel, Filter>();

  constructor({ model, functions, database, codecs, generateIds }: CompilerOptions) {
    this.#vocabulary = { model, functions: registerFunctions(functions) };
    this.#target = { dialect: queryDialects[database], codecs };
    this.#generateIds = generateIds;
  }

  compile(node: ast.Statement): CompiledQuery {
    const { statement, parameters } = bounded(() => analyse(node, this.#vocabulary));
    return {
      kind: statement.kind === 'select' ? 'select' : 'bulk',
      parameters,
      plan: (options) => bounded(() => this.#plan(statement, options)),
    };
  }

  /** Throws if the filter's condition is wrong, and otherwise gives the names of its parameters. */
  checkFilter(filter: FilterModel): ReadonlySet<string> {
    return this.#filter(filter).parameters;
  }

  #filter(filter: FilterModel): Filter {
    const analysed = this.#filters.get(filter) ?? analyseFilter(filter, this.#vocabulary);
    this.#filters.set(filter, analysed);
    return analysed;
  }

  #plan(statement: Statement, options: PlanOptions): Plan {
    const { dialect, codecs } = this.#target;
    const lowering = new Lowering(
      this.#target,
      new Map(options.filters.map((filter) => [filter, this.#filter(filter)])),
    );
    const render = (text: Sql, resultTypes?: ResultTypes): Rendered =>
      new Rendered(lowering.recursive ? dialect.recursiveStatement(text) : text, dialect.spelling, {
        reusable: true,
        resultTypes,
      });
    if (statement.kind !== 'select') {
      const services = { entity: statement.entity, codecs, generateIds: this.#generateIds, render };
      return bulkPlan(lowerBulk(lowering, statement), lowering, services);
    }
    const { query, resultTypes, ...results } = lowerResults(lowering, statement, options);
    const rendered = render(print(query, dialect, false), resultTypes);
    const dependencies = { tables: lowering.tables, columns: lowering.columns };
    return {
      kind: 'select',
      ...results,
      dependencies,
      sql: rendered.text,
      bind: (args) => rendered.bind(startRun(args)),
    };
  }
}
