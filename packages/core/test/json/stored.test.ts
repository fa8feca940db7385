import { inspect } from 'node:util';
import { fromPlain, OptimisticLockException, toPlain, type EntityManagerFactory } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { Author, Book, entities } from './model';

describeOnEveryDatabase('JSON of stored entities', (db) => {
  let emf: EntityManagerFactory;
  let nextBook = 2n ** 60n;

  beforeAll(async () => {
    emf = await db.open({ entities });
  });

  async function store() {
    const mentor = fromPlain(Author, { name: 'Mentor' });
    await emf.runInTransaction(async (em) => em.persist(mentor));
    const json = {
      name: 'Ada',
      mentor: mentor.id,
      home: { city: 'Oslo' },
      aliases: ['A'],
      friends: [mentor.id],
      books: [{ id: String(++nextBook), title: 'First' }],
    };
    const ada = fromPlain(Author, json);
    ada.password = 'hunter2';
    await emf.runInTransaction(async (em) => em.persist(ada));
    return { id: ada.id, version: ada.version, mentorId: mentor.id, bookId: nextBook };
  }

  const read = (id: number) =>
    emf.runInTransaction((em) => em.get(Author, id, { graph: ['books', 'aliases', 'friends'] }));

  test('persist gives absent attributes their initial values', async () => {
    const { id } = await store();
    expect(toPlain(await read(id))).toMatchObject({
      active: true,
      home: { city: 'Oslo', country: 'NO' },
      aliases: ['A'],
      friends: [{ name: 'Mentor' }],
      books: [{ title: 'First', genre: 0, author: id }],
    });
  });

  test('writing loads nothing: a Ref is its id, and a collection is left out', async () => {
    const { id, version, mentorId } = await store();
    await emf.runInTransaction(async (em) => {
      const ada = await em.get(Author, id);
      const expected = {
        id,
        version,
        name: 'Ada',
        active: true,
        home: { city: 'Oslo', country: 'NO' },
        mentor: mentorId,
      };
      const statements = await db.statementsOf(() => {
        expect(toPlain(ada)).toEqual(expected);
        expect(JSON.parse(JSON.stringify(ada))).toEqual(expected);
        expect(inspect(ada)).toContain(`mentor: Ref<Author ${mentorId}> (not loaded)`);
        expect(inspect(ada, { depth: null }).split('\n').length).toBeLessThan(20);
      });
      expect(statements).toEqual([]);
    });
  });

  test('merging leaves absent attributes and collections untouched', async () => {
    const { id, version } = await store();
    await emf.runInTransaction(async (em) => {
      Object.assign(await em.get(Author, id), { active: false }).home!.country = 'SE';
    });
    const before = toPlain(await read(id), { ignoreDecorators: true });
    const changes = { id, version: version + 1, name: 'Ada L.', home: { city: 'Lund' } };
    await emf.runInTransaction((em) => em.merge(fromPlain(Author, changes)));
    expect(toPlain(await read(id), { ignoreDecorators: true })).toEqual({
      ...before,
      name: 'Ada L.',
      version: version + 2,
      home: { city: 'Lund', country: 'SE', doorCode: null },
    });
    await expect(emf.runInTransaction((em) => em.merge(fromPlain(Author, changes)))).rejects.toThrow(
      OptimisticLockException,
    );
  });

  test('merging without a version changes the current row', async () => {
    const { id, version } = await store();
    await emf.runInTransaction((em) => em.merge(fromPlain(Author, { id, name: 'Unversioned' })));
    expect(await read(id)).toMatchObject({ name: 'Unversioned', version: version + 1, password: 'hunter2' });
  });

  test('merging sets associations by id, and null and [] clear', async () => {
    const { id, version, mentorId, bookId } = await store();
    await emf.runInTransaction(async (em) => {
      await em.merge(fromPlain(Author, { id, version, mentor: null, aliases: [], friends: [id] }));
      await em.merge(fromPlain(Book, { id: String(bookId), author: mentorId, subject: id }));
    });
    expect(toPlain(await read(id))).toMatchObject({ name: 'Ada', mentor: null, aliases: [], friends: [id], books: [] });
    expect(toPlain(await read(mentorId))).toMatchObject({ name: 'Mentor', books: [{ title: 'First', subject: id }] });
  });
});
