import {
  Column,
  Entity,
  FetchType,
  Id,
  Inheritance,
  InheritanceType,
  ManyToOne,
  OneToMany,
  OneToOne,
  PostLoad,
} from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { ids, make, range } from './library';

@Entity()
class Link {
  @Id() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Link) next: Link | null = null;
  nextIdAtLoad?: number | null;

  @PostLoad() note() {
    this.nextIdAtLoad = this.next?.id ?? null;
  }
}

@Entity()
class Folder {
  @Id() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Folder) parent: Folder | null = null;
  @OneToMany(() => Folder, { mappedBy: 'parent', fetch: FetchType.EAGER }) children: Folder[] = [];
}

@Entity()
@Inheritance({ strategy: InheritanceType.JOINED })
class Animal {
  @Id() @Column({ type: 'integer' }) id!: number;
  @OneToOne(() => Tag, { mappedBy: 'animal' }) tag: Tag | null = null;
}

@Entity()
class Dog extends Animal {
  @ManyToOne(() => Keeper) keeper: Keeper | null = null;
}

@Entity()
class Keeper {
  @Id() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Animal) favourite: Animal | null = null;
}

@Entity()
class Tag {
  @Id() @Column({ type: 'integer' }) id!: number;
  @OneToOne(() => Animal) animal!: Animal;
}

class Described {
  text: string;
  constructor(dog: Dog) {
    this.text = `${dog.id} of ${dog.keeper!.id}`;
  }
}

describeOnEveryDatabase('eager associations', (db) => {
  let emf: any;
  let em: any;

  beforeAll(async () => {
    emf = await db.open({ entities: { Link, Folder, Animal, Dog, Keeper, Tag }, resultClasses: { Described } });
    await emf.runInTransaction((em: any) => {
      const links = range(1500).map((id) => make(Link, { id }));
      links.forEach((link, index) => (link.next = links[(index + 1) % links.length]));
      const folders = range(200).map((id) => make(Folder, { id }));
      folders.forEach((folder, index) => (folder.parent = folders[index - 1] ?? null));
      const dogs = range(200).map((id) => make(Dog, { id, keeper: make(Keeper, { id }) }));
      dogs.forEach((dog, index) => (dog.keeper!.favourite = dogs[index + 1] ?? null));
      const tags = dogs.map((animal) => make(Tag, { id: animal.id, animal }));
      for (const entity of [...links, ...folders, ...dogs, ...dogs.map((dog) => dog.keeper), ...tags])
        em.persist(entity);
      em.persist(make(Animal, { id: 0 }));
    });
  });
  beforeEach(() => void (em = emf.createEntityManager()));

  async function walk(Class: unknown, id: number, step: (entity: any) => any) {
    const seen = new Set<{ id: number }>();
    const statements = await db.statementsOf(async () => {
      for (let each = await em.find(Class, id); each && !seen.has(each); each = step(each)) seen.add(each);
    });
    return { seen: ids(seen), cost: statements.length };
  }

  test('a ring of 1,500 self-references costs a few statements', async () => {
    const { seen, cost } = await walk(Link, 1, (link) => link.next);
    expect(seen).toEqual(range(1500));
    expect(cost).toBeLessThanOrEqual(10);
  });

  test.each([
    ['down', 1, (folder: Folder) => folder.children[0]],
    ['up', 200, (folder: Folder) => folder.parent],
  ])('a tree 200 deep, walked %s', async (_, id, step) => {
    const { seen, cost } = await walk(Folder, id, step);
    expect(seen).toEqual(range(200));
    expect(cost).toBeLessThanOrEqual(14);
  });

  test('a chain that alternates between two entities, through a subclass', async () => {
    const { seen, cost } = await walk(Animal, 1, (dog) => dog.keeper.favourite);
    expect(seen).toEqual(range(200));
    expect(cost).toBeLessThanOrEqual(30);
  });

  test('native SQL gives entities of a hierarchy that has no discriminator', async () => {
    const em = emf.createEntityManager();
    const animals = await em.createNativeQuery('select * from animal order by id desc', Animal).getResultList();
    expect(animals.some((animal: Animal) => animal instanceof Dog)).toBe(true);
    expect(ids(animals).reverse()).toEqual(animals.map(({ id }: Animal) => id));
    expect(await em.find(Animal, animals[0].id)).toBe(animals[0]);
  });

  test('a result costs one statement per association', async () => {
    const statements = await db.statementsOf(async () => {
      const [plain, ...dogs] = await em.createQuery('SELECT a FROM Animal a ORDER BY a.id').getResultList();
      expect([plain.constructor, plain.tag]).toEqual([Animal, null]);
      expect(dogs.map((dog: Dog) => [dog.keeper!.id, dog.tag!.animal === dog])).toEqual(
        range(200).map((id) => [id, true]),
      );
    });
    expect(statements).toHaveLength(3);
    expect(await db.statementsOf(() => em.flush())).toEqual([]);
  });

  test('constructors and @PostLoad see whole entities', async () => {
    expect((await em.createQuery('SELECT NEW Described(d) FROM Dog d WHERE d.id = 200').getSingleResult()).text).toBe(
      '200 of 200',
    );
    expect((await em.find(Link, 7)).nextIdAtLoad).toBe(8);
  });

  test('concurrent reads and flushes never see an entity that is half loaded', async () => {
    const byId = async (id: number) =>
      (await em.createQuery('SELECT l FROM Link l WHERE l.id = ?1').setParameter(1, id).getSingleResult()).next.next.id;
    const statements = await db.statementsOf(async () => {
      const flushLater = byId(1).then(() => em.flush());
      expect(await Promise.all([byId(5), byId(5), byId(6), em.flush(), flushLater])).toEqual([
        7,
        7,
        8,
        undefined,
        undefined,
      ]);
    });
    expect(statements.filter((sql) => /^update/i.test(sql))).toEqual([]);
  });

  test('a reference to no row is an error, and leaves nothing half loaded', async () => {
    await db.sql('create table loose (id integer primary key, next_id integer)');
    await db.sql('insert into loose values (1, 2)');
    @Entity()
    class Loose {
      @Id() @Column({ type: 'integer' }) id!: number;
      @ManyToOne(() => Loose) next: Loose | null = null;
    }
    em = (await db.open({ entities: { Loose }, schema: 'none' })).createEntityManager();
    for (const attempt of [1, 2])
      expect([attempt, (await failureOf(em.find(Loose, 1))).code]).toEqual([attempt, 'ENTITY_NOT_FOUND']);
    expect(await db.statementsOf(() => em.flush())).toEqual([]);
  });
});
