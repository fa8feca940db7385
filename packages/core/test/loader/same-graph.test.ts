import fc from 'fast-check';
import { Collection, CollectionMap, defineEntity, FetchType, Ref } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';

/** The same tables, mapped lazily or eagerly. */
function model(fetch: FetchType) {
  const lazy = fetch === FetchType.LAZY;
  class Team {
    players: any = lazy ? new Collection(this) : [];
    sponsors: any = lazy ? new Collection(this) : [];
    scores: any = lazy ? new CollectionMap(this) : new Map();
  }
  class Player {
    nicknames: any = lazy ? new Collection(this) : [];
  }
  class Sponsor {}
  const id = { id: true, column: { type: 'integer' } };
  defineEntity(Sponsor, { attributes: { id } } as any);
  defineEntity(Team, {
    attributes: {
      id,
      rival: { manyToOne: { target: () => Team, fetch } },
      players: { oneToMany: { target: () => Player, mappedBy: 'team', fetch } },
      sponsors: { manyToMany: { target: () => Sponsor, fetch }, orderColumn: {} },
      scores: { elementCollection: { fetch }, mapKeyColumn: { type: 'string' }, column: { type: 'integer' } },
    },
  } as any);
  defineEntity(Player, {
    attributes: {
      id,
      team: { manyToOne: { target: () => Team, fetch } },
      nicknames: { elementCollection: { fetch }, column: {} },
    },
  } as any);
  return { Team, Player, Sponsor };
}

const teams = fc.array(
  fc.record({
    rival: fc.option(fc.nat()),
    players: fc.array(fc.array(fc.constantFrom('a', 'b'), { maxLength: 3 }), { maxLength: 3 }),
    sponsors: fc.array(fc.integer({ min: 0, max: 2 }), { maxLength: 4 }),
    scores: fc.dictionary(fc.constantFrom('x', 'y', 'z'), fc.integer({ min: 0, max: 1 }), { noNullPrototype: true }),
  }),
  { maxLength: 5 },
);

const paths = ['rival', 'players.nicknames', 'players.team', 'sponsors', 'scores'];
const fetches = [
  ['t.rival', 't.players p', 'p.nicknames', 'p.team', 't.sponsors', 't.scores'],
  ['t.sponsors', 't.scores', 't.players p', 'p.team', 'p.nicknames', 't.rival'],
  ['t.scores', 't.rival', 't.sponsors', 't.players p', 'p.nicknames', 'p.team'],
];

async function picture(team: any, load: boolean) {
  const of = (held: any) =>
    held instanceof Ref || held instanceof Collection || held instanceof CollectionMap
      ? load
        ? held.load()
        : held.get()
      : held;
  const players = [...(await of(team.players))].sort((a, b) => a.id - b.id);
  for (const player of players) expect(await of(player.team)).toBe(team);
  return {
    rival: (await of(team.rival))?.id ?? null,
    players: await Promise.all(players.map(async (player) => [...(await of(player.nicknames))].sort())),
    sponsors: (await of(team.sponsors)).map((sponsor: any) => sponsor.id),
    scores: Object.fromEntries(await of(team.scores)),
  };
}

describeOnEveryDatabase('every way of loading', (db) => {
  test('builds the same object graph', async () => {
    const eager = model(FetchType.EAGER);
    const eagerFactory = await db.open({ entities: eager });
    const lazyFactory = await db.open({ entities: model(FetchType.LAZY), schema: 'none' });
    const all = (emf: any, joins: string[] = []) =>
      emf
        .createEntityManager()
        .createQuery(`SELECT t FROM Team t ${joins.map((join) => `LEFT JOIN FETCH ${join}`).join(' ')} ORDER BY t.id`);

    const property = fc.asyncProperty(teams, async (data) => {
      await eagerFactory.runInTransaction(async (em: any) => {
        for (const name of ['Player', 'Team', 'Sponsor'])
          for (const each of await em.createQuery(`FROM ${name}`).getResultList()) em.remove(each);
      });
      await eagerFactory.runInTransaction((em: any) => {
        const stored = (Class: any, fields: object): any => {
          const entity = Object.assign(new Class(), fields);
          em.persist(entity);
          return entity;
        };
        const sponsors = [0, 1, 2].map((id) => stored(eager.Sponsor, { id }));
        const made = data.map((_, id) => stored(eager.Team, { id }));
        data.forEach((spec, id) =>
          Object.assign(made[id], {
            rival: spec.rival === null ? null : made[spec.rival % data.length],
            players: spec.players.map((nicknames, n) =>
              stored(eager.Player, { id: id * 10 + n, team: made[id], nicknames }),
            ),
            sponsors: spec.sponsors.map((n) => sponsors[n]),
            scores: new Map(Object.entries(spec.scores)),
          }),
        );
      });
      const expected = data.map((spec) => ({
        ...spec,
        rival: spec.rival === null ? null : spec.rival % data.length,
        players: spec.players.map((nicknames) => nicknames.toSorted()),
      }));
      const ways: [any, boolean][] = [
        [all(lazyFactory), true],
        [all(eagerFactory), false],
        [all(eagerFactory, fetches[0]), false],
        [all(lazyFactory).setEntityGraph(paths), false],
        ...fetches.map((joins): [any, boolean] => [all(lazyFactory, joins), false]),
        [all(lazyFactory, fetches[0]).setMaxResults(9), false],
      ];
      for (const [query, load] of ways) {
        expect(await Promise.all((await query.getResultList()).map((team: any) => picture(team, load)))).toEqual(
          expected,
        );
      }
    });
    await fc.assert(property, { seed: 5, numRuns: 20 });
  });
});
