import { FetchType, ref } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { associationModel, inverses, keyShapes, lists, maps, parents, sets, toOnes } from './association-model';
import { contentsOf, find, make, rows } from './support';

type Fixture = ReturnType<typeof associationModel> & { emf: any };

/** The names of the targets that an owner holds. The first stands for a to-one, and positions are a map's keys. */
type Holding = string[];

const NAMES = ['t0', 't1', 't2', 't3'];
const attributes = [...toOnes, ...sets, ...lists, ...maps, 'byName', 'tags', 'steps', 'lines', 'scores', 'grid'];

function expected(attribute: string, names: Holding): unknown {
  const sorted = names.toSorted();
  if (toOnes.includes(attribute)) return names[0] ?? null;
  if (attribute === 'children') return sorted.toReversed();
  if (sets.includes(attribute)) return sorted;
  if (lists.includes(attribute)) return names;
  if (maps.includes(attribute)) return names.map((name, i) => `k${i}=${name}`);
  return {
    byName: sorted.map((name) => `${name}=${name}`),
    tags: [...sorted, ...sorted].sort().reverse(),
    steps: [...names, ...names],
    lines: names.map((name, i) => `${i}x${name}`),
    scores: names.map((name, i) => `${name}=${i}`).sort(),
    grid: names.map((name, i) => `${i},0=${i}x${name}`),
  }[attribute];
}

async function shown(value: any): Promise<any> {
  if (typeof value !== 'object' || value === null) return value;
  if ('quantity' in value) return `${value.quantity}x${await shown(await contentsOf(value.item))}`;
  return 'x' in value ? `${value.x},${value.y}` : value.name;
}

async function actual(attribute: string, owner: any): Promise<unknown> {
  const held = await contentsOf(owner[attribute]);
  if (held instanceof Map) {
    return (await Promise.all([...held].map(async ([k, v]) => `${await shown(k)}=${await shown(v)}`))).sort();
  }
  if (!Array.isArray(held)) return shown(held);
  const items = await Promise.all(held.map(shown));
  return sets.includes(attribute) && attribute !== 'children' ? items.sort() : items;
}

async function everythingOf(owner: any) {
  const all: Record<string, unknown> = {};
  for (const attribute of attributes) all[attribute] = await actual(attribute, owner);
  return all;
}

const everythingFor = (names: Holding) => Object.fromEntries(attributes.map((each) => [each, expected(each, names)]));

/** Makes every attribute of the owner hold these targets. */
async function assign({ lazy, Line, Cell }: Fixture, owner: any, targets: any[], all: any[]) {
  const to = (entity: object | undefined) => (entity ? (lazy ? ref(entity) : entity) : null);
  const names = targets.map(({ name }) => name);
  const line = (target: object, quantity: number) => make(Line, { quantity, item: to(target) });
  const setList = async (name: string, elements: unknown[]) => {
    await contentsOf(owner[name]);
    if (lazy) owner[name].set(elements);
    else owner[name] = [...elements];
  };
  const setMap = async (name: string, entries: [unknown, unknown][]) => {
    if (!lazy) return void (owner[name] = new Map(entries));
    for (const key of [...(await owner[name].load()).keys()]) owner[name].remove(key);
    for (const [key, value] of entries) owner[name].put(key, value);
  };

  for (const name of toOnes) owner[name] = to(targets[0]);
  for (const name of [...sets, ...lists]) await setList(name, targets);
  for (const name of maps)
    await setMap(
      name,
      targets.map((target, i) => [`k${i}`, target]),
    );
  for (const target of all) {
    for (const name of Object.values(parents)) target[name] = to(targets.includes(target) ? owner : undefined);
  }
  await setMap(
    'byName',
    targets.map((target) => [target.name, target]),
  );
  await setList('tags', [...names, ...names]);
  await setList('steps', [...names, ...names]);
  await setList('lines', targets.map(line));
  await setMap(
    'scores',
    targets.map((target, i) => [target, i]),
  );
  await setMap(
    'grid',
    targets.map((target, i) => [make(Cell, { x: i, y: 0 }), line(target, i)]),
  );
}

describeOnEveryDatabase('every kind of association', (db) => {
  describe.each(keyShapes)('between entities with %s keys', (shape) => {
    const held: Holding = ['t0', 't2', 't1'];
    let lazy: Fixture;
    let eager: Fixture;
    const ownerIn = ({ emf, owner, idOf }: Fixture, no = 0) => find(emf, owner.Middle, idOf(no));

    async function hold(fixture: Fixture, names: Holding) {
      await fixture.emf.runInTransaction(async (em: any) => {
        const all = await em.createQuery('SELECT t FROM Target t ORDER BY t.name').getResultList();
        const targets = names.map((name) => all[NAMES.indexOf(name)]);
        await assign(fixture, await em.find(fixture.owner.Middle, fixture.idOf(0)), targets, all);
      });
    }

    beforeAll(async () => {
      const [one, other] = [FetchType.LAZY, FetchType.EAGER].map((fetch) => associationModel(shape, fetch));
      lazy = { ...one, emf: await db.open({ entities: one.entities }) };
      eager = { ...other, emf: await db.open({ entities: other.entities, schema: 'none' }) };
      const { owner, target, idOf } = lazy;
      await lazy.emf.runInTransaction(async (em: any) => {
        // The first of each has the id 0, which must not be taken for a missing key.
        const all = NAMES.map((name, no) => make(no % 2 ? target.Middle : target.Bottom, { id: idOf(no), name }));
        const first = make(owner.Bottom, { id: idOf(0), name: 'o0' });
        await assign(
          lazy,
          first,
          held.map((name) => all[NAMES.indexOf(name)]),
          all,
        );
        for (const entity of [first, make(owner.Middle, { id: idOf(1), name: 'o1' }), ...all]) em.persist(entity);
      });
    });

    afterAll(() => Promise.all([lazy?.emf.close(), eager?.emf.close()]));

    test('has a schema that matches the model', async () => {
      expect(await lazy.emf.getSchemaManager().diff()).toEqual([]);
    });

    test('loads lazily', async () => {
      expect(await everythingOf(await ownerIn(lazy))).toEqual(everythingFor(held));
      expect(await everythingOf(await ownerIn(lazy, 1))).toEqual(everythingFor([]));
    });

    test('loads eagerly', async () => {
      const owners = await rows(eager.emf, 'SELECT o FROM Owner o ORDER BY o.name');
      expect(await Promise.all(owners.map(everythingOf))).toEqual([everythingFor(held), everythingFor([])]);
      expect(await everythingOf(await ownerIn(eager))).toEqual(everythingFor(held));
    });

    test('loads by fetch join', async () => {
      for (const attribute of attributes) {
        const owners = await rows(lazy.emf, `SELECT o FROM Owner o LEFT JOIN FETCH o.${attribute} ORDER BY o.name`);
        expect([attribute, ...owners.map((owner) => owner[attribute]?.isLoaded() ?? true)]).toEqual([
          attribute,
          true,
          true,
        ]);
        const found = await Promise.all(owners.map((owner) => actual(attribute, owner)));
        expect([attribute, ...found]).toEqual([attribute, expected(attribute, held), expected(attribute, [])]);
      }
    });

    test('loads by entity graph', async () => {
      const owner = await lazy.emf.createEntityManager().find(lazy.owner.Middle, lazy.idOf(0), { graph: attributes });
      expect(attributes.filter((attribute) => !owner[attribute].isLoaded())).toEqual([]);
      expect(await everythingOf(owner)).toEqual(everythingFor(held));
    });

    test('is seen from the other side', async () => {
      const sides = [...Object.values(inverses), ...Object.values(parents)];
      const seen = async (target: any, side: string) =>
        [(await contentsOf(target[side])) ?? []].flat().map((o) => o.name);
      for (const { emf, target, idOf } of [lazy, eager]) {
        for (const side of sides) {
          const [first, last] = [await find(emf, target.Middle, idOf(0)), await find(emf, target.Middle, idOf(3))];
          expect([side, await seen(first, side), await seen(last, side)]).toEqual([side, ['o0'], []]);
        }
      }
      for (const side of sides) {
        const fetched = await rows(lazy.emf, `SELECT t FROM Target t JOIN FETCH t.${side} ORDER BY t.name`);
        expect([side, await seen(fetched[0], side)]).toEqual([side, ['o0']]);
      }
    });

    test('can be queried', async () => {
      const target = await find(lazy.emf, lazy.target.Middle, lazy.idOf(0));
      const check = async (jpql: string, result: unknown[]) =>
        expect([jpql, await rows(lazy.emf, jpql, jpql.includes(':target') ? { target } : {})]).toEqual([jpql, result]);
      for (const name of toOnes) {
        await check(`SELECT o.${name}.name FROM Owner o`, ['t0']);
        await check(`SELECT o.name FROM Owner o WHERE o.${name} = :target`, ['o0']);
        await check(`SELECT o.name FROM Owner o WHERE o.${name} IS NULL`, ['o1']);
      }
      for (const name of [...sets, ...lists, ...maps, 'byName']) {
        await check(`SELECT t.name FROM Owner o JOIN o.${name} t ORDER BY t.name`, held.toSorted());
        await check(`SELECT SIZE(o.${name}) FROM Owner o ORDER BY o.name`, [3, 0]);
        await check(`SELECT o.name FROM Owner o WHERE :target MEMBER OF o.${name}`, ['o0']);
      }
      for (const name of lists) await check(`SELECT t.name FROM Owner o JOIN o.${name} t ORDER BY INDEX(t)`, held);
      for (const name of maps) await check(`SELECT t.name FROM Owner o JOIN o.${name} t ORDER BY KEY(t)`, held);
      await check(`SELECT KEY(t) FROM Owner o JOIN o.byName t WHERE t = :target`, ['t0']);
      await check(`SELECT o.name FROM Owner o WHERE 't1' MEMBER OF o.tags`, ['o0']);
      await check(`SELECT s FROM Owner o JOIN o.steps s WHERE INDEX(s) = 4`, ['t2']);
      await check(`SELECT l.item.name FROM Owner o JOIN o.lines l ORDER BY l.quantity`, held);
      await check(`SELECT KEY(s).name FROM Owner o JOIN o.scores s ORDER BY s`, held);
      await check(`SELECT g.quantity FROM Owner o JOIN o.grid g WHERE KEY(g).x = 2`, [2]);
    });

    test('writes nothing after a plain load', async () => {
      for (const { emf, owner, idOf } of [lazy, eager]) {
        const em = emf.createEntityManager();
        await everythingOf(await em.find(owner.Middle, idOf(0)));
        expect(await db.statementsOf(() => em.flush())).toEqual([]);
      }
    });

    test('stores changes: elements that come, go and move', async () => {
      for (const [writer, names] of [
        [lazy, ['t1', 't3', 't0']],
        [eager, ['t0', 't1']],
        [lazy, []],
        [eager, ['t3', 't2', 't1', 't0']],
      ] as const) {
        await hold(writer, [...names]);
        expect(await everythingOf(await ownerIn(lazy))).toEqual(everythingFor([...names]));
      }
    });

    test('removes an owner with its links and elements, and leaves the targets', async () => {
      await lazy.emf.runInTransaction(async (em: any) => {
        for (const target of await em.createQuery('SELECT t FROM Target t').getResultList()) {
          for (const name of Object.values(parents)) target[name] = null;
        }
        em.remove(await em.find(lazy.owner.Middle, lazy.idOf(0)));
      });
      expect(await rows(lazy.emf, 'SELECT o.name FROM Owner o')).toEqual(['o1']);
      expect(await rows(lazy.emf, 'SELECT t.name FROM Target t ORDER BY t.name')).toEqual(NAMES);
      expect(await db.sql(`select * from "${shape.toLowerCase()}_tags"`)).toEqual([]);
    });
  });
});
