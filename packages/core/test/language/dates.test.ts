import { Column, Entity, Id, TemporalUnit, Version } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';

@Entity()
class Moment {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'timestamp' }) version!: Date;
  @Column({ type: 'timestamp' }) at: Date | null = null;
  @Column({ type: 'date' }) onDay: string | null = null;
}

const times = [
  '1968-02-29T06:07:08.009Z',
  '1999-12-31T23:59:59.999Z',
  '2021-01-03T00:00:00.000Z',
  '2024-01-31T12:30:00.500Z',
  '2024-02-29T12:30:00.499Z',
  '2024-03-31T12:30:00.500Z',
].map((text) => new Date(text));

const MONTHS: Record<string, number> = { YEAR: 12, QUARTER: 3, MONTH: 1 };
const MILLIS: Record<string, number> = { WEEK: 6048e5, DAY: 864e5, HOUR: 36e5, MINUTE: 6e4, SECOND: 1e3 };
const dayOf = (time: Date) => time.toISOString().slice(0, 10);
const monthOf = (time: Date) => time.getUTCFullYear() * 12 + time.getUTCMonth();

function plus(time: Date, amount: number, unit: string): Date {
  if (unit in MILLIS) return new Date(+time + amount * MILLIS[unit]);
  const [year, month] = [time.getUTCFullYear(), time.getUTCMonth() + amount * MONTHS[unit]];
  const lastDay = new Date(Date.UTC(year, month + 1, 0)).getUTCDate();
  return new Date(new Date(time).setUTCFullYear(year, month, Math.min(lastDay, time.getUTCDate())));
}

function between(start: Date, end: Date, unit: string): number {
  if (end < start) return 0 - between(end, start, unit);
  if (unit in MILLIS) return Math.floor((+end - +start) / MILLIS[unit]);
  const incomplete = end.toISOString().slice(8) < start.toISOString().slice(8);
  return Math.floor((monthOf(end) - monthOf(start) - Number(incomplete)) / MONTHS[unit]);
}

function startOf(time: Date, unit: string): Date {
  const month = time.getUTCMonth();
  if (unit in MONTHS) return new Date(Date.UTC(time.getUTCFullYear(), month - (month % MONTHS[unit])));
  const monday = Date.UTC(1900, 0, 1);
  return new Date(+time - ((+time - monday) % MILLIS[unit]));
}

describeOnEveryDatabase('date arithmetic', (db) => {
  let emf: any;
  const query = (jpql: string) => emf.createEntityManager().createQuery(jpql);
  const rows = (jpql: string, parameters = {}) => query(jpql).setParameters(parameters).getResultList();

  beforeAll(async () => {
    emf = await db.open({ entities: { Moment } });
    await emf.runInTransaction(async (em: any) => {
      [...times, null].forEach((at, id) => em.persist(Object.assign(new Moment(), { id, at, onDay: at && dayOf(at) })));
    });
  });

  describe.each(Object.values(TemporalUnit))('by %s', (unit) => {
    test('adds and subtracts, and stays in the month', async () => {
      const expected = times.map((time) => [plus(time, 1, unit), plus(time, -13, unit)]);
      const jpql = `SELECT m.at + 1 ${unit}, m.at - :n ${unit} FROM Moment m ORDER BY m.id`;
      expect(await rows(jpql, { n: 13 })).toEqual([...expected, [null, null]]);
    });

    test('counts the units that are complete', async () => {
      const jpql = `SELECT (b.at - a.at) BY ${unit} FROM Moment a, Moment b WHERE a.id < 6 AND b.id < 6 ORDER BY a.id, b.id`;
      expect(await rows(jpql)).toEqual(times.flatMap((start) => times.map((end) => between(start, end, unit))));
    });

    test('truncates', async () => {
      const expected = times.map((time) => startOf(time, unit));
      expect(await rows(`SELECT TRUNC(m.at, ${unit}) FROM Moment m ORDER BY m.id`)).toEqual([...expected, null]);
    });
  });

  test('a date stays a date, and can be grouped by', async () => {
    const jpql = `SELECT TRUNC(m.onDay + 1 MONTH, QUARTER) AS q, COUNT(*) FROM Moment m WHERE m.onDay > :since - 7 DAY
                  GROUP BY TRUNC(m.onDay + 1 MONTH, QUARTER) ORDER BY q`;
    expect(await rows(jpql, { since: new Date('2024-02-01') })).toEqual([
      ['2024-01-01', 2],
      ['2024-04-01', 1],
    ]);
  });

  test('DATEDIFF of two arguments counts midnights', async () => {
    expect(await rows('SELECT DATEDIFF(m.at + 1 SECOND, m.at) FROM Moment m WHERE m.id < 2 ORDER BY m.id')).toEqual([
      0, 1,
    ]);
  });

  test('a versioned update moves a timestamp forward, even within one tick', async () => {
    const version = () => query('SELECT m.version FROM Moment m WHERE m.id = 0').getSingleResult();
    await query("UPDATE Moment SET version = {ts '2100-01-01 00:00:00'} WHERE id = 0").executeUpdate();
    await query('UPDATE VERSIONED Moment SET at = at + 0 DAY WHERE id = 0').executeUpdate();
    expect(await version()).toEqual(new Date('2100-01-01T00:00:00.001Z'));
  });

  test.each([
    ['m.onDay - 30', '30 DAY'],
    ['m.onDay + 1 HOUR', 'CAST'],
    ['m.at + 1.5 DAY', 'a whole number'],
    ['m.id + 1 day', 'write AS'],
    ["TRUNC(m.at, 'MONHT')", 'MONTH'],
  ])('%s is refused with its cure', async (expression, words) => {
    const { problem, cure } = await failureOf(() => query(`SELECT ${expression} FROM Moment m`));
    expect(`${problem} ${cure}`).toContain(words);
  });
});
