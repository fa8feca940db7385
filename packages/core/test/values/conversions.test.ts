import { Decimal as StockDecimal } from 'decimal.js';
import fc from 'fast-check';
import {
  basicType,
  convertedType,
  Decimal,
  decimalOfDouble,
  enumType,
  FIRST_INSTANT,
  formatTimestamp,
  keyOf,
  LAST_INSTANT,
  parseDecimal,
  parseTimestamp,
  ValueError,
  type ValueType,
} from '../../src/values';

const seeded = { seed: 7, numRuns: 3000 };
const fieldsOf = ({ s, e, d }: Decimal) => ({ s: d[0] === 0 ? 1 : s, e, d });
const digits = (maxLength: number) => fc.string({ unit: fc.constantFrom(...'0001234599'), minLength: 1, maxLength });
const decimalText = (whole: number, places: number) =>
  fc
    .tuple(fc.constantFrom('', '-'), digits(whole), fc.option(digits(places)))
    .map(([sign, before, after]) => sign + before + (after === null ? '' : `.${after}`));

describe('decimals', () => {
  test('are read from text exactly as decimal.js reads them', () => {
    const same = (text: string) => expect(fieldsOf(parseDecimal(text)!)).toEqual(fieldsOf(new StockDecimal(text)));
    fc.assert(fc.property(decimalText(16, 9), same), seeded);
  });

  test('of 15 digits survive a double', () => {
    const same = (text: string) =>
      expect(fieldsOf(decimalOfDouble(Number(text)))).toEqual(fieldsOf(new StockDecimal(text)));
    fc.assert(fc.property(fc.oneof(decimalText(8, 7), decimalText(13, 2), decimalText(3, 12)), same), seeded);
    expect(decimalOfDouble(0.1 + 0.2).toString()).toBe('0.3');
  });

  test("keep 65 digits in arithmetic, and leave the application's decimal.js alone", () => {
    const large = `${'9'.repeat(35)}.${'1'.repeat(30)}`;
    expect(parseDecimal('1')!.plus(large).minus(1).toString()).toBe(large);
    expect(parseDecimal('1.5')).toStrictEqual(new Decimal('1.5'));
    expect(StockDecimal.precision).toBe(20);
  });
});

describe('timestamps', () => {
  test('are written and read as Date does it', () => {
    const same = (millis: number) => {
      const iso = new Date(millis).toISOString();
      expect(formatTimestamp(millis)).toBe(iso.replace('T', ' ').slice(0, -1));
      expect([parseTimestamp(formatTimestamp(millis)), parseTimestamp(iso)]).toEqual([millis, millis]);
    };
    fc.assert(fc.property(fc.integer({ min: FIRST_INSTANT, max: LAST_INSTANT }), same), seeded);
  });

  test('keep microseconds as text', () => {
    expect(parseTimestamp('2024-02-29 01:30:00.123456+05:30')).toBe('2024-02-28 20:00:00.123456');
    expect(parseTimestamp('1970-01-01 00:00:00.123000')).toBe(123);
  });

  test.each([
    '2023-02-29 00:00:00',
    '0000-00-00 00:00:00',
    '2024-01-01 24:00:00',
    'infinity',
    '2024-01-01 00:00:00 BC',
    '29.02.2024 10:00:00',
  ])('are not read from %s', (text) => expect(parseTimestamp(text)).toBeUndefined());
});

describe('a type refuses', () => {
  const cyclic: any = {};
  cyclic.self = cyclic;
  const misfits: Partial<Record<ValueType, unknown[]>> = {
    string: [0, ['a'], { a: 1 }, 'half \ud83d'],
    uuid: ['secret', 1],
    integer: [1.5, '1', 2 ** 53, NaN, 1n, true],
    bigint: ['1', 2 ** 53, 0.5],
    double: ['1.5'],
    decimal: ['secret', '', '0x10', NaN, new Decimal(Infinity), '1e999999', { toStringTag: '[object Decimal]' }],
    boolean: [1, 'true'],
    bytes: ['secret', [1]],
    json: [{ a: 1n }, [undefined], { a: NaN }, new Map(), () => {}, cyclic, { at: new Date(NaN) }],
    date: ['2023-02-29', '2024-1-1', new Date()],
    time: ['24:00:00', '1:00:00'],
    timestamp: ['2024-01-01', 0, new Date(NaN), new Date(8e15)],
  };
  test.each(Object.entries(misfits))('what is no %s, without repeating it', (name, values) => {
    const type = basicType({ name: name as ValueType });
    for (const value of values) {
      expect(() => type.toStored(value)).toThrow(ValueError);
      expect(() => type.toStored(value)).not.toThrow('secret');
      expect(type.matches(value, null)).toBe(false);
    }
  });
});

describe('the dirty check', () => {
  test('sees through the spelling of JSON and decimals', () => {
    const json = basicType({ name: 'json' });
    expect(json.matches({ a: [1, 2], b: null }, '{"b": null, "a": [1.0, 2]}')).toBe(true);
    expect(json.matches({ a: [2, 1] }, '{"a": [1, 2]}')).toBe(false);
    expect(json.matches([], '{}')).toBe(false);
    expect(basicType({ name: 'decimal' }).matches(new StockDecimal('1.50'), new Decimal(1.5))).toBe(true);
  });

  test('compares the values themselves under a converter that never gives the same twice', () => {
    class Sealed {
      #text: string;
      constructor(text: string) {
        this.#text = text;
      }
      toJSON() {
        return this.#text;
      }
    }
    let salt = 0;
    const salted = (revive: (value: any) => unknown) =>
      convertedType(
        {
          convertToDatabaseColumn: (value) => `${salt++}:${JSON.stringify(value)}`,
          convertToEntityAttribute: (text) => revive(JSON.parse(String(text).replace(/^\d+:/, ''))),
        },
        { name: 'text' },
      );
    const open = salted((value) => value);
    expect(open.matches({ pin: [1] }, open.toStored({ pin: [1] }))).toBe(true);
    expect(open.matches({ pin: [2] }, open.toStored({ pin: [1] }))).toBe(false);
    const sealed = salted((text) => new Sealed(text));
    expect(sealed.matches(new Sealed('new'), sealed.toStored(new Sealed('old')))).toBe(false);
  });
});

test('enums are stored by value where it suits the column, and otherwise by name or position', () => {
  enum Level {
    LOW = 10,
    HIGH = 20,
  }
  enum Colour {
    RED = 'red',
    BLUE = 'blue',
  }
  expect(enumType(Level, { name: 'integer' }).toStored(Level.HIGH)).toBe(20);
  expect(enumType(Level, { name: 'string' }).toStored(Level.HIGH)).toBe('HIGH');
  expect(enumType(Colour, { name: 'integer' }).fromStored(1)).toBe(Colour.BLUE);
  expect(enumType(Colour, { name: 'string' }).toStored(Colour.BLUE)).toBe('blue');
  expect(() => enumType(Level, { name: 'string' }).toStored('HIGH')).toThrow(ValueError);
  expect(() => enumType(Colour, { name: 'string' }).fromStored('green')).toThrow(ValueError);
});

test('keys are equal exactly when their parts are', () => {
  const part = fc.option(fc.string({ unit: fc.constantFrom(',', '1', ':', 'null'), maxLength: 2 }));
  const pair = fc.tuple(part, part);
  fc.assert(
    fc.property(pair, pair, (a, b) => (keyOf(a) === keyOf(b)) === (a[0] === b[0] && a[1] === b[1])),
    seeded,
  );
  expect(keyOf([new Decimal('1.50')])).toBe(keyOf([new Decimal('1.5')]));
  expect(keyOf([7, 'ignored'], 1)).toBe(7);
});
