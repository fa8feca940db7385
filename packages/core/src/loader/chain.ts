import type { ast } from '@dormouse/criteria';
import type { AssociationAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import { compare, idPaths, integer, isIn, join, junction, name, parameter, path, root, select } from './nodes';

// A linked list of eager associations would cost a statement per link. A recursive query finds many links at once.

const cycles = new WeakMap<AssociationAttribute, readonly AssociationAttribute[] | undefined>();

/** The shortest way over eager associations that starts with this one and leads back to its owner. */
export function eagerCycleOf(first: AssociationAttribute): readonly AssociationAttribute[] | undefined {
  if (!cycles.has(first)) cycles.set(first, findCycle(first));
  return cycles.get(first);
}

function findCycle(first: AssociationAttribute): AssociationAttribute[] | undefined {
  const ways = [[first]];
  const visited = new Set([first]);
  for (const way of ways) {
    const last = way.at(-1)!;
    if (last.target.root === first.owner.root) return way;
    for (const next of last.target.family.flatMap((member) => [...member.toOnes, ...member.plurals])) {
      if (next.kind === 'elements' || next.lazy || visited.has(next)) continue;
      // Going back from a collection's element, or along a one-to-one, ends where it began.
      if (next === last.opposite && (last.cardinality === 'oneToMany' || last.cardinality === 'oneToOne')) continue;
      visited.add(next);
      ways.push([...way, next]);
    }
  }
  return undefined;
}

export function chainQuery(entity: EntityModel, cycle: readonly AssociationAttribute[]): ast.Select {
  const parts = idPaths(entity);
  const idOf = (alias: string): ast.Path[] => parts.map((part) => path(alias, ...part));
  const reached = parts.map((_, index) => path('c', `k${index}`));
  const isReached = (alias: string): ast.Expression =>
    junction(
      'and',
      idOf(alias).map((part, index) => compare(part, '=', reached[index])),
    );
  const steps = cycle.map((attribute, index): ast.Join => {
    const isInherited = index === 0 || attribute.owner.family.includes(cycle[index - 1].target);
    const base = { kind: 'treat', operand: path(`n${index}`), entity: name(attribute.owner.name) } as const;
    return join(
      isInherited ? path(`n${index}`, ...attribute.path) : { ...path(...attribute.path), base },
      `n${index + 1}`,
    );
  });
  const depth = path('c', 'depth');
  const query: ast.SetOperation = {
    kind: 'setOperation',
    operator: 'union',
    all: false,
    with: [],
    orderBy: [],
    left: select([...idOf('s'), integer(0)], root(entity.name, 's'), { where: isIn(path('s'), parameter('keys')) }),
    right: select(
      [...idOf(`n${cycle.length}`), { kind: 'arithmetic', operator: '+', left: depth, right: integer(1) }],
      root('chain_', 'c', [join(path(entity.name), 'n0', isReached('n0')), ...steps]),
      { where: compare(depth, '<', parameter('depth')) },
    ),
  };
  const columns = [...parts.map((_, index) => name(`k${index}`)), name('depth')];
  const distinctKeys: ast.Root = {
    source: {
      kind: 'subquery',
      query: select([], root('chain_', 'd'), {
        distinct: true,
        items: parts.map((_, index) => ({ expression: path('d', `k${index}`), alias: name(`k${index}`) })),
      }),
    },
    alias: name('c'),
    joins: [join(path(entity.root.name), 'e', isReached('e'))],
  };
  return select([path('e')], distinctKeys, { with: [{ name: name('chain_'), columns, query }] });
}
