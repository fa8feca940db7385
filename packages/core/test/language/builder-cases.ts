import { Decimal, FrameExclusion, LocalDateField, LocalDateTimeField, TemporalUnit, Trimspec } from 'dormouse-orm';
import type { CriteriaBuilder, CriteriaQuery, Expression, Root, Selection } from 'dormouse-orm';
import { Status, Summary, Task, type Employee } from '../conformance/corpus/model';

type Build<T> = (e: Root<Employee>, query: CriteriaQuery) => T;

/** Each is a JPQL text, then every way of building it. */
type Cases<T> = [jpql: string, ...builds: Build<T>[]][];

const hoursOf = (e: Root<Employee>, query: CriteriaQuery) => {
  const hours = query.subquery(Number);
  const t = hours.from(Task);
  return hours.select(t.get('hours')).where(t.get('assignee').equalTo(e));
};
const HOURS = '(SELECT t.hours FROM Task t WHERE t.assignee = e)';

/** For `SELECT e FROM Employee e WHERE ...`. */
export const conditions = (cb: CriteriaBuilder): Cases<Expression<boolean>> => [
  [
    "e.lastName = 'Quill'",
    (e) => cb.equal(e.get('lastName'), 'Quill'),
    (e) => e.get('lastName').equalTo(cb.literal('Quill')),
  ],
  [
    'e.status <> Status.ACTIVE',
    (e) => cb.notEqual(e.get('status'), Status.ACTIVE),
    (e) => e.get('status').notEqualTo(Status.ACTIVE),
  ],
  [
    'e.age > 45',
    (e) => cb.gt(e.get('age'), 45),
    (e) => cb.greaterThan(e.get('age'), 45),
    (e) => e.get('age').gt(45),
    (e) => e.get('age').greaterThan(45),
  ],
  [
    'e.age >= 45',
    (e) => cb.ge(e.get('age'), 45),
    (e) => cb.greaterThanOrEqualTo(e.get('age'), 45),
    (e) => e.get('age').ge(45),
    (e) => e.get('age').greaterThanOrEqualTo(45),
  ],
  [
    'e.age < 45',
    (e) => cb.lt(e.get('age'), 45),
    (e) => cb.lessThan(e.get('age'), 45),
    (e) => e.get('age').lt(45),
    (e) => e.get('age').lessThan(45),
  ],
  [
    'e.age <= 45',
    (e) => cb.le(e.get('age'), 45),
    (e) => cb.lessThanOrEqualTo(e.get('age'), 45),
    (e) => e.get('age').le(45),
    (e) => e.get('age').lessThanOrEqualTo(45),
  ],
  [
    'e.salary = 7200.5BD',
    (e) => cb.equal(e.get('salary'), new Decimal('7200.5')),
    (e) => cb.equal(e.get('salary'), 7200.5),
    (e) => cb.equal(e.get('salary'), '7200.50'),
  ],
  ["e.hiredOn > {d '2015-01-01'}", (e) => e.get('hiredOn').after('2015-01-01')],
  [
    "e.lastLogin < {ts '2024-03-10 02:30:00.001'}",
    (e) => e.get('lastLogin').before(new Date('2024-03-10T02:30:00.001Z')),
  ],
  ['e.age BETWEEN 30 AND 45', (e) => cb.between(e.get('age'), 30, 45), (e) => e.get('age').between(30, 45)],
  ['e.age NOT BETWEEN 30 AND 45', (e) => e.get('age').between(30, 45).not()],
  ['e.age IS NULL', (e) => cb.isNull(e.get('age')), (e) => e.get('age').isNull()],
  ['e.manager IS NOT NULL', (e) => cb.isNotNull(e.get('manager')), (e) => e.get('manager').isNotNull()],
  ['e.age IS DISTINCT FROM 45', (e) => cb.isDistinctFrom(e.get('age'), 45), (e) => e.get('age').isDistinctFrom(45)],
  [
    'e.age IS NOT DISTINCT FROM 45',
    (e) => cb.isNotDistinctFrom(e.get('age'), 45),
    (e) => e.get('age').isNotDistinctFrom(45),
  ],
  [
    'e.active = TRUE',
    (e) => cb.isTrue(e.get('active')),
    (e) => e.get('active').isTrue(),
    (e) => cb.equal(e.get('active'), true),
  ],
  ['e.active = FALSE', (e) => cb.isFalse(e.get('active')), (e) => e.get('active').isFalse()],
  [
    'e.active AND e.age > 40',
    (e) => cb.and(e.get('active'), e.get('age').gt(40)),
    (e) => cb.and([e.get('active'), cb.conjunction(), e.get('age').gt(40)]),
    (e) => e.get('active').and(e.get('age').gt(40)),
  ],
  [
    'e.id = 1 OR e.id = 2 OR e.id = 3',
    (e) => cb.or([1, 2, 3].map((id) => e.get('id').equalTo(id))),
    (e) => cb.disjunction().or(e.get('id').equalTo(1)).or(e.get('id').equalTo(2), e.get('id').equalTo(3)),
  ],
  ['NOT (e.active OR e.age > 40)', (e) => cb.not(cb.or(e.get('active'), e.get('age').gt(40)))],
  [
    'e.id IN (1, 2, 3)',
    (e) => e.get('id').in(1, 2, 3),
    (e) => e.get('id').in(new Set([1, 2, 3])),
    (e) => cb.in(e.get('id')).value(1).value([2, 3]),
    (e) =>
      e.get('id').in(
        cb.keys(
          new Map([
            [1, 0],
            [2, 0],
            [3, 0],
          ]),
        ),
      ),
    (e) =>
      cb.isMember(
        e.get('id'),
        cb.values(
          new Map([
            [7, 1],
            [8, 2],
            [9, 3],
          ]),
        ),
      ),
  ],
  ['e.id NOT IN (e.age, 2)', (e) => cb.not(e.get('id').in(e.get('age'), 2))],
  [
    "(e.id, e.firstName) IN ((1, 'Maren'), (2, 'x'))",
    (e) => cb.row(e.get('id'), e.get('firstName')).in(cb.row(1, 'Maren'), cb.row(2, 'x')),
    (e) =>
      cb.row(e.get('id'), e.get('firstName')).in([
        [1, 'Maren'],
        [2, 'x'],
      ]),
  ],
  ["e.lastName LIKE 'Q%'", (e) => cb.like(e.get('lastName'), 'Q%'), (e) => e.get('lastName').like('Q%')],
  [
    "e.lastName NOT LIKE 'Q#%' ESCAPE '#'",
    (e) => cb.notLike(e.get('lastName'), 'Q#%', '#'),
    (e) => e.get('lastName').notLike('Q#%', '#'),
  ],
  ["e.lastName ILIKE 'q%'", (e) => cb.ilike(e.get('lastName'), 'q%'), (e) => e.get('lastName').ilike('q%')],
  ["e.lastName NOT ILIKE 'q%'", (e) => cb.notIlike(e.get('lastName'), 'q%'), (e) => e.get('lastName').notIlike('q%')],
  ["e.lastName LIKE '%il%' ESCAPE '!'", (e) => e.get('lastName').contains('il')],
  ["e.lastName NOT LIKE '%il%' ESCAPE '!'", (e) => e.get('lastName').notContains('il')],
  ["e.lastName LIKE 'Q%' ESCAPE '!'", (e) => e.get('lastName').startsWith('Q')],
  ["e.lastName NOT LIKE 'Q%' ESCAPE '!'", (e) => e.get('lastName').notStartsWith('Q')],
  ["e.lastName LIKE '%l' ESCAPE '!'", (e) => e.get('lastName').endsWith('l')],
  ["e.lastName NOT LIKE '%l' ESCAPE '!'", (e) => e.get('lastName').notEndsWith('l')],
  ['e.projects IS EMPTY', (e) => cb.isEmpty(e.get('projects')), (e) => e.get('projects').isEmpty()],
  ['e.phones IS NOT EMPTY', (e) => cb.isNotEmpty(e.get('phones')), (e) => e.get('phones').isNotEmpty()],
  [
    "'sql' MEMBER OF e.skills",
    (e) => cb.isMember('sql', e.get('skills')),
    (e) => e.get('skills').contains('sql'),
    (e) => cb.literal('sql').isMember(e.get('skills')),
    (e) => cb.literal('sql').in(e.get('skills')),
  ],
  [
    "'sql' NOT MEMBER OF e.skills",
    (e) => cb.isNotMember('sql', e.get('skills')),
    (e) => e.get('skills').notContains('sql'),
    (e) => cb.literal('sql').isNotMember(e.get('skills')),
  ],
  [`EXISTS ${HOURS}`, (e, q) => cb.exists(hoursOf(e, q)), (e, q) => hoursOf(e, q).exists()],
  [
    `e.age > ALL ${HOURS}`,
    (e, q) => cb.gt(e.get('age'), cb.all(hoursOf(e, q))),
    (e, q) => hoursOf(e, q).all().lt(e.get('age')),
  ],
  [
    `e.age > ANY ${HOURS}`,
    (e, q) => cb.gt(e.get('age'), cb.any(hoursOf(e, q))),
    (e, q) => cb.gt(e.get('age'), cb.some(hoursOf(e, q))),
    (e, q) => e.get('age').gt(hoursOf(e, q).some()),
  ],
  [
    `e.id NOT IN ${HOURS}`,
    (e, q) => e.get('id').in(hoursOf(e, q)).not(),
    (e, q) => cb.in(e.get('id')).value(hoursOf(e, q)).not(),
  ],
  ['e.hiredOn < CURRENT_DATE', (e) => cb.lessThan(e.get('hiredOn'), cb.currentDate())],
  ['e.hiredOn < LOCAL DATE', (e) => cb.lessThan(e.get('hiredOn'), cb.localDate())],
  ['e.lastLogin < CURRENT_TIMESTAMP', (e) => cb.lessThan(e.get('lastLogin'), cb.currentTimestamp())],
  ['e.lastLogin < LOCAL DATETIME', (e) => cb.lessThan(e.get('lastLogin'), cb.localDateTime())],
  ["CURRENT_TIME >= {t '00:00:00'}", () => cb.currentTime().ge('00:00:00')],
  ["LOCAL TIME >= {t '00:00:00'}", () => cb.localTime().ge('00:00:00')],
];

const byId = (cb: CriteriaBuilder, e: Root<Employee>) => cb.createWindow().orderBy(e.get('id').asc());
const byAge = (cb: CriteriaBuilder, e: Root<Employee>) =>
  cb.createWindow().partitionBy(e.get('status')).orderBy(e.get('age').desc());
const BY_AGE = 'OVER (PARTITION BY e.status ORDER BY e.age DESC)';

/** For `SELECT ... FROM Employee e ORDER BY e.id`. */
export const values = (cb: CriteriaBuilder): Cases<Selection> => [
  ['e.hiredOn + 3 MONTH', (e) => cb.timestampAdd(TemporalUnit.MONTH, 3, e.get('hiredOn'))],
  [
    '(e.lastLogin - e.hiredOn) BY WEEK',
    (e) => cb.timestampDiff(TemporalUnit.WEEK, e.get('hiredOn'), e.get('lastLogin')),
  ],
  ['TRUNC(e.lastLogin, QUARTER)', (e) => cb.truncate(e.get('lastLogin'), TemporalUnit.QUARTER)],
  ['TRUNC(e.salary, 1)', (e) => cb.truncate(e.get('salary'), 1)],
  ['e.age + 1', (e) => cb.sum(e.get('age'), 1), (e) => e.get('age').plus(1)],
  ['e.age - e.id', (e) => cb.diff(e.get('age'), e.get('id')), (e) => e.get('age').minus(e.get('id'))],
  ['100 - e.age', (e) => cb.diff(100, e.get('age')), (e) => e.get('age').subtractedFrom(100)],
  ['e.salary * 2', (e) => cb.prod(e.get('salary'), 2), (e) => e.get('salary').times(2)],
  ['e.age * 1.5', (e) => e.get('age').times(1.5)],
  ['e.age / 7', (e) => cb.quot(e.get('age'), 7), (e) => e.get('age').dividedBy(7)],
  ['100 / e.id', (e) => e.get('id').dividedInto(100)],
  ['MOD(e.age, 7)', (e) => cb.mod(e.get('age'), 7)],
  ['-e.age', (e) => cb.neg(e.get('age')), (e) => e.get('age').negated()],
  ...(['sign', 'abs', 'ceiling', 'floor'] as const).map((name): Cases<Selection>[0] => [
    `${name}(e.rating)`,
    (e) => cb[name](e.get('rating')),
    (e) => e.get('rating')[name](),
  ]),
  ...(['sqrt', 'exp', 'ln'] as const).map((name): Cases<Selection>[0] => [
    `${name}(e.id)`,
    (e) => cb[name](e.get('id')),
    (e) => e.get('id')[name](),
  ]),
  ['POWER(e.id, 2)', (e) => cb.power(e.get('id'), 2), (e) => e.get('id').power(2)],
  ['ROUND(e.salary, 1)', (e) => cb.round(e.get('salary'), 1), (e) => e.get('salary').round(1)],
  ...(['Integer', 'Long', 'Float', 'Double', 'BigDecimal', 'BigInteger'] as const).map((type): Cases<Selection>[0] => [
    `CAST(e.salary AS ${type})`,
    (e) => (cb[`to${type}`] as any)(e.get('salary')),
    (e) => (e.get('salary') as any)[`to${type}`](),
    (e) => cb.cast(e.get('salary'), type),
  ]),
  ['CAST(e.age AS String)', (e) => e.get('age').cast(String)],
  ['CAST(e.rating AS BigDecimal(5, 1))', (e) => e.get('rating').cast(Decimal, 5, 1)],
  [
    'e.lastName',
    (e) => cb.toString(e.get('lastName')),
    (e) => e.get('lastName').as(String),
    (e) => cb.concat([e.get('lastName')]),
  ],
  ['GREATEST(e.id, 5)', (e) => cb.greatest(e.get('id'), 5)],
  ['LEAST(e.id, 5)', (e) => cb.least(e.get('id'), 5)],
  ["e.firstName || ' ' || e.nickname", (e) => cb.concat(e.get('firstName'), ' ', e.get('nickname'))],
  [
    "CONCAT(e.firstName, '!')",
    (e) => e.get('firstName').append('!'),
    (e) => cb.literal('!').prepend(e.get('firstName')),
  ],
  ['SUBSTRING(e.lastName, 2)', (e) => cb.substring(e.get('lastName'), 2)],
  [
    'SUBSTRING(e.lastName, 2, 3)',
    (e) => cb.substring(e.get('lastName'), 2, 3),
    (e) => e.get('lastName').substring(2, 3),
  ],
  ['TRIM(e.nickname)', (e) => cb.trim(e.get('nickname')), (e) => e.get('nickname').trim()],
  ['TRIM(LEADING FROM e.nickname)', (e) => cb.trim(Trimspec.LEADING, e.get('nickname'))],
  ["TRIM('l' FROM e.lastName)", (e) => cb.trim('l', e.get('lastName'))],
  [
    "TRIM(TRAILING 'l' FROM e.lastName)",
    (e) => cb.trim(Trimspec.TRAILING, 'l', e.get('lastName')),
    (e) => e.get('lastName').trim(Trimspec.TRAILING, 'l'),
  ],
  ...(['lower', 'upper', 'length'] as const).map((name): Cases<Selection>[0] => [
    `${name}(e.lastName)`,
    (e) => (cb[name] as any)(e.get('lastName')),
    (e) => (e.get('lastName') as any)[name](),
  ]),
  ['LEFT(e.lastName, 2)', (e) => cb.left(e.get('lastName'), 2), (e) => e.get('lastName').left(2)],
  ['RIGHT(e.lastName, 2)', (e) => cb.right(e.get('lastName'), 2), (e) => e.get('lastName').right(2)],
  [
    "REPLACE(e.lastName, 'l', '-')",
    (e) => cb.replace(e.get('lastName'), 'l', '-'),
    (e) => e.get('lastName').replace('l', '-'),
  ],
  ["LOCATE('l', e.lastName)", (e) => cb.locate(e.get('lastName'), 'l')],
  ["LOCATE('l', e.lastName, 5)", (e) => e.get('lastName').locate('l', 5)],
  ['EXTRACT(WEEK FROM e.hiredOn)', (e) => cb.extract(LocalDateField.WEEK, e.get('hiredOn'))],
  ['EXTRACT(DATE FROM e.lastLogin)', (e) => e.get('lastLogin').extract(LocalDateTimeField.DATE)],
  [
    "COALESCE(e.nickname, '-')",
    (e) => cb.coalesce(e.get('nickname'), '-'),
    (e) => cb.coalesce().value(e.get('nickname')).value('-'),
    (e) => e.get('nickname').coalesce('-'),
  ],
  ['NULLIF(e.age, 45)', (e) => cb.nullif(e.get('age'), 45), (e) => e.get('age').nullif(45)],
  [
    "CASE WHEN e.age > 40 THEN 'old' ELSE NULL END",
    (e) => cb.selectCase().when(e.get('age').gt(40), 'old').otherwise(cb.nullLiteral(String)),
  ],
  [
    'CASE e.status WHEN Status.ACTIVE THEN 1 WHEN Status.RETIRED THEN 2 END',
    (e) => cb.selectCase(e.get('status')).when(Status.ACTIVE, 1).when(Status.RETIRED, 2),
    (e) => e.get('status').selectCase().when(Status.ACTIVE, 1).when(Status.RETIRED, 2),
  ],
  ['SIZE(e.skills)', (e) => cb.size(e.get('skills')), (e) => e.get('skills').size()],
  ['e.id + 2', (e) => e.get('id').plus(cb.size(['a', 'b']))],
  ['ID(e)', (e) => cb.id(e)],
  ['VERSION(e)', (e) => cb.version(e)],
  ["FUNCTION('ltrim' AS String, e.nickname)", (e) => cb.function('ltrim', String, e.get('nickname'))],
  ["LPAD(e.lastName, 9, '.')", (e) => cb.call('LPAD', e.get('lastName'), 9, '.')],
  ['e.id, e.address.city', (e) => cb.array(e.get('id'), e.getByName('address.city'))],
  ['NEW Summary(e.id, e.lastName)', (e) => cb.construct(Summary, e.get('id'), e.get('lastName'))],
  ['ROW_NUMBER() OVER (ORDER BY e.id)', (e) => cb.rowNumber(byId(cb, e))],
  [`RANK() ${BY_AGE}`, (e) => cb.rank(byAge(cb, e))],
  [`DENSE_RANK() ${BY_AGE}`, (e) => cb.denseRank(byAge(cb, e))],
  [`PERCENT_RANK() ${BY_AGE}`, (e) => cb.percentRank(byAge(cb, e))],
  [`CUME_DIST() ${BY_AGE}`, (e) => cb.cumeDist(byAge(cb, e))],
  ['NTILE(3) OVER (ORDER BY e.id)', (e) => cb.ntile(3, byId(cb, e))],
  ['LAG(e.age) OVER (ORDER BY e.id)', (e) => cb.lag(e.get('age'), byId(cb, e))],
  ['LEAD(e.age, 2) OVER (ORDER BY e.id)', (e) => cb.lead(e.get('age'), 2, byId(cb, e))],
  ['FIRST_VALUE(e.age) OVER (ORDER BY e.id)', (e) => cb.firstValue(e.get('age'), byId(cb, e))],
  ['NTH_VALUE(e.age, 2) OVER (ORDER BY e.id)', (e) => cb.nthValue(e.get('age'), 2, byId(cb, e))],
  [
    'LAST_VALUE(e.age) OVER (ORDER BY e.id RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)',
    (e) => cb.lastValue(e.get('age'), byId(cb, e).frameRange(cb.frameCurrentRow(), cb.frameUnboundedFollowing())),
  ],
  [
    'SUM(e.age) OVER (ORDER BY e.id ROWS BETWEEN 1 PRECEDING AND 2 FOLLOWING)',
    (e) => cb.sum(e.get('age')).over(byId(cb, e).frameRows(cb.frameBetweenPreceding(1), cb.frameBetweenFollowing(2))),
  ],
  [
    'COUNT(*) OVER (ORDER BY e.id ROWS UNBOUNDED PRECEDING)',
    (e) => cb.count().over(byId(cb, e).frameRows(cb.frameUnboundedPreceding()).frameExclude(FrameExclusion.NO_OTHERS)),
  ],
];

/** For `SELECT ... FROM Employee e`. */
export const aggregates = (cb: CriteriaBuilder): Cases<Selection> => [
  [
    "LISTAGG(e.nickname, '; ') WITHIN GROUP (ORDER BY e.id DESC)",
    (e) => cb.listagg(e.get('id').desc(), e.get('nickname'), '; '),
  ],
  ["LISTAGG(DISTINCT e.lastName, '')", (e) => cb.listagg(null, e.get('lastName'), '').distinct()],
  ['COUNT(*)', () => cb.count()],
  ['COUNT(e.age)', (e) => cb.count(e.get('age')), (e) => e.get('age').count()],
  ['COUNT(DISTINCT e.status)', (e) => cb.countDistinct(e.get('status')), (e) => e.get('status').countDistinct()],
  [
    'SUM(e.age)',
    (e) => cb.sum(e.get('age')),
    (e) => cb.sumAsLong(e.get('age')),
    (e) => e.get('age').sum(),
    (e) => e.get('age').sumAsLong(),
  ],
  ['SUM(e.rating)', (e) => cb.sumAsDouble(e.get('rating')), (e) => e.get('rating').sumAsDouble()],
  [
    'SUM(DISTINCT e.salary) FILTER (WHERE e.age > 40)',
    (e) => cb.sum(e.get('salary')).distinct().filter(e.get('age').gt(40)),
  ],
  ['AVG(e.age)', (e) => cb.avg(e.get('age')), (e) => e.get('age').avg()],
  [
    'MAX(e.hiredOn)',
    (e) => cb.max(e.get('hiredOn')),
    (e) => cb.greatest(e.get('hiredOn')),
    (e) => e.get('hiredOn').max(),
  ],
  ['MIN(e.salary)', (e) => cb.min(e.get('salary')), (e) => cb.least(e.get('salary')), (e) => e.get('salary').min()],
];
