import {
  AssertFalse,
  AssertTrue,
  Decimal,
  DecimalMax,
  DecimalMin,
  Default,
  defineConstraint,
  Digits,
  Email,
  findViolations,
  Future,
  FutureOrPresent,
  Max,
  Min,
  Negative,
  NegativeOrZero,
  NotBlank,
  NotEmpty,
  NotNull,
  Null,
  Past,
  PastOrPresent,
  Pattern,
  Positive,
  PositiveOrZero,
  Size,
  Valid,
} from 'dormouse-orm';

async function messagesFor(decorate: any, value: unknown): Promise<string[]> {
  class Bean {
    field = value;
  }
  decorate(Bean.prototype, 'field');
  return (await findViolations(new Bean())).map(({ message }) => message);
}

const [long, far] = [new Date(0), new Date('2999-01-01')];

test.each<[string, unknown, unknown[], unknown[]]>([
  ['must not be null', NotNull(), [0, '', false], [null, undefined]],
  ['must be null', Null(), [null, undefined], [0]],
  ['must be true', AssertTrue(), [true, null], [false, 1]],
  ['must be false', AssertFalse(), [false, null], [true]],
  ['must be greater than or equal to 2', Min(2), [2, 2n, new Decimal(2), '2.0', null], [1.99, 1n, NaN, 'two']],
  ['must be less than or equal to 9007199254740992', Max({ value: 2n ** 53n }), [2n ** 53n], [2n ** 53n + 1n]],
  ['must be greater than 0.1', DecimalMin('0.1', { inclusive: false }), [new Decimal('0.10000000000000000001')], [0.1]],
  ['must be less than or equal to 0.3', DecimalMax('0.3'), [0.3], [0.1 + 0.2]],
  ['must be greater than 0', Positive(), [1e-9, 1n], [0, -0]],
  ['must be greater than or equal to 0', PositiveOrZero(), [0, -0], [-1n]],
  ['must be less than 0', Negative(), [new Decimal(-1)], [0]],
  ['must be less than or equal to 0', NegativeOrZero(), [0n], [1]],
  [
    'must have at most 2 digits before the point and 1 after it',
    Digits({ integer: 2, fraction: 1 }),
    [-99.9, 0, '1.50'],
    [100, 0.01],
  ],
  [
    'size must be between 1 and 2',
    Size({ min: 1, max: 2 }),
    ['a', [1, 2], new Map([[1, 1]]), Buffer.of(1), { size: 9 }, null],
    ['', 'abc', new Set(), 1],
  ],
  ['size must be at most 0', Size({ max: 0 }), [''], ['a']],
  ['must not be empty', NotEmpty(), [' ', [0]], ['', [], null]],
  ['must not be blank', NotBlank(), [' a'], [' \t\n', '', null]],
  ['must match /a|b+/gim', Pattern(/a|b+/gim), ['a', 'BB', 'a', null], ['ab', 'a\nc', '']],
  ['must match \\d+', Pattern({ regexp: '\\d+' }), ['12'], ['1a']],
  [
    'must be a well-formed email address',
    Email(),
    ['a.b+c@d-e.org', 'ü@bücher.de', 'a@localhost', ''],
    ['a', '@a', 'a@', 'a..b@c', 'a b@c', 'a@-b', 'a@b.', 'a@b\n'],
  ],
  ['must be in the past', Past(), [long, '1999-12-31'], [far, '2999-01-01', new Date(NaN), 'soon']],
  ['must be in the past or present', PastOrPresent(), [long, '00:00:00'], [far]],
  ['must be in the future', Future(), [far, '2999-01-01'], [long, '00:00:00']],
  ['must be in the present or future', FutureOrPresent(), [far, '23:59:59'], [long]],
  ['at most 3, please', Size({ max: 3, message: 'at most {max}, please' }), ['abc'], ['abcd']],
])('%s', async (message, decorate, valid, invalid) => {
  for (const value of valid) expect([value, await messagesFor(decorate, value)]).toEqual([value, []]);
  for (const value of invalid) expect([value, await messagesFor(decorate, value)]).toEqual([value, [message]]);
});

const pathsOf = async (...given: Parameters<typeof findViolations>) =>
  (await findViolations(...given)).map(({ propertyPath, constraint }) => `${propertyPath} ${constraint}`);

test('constraints are inherited, stand on getters and methods, and are reported in order', async () => {
  class Base {
    @NotBlank() @Size({ min: 1 }) name = '';
  }
  class Trip extends Base {
    @AssertTrue() get ordered() {
      return false;
    }
    @AssertTrue() isPaid() {
      return this.name !== '';
    }
  }
  expect(await pathsOf(new Trip())).toEqual(['name NotBlank', 'name Size', 'ordered AssertTrue', 'isPaid AssertTrue']);
  expect(await pathsOf(new Base())).toHaveLength(2);
});

test('groups select constraints, and a class stands for those it extends', async () => {
  class Draft {}
  class Published extends Draft {}
  class Post {
    @NotNull() always = null;
    @NotNull({ groups: [Draft] }) title = null;
    @NotNull({ groups: [Published, 'export'] }) body = null;
  }
  expect(await pathsOf(new Post())).toEqual(['always NotNull']);
  expect(await pathsOf(new Post(), Published)).toEqual(['title NotNull', 'body NotNull']);
  expect(await pathsOf(new Post(), Default, 'export')).toEqual(['always NotNull', 'body NotNull']);
});

test('custom constraints take options, may wait, and stand on classes too', async () => {
  const MultipleOf = defineConstraint({
    name: 'MultipleOf',
    message: 'must be a multiple of {factor}',
    isValid: async (value: number, { factor }: { factor: number }) => value % factor === 0,
  });
  const Ordered = defineConstraint({
    name: 'Ordered',
    message: 'is upside down',
    isValid: (range: any) => range.from <= range.to,
  });
  @Ordered()
  class Range {
    @MultipleOf({ factor: 5 }) from = 7;
    @MultipleOf({ factor: 5 }) to = null;
  }
  expect(await findViolations(new Range())).toEqual([
    { propertyPath: 'from', constraint: 'MultipleOf', message: 'must be a multiple of 5' },
    { propertyPath: '', constraint: 'Ordered', message: 'is upside down' },
  ]);
});

test('@Valid ends at cycles and follows a chain of any length', async () => {
  class Link {
    @Valid() next: Link | null = null;
    @Positive() weight = 1;
  }
  const links = Array.from({ length: 20_000 }, () => new Link());
  links.forEach((link, i) => (link.next = links[(i + 1) % links.length]));
  links[2].weight = 0;
  expect(await pathsOf(links[0])).toEqual(['next.next.weight Positive']);
});
