import {
  AssociationOverride,
  AttributeOverride,
  Collection,
  Column,
  Convert,
  DiscriminatorColumn,
  DiscriminatorType,
  DiscriminatorValue,
  ElementCollection,
  Entity,
  FetchType,
  GeneratedValue,
  Id,
  Inheritance,
  InheritanceType,
  ManyToOne,
  MappedSuperclass,
  OneToMany,
  OrderBy,
  SecondaryTable,
  Version,
} from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { edit, find, make, rows, store } from './support';

function zoo(strategy: InheritanceType) {
  @MappedSuperclass()
  abstract class Stored {
    @Id() @GeneratedValue() id!: number;
    @Version() version!: number;
  }

  @Entity()
  class Keeper extends Stored {
    @ManyToOne(() => Animal) favourite: Animal | null = null;
    @OneToMany(() => Animal, { mappedBy: 'keeper' }) @OrderBy('name') animals = new Collection<Animal>(this);
    @OneToMany(() => Dog, { mappedBy: 'keeper' }) dogs = new Collection<Dog>(this);
  }

  @Entity({ abstract: true })
  @Inheritance({ strategy })
  abstract class Animal extends Stored {
    @Column({ nullable: false }) name!: string;
    @ManyToOne(() => Keeper) keeper: Keeper | null = null;
    @ElementCollection({ fetch: FetchType.EAGER }) tags: string[] = [];
  }

  @Entity()
  class Cat extends Animal {
    @Column({ type: 'integer', nullable: false }) size!: number;
  }

  @MappedSuperclass()
  abstract class Trained extends Animal {
    @Column() trick: string | null = null;
  }

  @Entity()
  class Dog extends Trained {
    @Column({ type: 'integer' }) size: number | null = null;
  }

  @Entity()
  class Puppy extends Dog {
    @ManyToOne(() => Dog) mother: Dog | null = null;
  }

  return { Puppy, Keeper, Animal, Cat, Dog };
}

for (const strategy of Object.values(InheritanceType)) {
  describeOnEveryDatabase(`a ${strategy} hierarchy`, (db) => {
    const entities = zoo(strategy);
    const { Keeper, Animal, Cat, Dog, Puppy } = entities;
    const keeper = new Keeper();
    const cat = make(Cat, { name: 'Alba', size: 3, tags: ['shy'] });
    const dog = make(Dog, { name: 'Bo', size: 9, trick: 'sit' });
    const puppy = make(Puppy, { name: 'Cy', mother: dog, tags: ['new'] });
    let emf: any;

    beforeAll(async () => {
      emf = await db.open({ entities });
      keeper.animals.add(puppy, dog, cat);
      keeper.favourite = puppy;
      await store(emf, puppy, keeper, cat, dog);
    });

    test('has the tables of its strategy', async () => {
      const present = await Promise.all(['animal', 'cat', 'dog', 'puppy'].map((name) => db.knex.schema.hasTable(name)));
      const tables = {
        SINGLE_TABLE: [true, false, false, false],
        JOINED: [true, true, true, true],
        TABLE_PER_CLASS: [false, true, true, true],
      };
      expect(present).toEqual(tables[strategy]);
      expect(await emf.getSchemaManager().diff()).toEqual([]);
    });

    test('finds a whole instance of the real class, by any class above it', async () => {
      const found = await find(emf, Animal, puppy.id);
      expect(found).toBeInstanceOf(Puppy);
      expect(found).toMatchObject({ name: 'Cy', tags: ['new'], mother: { trick: 'sit', size: 9 } });
      expect(found.keeper.favourite).toBe(found);
      expect(await find(emf, Cat, puppy.id)).toBeNull();
    });

    test('has polymorphic collections, lazy and fetched', async () => {
      const [fetched] = await rows(emf, 'SELECT k FROM Keeper k JOIN FETCH k.animals');
      for (const found of [await find(emf, Keeper, keeper.id), fetched]) {
        expect((await found.animals.load()).map((each: object) => each.constructor)).toEqual([Cat, Dog, Puppy]);
        expect((await found.dogs.load()).map((each: any) => each.name).sort()).toEqual(['Bo', 'Cy']);
      }
    });

    test('is queried polymorphically', async () => {
      expect(await rows(emf, 'SELECT TYPE(a) FROM Animal a ORDER BY a.name')).toEqual([Cat, Dog, Puppy]);
      expect(await rows(emf, "SELECT d.name FROM Dog d WHERE d.size = 3 OR d.name <> '' ORDER BY d.name")).toEqual([
        'Bo',
        'Cy',
      ]);
      expect(await rows(emf, 'SELECT a.name FROM Animal a WHERE TREAT(a AS Cat).size > 1')).toEqual(['Alba']);
      expect(await rows(emf, 'SELECT SIZE(k.dogs) FROM Keeper k')).toEqual([2]);
    });

    test('raises the version for a change at any level', async () => {
      await edit(emf, Animal, puppy.id, (found) => (found.trick = 'nap'));
      expect(await find(emf, Puppy, puppy.id)).toMatchObject({ trick: 'nap', version: puppy.version + 1 });
    });

    test("refuses null for a subclass's required attribute, whatever the column allows", async () => {
      await failureOf(store(emf, make(Cat, { name: 'Dee' })));
      expect(await rows(emf, 'SELECT COUNT(c) FROM Cat c')).toEqual([1]);
    });

    test('removes every row of an entity', async () => {
      await edit(emf, Keeper, keeper.id, (found, em) => {
        em.remove(found.favourite);
        found.favourite = null;
      });
      expect(await rows(emf, 'SELECT a.name FROM Animal a ORDER BY a.name')).toEqual(['Alba', 'Bo']);
      expect(await db.sql('select "tags" from "animal_tags"')).toEqual([{ tags: 'shy' }]);
    });
  });
}

@Entity()
@DiscriminatorColumn({ name: 'kind', discriminatorType: DiscriminatorType.INTEGER })
abstract class Shape {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column({ type: 'integer', insertable: false, updatable: false }) kind!: number;
}

@Entity()
@DiscriminatorValue(0)
class Dot extends Shape {}

@Entity()
@DiscriminatorValue(4)
@SecondaryTable({ name: 'square_detail', pkJoinColumns: { name: 'shape_id' } })
class Square extends Shape {
  @Column({ table: 'square_detail' }) colour: string | null = null;
  @ManyToOne(() => Dot) centre: Dot | null = null;
}

@MappedSuperclass()
class Audited {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column() note!: string;
  @ManyToOne(() => Shape) subject: Shape | null = null;
}

const reverse = (text: string) => [...text].reverse().join('');

@Entity()
@AttributeOverride({ name: 'id', column: { name: 'memo_no' } })
@AttributeOverride({ name: 'note', column: { name: 'body' } })
@AssociationOverride({ name: 'subject', joinColumns: { name: 'about' } })
@Convert({ attributeName: 'note', converter: { convertToDatabaseColumn: reverse, convertToEntityAttribute: reverse } })
class Memo extends Audited {}

describeOnEveryDatabase('hierarchies over existing tables', (db) => {
  let emf: any;
  beforeAll(async () => {
    emf = await db.open({ entities: { Shape, Dot, Square, Memo } });
    const dot = make(Dot, { id: 1 });
    const squares = [make(Square, { id: 2, colour: 'red', centre: dot }), make(Square, { id: 3 })];
    await store(emf, dot, ...squares, make(Memo, { id: 1, note: 'abc', subject: dot }));
  });

  test('an integer discriminator may be 0, and can be read as an attribute', async () => {
    const shapes = await rows(emf, 'SELECT s FROM Shape s ORDER BY s.id');
    expect(shapes.map((shape) => [shape.constructor, shape.kind])).toEqual([
      [Dot, 0],
      [Square, 4],
      [Square, 4],
    ]);
  });

  test('a secondary table is read, queried and written, also where its row is missing', async () => {
    await db.sql('delete from "square_detail" where "shape_id" = 3');
    expect(await rows(emf, 'SELECT s.colour FROM Square s ORDER BY s.id')).toEqual(['red', null]);
    await edit(emf, Shape, 3, (square) => (square.colour = 'blue'));
    await edit(emf, Shape, 2, (square, em) => em.remove(square));
    expect(await db.sql('select * from "square_detail"')).toEqual([{ shape_id: 3, colour: 'blue' }]);
  });

  test('an entity overrides the columns and converters of its mapped superclass', async () => {
    expect(await db.sql('select * from "memo"')).toEqual([{ memo_no: 1, body: 'cba', about: 1 }]);
    expect(await find(emf, Memo, 1)).toMatchObject({ note: 'abc', subject: { id: 1 } });
  });
});
