// The process in which Dormouse's memory is watched through long runs.
import { createEntityManagerFactory } from 'dormouse-orm';
import { liveHeap, serve, target, timed, type Timing } from '../child-side.js';
import { Author, Book } from '../contenders/dormouse-entities.js';
import { BOOKS, times } from '../data.js';
import { expectCount } from './stages.js';

const entities = { Author, Book };
const url = target.db === 'sqlite' ? `sqlite:${target.url}` : target.url;
const openFactory = () => createEntityManagerFactory({ url, entities });

/** Each does its nth step with a new entity manager, and never closes it. */
const loops = {
  async managers(emf, n) {
    await emf.createEntityManager().get(Book, (n % BOOKS) + 1);
  },
  async strings(emf, n) {
    const jpql = `SELECT b FROM Book b WHERE b.id = ${(n % BOOKS) + 1} AND b.pages < ${1000 + n}`;
    await emf.createEntityManager().createQuery(jpql).getSingleResult();
  },
  async lists(emf, n) {
    // Each length from 1 to 1,000 once, mixed, so that the longest lists do not all come last.
    const ids = times(((n * 617) % 1000) + 1, (i) => i + 1);
    const query = emf.createEntityManager().createQuery('SELECT COUNT(b) FROM Book b WHERE b.id IN :ids');
    expectCount(await query.setParameter('ids', ids).getSingleResult(), ids.length);

    const criteria = emf.getCriteriaBuilder().createQuery(Book);
    criteria.where(criteria.from(Book).get('id').in(ids));
    expectCount((await emf.createEntityManager().createQuery(criteria).setMaxResults(1).getResultList()).length, 1);
  },
} satisfies Record<string, (emf: Awaited<ReturnType<typeof openFactory>>, n: number) => Promise<void>>;

export type LoopName = keyof typeof loops;

const requests = {
  /** The live heap after the first tenth of the steps, which fills the caches, and after the last. */
  async repeat(loop: LoopName, count: number): Promise<[number, number]> {
    const emf = await openFactory();
    let n = 0;
    const heapAfter = async (steps: number): Promise<number> => {
      while (n < steps) await loops[loop](emf, n++);
      return liveHeap();
    };
    const heaps: [number, number] = [await heapAfter(count / 10), await heapAfter(count)];
    await emf.close();
    return heaps;
  },

  /** Streams all books. Gives the time and the largest live heap seen on the way. */
  async stream(count: number, onSqlite3: boolean): Promise<Timing & { heap: number }> {
    const knex = { client: 'sqlite3', connection: { filename: target.url }, useNullAsDefault: true };
    const emf = await (onSqlite3 ? createEntityManagerFactory({ knex, entities }) : openFactory());
    let seen = 0;
    let heap = 0;
    const [timing] = await timed(async () => {
      for await (const book of emf.createEntityManager().createQuery('SELECT b FROM Book b').getResultStream()) {
        if (book.pages > 0 && ++seen % (count / 5) === 0) heap = Math.max(heap, await liveHeap());
      }
    });
    expectCount(seen, count);
    await emf.close();
    return { ...timing, heap };
  },
};

export type Endurance = typeof requests;
serve(requests);
