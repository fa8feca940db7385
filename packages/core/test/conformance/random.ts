/** A small seeded source of choices. */
export class Random {
  constructor(private state: number) {}

  next(): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), 1 | this.state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }

  int(least: number, most: number): number {
    return least + Math.floor(this.next() * (most - least + 1));
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.int(0, choices.length - 1)];
  }

  /** Runs one of several ways to make something. */
  one<T>(...ways: (() => T)[]): T {
    return this.pick(ways)();
  }

  times<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.int(least, most) }, (_, index) => make(index));
  }
}

export const texts = [
  '',
  ' ',
  'a',
  'A',
  'ab',
  'Ab ',
  'b_c',
  '5%',
  "o'x",
  'x\\y',
  '[a]*?',
  '!',
  'Émi',
  'émi',
  '凛',
  '🐭a',
  '12',
  '-7',
  '3.25',
];
export const dates = ['1999-12-31', '2016-01-01', '2020-02-29', '2021-01-03', '2024-12-30'];
export const instants = [
  '2016-01-01 00:00:00',
  '2021-01-03 23:59:59.999',
  '2024-03-10 02:30:00.25',
  '1969-07-20 20:17:40',
];
export const amounts = ['0.00', '0.10', '-2.50', '2.50', '100.05', '100.00', '4999.99', '7.00'];

/** Rows for the corpus's tables, full of nulls, ties and awkward text. `city` stays empty. */
export function randomRows(random: Random) {
  const maybe = <T>(value: T) => (random.chance(0.25) ? null : value);
  const rows = <T>(count: number, make: (id: number) => T) =>
    Array.from({ length: count }, (_, index) => make(index + 1));
  const instant = () => `${random.pick(instants).replace(' ', 'T')}Z`;
  const pairs = (first: number, second: number) =>
    rows(first, (a) => rows(second, (b) => [a, b]))
      .flat()
      .filter(() => random.chance(0.3));
  const payment = rows(6, (id) => ({
    id,
    dtype: id % 2 ? 'CardPayment' : 'BankPayment',
    amount: random.pick(amounts),
    paid_at: instant(),
    payee_id: maybe(random.int(1, 9)),
  }));
  const timesheet = pairs(3, 4).map(([employee_no, week_no]) => ({ employee_no, week_no, hours: random.int(0, 3) }));
  return {
    department: rows(4, (id) => ({
      id,
      name: random.pick(texts),
      budget: maybe(random.pick(amounts)),
      parent_id: id > 1 ? maybe(random.int(1, id - 1)) : null,
    })),
    badge: rows(4, (id) => ({ id, code: random.pick(texts) })),
    employee: rows(9, (id) => ({
      id,
      version: 0,
      first_name: random.pick(texts),
      last_name: random.pick(texts),
      nickname: maybe(random.pick(texts)),
      salary: random.pick(amounts),
      age: maybe(random.int(-3, 7)),
      rating: maybe(random.int(-6, 10) / 4),
      active: random.chance(0.5),
      status: random.pick(['ACTIVE', 'ON_LEAVE', 'RETIRED']),
      hired_on: random.pick(dates),
      last_login: maybe(instant()),
      city: maybe(random.pick(texts)),
      department_id: maybe(random.int(1, 3)),
      manager_id: id > 1 ? maybe(random.int(1, id - 1)) : null,
      badge_id: id <= 3 ? id : null,
    })),
    employee_skill: pairs(9, 3).map(([employee_id, skill]) => ({ employee_id, skill: texts[skill + 1] })),
    project: rows(5, (id) => {
      const kind = ['P', 'L', 'S'][id % 3];
      const large = kind === 'L' ? { budget: maybe(random.pick(amounts)), sponsor_id: maybe(random.int(1, 9)) } : {};
      return { id, kind, name: random.pick(texts), weeks: kind === 'S' ? maybe(random.int(0, 4)) : null, ...large };
    }),
    employee_project: pairs(9, 4).map(([employee_id, project_id]) => ({ employee_id, project_id })),
    payment,
    card_payment: payment.filter(({ id }) => id % 2).map(({ id }) => ({ id, network: maybe(random.pick(texts)) })),
    bank_payment: payment.filter(({ id }) => !(id % 2)).map(({ id }) => ({ id, iban: maybe(random.pick(texts)) })),
    timesheet,
    remark: rows(5, (id) => {
      const sheet = maybe(random.pick(timesheet));
      return { id, body: random.pick(texts), sheet_employee_no: sheet?.employee_no, sheet_week_no: sheet?.week_no };
    }),
    house: rows(2, (id) => ({ id, name: `house ${id}`, city_id: null })),
  };
}
