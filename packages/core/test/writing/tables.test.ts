import {
  CascadeType,
  Collection,
  Column,
  Entity,
  GeneratedValue,
  GenerationType,
  Id,
  Inheritance,
  InheritanceType,
  ManyToOne,
  OneToMany,
  ref,
  SecondaryTable,
  SoftDelete,
  Version,
  type Ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { lazy, make, times, unitOf } from './support';

@Entity()
abstract class Animal {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
}
@Entity()
class Dog extends Animal {
  @Column({ nullable: false }) breed = 'mixed';
}
@Entity()
class Cat extends Animal {
  @Column({ type: 'integer' }) lives = 9;
}

@Entity()
@Inheritance({ strategy: InheritanceType.JOINED })
class Vehicle {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'timestamp' }) version!: Date;
  @Column() name = '';
}
@Entity()
class Lorry extends Vehicle {
  @Column({ type: 'integer' }) axles = 2;
  @ManyToOne(() => Vehicle, lazy) tows: Ref<Vehicle> | null = null;
}

@Entity()
@Inheritance({ strategy: InheritanceType.TABLE_PER_CLASS })
abstract class Shape {
  @Id() @GeneratedValue({ strategy: GenerationType.SEQUENCE }) @Column({ type: 'integer' }) id!: number;
  @Column() colour = '';
}
@Entity()
class Circle extends Shape {}
@Entity()
class Square extends Shape {
  @ManyToOne(() => Shape, lazy) inside: Ref<Shape> | null = null;
}

@Entity()
@SecondaryTable({ name: 'person_extra' })
class Person {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'bigint' }) version!: bigint;
  @Column({ table: 'person_extra' }) bio: string | null = null;
}

@Entity()
class Gauge {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column({ type: 'integer', defaultSql: '40 + 2' }) level!: number | null;
  @Column({ type: 'integer', generated: 'always', columnDefinition: 'integer generated always as (level * 2) stored' })
  doubled!: number;
  @Column({ updatable: false }) origin = 'first';
  @Column({ insertable: false }) later: string | null = null;
}

@Entity()
class Board {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @SoftDelete() @Column({ type: 'timestamp' }) deletedAt: Date | null = null;
  @OneToMany(() => Post, { mappedBy: 'board', cascade: CascadeType.ALL, orphanRemoval: true }) posts =
    new Collection<Post>(this);
}
@Entity()
@SoftDelete()
class Post {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Board, lazy) board: Ref<Board> | null = null;
}

describeOnEveryDatabase('entities and their tables', (db) => {
  const entities = { Animal, Dog, Cat, Vehicle, Lorry, Shape, Circle, Square, Person, Gauge, Board, Post };
  const unit = unitOf(db, entities);
  const { run, store, read, writesOf, failureIn, column } = unit;

  test('the subclasses of one table share an insert, and are numbered in the order of persist', async () => {
    const animals = [new Dog(), new Cat(), new Dog()];
    expect(await writesOf((em) => animals.forEach((each) => em.persist(each)))).toEqual(['insert 3']);
    expect(animals.map(({ id }) => id)).toEqual([1, 2, 3]);
    expect([await read(Animal, 1), await read(Animal, 2)]).toStrictEqual(animals.slice(0, 2));
    expect(await failureIn((em) => em.persist(make(Dog, { breed: null as any })))).toMatchObject({
      code: 'VALUE_REQUIRED',
    });
  });

  test('a joined subclass is written table by table, with the version in the first', async () => {
    const [car, lorry] = [new Vehicle(), new Lorry()];
    lorry.tows = ref(car);
    expect(await writesOf((em) => [lorry, car].forEach((each) => em.persist(each)))).toEqual(['insert 2', 'insert 1']);
    expect(await writesOf((em) => em.get(Vehicle, lorry.id))).toEqual([]);
    expect(await writesOf(async (em) => void ((await em.get(Lorry, lorry.id)).name = 'x'))).toEqual(['update 1']);
    expect(await writesOf(async (em) => void ((await em.get(Lorry, lorry.id)).axles = 3))).toEqual([
      'update 1',
      'update 1',
    ]);
    const found = await read(Lorry, lorry.id);
    expect([found.name, found.axles, found.version > lorry.version]).toEqual(['x', 3, true]);
    const writes = await writesOf((em) => [car, lorry].forEach(({ id }) => em.remove(em.getReference(Vehicle, id))));
    expect(writes).toEqual(['delete 1', 'delete 2']);
  });

  test('a timestamp version rises with each write, however quick', async () => {
    const [vehicle, versions] = [new Vehicle(), new Set<number>()];
    await run(async (em) => {
      em.persist(vehicle);
      for (let i = 0; i < 5; i++) {
        vehicle.name = String(i);
        await em.flush();
        versions.add(vehicle.version.getTime());
      }
    });
    expect(versions.size).toBe(5);
    expect((await read(Vehicle, vehicle.id)).version).toEqual(vehicle.version);
  });

  test('each class of a table-per-class hierarchy is written to its own table', async () => {
    const circle = new Circle();
    const square = await store(make(Square, { inside: ref(circle) }), circle);
    await run(async (em) => {
      const found = await em.get(Square, square.id);
      (await found.inside!.load()).colour = 'red';
      em.remove(found);
    });
    expect([await column('select colour from circle'), await column('select id from square')]).toEqual([['red'], []]);
  });

  test('the row of a secondary table is made when there is something to hold', async () => {
    const person = new Person();
    expect(await writesOf((em) => em.persist(person))).toEqual(['insert 1']);
    for (const bio of ['a', 'b', null, 'c']) {
      await run(async (em) => void ((await em.get(Person, person.id)).bio = bio));
      expect((await read(Person, person.id)).bio).toBe(bio);
    }
    expect((await read(Person, person.id)).version).toBe(4n);
    const others = [new Person(), make(Person, { bio: 'd' })];
    await store(others[0], others[1]);
    await run((em) => [person, ...others].forEach(({ id }) => em.remove(em.getReference(Person, id))));
    expect(await column('select bio from person_extra')).toEqual([]);
  });

  test('what the database generates is read back, and is no change', async () => {
    const gauges = [new Gauge(), make(Gauge, { level: 1 }), new Gauge(), make(Gauge, { level: null })];
    const writes = await writesOf(async (em) => {
      gauges.forEach((each) => em.persist(each));
      await em.flush();
      expect(gauges.map(({ level, doubled }) => [level, doubled])).toEqual([
        [42, 84],
        [1, 2],
        [42, 84],
        [null, null],
      ]);
      await em.flush();
      [gauges[0].level, gauges[1].level] = [5, 6];
      await em.flush();
      expect([gauges[0].doubled, gauges[1].doubled]).toEqual([10, 12]);
    });
    expect(writes).toEqual(['insert 2', 'insert 2', 'update 2']);
  });

  test('a column that is not insertable or not updatable is left out', async () => {
    const { id } = await store(make(Gauge, { later: 'early' }));
    expect((await read(Gauge, id)).later).toBeNull();
    await run(async (em) => Object.assign(await em.get(Gauge, id), { origin: 'second', later: 'now' }));
    expect(await read(Gauge, id)).toMatchObject({ origin: 'first', later: 'now' });
  });

  test('a soft delete marks the row, also for cascades and orphans, and a rollback unmarks the entity', async () => {
    const board = new Board();
    board.posts.add(...times(3, () => new Post()));
    await store(board);
    const [first] = board.posts.get();
    expect(
      await writesOf(async (em) => (await em.get(Board, board.id)).posts.remove(await em.get(Post, first.id))),
    ).toEqual(['update 1']);
    let found!: Board;
    await failureIn(async (em) => {
      em.remove((found = await em.get(Board, board.id)));
      await em.flush();
      throw new Error('no');
    });
    expect(found.deletedAt).toBeNull();
    expect(await writesOf(async (em) => em.remove((found = await em.get(Board, board.id))))).toEqual([
      'update 1',
      'update 2',
    ]);
    expect(found.deletedAt).toBeInstanceOf(Date);
    expect([await read(Board, board.id), await read(Post, first.id)]).toEqual([null, null]);
    expect(await column('select board_id from post')).toEqual(times(3, () => board.id));
  });

  test('an entity without a snapshot is deleted too, softly or not', async () => {
    const [board, other, lorry] = [new Board(), new Board(), new Lorry()];
    await store(board, other, lorry);
    await unit.emf.createEntityAgent().delete(board);
    await run(async (em) => {
      for (const [name, id] of [
        ['Board', other.id],
        ['Lorry', lorry.id],
      ] as [string, number][]) {
        em.remove(
          (await em
            .createQuery(`select x from ${name} x where x.id = ${id}`)
            .setReadOnly(true)
            .getSingleResult()) as object,
        );
      }
    });
    expect([await read(Board, board.id), await read(Board, other.id), await read(Lorry, lorry.id)]).toEqual([
      null,
      null,
      null,
    ]);
    expect(await column('select id from board where id >= ?', board.id)).toHaveLength(2);
  });
});
