import type { ast } from '@dormouse/criteria';
import type { AssociationAttribute, PluralAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import type { EntityShape, FetchTree, JoinedFetch, SelectPlan } from '../plan/types';
import { columnsReader, elementReader, PreparedQuery, storedReader } from '../read';
import type { Association, CellsReader, ElementReader, FilterSet, Toolkit } from '../read';
import { entryIn } from '../support';
import { chainQuery } from './chain';
import { fetchTreeOf, noFetches, toOneJoins } from './fetch-tree';
import { call, compare, isIn, join, junction, parameter, path, root, select } from './nodes';

/** Loads one association of many owners. */
export interface AssociationLoad {
  readonly plan: SelectPlan;
  readonly readOwnerKey: CellsReader;
  readonly readElement: ElementReader;
}

interface BackReference {
  readonly target: EntityModel;
  readonly path: readonly string[];
  readonly columns: readonly Column[];
}

const [e, o, x] = [path('e'), path('o'), path('x')];
const keys = parameter('keys');

/** The queries behind `find` and lazy loading, made when first needed. Each takes its ids as `:keys`. */
export class LoadQueries {
  readonly #queries = new Map<string, Map<object, PreparedQuery>>();

  constructor(private readonly toolkit: Toolkit) {}

  /** One entity. Its eager to-ones, and those of the graph, come in the same row. */
  byId(entity: EntityModel, graph?: readonly string[]): { query: PreparedQuery; tree: FetchTree } {
    const statement = (tree: FetchTree): ast.Select =>
      select([e], root(entity.name, 'e', toOneJoins(entity, 'e', tree, true)), { where: compare(e, '=', keys) });
    const query = this.#query('byId', entity, () => statement(noFetches));
    if (!graph) return { query, tree: noFetches };
    return query.variant(`graph ${JSON.stringify(graph)}`, () => {
      const tree = fetchTreeOf(entity, graph);
      return { query: new PreparedQuery(statement(tree), this.toolkit), tree };
    });
  }

  byIds(entity: EntityModel): PreparedQuery {
    return this.#query('byIds', entity, () => select([e], root(entity.name, 'e'), { where: isIn(e, keys) }));
  }

  /** The entities reached from `:keys` by following a cycle of associations up to `:depth` times. */
  chain(entity: EntityModel, cycle: readonly AssociationAttribute[]): PreparedQuery {
    return this.#query('chain', cycle, () => chainQuery(entity, cycle));
  }

  association(attribute: Association, filters: FilterSet): AssociationLoad {
    const backReference = backReferenceOf(attribute);
    const query = this.#query('association', attribute, () => {
      const orderBy = orderOf(attribute);
      if (backReference) {
        const where = isIn(path('x', ...backReference.path), keys);
        return select([x], root(backReference.target.name, 'x'), { where, orderBy });
      }
      return select([call('id', o), x, ...indexOf(attribute)], elementsOf(attribute), {
        where: isIn(o, keys),
        orderBy,
      });
    });
    return query.variant(`load ${filters.key}`, () => {
      const { codecs } = this.toolkit;
      const { plan } = query.select(filters);
      const shapes = plan.items.map((item) => item.shape);
      const [element, index] = backReference ? shapes : shapes.slice(1);
      const positions = backReference?.columns.map((column) => (element as EntityShape).positions.get(column)!);
      const fetch = { attribute, element, index } as JoinedFetch;
      return {
        plan,
        readOwnerKey: positions
          ? columnsReader(backReference!.columns, positions, codecs)
          : storedReader(shapes[0], codecs),
        readElement: elementReader(fetch, codecs, false),
      };
    });
  }

  /** Counts the elements of the owner `:keys`: all, those among `:elements`, or those not among them. */
  count(attribute: PluralAttribute, which: 'all' | 'among' | 'except'): PreparedQuery {
    return this.#query(`count ${which}`, attribute, () => {
      const chosen = which === 'all' ? [] : [isIn(x, parameter('elements'), which === 'except')];
      const where = junction('and', [compare(o, '=', keys), ...chosen]);
      return select([{ ...call('count'), star: true }], elementsOf(attribute), { where });
    });
  }

  #query(kind: string, subject: object, statement: () => ast.Statement): PreparedQuery {
    const ofKind = entryIn(this.#queries, kind, () => new Map());
    return entryIn(ofKind, subject, () => new PreparedQuery(statement(), this.toolkit));
  }
}

function elementsOf(attribute: Association): ast.Root {
  return root(attribute.owner.name, 'o', [join(path('o', ...attribute.path), 'x')]);
}

function indexOf(attribute: Association): ast.Expression[] {
  if (attribute.kind === 'toOne') return [];
  return attribute.mapKey ? [call('key', x)] : attribute.orderColumn ? [call('index', x)] : [];
}

function orderOf(attribute: Association): ast.OrderItem[] {
  const items = (attribute.kind !== 'toOne' && attribute.orderBy) || [];
  return items.map((item) => ({ expression: path('x', ...item.path), descending: item.descending, nulls: item.nulls }));
}

/** Where the elements' own rows tell their owner, the query needs nothing but those rows. */
function backReferenceOf(attribute: Association): BackReference | undefined {
  if (attribute.kind === 'elements' || attribute.owning || indexOf(attribute).length > 0) return undefined;
  const { opposite, target } = attribute;
  if (opposite?.kind !== 'toOne' || opposite.link.kind !== 'ownColumns' || !opposite.link.referencesId)
    return undefined;
  return target.toOnes.includes(opposite) ? { target, path: opposite.path, columns: opposite.link.columns } : undefined;
}
