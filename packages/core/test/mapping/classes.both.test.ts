import { Expose, instanceToPlain } from 'class-transformer';
import {
  Collection,
  Column,
  defineEmbeddable,
  defineEntity,
  defineMappedSuperclass,
  Embeddable,
  Embedded,
  Entity,
  EntityListeners,
  ExcludeSuperclassListeners,
  FetchType,
  GeneratedValue,
  Id,
  legacy,
  ManyToMany,
  ManyToOne,
  MappedSuperclass,
  NamedEntityGraph,
  NamedNativeQuery,
  NamedQuery,
  OneToMany,
  PostLoad,
  PrePersist,
  ref,
  Size,
  type Ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { edit, find, make, rows, store } from './support';

@Entity()
class Account {
  #cents = 0;
  #loads = 0;
  @Id() @Column({ type: 'integer' }) id!: number;
  readonly describe = () => `${this.id}: ${this.#cents}`;

  @Column({ type: 'integer' })
  get balance() {
    return this.#cents;
  }
  set balance(cents) {
    this.#cents = cents;
  }

  get loads() {
    return this.#loads;
  }

  @PostLoad() count() {
    this.#loads++;
  }
}

@Embeddable({ callConstructor: false })
class Title {
  @Column() text: string;
  constructor(text: string) {
    this.text = text.trim();
  }
}

@Entity({ callConstructor: false })
@NamedQuery({ name: 'Strict.titled', query: 'SELECT s FROM Strict s WHERE s.title.text = :text' })
@NamedNativeQuery({ name: 'Strict.all', query: 'select * from strict_one', resultClass: () => Strict })
@NamedEntityGraph({
  name: 'Strict.deep',
  attributeNodes: [{ value: 'others', subgraph: 'next' }],
  subgraphs: [{ name: 'next', attributeNodes: ['others'] }],
})
class Strict {
  @Id() id: string;
  @Embedded(() => Title) title: Title;
  @ManyToMany(() => Strict) others = new Collection<Strict>(this);
  constructor(title: Title) {
    this.id = title.text.toLowerCase();
    this.title = title;
  }
}

function minified(name?: string) {
  @Entity({ name })
  class e {
    @Id() @GeneratedValue() id!: number;
  }
  return e;
}

describeOnEveryDatabase('entity classes', (db) => {
  const [First, Second, Third] = [minified(), minified(), minified('Explicit')];
  const naming = { table: (name: string) => (name === 'Strict' ? 'strict_one' : name.toLowerCase()) };
  let emf: any;
  beforeAll(async () => {
    emf = await db.open({ entities: { Account, Strict, First, Second, e: Third }, naming });
    const [one, two] = ['One', 'Two'].map((text) => new Strict(new Title(text)));
    one.others.add(two);
    await store(emf, one, two);
  });

  test('that a bundler has given one name stay apart, and an explicit name wins', async () => {
    await store(emf, new First(), new Second(), new Second(), new Third());
    expect(await rows(emf, 'SELECT TYPE(e) FROM Second e')).toEqual([Second, Second]);
    expect((await rows(emf, 'SELECT e FROM Explicit e'))[0]).toBeInstanceOf(Third);
    expect((await failureOf(db.open({ entities: [First, Second] }))).code).toBe('DUPLICATE_NAME');
  });

  test('with class fields, accessors and private members load as they are constructed', async () => {
    await store(emf, make(Account, { id: 0, balance: 5 }));
    await edit(emf, Account, 0, (account) => (account.balance += 2));
    const account = await find(emf, Account, 0);
    expect([account.describe(), account.loads]).toEqual(['0: 7', 1]);
  });

  test('can do without their constructors', async () => {
    const found = await find(emf, Strict, 'one');
    expect(found.title).toStrictEqual(new Title('One'));
    expect((await found.others.load())[0]).toBeInstanceOf(Strict);
  });

  test('declare named queries and graphs', async () => {
    const em = emf.createEntityManager();
    const query = em.createNamedQuery('Strict.titled').setParameter('text', 'One');
    const one = await query.setEntityGraph(em.getEntityGraph('Strict.deep')).getSingleResult();
    expect(one.others.get()[0].others.get()).toEqual([]);
    expect(await em.createNamedQuery('Strict.all').getResultList()).toContain(one);
  });

  test('serve several factories, each with its own names', async () => {
    const other = await db.open({ entities: { Renamed: First } });
    await store(other, new First(), new First(), new First());
    expect(await rows(other, 'SELECT COUNT(r) FROM Renamed r')).toEqual([3]);
    expect(await rows(emf, 'SELECT COUNT(f) FROM First f')).toEqual([1]);
  });

  test('call listeners before methods, and superclasses before subclasses', async () => {
    const calls: string[] = [];
    class Auditor {
      @PrePersist() note(entity: object) {
        calls.push(`auditor ${entity.constructor.name}`);
      }
    }
    @MappedSuperclass()
    @EntityListeners(Auditor)
    class Base {
      @Id() @GeneratedValue() id!: number;
      @PrePersist() first() {
        calls.push('base');
      }
    }
    @Entity()
    @EntityListeners({ prePersist: () => calls.push('object') })
    class Loud extends Base {
      @PrePersist() second() {
        calls.push('own');
      }
    }
    @Entity()
    @ExcludeSuperclassListeners()
    class Quiet extends Base {
      @PrePersist() override first() {
        calls.push('override');
      }
    }
    await store(await db.open({ entities: { Loud, Quiet } }), new Loud(), new Quiet());
    expect(calls).toEqual(['auditor Loud', 'object', 'base', 'own', 'override']);
  });

  test('are mapped without decorators just as well', async () => {
    class Named {
      [field: string]: any;
      stamp() {
        this.name ??= 'unnamed';
      }
    }
    class Pin {
      code = '1';
    }
    class Team extends Named {
      players = new Collection<Player>(this);
    }
    class Player extends Named {
      pin = new Pin();
    }
    defineMappedSuperclass(Named, {
      attributes: { id: { id: true, generatedValue: true }, name: { decorators: [Size({ max: 7 })] } },
      prePersist: 'stamp',
    });
    defineEmbeddable(Pin, { attributes: { code: { column: { name: 'pin' } } } });
    defineEntity(Team, { attributes: { players: { oneToMany: { target: () => Player, mappedBy: 'team' } } } });
    defineEntity(Player, { attributes: { team: { manyToOne: { target: () => Team } }, pin: { embedded: () => Pin } } });

    const plain = await db.open({ entities: { Team, Player } });
    const [team, player] = [new Team(), new Player()];
    team.players.add(player);
    await store(plain, team, player);
    expect(await db.sql('select * from "player"')).toEqual([{ id: 1, name: 'unnamed', pin: '1', team_id: 1 }]);
    expect((await failureOf(store(plain, make(Team, { name: 'too long' })))).violations).toHaveLength(1);
  });
});

describe('with no factory', () => {
  @Entity()
  class Shelf {
    @Id() id = 'top';
    @OneToMany(() => Jar, { mappedBy: 'shelf' }) jars = new Collection<Jar>(this);
  }
  @Entity()
  class Jar {
    @Id() @legacy(Expose({ name: 'label' })) id = 'jam';
    @ManyToOne(() => Shelf, { fetch: FetchType.LAZY }) shelf: Ref<Shelf> | null = null;
  }

  test('a collection keeps the other side in step, and a reference knows its id', () => {
    const [shelf, jar] = [new Shelf(), new Jar()];
    shelf.jars.add(jar);
    expect([jar.shelf?.get(), jar.shelf?.id, ref(jar).id]).toEqual([shelf, 'top', 'jam']);
    shelf.jars.remove(jar);
    expect(jar.shelf).toBeNull();
  });

  test('legacy() applies decorators of other libraries, also to a class that is not mapped', () => {
    @legacy()
    class Form {
      @legacy(Expose({ name: 'full' }))
      get name() {
        return 'Ada';
      }
    }
    expect(instanceToPlain(new Jar())).toMatchObject({ label: 'jam' });
    expect(instanceToPlain(new Form())).toEqual({ full: 'Ada' });
  });
});
