import type { ModelOptions } from '../mapping';
import type { SqlFunctions } from '../plan';
import { requireKnownOptions, requireOneOf, wholeNumber } from '../support';
import { transportOptionNames, type TransportOptions } from '../transport';
import type { EntityClasses, Enums, ResultClasses } from '../typing';
import type { ValidationOptions } from '../validation';

/** What `createEntityManagerFactory` takes, and what a `dormouse.config` file exports. */
export interface EntityManagerFactoryOptions<
  E extends EntityClasses = EntityClasses,
  R extends ResultClasses = ResultClasses,
  N extends Enums = Enums,
>
  extends TransportOptions, Omit<ModelOptions, 'entities' | 'resultClasses' | 'enums'> {
  /** The entity classes. The keys are their names in queries. */
  readonly entities: E;
  /** The classes that `SELECT NEW` can name. */
  readonly resultClasses?: R | undefined;
  /** The enums whose constants a query can name. */
  readonly enums?: N | undefined;
  /** What to do about the tables at start-up. `create` adds what is missing; `drop-and-create` loses all data. */
  readonly schema?: 'none' | 'validate' | 'create' | 'drop-and-create' | undefined;
  /** For how many entities of one result a lazy load works. By default 100, growing; `false` loads one at a time. */
  readonly batchSize?: number | false | undefined;
  /** SQL functions for queries to call, by name. */
  readonly functions?: SqlFunctions | undefined;
  /** How entities are validated before they are written. */
  readonly validation?: ValidationOptions | undefined;
  /** Where the `dormouse` command keeps migrations and their record. The factory does not read it. */
  readonly migrations?: { readonly directory?: string; readonly tableName?: string } | undefined;
}

const modelOptionNames = ['entities', 'resultClasses', 'enums', 'naming', 'converters'];
const ownOptionNames = ['schema', 'batchSize', 'functions', 'validation', 'migrations'];
const schemaActions = ['none', 'validate', 'create', 'drop-and-create'];

export function checkOptions(options: EntityManagerFactoryOptions): void {
  requireKnownOptions(
    options,
    [...transportOptionNames, ...modelOptionNames, ...ownOptionNames],
    'createEntityManagerFactory',
  );
  const { schema = 'none', batchSize = false } = options;
  requireOneOf(schema, schemaActions, 'schema');
  if (batchSize !== false) wholeNumber(batchSize, 'The option batchSize', 1);
}
