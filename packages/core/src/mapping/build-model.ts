import type { Metamodel } from '@dormouse/criteria';
import type { Model } from '../metamodel/model';
import { convertersOf, entityNamesOf, enumsOf, resultClassesOf, type ModelOptions } from './model-options';
import { createMetamodel } from './reflect/metamodel';
import { Callbacks } from './resolve/callbacks';
import { Context } from './resolve/context';
import { resolveDiscriminator } from './resolve/discriminator';
import { resolveAttributes, summarise } from './resolve/entity';
import { finishTables } from './resolve/finish-tables';
import { Generators } from './resolve/generators';
import { draftEntities } from './resolve/hierarchy';
import { IdResolver } from './resolve/ids';
import { namedGraphsOf, namedQueriesOf } from './resolve/named';
import { namingFrom } from './resolve/naming';
import { ValueTypes } from './resolve/value-types';

/**
 * Checks and resolves the mappings of a set of entities. It changes nothing about the classes, so several factories
 * can share them.
 *
 * @throws {MappingException} at the first mapping that is wrong or not supported.
 */
export function buildModel(options: ModelOptions): Model {
  const enums = enumsOf(options);
  const context = new Context(namingFrom(options.naming), new ValueTypes(convertersOf(options), enums));
  draftEntities(context, entityNamesOf(options));
  const entities = [...context.entities.values()];

  // Ids come first, since every join column copies the type of one.
  const generators = new Generators(context);
  const ids = new IdResolver(context, (root) => {
    generators.assign(root);
    resolveDiscriminator(context, root);
  });
  for (const entity of entities) ids.resolve(entity);
  for (const entity of entities) resolveAttributes(context, entity);
  context.runDeferred();

  const callbacks = new Callbacks();
  for (const entity of entities) {
    summarise(entity);
    entity.model.callbacks = callbacks.of(entity.model);
  }

  const models = entities.map(({ model }) => model);
  const { declarers } = context;
  let metamodel: Metamodel | undefined;
  return {
    entities: new Map(models.map((model) => [model.name, model])),
    byClass: new Map(models.map((model) => [model.Class, model])),
    resultClasses: resultClassesOf(options),
    enums,
    tables: finishTables(context.tables, generators.sequences),
    sequences: generators.sequences,
    namedQueries: namedQueriesOf(entities),
    namedGraphs: namedGraphsOf(entities),
    get metamodel() {
      return (metamodel ??= createMetamodel(models, declarers));
    },
  };
}
