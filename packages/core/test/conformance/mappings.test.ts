import { Decimal } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { rolledBack } from './cases';
import {
  BIG,
  Cat,
  DayTicket,
  Diet,
  entities,
  GroupTicket,
  Keeper,
  Parrot,
  Pen,
  populate,
  SeasonTicket,
  Spot,
  uuids,
  yesNo,
} from './zoo';

const d = (digits: string) => new Decimal(digits);
const run = (em: any, jpql: string, parameters = {}) => em.createQuery(jpql).setParameters(parameters).getResultList();
const change = (em: any, jpql: string, parameters = {}) =>
  em.createQuery(jpql).setParameters(parameters).executeUpdate();

const selects: [string, unknown[], object?][] = [
  // JOINED, with no discriminator
  ["SELECT TYPE(a) FROM Animal a WHERE a.name IN ('Tom', 'Polly') ORDER BY a.name", [Parrot, Cat]],
  ['SELECT a.name FROM Animal a WHERE TYPE(a) = Bird', ['Emu']],
  ['SELECT b.name FROM Bird b WHERE TYPE(b) <> :kind ORDER BY b.name', ['Emu'], { kind: Parrot }],
  ['SELECT TYPE(a), COUNT(a) FROM Animal a WHERE a.diet = :diet GROUP BY TYPE(a)', [[Cat, 2]], { diet: Diet.MEAT }],
  [
    'SELECT a.name FROM Animal a WHERE TREAT(a AS Bird).span < 1 OR TREAT(a AS Cat).lives = 7 ORDER BY 1',
    ['Emu', 'Polly', 'Tom'],
  ],
  [
    'SELECT p.code, b.name FROM Pen p LEFT JOIN TREAT(p.animals AS Parrot) b ORDER BY 1',
    [
      ['E', null],
      ['N', 'Polly'],
      ['S', null],
    ],
  ],
  [
    'SELECT a.name, TYPE(a.mother) FROM Cat a ORDER BY 1',
    [
      ['Kit', Cat],
      ['Tom', null],
    ],
  ],
  ['SELECT a.name FROM Animal a WHERE TREAT(a.mother AS Cat).lives = 7', ['Kit']],
  ["SELECT a.name FROM Animal a WHERE 'hello' MEMBER OF TREAT(a AS Parrot).phrases", ['Polly']],
  ['SELECT a.name FROM Animal a WHERE TREAT(a AS Parrot).phrases IS EMPTY', ['Mute']],
  // TABLE_PER_CLASS
  [
    'SELECT TYPE(t), t.price FROM Ticket t ORDER BY t.price',
    [
      [DayTicket, d('10.1')],
      [GroupTicket, d('50')],
      [SeasonTicket, d('99.99')],
    ],
  ],
  [
    'SELECT SUM(t.price), COUNT(t) FROM Ticket t WHERE TREAT(t AS GroupTicket).heads > 5 OR TREAT(t AS SeasonTicket).renewed',
    [[d('149.99'), 2]],
  ],
  [
    'SELECT k.name, t.price FROM Keeper k LEFT JOIN Ticket t ON t.seller = k AND t.price > 20 ORDER BY 1',
    [
      ['Ann', null],
      ['Bob', d('50')],
    ],
  ],
  ['SELECT t.seller.name FROM Ticket t WHERE TYPE(t) IN (DayTicket, SeasonTicket)', ['Ann']],
  // Converters and enums
  ['SELECT p.code FROM Pen p WHERE p.heated', ['N']],
  [
    'SELECT p.code FROM Pen p WHERE NOT p.heated AND p.heated = FALSE AND p.heated IN :states ORDER BY 1',
    ['E', 'S'],
    { states: [false] },
  ],
  ["SELECT p.code FROM Pen p WHERE p.heated = 'N' ORDER BY 1", ['E', 'S']],
  [
    'SELECT p.heated, COUNT(p), MAX(p.heated) FROM Pen p GROUP BY p.heated ORDER BY 2',
    [
      [true, 1, true],
      [false, 2, false],
    ],
  ],
  [
    "SELECT COUNT(a) FROM Animal a WHERE a.diet = Diet.MEAT AND a.diet = MEAT AND a.diet = 'meat' AND a.diet LIKE 'm%'",
    [2],
  ],
  // Keys that are not ids, join tables, secondary tables
  [
    'SELECT k.name, k.home.id FROM Keeper k ORDER BY 1',
    [
      ['Ann', 1],
      ['Bob', null],
    ],
  ],
  ['SELECT k.name FROM Keeper k, Pen p WHERE k.home = p AND p.id = 1', ['Ann']],
  ['SELECT k.name FROM Keeper k WHERE k.favourite IS NULL', ['Bob']],
  ['SELECT k.favourite.name FROM Keeper k', ['Tom']],
  [
    'SELECT p.code, p.note FROM Pen p WHERE p.site = :site ORDER BY 1',
    [
      ['E', null],
      ['N', 'damp'],
    ],
    { site: 'town' },
  ],
  // Maps, lists and embeddables
  [
    'SELECT KEY(p), VALUE(p).site FROM Keeper k JOIN k.pens p ORDER BY KEY(p)',
    [
      ['N', 'town'],
      ['S', 'farm'],
    ],
  ],
  ['SELECT KEY(h).code, VALUE(h) FROM Keeper k JOIN k.hours h', [['S', 4]]],
  [
    'SELECT INDEX(c), c.x FROM Pen p JOIN p.corners c ORDER BY c.x',
    [
      [1, 3],
      [0, 5],
    ],
  ],
  ['SELECT p.code FROM Pen p WHERE p.gate = :spot', ['N'], { spot: Object.assign(new Spot(), { x: 1, y: 2 }) }],
  ['SELECT p.code FROM Pen p WHERE :spot MEMBER OF p.corners', ['N'], { spot: { x: 3, y: 0 } }],
  ['SELECT COUNT(p) FROM Pen p WHERE p.gate IS NULL', [2]],
  [
    'SELECT t, COUNT(*) FROM Pen p JOIN p.tags t GROUP BY t ORDER BY t',
    [
      ['big', 1],
      ['wet', 2],
    ],
  ],
  // An id of several attributes
  ["SELECT ID(s) FROM Shift s WHERE s.starts > {t '12:00:00'}", [{ keeper: 1, day: '2024-05-02' }]],
  ['SELECT s.starts FROM Shift s WHERE ID(s) = :id', ['13:30:00'], { id: { keeper: 1, day: '2024-05-02' } }],
  [
    'SELECT s.keeper.name FROM Shift s WHERE ID(s) NOT IN :ids ORDER BY 1',
    ['Ann', 'Bob'],
    { ids: [{ keeper: 1, day: '2024-05-02' }] },
  ],
  ['SELECT COUNT(DISTINCT s), COUNT(DISTINCT s.keeper), MIN(s.starts) FROM Shift s, Pen p', [[3, 2, '08:00:00']]],
  [
    'SELECT COUNT(s) FROM Shift s WHERE (s.keeper.id, s.day) IN :pairs',
    [1],
    {
      pairs: [
        [2, '2024-05-01'],
        [2, '2024-05-02'],
      ],
    },
  ],
  // Other value types
  ['SELECT s.serial FROM Sample s WHERE s.serial = :serial', [BIG], { serial: BIG }],
  ['SELECT s.serial + 1, s.serial / 2 FROM Sample s WHERE s.serial IN (9007199254740993, 1)', [[BIG + 1n, BIG / 2n]]],
  ['SELECT SUM(s.serial), SUM(s.serial) / 2, MAX(s.serial) FROM Sample s', [[BIG * 2n + 1n, BIG, BIG + 1n]]],
  [
    'SELECT DISTINCT s.serial FROM Sample s WHERE s.serial IN :serials ORDER BY s.serial DESC',
    [BIG + 1n, BIG],
    { serials: [BIG, BIG + 1n] },
  ],
  ['SELECT MAX(s.id), MIN(s.digest) FROM Sample s', [[uuids[1], Buffer.from([0, 255])]]],
  [`SELECT s.details FROM Sample s WHERE s.id = '${uuids[1].toUpperCase()}' AND s.id LIKE 'ff%'`, [{ at: 1 }]],
  [
    'SELECT s.id FROM Sample s WHERE s.digest IN :digests AND s.id IN :ids',
    [uuids[1]],
    { digests: [Buffer.from([1, 255])], ids: uuids },
  ],
  ['SELECT s.label FROM Sample s WHERE s.takenAt > s.checkedAt', ['two']],
  [
    "SELECT COUNT(s) FROM Sample s WHERE s.takenAt = {ts '2024-01-01 12:00:00.250'} AND s.checkedAt > {d '2024-01-15'} AND s.takenAt < CURRENT_TIMESTAMP",
    [1],
  ],
  [
    'SELECT EXTRACT(HOUR FROM s.takenAt), EXTRACT(DATE FROM s.checkedAt) FROM Sample s WHERE s.takenAt < :at',
    [[12, '2024-01-15']],
    { at: new Date('2024-01-02') },
  ],
];

describeOnEveryDatabase('queries on every kind of mapping', (db) => {
  let emf: any;
  beforeAll(async () => {
    emf = await db.open({ entities });
    await emf.runInTransaction(populate);
  });

  test.each(selects.map(([jpql, rows, parameters]) => [jpql, rows, parameters]))(
    '%s',
    async (jpql, rows, parameters) => {
      expect(await run(emf.createEntityManager(), jpql as string, parameters)).toEqual(rows);
    },
  );

  test('entities of each hierarchy come as their own class, whole', async () => {
    const em = emf.createEntityManager();
    const [[polly, count]] = await run(
      em,
      "SELECT a, COUNT(t) FROM Animal a, Ticket t WHERE a.name = 'Polly' GROUP BY a",
    );
    expect([polly.constructor, polly.span, polly.words, count]).toEqual([Parrot, 0.25, 12, 3]);
    const tickets = await run(em, 'SELECT t FROM Ticket t GROUP BY t.id ORDER BY t.price');
    expect(tickets.map((each: any) => each.day ?? each.heads ?? each.renewed)).toEqual(['2024-05-01', 6, true]);
    const samples = await run(em, 'SELECT DISTINCT s FROM Sample s, Pen p ORDER BY s.serial');
    expect(samples.map((each: any) => each.details)).toEqual([{ at: 0 }, { at: 1 }]);
    expect(await run(em, 'SELECT s FROM Sample s, Pen p GROUP BY s ORDER BY s.serial')).toEqual(samples);
  });

  test('a converter sees each value once per run, and the list is left alone', async () => {
    const states = Object.freeze([true, false]);
    const query = emf
      .createEntityManager()
      .createQuery('SELECT COUNT(p) FROM Pen p WHERE p.heated IN :states AND (p.heated = :on OR :on <> p.heated)');
    query.setParameters({ states, on: true });
    yesNo.calls = 0;
    expect([await query.getSingleResult(), await query.getSingleResult(), yesNo.calls]).toEqual([3, 3, 6]);
  });

  describe('fetch joins', () => {
    const names = (pen: Pen) => pen.animals.get().map((animal) => animal.name);

    test.each(['', ' LIMIT 5'])('keep @OrderBy, in one statement%s', async (limit) => {
      let pens: Pen[] = [];
      const jpql = `SELECT p FROM Pen p LEFT JOIN FETCH p.animals a LEFT JOIN FETCH a.mother ORDER BY p.code${limit}`;
      const statements = await db.statementsOf(async () => (pens = await run(emf.createEntityManager(), jpql)));
      expect([pens.map(names), statements.length]).toEqual([[[], ['Tom', 'Polly', 'Emu'], ['Kit']], 1]);
    });

    test('an inner fetch beneath a collection chooses owners, and leaves their collections whole', async () => {
      const pens = await run(
        emf.createEntityManager(),
        'SELECT p FROM Pen p JOIN FETCH p.animals a JOIN FETCH TREAT(a AS Parrot).phrases',
      );
      expect(pens.map(names)).toEqual([['Tom', 'Polly', 'Emu']]);
    });

    test.each(['', 'JOIN p.animals a'])('keep the equal elements of a bag, and no more %s', async (join) => {
      const [pen, ...others] = await run(
        emf.createEntityManager(),
        `SELECT DISTINCT p FROM Pen p ${join} JOIN FETCH p.tags JOIN FETCH p.corners`,
      );
      expect([[...pen.tags].sort(), [...pen.corners].map(({ x }) => x), others]).toEqual([
        ['big', 'wet', 'wet'],
        [5, 3],
        [],
      ]);
    });

    test.each(['pens', 'hours'])('fill the map %s', async (name) => {
      const [ann] = await run(
        emf.createEntityManager(),
        `SELECT k FROM Keeper k JOIN FETCH k.${name} LEFT JOIN FETCH k.home LEFT JOIN FETCH k.favourite`,
      );
      const entries = [...ann[name].get()].map(([key, value]: any) => [key.code ?? key, value.id ?? value]).sort();
      expect(entries).toEqual(
        name === 'pens'
          ? [
              ['N', 1],
              ['S', 2],
            ]
          : [['S', 4]],
      );
      expect([ann.home.get().code, ann.favourite.get().name]).toEqual(['N', 'Tom']);
    });
  });

  describe('filters', () => {
    const filtered = (name: string, parameters?: object) => {
      const em = emf.createEntityManager();
      em.enableFilter(name, parameters);
      return em;
    };

    test.each([
      ["SELECT p.code FROM Pen p WHERE p.code = 'N' OR p.code = 'S'", ['N']],
      [
        'SELECT c.name, p.code FROM Cat c LEFT JOIN c.pen p ORDER BY 1',
        [
          ['Kit', null],
          ['Tom', 'N'],
        ],
      ],
      ['SELECT c.pen.code FROM Cat c', ['N']],
      ['SELECT DISTINCT c.name FROM Cat c JOIN c.pen.animals a', ['Tom']],
      ['SELECT SIZE(k.pens) FROM Keeper k ORDER BY k.id', [1, 0]],
      ['SELECT c.name FROM Cat c WHERE EXISTS (SELECT p FROM Pen p WHERE p = c.pen)', ['Tom']],
      [
        'SELECT p.code, c.name FROM Pen p FULL JOIN TREAT(p.animals AS Cat) c ORDER BY 1',
        [
          ['E', null],
          ['N', 'Tom'],
          [null, 'Kit'],
        ],
      ],
      [
        'SELECT p.code, c.name FROM Cat c RIGHT JOIN c.pen p ORDER BY 1',
        [
          ['E', null],
          ['N', 'Tom'],
        ],
      ],
    ])('hold in %s', async (jpql, rows) => {
      expect(await run(filtered('site', { site: 'town' }), jpql)).toEqual(rows);
    });

    test('hold for an entity that is selected beside a paged fetch', async () => {
      const jpql = 'SELECT k, c.pen FROM Cat c, Keeper k JOIN FETCH k.hours ORDER BY c.name LIMIT 5';
      const rows = await run(filtered('site', { site: 'town' }), jpql);
      expect(rows.map(([, pen]: Pen[]) => pen?.code)).toEqual([undefined, 'N']);
    });

    test("a subclass's filter leaves the other classes alone", async () => {
      expect(await run(filtered('talking'), 'SELECT a.name FROM Animal a ORDER BY 1')).toEqual([
        'Emu',
        'Kit',
        'Polly',
        'Tom',
      ]);
    });

    test('hold in bulk statements', () =>
      rolledBack(emf, async (em) => {
        em.enableFilter('site', { site: 'farm' });
        expect(await change(em, 'UPDATE Pen p SET p.heated = TRUE WHERE p.id = 2 OR p.id = 3')).toBe(1);
      }));
  });

  describe('bulk statements', () => {
    const check = (jpql: string, count: number, then: string, rows: unknown[], parameters?: object) =>
      test(jpql, () =>
        rolledBack(emf, async (em) => {
          expect(await change(em, jpql, parameters)).toBe(count);
          expect(await run(em, then)).toEqual(rows);
        }),
      );

    check(
      'UPDATE Cat c SET c.name = c.name || c.lives, c.lives = LENGTH(c.name)',
      2,
      'SELECT c.name, c.lives FROM Cat c ORDER BY 1',
      [
        ['Kit9', 3],
        ['Tom7', 3],
      ],
    );
    check(
      "UPDATE Bird b SET b.name = 'x' WHERE b.span > 0.3",
      1,
      "SELECT TYPE(a) <> Cat FROM Animal a WHERE a.name = 'x'",
      [true],
    );
    check(
      "UPDATE Parrot p SET p.span = 2 WHERE p.name LIKE 'M%' OR p.words > 50",
      1,
      'SELECT MAX(b.span), COUNT(b) FROM Bird b WHERE b.span > 1',
      [[2, 1]],
    );
    check('UPDATE Animal a SET a.name = a.pen.code WHERE a.diet = MEAT', 2, 'SELECT c.name FROM Cat c ORDER BY 1', [
      'N',
      'S',
    ]);
    check(
      "UPDATE Pen p JOIN p.animals a SET p.site = 'busy'",
      2,
      "SELECT COUNT(p) FROM Pen p WHERE p.site = 'busy'",
      [2],
    );
    check(
      'UPDATE Cat c SET c.lives = (SELECT SUM(x.lives) FROM Cat x WHERE x <> c)',
      2,
      'SELECT c.lives FROM Cat c ORDER BY c.name',
      [7, 9],
    );
    check(
      'UPDATE Ticket t SET t.price = t.price / 3 WHERE t.price < 60',
      2,
      'SELECT t.price FROM Ticket t ORDER BY 1',
      [d('3.37'), d('16.67'), d('99.99')],
    );
    check('UPDATE DayTicket t SET t.price = t.price * 1.005', 1, 'SELECT t.price FROM DayTicket t', [d('10.15')]);
    check("UPDATE Pen p SET p.note = 'dry' WHERE p.site = 'town'", 2, 'SELECT p.note FROM Pen p ORDER BY p.id', [
      'dry',
      null,
      'dry',
    ]);
    check('UPDATE Pen p SET p.gate = :spot WHERE p.id = 2', 1, 'SELECT p.gate.y FROM Pen p WHERE p.id = 2', [8], {
      spot: { x: 7, y: 8 },
    });
    check(
      'UPDATE Pen p SET p.gate.x = p.gate.y, p.gate.y = p.gate.x',
      3,
      'SELECT p.gate.x, p.gate.y FROM Pen p WHERE p.id = 1',
      [[2, 1]],
    );
    check('UPDATE Pen SET gate = NULL', 3, 'SELECT COUNT(p.gate) FROM Pen p', [0]);
    check('UPDATE Keeper k SET k.home = (SELECT p FROM Pen p WHERE p.id = 2)', 2, 'SELECT k.home.code FROM Keeper k', [
      'S',
      'S',
    ]);
    check(
      'UPDATE Sample s SET s.takenAt = s.checkedAt, s.serial = s.serial + 2 WHERE s.label IS NULL',
      1,
      'SELECT s.takenAt, s.serial FROM Sample s WHERE s.label IS NULL',
      [[new Date('2024-01-15T23:30:00Z'), BIG + 2n]],
    );
    check('UPDATE Sample s SET s.details = :details', 2, 'SELECT s.details FROM Sample s', [[1], [1]], {
      details: [1],
    });
    check(
      "UPDATE Shift s SET s.starts = {t '09:00:00'} WHERE s.keeper.name = 'Ann'",
      2,
      "SELECT COUNT(s) FROM Shift s WHERE s.starts = '09:00:00'",
      [2],
    );
    check('DELETE FROM Bird b WHERE b.span IS NOT NULL', 2, 'SELECT a.name FROM Animal a ORDER BY 1', [
      'Kit',
      'Mute',
      'Tom',
    ]);
    check(
      'DELETE FROM Ticket t WHERE t.price > (SELECT MIN(x.price) FROM Ticket x)',
      2,
      'SELECT TYPE(t) FROM Ticket t',
      [DayTicket],
    );
    check("DELETE FROM Shift s WHERE s.keeper.home.site = 'town'", 2, 'SELECT COUNT(s) FROM Shift s', [1]);
    check(
      "DELETE FROM Keeper k WHERE k.name = 'Ann'",
      1,
      'SELECT k.name, (SELECT COUNT(s) FROM Shift s) FROM Keeper k',
      [['Bob', 3]],
    );
    check(
      "INSERT INTO Pen (id, code, site, heated) SELECT k.id + 10, k.name, 'new', TRUE FROM Keeper k",
      2,
      'SELECT p.code FROM Pen p WHERE p.heated ORDER BY p.id',
      ['N', 'Ann', 'Bob'],
    );
    check(
      "INSERT INTO Pen (id, code, note) VALUES (7, 'a', 'x'), (:id, 'b', NULL)",
      2,
      'SELECT p.id, p.note FROM Pen p WHERE p.id > 3 ORDER BY 1',
      [
        [7, 'x'],
        [8, null],
      ],
      { id: 8 },
    );
    check(
      "INSERT INTO Parrot (name, pen, words, diet) SELECT p.code, p, p.id, 'plants' FROM Pen p WHERE p.id > 1",
      2,
      'SELECT p.pen.code, p.words, p.version FROM Parrot p WHERE LENGTH(p.name) = 1 ORDER BY 2',
      [
        ['S', 2, 0],
        ['E', 3, 0],
      ],
    );
    check(
      'INSERT INTO GroupTicket (price, heads) SELECT t.price, 2 FROM Ticket t',
      3,
      'SELECT COUNT(DISTINCT t.id) FROM Ticket t',
      [6],
    );
    check(
      'INSERT INTO Sample (label, serial) SELECT s.label, s.serial FROM Sample s',
      2,
      'SELECT COUNT(DISTINCT s.id), MAX(s.serial) FROM Sample s',
      [[4, BIG + 1n]],
    );
    check("INSERT INTO Keeper (id, name) VALUES (3, 'Cy')", 1, 'SELECT COUNT(k) FROM Keeper k', [3]);
    check(
      "WITH busy AS (SELECT a.pen.id AS id FROM Animal a) UPDATE Pen p SET p.site = 'idle' WHERE NOT EXISTS (SELECT 1 FROM busy b WHERE b.id = p.id)",
      1,
      "SELECT p.code FROM Pen p WHERE p.site = 'idle'",
      ['E'],
    );

    test('a delete takes rows that refer to one another, and the rows that they own', () =>
      rolledBack(emf, async (em) => {
        em.disableFilter('softDelete');
        for (const name of ['Shift', 'Ticket']) await change(em, `DELETE FROM ${name}`);
        const counts = [];
        for (const name of ['Keeper', 'Animal', 'Pen']) counts.push(await change(em, `DELETE FROM ${name}`));
        expect(counts).toEqual([2, 5, 3]);
      }));

    test('a wrong value stops a statement of several steps before the first', async () => {
      const em = emf.createEntityManager();
      const statements = await db.statementsOf(async () => {
        const error = await failureOf(() => change(em, 'UPDATE Cat c SET c.name = :name, c.lives = 1', { name: 5 }));
        expect(error.code).toBe('INVALID_PARAMETER');
      });
      expect(statements).toEqual([]);
    });

    test('INSERT takes a thousand rows of VALUES', () =>
      rolledBack(emf, async (em) => {
        const rows = Array.from({ length: 1000 }, (_, at) => `(${at + 10}, 'k${at}')`);
        expect(await change(em, `INSERT INTO Keeper (id, name) VALUES ${rows.join(', ')}`)).toBe(1000);
        expect(
          await change(em, 'UPDATE Keeper k SET k.name = (SELECT MAX(x.name) FROM Keeper x WHERE x.id = k.id + 1)'),
        ).toBe(1002);
        expect((await em.find(Keeper, 1008)).name).toBe('k999');
      }));
  });

  test('a lazy load joins no table that it does not need', async () => {
    const em = emf.createEntityManager();
    const [pen, polly] = [await em.find(Pen, 1), (await run(em, "FROM Parrot WHERE name = 'Polly'"))[0]];
    const statements = await db.statementsOf(async () => [await pen.tags.load(), await polly.phrases.load()]);
    expect(statements.map((sql) => / join /.test(sql))).toEqual([false, false]);
    expect(em.createQuery('SELECT c.lives FROM Cat c WHERE c.id = 1').toSql()).not.toMatch(/ join /);
  });
});
