import fc from 'fast-check';
import { Column, Decimal, Entity, FetchType, Id, ManyToOne, ref, Tuple, type Ref } from 'dormouse-orm';
import { make, range } from '../loader/library';
import { describeOnEveryDatabase, failureOf } from '../support/databases';

@Entity()
class Hall {
  @Id() @Column({ type: 'bigint' }) id!: bigint;
  @Column() name!: string;
}

@Entity()
class Seat {
  @Id() @Column({ type: 'integer' }) line!: number;
  @Id() @Column({ length: 1 }) letter!: string;
  @Column({ type: 'integer' }) rank: number | null = null;
  @Column({ type: 'decimal', precision: 6, scale: 2 }) price: Decimal | null = null;
  @Column({ type: 'timestamp', precision: 6 }) soldAt: Date | null = null;
  @Column({ type: 'boolean', nullable: false }) free = true;
  @ManyToOne(() => Hall, { fetch: FetchType.LAZY }) hall: Ref<Hall> | null = null;
}

describeOnEveryDatabase('getKeyedResultList', (db) => {
  let emf: any;
  let em: any;

  beforeAll(async () => {
    emf = await db.open({ entities: { Hall, Seat } });
    await emf.runInTransaction((em: any) => {
      const halls = [1n, 2n].map((n) => make(Hall, { id: 2n ** 60n + n, name: 'Hall' }));
      halls.forEach((hall) => em.persist(hall));
      for (const n of range(24, 0)) {
        const [rank, price] = [n % 5 ? n % 3 : null, n % 7 ? new Decimal(n % 4).div(10) : null];
        em.persist(
          make(Seat, {
            line: n >> 2,
            letter: 'abcd'[n % 4],
            rank,
            price,
            free: n % 2 > 0,
            hall: n % 6 ? ref(halls[n % 2]) : null,
          }),
        );
      }
    });
    for (const line of range(5))
      await db.sql(`update seat set sold_at = '2024-01-01 00:00:00.00010${6 - line}' where line = ${line}`);
  });
  beforeEach(() => void (em = emf.createEntityManager()));

  async function pagesOf(query: any, size: number) {
    const all: any[] = [];
    let after = null;
    do {
      let page: any;
      expect(await db.statementsOf(async () => (page = await query.getKeyedResultList({ size, after })))).toHaveLength(
        1,
      );
      expect(
        page.next === null ? page.results.length <= size : page.results.length === size && /^[\w-]+$/.test(page.next),
      ).toBe(true);
      all.push(...page.results);
      after = page.next;
    } while (after);
    return all;
  }

  const names = (seats: Seat[]) => seats.map(({ line, letter }) => `${line}${letter}`);

  test('any mix of ties, nulls, directions and microseconds gives each row once, in order', () => {
    const key = fc.tuple(
      fc.constantFrom('s.rank', 's.price', 's.soldAt', 's.free', 'h.id', 's.rank + s.line'),
      fc.constantFrom('ASC', 'DESC'),
      fc.constantFrom('', 'NULLS FIRST', 'NULLS LAST'),
    );
    const property = fc.asyncProperty(
      fc.array(key, { minLength: 1, maxLength: 3 }),
      fc.integer({ min: 2, max: 9 }),
      async (keys, size) => {
        const jpql = `SELECT s FROM Seat s LEFT JOIN s.hall h ORDER BY ${keys.map((each) => each.join(' ')).join(', ')}`;
        const direction = keys.at(-1)![1];
        const expected = await em.createQuery(`${jpql}, s.line ${direction}, s.letter ${direction}`).getResultList();
        expect(names(await pagesOf(em.createQuery(jpql), size))).toEqual(names(expected));
      },
    );
    return fc.assert(property, { seed: 27, numRuns: 25 });
  });

  test.each([
    'FROM Seat',
    'SELECT s.rank AS r FROM Seat s ORDER BY r',
    'SELECT DISTINCT s.rank, s.free FROM Seat s ORDER BY 1 DESC',
    'SELECT s.rank, COUNT(s) FROM Seat s GROUP BY s.rank ORDER BY COUNT(s)',
    'SELECT h.name FROM Hall h JOIN Seat s ON s.hall = h WHERE s.line < 2 OR s.free = TRUE',
    'SELECT s FROM Seat s JOIN FETCH s.hall h ORDER BY h.name',
  ])('pages cover %s', async (jpql) => {
    const lines = (rows: unknown[]) => rows.map((row) => JSON.stringify(row)).sort();
    expect(lines(await pagesOf(em.createQuery(jpql), 3))).toEqual(lines(await em.createQuery(jpql).getResultList()));
  });

  test('Criteria, parameters and result classes work', async () => {
    const cb = em.getCriteriaBuilder();
    const query = cb.createTupleQuery();
    const seat = query.from(Seat);
    const line = seat.get('line');
    query
      .multiselect(line)
      .where(cb.equal(seat.get('letter'), 'b'))
      .orderBy(line.desc());
    expect((await pagesOf(em.createQuery(query), 4)).map((row: Tuple) => row.get(line))).toEqual([5, 4, 3, 2, 1, 0]);
  });

  test('a cursor that was altered, or comes from another query, is refused before any SQL', async () => {
    const query = em.createQuery('SELECT s FROM Seat s ORDER BY s.price');
    const { next } = await query.getKeyedResultList({ size: 5 });
    const altered = [...next].map((char, at) => next.slice(0, at) + (char === 'A' ? 'B' : 'A') + next.slice(at + 1));
    const statements = await db.statementsOf(async () => {
      for (const after of [
        ...altered,
        ...fc.sample(fc.string({ unit: 'binary' }), { seed: 1, numRuns: 50 }),
        `${next}=`,
        next.slice(1),
        7,
        {},
        [next],
      ]) {
        expect((await failureOf(query.getKeyedResultList({ size: 5, after }))).code).toBe('INVALID_CURSOR');
      }
      const other = em.createQuery('SELECT s FROM Seat s ORDER BY s.price DESC');
      expect((await failureOf(other.getKeyedResultList({ size: 5, after: next }))).code).toBe('INVALID_CURSOR');
    });
    expect(statements).toEqual([]);
  });

  test('long texts give each row once, or are refused where the database sorts by their start', async () => {
    const query = em.createQuery(
      "SELECT s.letter FROM Seat s WHERE s.line = 0 ORDER BY CONCAT(REPEAT('x', 2000), s.letter) DESC",
    );
    if (db.driver === 'mysql2')
      expect((await failureOf(query.getKeyedResultList({ size: 1 }))).code).toBe('KEYSET_UNSUPPORTED');
    else expect(await pagesOf(query, 1)).toEqual([...'dcba']);
  });

  test('what cannot be paged by key is refused', async () => {
    for (const jpql of [
      'SELECT h.name FROM Hall h UNION SELECT s.letter FROM Seat s',
      'FROM Seat s LIMIT 3',
      'FROM Hall h ORDER BY ROW_NUMBER() OVER (ORDER BY h.id)',
      'FROM Hall h ORDER BY TREAT(h AS Hall).name',
      'SELECT ROW_NUMBER() OVER (ORDER BY h.id) FROM Hall h',
    ]) {
      expect((await failureOf(em.createQuery(jpql).getKeyedResultList({ size: 2 }))).code).toBe('KEYSET_UNSUPPORTED');
    }
    expect((await failureOf(em.createQuery('FROM Seat').getKeyedResultList({ size: '2' }))).code).toBe(
      'INVALID_NUMBER',
    );
    expect((await failureOf(em.createQuery('FROM Seat').getKeyedResultList({ size: 2, afer: 'x' }))).message).toMatch(
      /"after"/,
    );
  });
});
