import fc from 'fast-check';
import {
  CascadeType,
  Collection,
  Column,
  ElementCollection,
  Entity,
  GeneratedValue,
  GenerationType,
  Id,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  OrderColumn,
  ref,
  Version,
  type EntityManager,
  type Ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { lazy, make, unitOf } from './support';

@Entity()
class Club {
  @Id() @GeneratedValue({ strategy: GenerationType.SEQUENCE }) @Column({ type: 'integer' }) id!: number;
  @Column() name!: string;
  @ManyToOne(() => Person, lazy) chair: Ref<Person> | null = null;
  @ManyToMany(() => Person, { mappedBy: 'clubs' }) members = new Collection<Person>(this);
}

@Entity()
class Person {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'integer' }) version!: number;
  @Column() name!: string;
  @Column({ type: 'integer', unique: true }) seat: number | null = null;
  @ManyToOne(() => Person, lazy) friend: Ref<Person> | null = null;
  @ManyToOne(() => Club) home: Club | null = null;
  @ManyToMany(() => Club) @JoinTable({ name: 'membership' }) clubs = new Collection<Club>(this);
  @ElementCollection() @OrderColumn() @Column({ type: 'integer' }) scores = new Collection<number>(this);
  @OneToMany(() => Pet, { mappedBy: 'owner', cascade: CascadeType.ALL, orphanRemoval: true }) pets =
    new Collection<Pet>(this);
  @OneToMany(() => Tool, { cascade: CascadeType.ALL, orphanRemoval: true })
  @JoinColumn({ name: 'owner_id', nullable: false })
  @OrderColumn()
  tools = new Collection<Tool>(this);
  @OneToOne(() => Card, { ...lazy, cascade: CascadeType.ALL, orphanRemoval: true }) card: Ref<Card> | null = null;
}

@Entity()
class Tool {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column() name!: string;
}

@Entity()
class Card {
  @Id() @GeneratedValue({ strategy: GenerationType.UUID }) @Column({ type: 'uuid' }) id!: string;
  @Column() name!: string;
}

@Entity()
class Pet {
  @Id() @Column() name!: string;
  @ManyToOne(() => Person, lazy) @JoinColumn({ nullable: false }) owner: Ref<Person> | null = null;
}

/** What the database should hold, by name. */
interface World {
  people: Record<
    string,
    {
      seat: number | null;
      friend: string | null;
      home: string | null;
      clubs: string[];
      scores: number[];
      tools: string[];
      card: string | null;
    }
  >;
  clubs: Record<string, { chair: string | null }>;
  pets: Record<string, string>;
}

/** Applies each step both to an entity manager and to a world of plain objects. */
class Trial {
  world: World = { people: {}, clubs: {}, pets: {} };
  committed = structuredClone(this.world);
  /** The latest instance of each name, managed or not. */
  readonly instances = new Map<string, any>();
  count = 0;

  constructor(readonly em: EntityManager) {}

  async get(name: string): Promise<any> {
    const known = this.instances.get(name);
    if (this.em.contains(known)) return known;
    this.instances.set(name, await this.em.get<any>(known.constructor, known.id ?? name));
    return this.instances.get(name);
  }

  pick(kind: keyof World, index: number): string | undefined {
    const names = Object.keys(this.world[kind]);
    return names[index % names.length];
  }

  create(Class: new () => { name: string }) {
    const instance = make(Class, { name: `n${this.count++}` });
    this.instances.set(instance.name, instance);
    return instance;
  }

  /** Takes a unique seat from whoever has it. */
  async vacate(seat: number) {
    for (const [name, person] of Object.entries(this.world.people)) {
      if (person.seat === seat) person.seat = (await this.get(name)).seat = null;
    }
  }

  /** What the manager's queries see. */
  async observe(em: any = this.em): Promise<World> {
    const rows = (jpql: string): Promise<any[]> => em.createQuery(jpql).getResultList();
    const seen: World = {
      people: {},
      clubs: {},
      pets: Object.fromEntries(await rows('select p.name, p.owner.name from Pet p')),
    };
    for (const [name, chair] of await rows('select c.name, p.name from Club c left join c.chair p'))
      seen.clubs[name] = { chair };
    const people = await rows(
      'select p.name, p.seat, f.name, h.name, c.name from Person p left join p.friend f left join p.home h left join p.card c',
    );
    for (const [name, seat, friend, home, card] of people)
      seen.people[name] = { seat, friend, home, card, clubs: [], scores: [], tools: [] };
    for (const [name, tool, index] of await rows('select p.name, t.name, index(t) from Person p join p.tools t')) {
      seen.people[name].tools[index] = tool;
    }
    expect(await rows('select c.name from Card c where not exists (select p from Person p where p.card = c)')).toEqual(
      [],
    );
    for (const [name, club] of await rows('select p.name, c.name from Person p join p.clubs c'))
      seen.people[name].clubs.push(club);
    for (const [name, score, index] of await rows('select p.name, s, index(s) from Person p join p.scores s')) {
      seen.people[name].scores[index] = score;
    }
    for (const person of Object.values(seen.people)) person.clubs.sort();
    return seen;
  }
}

type Step = (trial: Trial, a: number, b: number) => unknown;

/** A step that needs a person, given as its row in the world and its managed instance. */
const onPerson =
  (step: (trial: Trial, row: World['people'][string], person: Person, b: number) => unknown): Step =>
  async (trial, a, b) => {
    const name = trial.pick('people', a);
    if (name) await step(trial, trial.world.people[name], await trial.get(name), b);
  };

const steps: Record<string, Step> = {
  persistPerson(trial) {
    const person = trial.create(Person);
    trial.em.persist(person);
    trial.world.people[person.name] = {
      seat: null,
      friend: null,
      home: null,
      card: null,
      clubs: [],
      scores: [],
      tools: [],
    };
  },
  persistClub(trial) {
    const club = trial.create(Club);
    trial.em.persist(club);
    trial.world.clubs[club.name] = { chair: null };
  },
  changeSeat: onPerson(async (trial, row, person, b) => {
    await trial.vacate(b % 3);
    row.seat = person.seat = b % 3;
  }),
  linkFriend: onPerson(async (trial, row, person, b) => {
    row.friend = b % 5 === 4 ? null : trial.pick('people', b)!;
    person.friend = row.friend ? ref(await trial.get(row.friend)) : null;
  }),
  linkHome: onPerson(async (trial, row, person, b) => {
    row.home = trial.pick('clubs', b) ?? null;
    person.home = row.home && (await trial.get(row.home));
  }),
  linkChair: onPerson(async (trial, _, person, b) => {
    const club = trial.pick('clubs', b);
    if (!club) return;
    trial.world.clubs[club].chair = person.name;
    (await trial.get(club)).chair = ref(person);
  }),
  toggleClub: onPerson(async (trial, row, person, b) => {
    const name = trial.pick('clubs', b);
    if (!name) return;
    const [club, action] = [await trial.get(name), row.clubs.includes(name) ? ('remove' as const) : ('add' as const)];
    if (b % 3 === 0) club.members[action](person);
    else person.clubs[action](club);
    row.clubs = action === 'add' ? [...row.clubs, name].sort() : row.clubs.filter((each) => each !== name);
  }),
  addScore: onPerson((_, row, person, b) => (row.scores.push(b % 3), person.scores.add(b % 3))),
  removeScore: onPerson((_, row, person, b) => {
    if (row.scores.includes(b % 3)) row.scores.splice(row.scores.indexOf(b % 3), 1);
    person.scores.remove(b % 3);
  }),
  load: onPerson(async (_, row, person) => {
    await person.pets.load();
    expect(await person.scores.load()).toEqual(row.scores);
    expect((await person.clubs.load()).map(({ name }) => name).sort()).toEqual(row.clubs);
  }),
  addTool: onPerson((trial, row, person) => {
    const tool = trial.create(Tool) as Tool;
    person.tools.add(tool);
    row.tools.push(tool.name);
  }),
  dropOrGiveTool: onPerson(async (trial, row, person, b) => {
    const [tool] = await person.tools.load();
    if (!tool) return;
    const heir = b % 3 > 0 && trial.pick('people', b);
    const taker = heir && (await trial.get(heir));
    person.tools.remove(tool);
    row.tools.shift();
    if (!heir) return;
    taker.tools.add(tool);
    trial.world.people[heir].tools.push(tool.name);
  }),
  replaceCard: onPerson((trial, row, person, b) => {
    const card = b % 3 > 0 ? (trial.create(Card) as Card) : null;
    person.card = card && ref(card);
    row.card = card?.name ?? null;
  }),
  swapCards: onPerson(async (trial, row, person, b) => {
    const name = trial.pick('people', b)!;
    const [other, otherRow] = [await trial.get(name), trial.world.people[name]];
    [person.card, other.card, row.card, otherRow.card] = [other.card, person.card, otherRow.card, row.card];
  }),
  refresh: onPerson(async (trial, _, person) => {
    await trial.em.flush();
    person.seat = 99;
    person.scores.add(99);
    await trial.em.refresh(person);
  }),
  addPet: onPerson((trial, _, person) => {
    const pet = trial.create(Pet) as Pet;
    person.pets.add(pet);
    trial.em.persist(pet);
    trial.world.pets[pet.name] = person.name;
  }),
  movePet: onPerson(async (trial, _, person, b) => {
    const pet = trial.pick('pets', b);
    if (!pet) return;
    person.pets.add(await trial.get(pet));
    trial.world.pets[pet] = person.name;
  }),
  async orphanPet(trial, a) {
    const pet = trial.pick('pets', a);
    if (!pet) return;
    (await trial.get(trial.world.pets[pet])).pets.remove(await trial.get(pet));
    delete trial.world.pets[pet];
  },
  removePerson: onPerson(async (trial, _, person) => {
    const { people, clubs, pets } = trial.world;
    delete people[person.name];
    for (const [name, row] of Object.entries(people))
      if (row.friend === person.name) row.friend = (await trial.get(name)).friend = null;
    for (const [name, row] of Object.entries(clubs))
      if (row.chair === person.name) row.chair = (await trial.get(name)).chair = null;
    for (const [pet, owner] of Object.entries(pets)) if (owner === person.name) delete pets[pet];
    trial.em.remove(person);
  }),
  async removeClub(trial, a) {
    const name = trial.pick('clubs', a);
    if (!name) return;
    const club = await trial.get(name);
    for (const [member, row] of Object.entries(trial.world.people)) {
      if (row.home === name) row.home = (await trial.get(member)).home = null;
      if (row.clubs.includes(name)) (await trial.get(member)).clubs.remove(club);
      row.clubs = row.clubs.filter((each) => each !== name);
    }
    delete trial.world.clubs[name];
    trial.em.remove(club);
  },
  merge: onPerson(async (trial, row, detached, b) => {
    await trial.em.flush();
    if (b % 2) await trial.em.load(detached, ['scores', 'pets', 'clubs', 'tools', 'card']);
    trial.em.clear();
    await trial.vacate(b % 3);

    row.seat = detached.seat = b % 3;
    row.scores.push(b);
    detached.scores.add(b);
    const pet = trial.create(Pet) as Pet;
    detached.pets.add(pet);
    trial.world.pets[pet.name] = detached.name;
    await trial.em.merge(detached);
  }),
  flush: (trial) => trial.em.flush(),
  query: async (trial) => expect(await trial.observe()).toEqual(trial.world),
  async commit(trial, a) {
    await trial.em.getTransaction().commit();
    trial.committed = structuredClone(trial.world);
    if (a % 2) trial.em.clear();
    await trial.em.getTransaction().begin();
  },
  async rollback(trial) {
    await trial.em.getTransaction().rollback();
    trial.world = structuredClone(trial.committed);
    await trial.em.getTransaction().begin();
  },
};

const { flush, query, commit, rollback, ...changes } = steps;
const names = [
  ...Object.keys(changes),
  ...Object.keys(changes),
  'persistPerson',
  'persistPerson',
  flush.name,
  query.name,
  commit.name,
  commit.name,
  rollback.name,
];
const sequences = fc.array(fc.tuple(fc.constantFrom(...names), fc.nat(14), fc.nat(14)), { maxLength: 90, size: 'max' });

describeOnEveryDatabase('random work', (db) => {
  const unit = unitOf(db, { Club, Person, Pet, Tool, Card });
  const numRuns = Number(process.env.DORMOUSE_RUNS ?? 30);

  test(
    'leaves the database equal to a model in memory',
    () =>
      fc.assert(
        fc.asyncProperty(sequences, async (sequence) => {
          await db.sql('update person set friend_id = null, home_id = null');
          for (const table of ['membership', 'person_scores', 'pet', 'tool', 'club', 'person', 'card'])
            await db.sql(`delete from ${table}`);
          const em = unit.emf.createEntityManager();
          const trial = new Trial(em);
          try {
            await em.getTransaction().begin();
            for (const [name, a, b] of sequence) await steps[name](trial, a, b);
            await em.getTransaction().commit();
            expect(await db.statementsOf(() => em.flush())).toEqual([]);
          } finally {
            await em.close();
          }
          expect(await trial.observe(unit.emf.createEntityManager())).toEqual(trial.world);
        }),
        { seed: 20_241_221, numRuns },
      ),
    numRuns * 1000,
  );
});
