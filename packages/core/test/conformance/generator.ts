import { amounts, dates, instants, type Random, texts } from './random';

type Scalar = 'integer' | 'decimal' | 'double' | 'string' | 'date' | 'timestamp' | 'boolean';

interface Shape extends Partial<Record<Scalar, string[]>> {
  toOne?: Record<string, string>;
  toMany?: Record<string, string>;
}

const shapes: Record<string, Shape> = {
  Employee: {
    integer: ['id', 'age'],
    decimal: ['salary'],
    double: ['rating'],
    string: ['firstName', 'nickname', 'address.city'],
    date: ['hiredOn'],
    timestamp: ['lastLogin'],
    boolean: ['active'],
    toOne: { department: 'Department', manager: 'Employee', badge: 'Badge' },
    toMany: { reports: 'Employee', projects: 'Project' },
  },
  Department: {
    integer: ['id'],
    decimal: ['budget'],
    string: ['name'],
    toOne: { parent: 'Department' },
    toMany: { employees: 'Employee' },
  },
  Badge: { integer: ['id'], string: ['code'], toOne: { employee: 'Employee' } },
  Project: { integer: ['id'], string: ['name'], toMany: { members: 'Employee' } },
  LargeProject: {
    integer: ['id'],
    decimal: ['budget'],
    toOne: { sponsor: 'Employee' },
    toMany: { members: 'Employee' },
  },
  Payment: { integer: ['id'], decimal: ['amount'], timestamp: ['paidAt'], toOne: { payee: 'Employee' } },
  CardPayment: { integer: ['id'], decimal: ['amount'], string: ['network'], toOne: { payee: 'Employee' } },
  Timesheet: { integer: ['hours', 'id.weekNo'], toMany: { remarks: 'Remark' } },
  Remark: { integer: ['id'], string: ['body'], toOne: { timesheet: 'Timesheet' } },
  City: { integer: ['id'], string: ['name'] },
};

const scalars: Scalar[] = [
  'integer',
  'integer',
  'decimal',
  'double',
  'string',
  'string',
  'date',
  'timestamp',
  'boolean',
];
const operators = ['=', '<>', '<', '<=', '>', '>='];
const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;

interface Variable {
  name: string;
  entity: string;
}

/** Writes random well-typed JPQL on the corpus's entities. Every query has one right answer. */
export class QueryGenerator {
  #names = 0;

  constructor(private readonly random: Random) {}

  query(): { jpql: string; ordered: boolean } {
    const { random } = this;
    const types = random.times(1, 3, () => random.pick(scalars));
    const body = random.one(
      () => this.#select(types),
      () => this.#select(types),
      () => this.#grouped(types),
      () => this.#windowed(types),
      () => {
        const operand = () => this.#select(types, 1);
        const operator = () => random.pick(['UNION', 'INTERSECT', 'EXCEPT']) + random.pick(['', ' ALL']);
        return [operand(), ...random.times(1, 2, () => `${operator()} ${operand()}`)].join(' ');
      },
      () => `SELECT ${types.map((_, at) => `x.a${at}`).join(', ')} FROM (${this.#select(types)}) x`,
    );
    if (random.chance(0.5)) return { jpql: body, ordered: false };
    const keys = types.map(
      (_, at) => `${at + 1}${random.pick(['', ' DESC'])}${random.pick(['', ' NULLS FIRST', ' NULLS LAST'])}`,
    );
    const page = random.pick(['', '', ' LIMIT 5', ' OFFSET 2', ' LIMIT 3 OFFSET 1']);
    return { jpql: `${body} ORDER BY ${keys.join(', ')}${page}`, ordered: true };
  }

  /** A bulk statement, and a query that shows what it did. */
  change(): { jpql: string; check: string } {
    const { random } = this;
    const entity = random.pick(['Employee', 'Employee', 'LargeProject', 'Payment', 'CardPayment', 'Remark']);
    const scope = [this.#variable(entity)];
    const [{ name }] = scope;
    const attributes = [...new Set(scalars)].flatMap((type) =>
      (shapes[entity][type] ?? [])
        .filter((attribute) => attribute !== 'id')
        .map((attribute) => ({ type, path: `${name}.${attribute}` })),
    );
    const check = `SELECT ${name}.id, ${attributes.map(({ path }) => path).join(', ')} FROM ${entity} ${name}`;
    const where = this.#where(scope, 2);
    if (/Payment|Remark/.test(entity) && random.chance(0.5))
      return { jpql: `DELETE FROM ${entity} ${name}${where}`, check };
    const chosen = new Set(random.times(1, 3, () => random.pick(attributes)));
    const assignments = [...chosen].map(
      ({ type, path }) => `${path} = COALESCE(${this.#value(type, scope, 2)}, ${this.#literal(type)})`,
    );
    return { jpql: `UPDATE ${entity} ${name} SET ${assignments.join(', ')}${where}`, check };
  }

  #select(types: Scalar[], depth = 2): string {
    const [from, scope] = this.#from([], true);
    const items = types.map((type, at) => `${this.#value(type, scope, depth)} AS a${at}`);
    return `SELECT ${this.random.pick(['', '', 'DISTINCT '])}${items.join(', ')} FROM ${from}${this.#where(scope, depth)}`;
  }

  #grouped(types: Scalar[]): string {
    const { random } = this;
    const [from, scope] = this.#from([], true);
    const keys = types.map((type) =>
      random.chance(0.5) ? `COALESCE(${this.#value(type, scope, 1)}, ${this.#value(type, scope, 0)})` : undefined,
    );
    const items = types.map((type, at) => keys[at] ?? this.#aggregate(type, scope));
    const groupBy = keys.some(Boolean) ? ` GROUP BY ${keys.filter(Boolean).join(', ')}` : '';
    const having = random.one(
      () => '',
      () => ` HAVING ${items[0]} ${random.pick(operators)} ${this.#literal(types[0])}`,
      () =>
        ` HAVING COUNT(*) ${random.pick(operators)} ${random.pick(['ALL', 'ANY'])} (${this.#column('integer', [], 0)})`,
    );
    return `SELECT ${items.join(', ')} FROM ${from}${this.#where(scope, 1)}${groupBy}${having}`;
  }

  #windowed(types: Scalar[]): string {
    const { random } = this;
    const scope = [{ name: 'e', entity: 'Employee' }];
    const partition = () => (random.chance(0.5) ? `PARTITION BY ${this.#value(random.pick(scalars), scope, 0)} ` : '');
    const key = () =>
      `e.${random.pick(['age', 'salary', 'rating'])}${random.pick(['', ' DESC'])}${random.pick(['', ' NULLS FIRST', ' NULLS LAST'])}`;
    const total = () => `${partition()}ORDER BY ${key()}, e.id`;
    const frame = () =>
      random.pick([
        'BETWEEN 1 PRECEDING AND 1 FOLLOWING',
        'UNBOUNDED PRECEDING',
        'BETWEEN CURRENT ROW AND 2 FOLLOWING',
      ]);
    const items = types.map((type) =>
      random.one(
        () =>
          `${this.#aggregate(type, scope, false)} OVER (${random.pick([partition(), `${total()} ROWS ${frame()}`, `ORDER BY ${key()} RANGE ${frame()}`])})`,
        () =>
          `${random.pick(['LAG', 'LEAD'])}(${this.#value(type, scope, 0)}${random.pick(['', ', 2', `, 1, ${this.#literal(type)}`])}) OVER (${total()})`,
        () =>
          type === 'integer'
            ? `${random.pick(['RANK()', 'DENSE_RANK()'])} OVER (${random.pick([partition(), `ORDER BY ${key()}`])})`
            : `${random.pick(['FIRST_VALUE', 'LAST_VALUE'])}(${this.#value(type, scope, 0)}) OVER (${total()})`,
      ),
    );
    return `SELECT ${items.join(', ')} FROM Employee e${this.#where(scope, 1)}`;
  }

  #aggregate(type: Scalar, scope: Variable[], distinct = true): string {
    const { random } = this;
    const marker = distinct ? random.pick(['', 'DISTINCT ']) : '';
    const calls = [`${random.pick(['MIN', 'MAX'])}(${this.#value(type, scope, 1)})`];
    if (type === 'integer')
      calls.push(
        'COUNT(*)',
        `COUNT(${marker}${random.pick([random.pick(scope).name, this.#value('string', scope, 1)])})`,
      );
    if (type === 'integer' || type === 'decimal') calls.push(`SUM(${marker}${this.#value(type, scope, 1)})`);
    if (type === 'double') calls.push(`SUM(${this.#value(type, scope, 0)})`);
    return random.pick(calls) + (random.chance(0.2) ? ` FILTER (WHERE ${this.#condition(scope, 0)})` : '');
  }

  #variable(entity: string): Variable {
    return { name: `v${this.#names++}`, entity };
  }

  #from(outer: Variable[], outerJoins: boolean): [string, Variable[]] {
    const { random } = this;
    const associationsOf = ({ name, entity }: Variable) =>
      Object.entries({ ...shapes[entity].toOne, ...shapes[entity].toMany }).map(([attribute, target]) => [
        `${name}.${attribute}`,
        target,
      ]);
    const entity = () => random.pick(['Employee', 'Employee', 'Employee', ...Object.keys(shapes)]);
    const [source, rootEntity] = random.pick([...outer.flatMap(associationsOf), [undefined, entity()]]);
    const scope = [this.#variable(rootEntity!)];
    let from = `${source ?? rootEntity} ${scope[0].name}`;
    for (let joins = random.int(0, outerJoins ? 2 : 1); joins > 0; joins--) {
      const type = random.pick(outerJoins ? ['', '', 'LEFT ', 'LEFT ', 'RIGHT ', 'FULL '] : ['', 'LEFT ']);
      const [path, target] = random.pick([...scope.flatMap(associationsOf), [undefined, entity()]]);
      const variable = this.#variable(target!);
      scope.push(variable);
      from += ` ${type}JOIN ${path ?? target} ${variable.name}`;
      if (!path || random.chance(0.3)) from += ` ON ${this.#condition(scope, 0)}`;
    }
    return [from, scope];
  }

  #where(scope: Variable[], depth: number): string {
    return this.random.chance(0.6) ? ` WHERE ${this.#condition(scope, depth)}` : '';
  }

  /** A subquery of one column. */
  #column(type: Scalar, outer: Variable[], depth: number): string {
    const [from, own] = this.#from(outer, false);
    return `SELECT ${this.#value(type, own, 0)} FROM ${from}${this.#where([...own, ...outer], depth)}`;
  }

  #condition(scope: Variable[], depth: number): string {
    const { random } = this;
    const type = random.pick(scalars);
    const below = Math.max(0, depth - 1);
    const value = (of = type) => this.#value(of, scope, below);
    const not = () => random.pick(['', 'NOT ']);
    const { name, entity } = random.pick(scope);
    const { toOne = {}, toMany = {} } = shapes[entity];
    const ways = [
      () => `${value()} ${random.pick(operators)} ${value()}`,
      () => `${value('integer')} ${random.pick(operators)} ${value(random.pick(['integer', 'decimal', 'double']))}`,
      () => `${value()} IS ${not()}NULL`,
      () => `${value()} IS ${not()}DISTINCT FROM ${value()}`,
      () => `${value()} ${not()}BETWEEN ${value()} AND ${value()}`,
      () =>
        `${value()} ${not()}IN (${random.times(1, 3, () => random.pick([this.#literal(type), value(), 'NULL'])).join(', ')})`,
      () =>
        `${value('string')} ${not()}LIKE ${random.pick([quoted(random.pick(['a%', '%_', '_', '%\\%', '[a]%', '%!', '%m%', 'A%'])), value('string')])}`,
      () =>
        `${value('string')} LIKE ${random.pick(["'%#%'", "'b#_%'", `CONCAT(REPLACE(${value('string')}, '%', '#%'), '%')`])} ESCAPE '#'`,
      ...Object.keys(toOne).map((attribute) => () => `${name}.${attribute} IS ${not()}NULL`),
      ...Object.keys(toMany).map((attribute) => () => `${name}.${attribute} IS ${not()}EMPTY`),
    ];
    if (entity === 'Employee') ways.push(() => `${value('string')} ${not()}MEMBER OF ${name}.skills`);
    if (entity === 'Project')
      ways.push(() => `TREAT(${name} AS SmallProject).weeks ${random.pick(operators)} ${value('integer')}`);
    if (entity === 'Payment')
      ways.push(
        () => `TREAT(${name} AS BankPayment).iban IS ${not()}NULL`,
        () => `TYPE(${name}) = CardPayment`,
      );
    if (depth === 0 || random.chance(0.3)) return random.pick(ways)();
    const inner = () => this.#condition(scope, below);
    return random.one(
      () => `(${inner()} AND ${inner()})`,
      () => `(${inner()} OR ${inner()})`,
      () => `NOT (${inner()})`,
      () => `${not()}EXISTS (${this.#column(type, scope, below)})`,
      () => `${value()} ${not()}IN (${this.#column(type, scope, below)})`,
      () =>
        `${not()}(${value()} ${random.pick(operators)} ${random.pick(['ALL', 'ANY'])} (${this.#column(type, scope, below)}))`,
    );
  }

  #literal(type: Scalar): string {
    const { random } = this;
    return {
      integer: () => String(random.int(-2, 5)),
      decimal: () => `${random.pick(amounts)}BD`,
      double: () => `${random.int(-4, 8) / 4}D`,
      string: () => quoted(random.pick(texts)),
      date: () => `{d '${random.pick(dates)}'}`,
      timestamp: () => `{ts '${random.pick(instants)}'}`,
      boolean: () => random.pick(['TRUE', 'FALSE']),
    }[type]();
  }

  #path(type: Scalar, scope: Variable[]): string | undefined {
    const { random } = this;
    const through = random.chance(0.15);
    const owners = scope.flatMap(({ name, entity }) =>
      through
        ? Object.entries(shapes[entity].toOne ?? {}).map(([attribute, target]) => ({
            name: `${name}.${attribute}`,
            entity: target,
          }))
        : { name, entity },
    );
    return random.pick(
      owners.flatMap(({ name, entity }) => (shapes[entity][type] ?? []).map((attribute) => `${name}.${attribute}`)),
    );
  }

  #value(type: Scalar, scope: Variable[], depth: number): string {
    const { random } = this;
    if (depth === 0 || random.chance(0.25))
      return (random.chance(0.85) && this.#path(type, scope)) || this.#literal(type);
    const of = (each: Scalar) => this.#value(each, scope, depth - 1);
    const sign = () => random.pick(['+', '-', '*']);
    const general = [
      () => `COALESCE(${of(type)}, ${of(type)})`,
      () => `NULLIF(${of(type)}, ${of(type)})`,
      () => `${random.pick(['GREATEST', 'LEAST'])}(${of(type)}, ${of(type)})`,
      () =>
        `CASE WHEN ${this.#condition(scope, depth - 1)} THEN ${of(type)}${random.pick(['', ` ELSE ${of(type)}`])} END`,
      () => {
        const own = [this.#variable('Employee')];
        return `(SELECT MAX(${this.#value(type, own, 0)}) FROM Employee ${own[0].name}${this.#where([...own, ...scope], 0)})`;
      },
    ];
    const numeric = [
      () => `(${of(type)} ${sign()} ${of(random.pick([type, 'integer']))})`,
      () => `${random.pick(['ABS', 'CEILING', 'FLOOR', '- '])}(${of(type)})`,
      () => `ROUND(${of(type)}, ${random.int(-1, 1)})`,
      () => `MOD(${of(type)}, ${of('integer')})`,
    ];
    const own: Record<Scalar, (() => string)[]> = {
      integer: [
        ...numeric,
        () => `(${of('integer')} / ${of('integer')})`,
        () => `LENGTH(${of('string')})`,
        () => `LOCATE(${of('string')}, ${of('string')}${random.pick(['', `, ${of('integer')}`])})`,
        () => `SIGN(${of(random.pick(['integer', 'decimal', 'double']))})`,
        () => `CAST(${of(random.pick(['string', 'decimal', 'double', 'boolean']))} AS INTEGER)`,
        () =>
          `EXTRACT(${random.pick(['YEAR', 'QUARTER', 'MONTH', 'WEEK', 'DAY', 'DAY OF WEEK', 'DAY OF YEAR'])} FROM ${of(random.pick(['date', 'timestamp']))})`,
        () => `EXTRACT(${random.pick(['HOUR', 'MINUTE'])} FROM ${of('timestamp')})`,
      ],
      decimal: [
        ...numeric,
        () => `(${of('decimal')} / ${random.pick([4, 5, -8, 0])})`,
        () => `CAST(${of(random.pick(['integer', 'double', 'string']))} AS BigDecimal)`,
      ],
      double: [
        ...numeric,
        () => `(${of('double')} / ${random.pick([2, -4, 0])})`,
        () => `CAST(${of(random.pick(['integer', 'string']))} AS DOUBLE)`,
      ],
      string: [
        () => `(${of('string')} || ${of('string')})`,
        () => `${random.pick(['UPPER', 'LOWER'])}(${of('string')})`,
        () => `SUBSTRING(${of('string')}, ${of('integer')}${random.pick(['', `, ${of('integer')}`])})`,
        () => `${random.pick(['LEFT', 'RIGHT'])}(${of('string')}, ${of('integer')})`,
        () => `${random.pick(['LPAD', 'RPAD'])}(${of('string')}, ${random.int(-1, 5)}, ${of('string')})`,
        () => `REPLACE(${of('string')}, ${this.#literal('string')}, ${this.#literal('string')})`,
        () => `TRIM(${random.pick(['', 'LEADING FROM ', "TRAILING 'a' FROM ", "BOTH 'A' FROM "])}${of('string')})`,
        () => `CAST(${this.#value(random.pick(scalars), scope, 0)} AS STRING)`,
      ],
      date: [() => `EXTRACT(DATE FROM ${of('timestamp')})`],
      timestamp: [() => `CAST(${of('date')} AS Timestamp)`],
      boolean: [() => `(${this.#condition(scope, depth - 1)})`],
    };
    return random.pick([...general, ...own[type], ...own[type]])();
  }
}
