import fc from 'fast-check';
import { Collection, defineEntity, GenerationType, InheritanceType, MappingException } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { edit, find, make, rows, store } from './support';

const NAMES = [
  'a"b`c\'d',
  'what? :x $1 ??',
  'a.b as c',
  'x\\?\\',
  '"; drop table t; --',
  '__proto__',
  ' ü 名 /* %s',
  '0',
  'select',
];

/** Uses `name` wherever a mapping can name something. */
function modelNamed(name: string) {
  class Thing {
    [field: string]: any;
    tags = new Collection<string>(this);
    friends = new Collection<Thing>(this);
  }
  class Special extends Thing {}
  defineEntity(Thing, {
    table: {
      name,
      indexes: { name: `${name}i`, columnList: name },
      uniqueConstraints: { name: `${name}u`, columnNames: [name, `${name}k`] },
    },
    inheritance: { strategy: InheritanceType.JOINED },
    discriminatorColumn: { name: `${name}d` },
    discriminatorValue: name,
    attributes: {
      id: {
        id: true,
        generatedValue: { strategy: GenerationType.SEQUENCE },
        sequenceGenerator: { sequenceName: `${name}s` },
        column: { name: `${name}k` },
      },
      text: { column: { name, default: name } },
      tags: {
        elementCollection: true,
        collectionTable: { name: `${name}t`, joinColumns: { name: `${name}o` } },
        column: { name },
        orderColumn: { name: `${name}n` },
      },
      friends: {
        manyToMany: { target: () => Thing },
        joinTable: { name: `${name}j`, foreignKey: { name: `${name}f` } },
      },
    },
  });
  defineEntity(Special, { table: { name: `${name}x` }, attributes: { extra: { column: { name } } } });
  return { Thing, Special };
}

describeOnEveryDatabase('mapped names are data', (db) => {
  async function exercise(name: string) {
    const { Thing, Special } = modelNamed(name);
    const emf = await db.open({ entities: { Thing, Special } });
    const [plain, special] = [new Thing(), make(Special, { text: 'x', extra: 'y' })];
    special.tags.add('t');
    special.friends.add(plain);
    await store(emf, plain, special);
    await edit(emf, Thing, special.id, (thing) => (thing.extra = 'z'));

    expect((await find(emf, Thing, plain.id)).text).toBe(name);
    const jpql =
      'SELECT s.extra, t, f.text FROM Special s JOIN s.tags t JOIN s.friends f WHERE s.text = :text AND TYPE(f) = Thing';
    expect(await rows(emf, jpql, { text: 'x' })).toEqual([['z', 't', name]]);
    await edit(emf, Thing, special.id, (thing, em) => em.remove(thing));
    expect(await emf.getSchemaManager().diff()).toEqual([]);
    await emf.getSchemaManager().drop();
    await emf.close();
  }

  test.each(NAMES)('%s', exercise);

  test('any other name works too, or is refused at start-up', async () => {
    const unit = fc.constantFrom(...'aZ9_ "`\'\\?:$%.,;()[]-*/\n\0é名😀');
    await fc.assert(
      fc.asyncProperty(fc.string({ unit, minLength: 1, maxLength: 6 }), (name) =>
        exercise(name).catch((error) => {
          if (!(error instanceof MappingException && error.code === 'INVALID_NAME')) throw error;
        }),
      ),
      { seed: 38, numRuns: 8, endOnFailure: true },
    );
  });
});
