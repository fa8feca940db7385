import { suggestName } from '@dormouse/criteria';
import type { Entry } from '../context';
import { IllegalArgumentException } from '../errors';
import type { FiltersInForce } from '../loader';
import type { EntityModel, FilterModel, Model } from '../metamodel/model';
import { entryIn, requireType } from '../support';

type Values = Readonly<Record<string, unknown>>;

/** A filter that is switched on in one entity manager. */
export interface EnabledFilter {
  /** Sets one parameter of the filter's condition, and returns the same filter. */
  setParameter(name: string, value: unknown): EnabledFilter;
}

/** The filters of one factory. Several entities may declare one name, and are then switched together. */
export class FilterCatalog {
  /** What a new manager starts with: the required filters, without values. */
  readonly initial: Filters;
  readonly #declared = new Map<string, { filters: FilterModel[]; parameters: Set<string> }>();

  constructor(model: Model, parametersOf: (filter: FilterModel) => Iterable<string | number>) {
    const all = new Set([...model.entities.values()].flatMap((entity) => entity.filters));
    for (const filter of all) {
      const declared = entryIn(this.#declared, filter.name, () => ({ filters: [], parameters: new Set<string>() }));
      declared.filters.push(filter);
      for (const parameter of parametersOf(filter)) declared.parameters.add(String(parameter));
    }
    this.initial = new Filters(
      this,
      new Map([...all].filter(({ required }) => required).map(({ name }) => [name, {}])),
    );
  }

  declared(name: string): { readonly filters: readonly FilterModel[]; readonly parameters: ReadonlySet<string> } {
    const declared = this.#declared.get(name);
    if (declared) return declared;
    throw new IllegalArgumentException('UNKNOWN_FILTER', {
      problem: `No entity has a filter named ${JSON.stringify(name)}.`,
      cure: suggestName(String(name), this.#declared.keys()) ?? 'Declare it with @Filter.',
    });
  }
}

/** The filters in force and their values. A change makes a new one, which knows of no entity that has passed. */
export class Filters implements FiltersInForce {
  readonly filters: readonly FilterModel[];
  readonly key: string;
  readonly passed: WeakSet<Entry> | undefined;
  readonly #roots: ReadonlySet<EntityModel>;

  constructor(
    private readonly catalog: FilterCatalog,
    readonly values: ReadonlyMap<string, Values>,
  ) {
    const names = [...values.keys()].sort();
    this.filters = names.flatMap((name) => catalog.declared(name).filters);
    this.key = names.length > 0 ? JSON.stringify(names) : '';
    this.passed = names.length > 0 ? new WeakSet() : undefined;
    this.#roots = new Set(this.filters.map(({ entity }) => entity.root));
  }

  restricts(entity: EntityModel): boolean {
    return this.passed !== undefined && this.#roots.has(entity.root);
  }

  /** The same filters for another manager, or after rows have changed. */
  renewed(): Filters {
    return this.passed ? new Filters(this.catalog, this.values) : this;
  }

  with(name: string, values: Values): Filters {
    const { parameters } = this.catalog.declared(name);
    requireType(values, 'object', `The parameters of the filter ${name}`);
    for (const [parameter, value] of Object.entries(values)) {
      if (parameters.has(parameter) && value !== undefined) continue;
      throw new IllegalArgumentException(parameters.has(parameter) ? 'UNDEFINED_PARAMETER' : 'UNKNOWN_PARAMETER', {
        problem: `The filter ${name} ${parameters.has(parameter) ? 'was given undefined for' : 'has no parameter'} ${JSON.stringify(parameter)}.`,
        cure: parameters.has(parameter) ? 'Give it a value.' : suggestName(parameter, parameters),
      });
    }
    return new Filters(this.catalog, new Map(this.values).set(name, { ...values }));
  }

  without(name: string): Filters {
    this.catalog.declared(name);
    return new Filters(this.catalog, new Map([...this.values].filter(([each]) => each !== name)));
  }
}
