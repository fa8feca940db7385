import { createEntityManagerFactory, PersistenceException } from 'dormouse-orm';
import { Author, entities } from '../loader/library';
import { failureOf } from '../support/databases';

const all = 'SELECT a FROM Author a';
const calls: Record<string, (em: any, emf: any) => unknown> = {
  'runInTransaction without work': (_, emf) => emf.runInTransaction({ retries: 1 }),
  'runInContext without work': (_, emf) => emf.runInContext(),
  'readOnly as text': (_, emf) => emf.runInTransaction(() => {}, { readOnly: 'false' }),
  'callWithConnection without work': (em) => em.callWithConnection(),
  'a result class that is a number': (em) => em.createQuery(all, 0),
  'a native result class that is text': (em) => em.createNativeQuery('select 1', 'Author'),
  'parameters that are null': (em) => em.createQuery(all).setParameters(null),
  'setReadOnly with text': (em) => em.createQuery(all).setReadOnly('false'),
  'a lock timeout without a lock': (em) => em.find(Author, 1, { timeout: 5 }),
  'skipLocked without a row lock': (em) => em.createQuery(all).setLockMode('OPTIMISTIC', { skipLocked: true }),

  'a list as a node of a graph': (em) => em.createEntityGraph(Author).addAttributeNodes(['books']),
  'one entity for insertMultiple': (_, emf) => emf.createEntityAgent().insertMultiple(new Author()),
  'null for the elements of a collection': () => new Author().books.set(null as never),
  'a list as one element': () => new Author().books.add([] as never),
  'an object for the entries of a map': () => new Author().links.set({ home: 'x' } as never),
  'entries that are no pairs': () => new Author().links.set(['home'] as never),
};

test.each(Object.keys(calls))('%s is refused', async (name) => {
  const emf = await createEntityManagerFactory({ url: 'sqlite::memory:', entities, schema: 'create' });
  const error = await failureOf(() => calls[name](emf.createEntityManager(), emf)).finally(() => emf.close());
  expect(error).toBeInstanceOf(PersistenceException);
});
