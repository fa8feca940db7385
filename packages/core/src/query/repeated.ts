import type { EntityModel } from '../metamodel/model';
import type { EntityShape, SelectPlan, Shape } from '../plan/types';
import { storedReader, type CellsReader, type PreparedQuery } from '../read';
import { selectedBy, Variables } from './variables';

export interface Repeated {
  readonly entity: EntityModel;
  readonly readKey: CellsReader;
}

/** The entities of a row that may come again in a later one. Those that were fetched stand before their owners. */
export function repeatedIn(query: PreparedQuery, { items }: SelectPlan): Repeated[] {
  const shapes = items.flatMap(({ shape }) => entitiesIn(shape));
  const repeated = selectsItsRootOnce(query) ? shapes.slice(0, -1) : shapes;
  return repeated.map((shape) => ({ entity: shape.entity, readKey: storedReader(shape, query.toolkit.codecs) }));
}

function entitiesIn(shape: Shape): EntityShape[] {
  if (shape.kind === 'entity') return [...shape.joined.flatMap(({ element }) => entitiesIn(element)), shape];
  if (shape.kind === 'entry') return [shape.key, shape.value].flatMap(entitiesIn);
  return shape.kind === 'new'
    ? shape.args.flatMap(entitiesIn)
    : shape.kind === 'array'
      ? shape.items.flatMap(entitiesIn)
      : [];
}

function selectsItsRootOnce({ statement, toolkit }: PreparedQuery): boolean {
  if (statement.kind !== 'select') return false;
  const variables = new Variables(statement, toolkit.model);
  const [root, ...others] = variables.all;
  const [{ expression }, ...further] = selectedBy(statement);
  if (further.length > 0 || others.some(({ multiplies, fetch }) => multiplies && !fetch)) return false;
  return root?.entity !== undefined && variables.resolve(expression) === root;
}
