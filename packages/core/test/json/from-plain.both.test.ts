import { Decimal, fromPlain, IllegalArgumentException, toPlain } from 'dormouse-orm';
import { failureOf } from '../support/databases';
import { Author, Book, Colour, Genre, Place, Slot, SlotId } from './model';

test('values are converted by the mapping, so what toPlain wrote comes back', () => {
  const book = Object.assign(new Book(), {
    id: 2n ** 63n - 1n,
    price: new Decimal('12345678901234567890.00000000000000000001'),
    printedAt: new Date(1500),
    dueOn: '2024-02-29',
    cover: Buffer.from([0, 255]),
    notes: { a: [1] },
    genre: Genre.POETRY,
    spine: new Colour('fff'),
  });
  const copy = fromPlain(Book, JSON.parse(JSON.stringify(book)));
  expect(copy).toBeInstanceOf(Book);
  expect({ ...copy }).toEqual({ ...book });
  expect(copy.spine).toBeInstanceOf(Colour);
});

test('absent attributes stay absent, also those with initialisers', () => {
  const author = fromPlain(Author, { name: 'Ada', mentor: null, home: { city: 'Oslo' } });
  expect([author.active, author.dayRate, author.mentor]).toEqual([undefined, undefined, null]);
  expect([author.books.isLoaded(), author.salesByYear.isLoaded()]).toEqual([false, false]);
  expect(author.home).toBeInstanceOf(Place);
  expect(toPlain(author)).toEqual({ name: 'Ada', mentor: null, home: { city: 'Oslo' } });
});

test('an association is an id or a nested entity', () => {
  const author = fromPlain(Author, { mentor: 0, friends: [2, { id: 3, name: 'Cy' }], books: [{ id: '4' }] });
  expect([author.mentor!.id, author.mentor!.isLoaded()]).toEqual([0, false]);
  expect(toPlain(author.friends)).toEqual([{ id: 2 }, { id: 3, name: 'Cy' }]);
  expect(author.books.get()[0].author).toBe(author);
  expect(fromPlain(Author, { mentor: { name: 'Bo' } }).mentor!.get().name).toBe('Bo');

  const { next } = fromPlain(Slot, { next: { row: 1, seat: '2' } });
  expect(next!.isLoaded()).toBe(false);
  expect(next!.id).toEqual(Object.assign(new SlotId(), { row: 1, seat: 2n }));
});

test('element collections and maps are converted', () => {
  const author = fromPlain(Author, { aliases: ['a', 'a'], salesByYear: { 2020: '9007199254740993' } });
  expect(author.aliases.get()).toEqual(['a', 'a']);
  expect([...author.salesByYear]).toEqual([[2020, 9007199254740993n]]);
});

test('unknown keys, __proto__ and excluded fields are ignored', () => {
  const hostile = '"__proto__":{"admin":true},"constructor":{"prototype":{"admin":true}},"toJSON":1';
  const author = fromPlain(Author, JSON.parse(`{${hostile},"password":"x","fee":1,"dayRate":1,"home":{${hostile}}}`));
  expect(Object.getPrototypeOf(author)).toBe(Author.prototype);
  expect(toPlain(author, { ignoreDecorators: true })).toEqual({ home: {} });
  expect('admin' in author).toBe(false);
  expect(Object.keys(fromPlain(Book, JSON.parse('{"notes":{"__proto__":1,"a":1}}')).notes!)).toEqual(['a']);
  expect(fromPlain(Author, { fee: 1 }, { groups: ['payroll'] }).dayRate).toBe(1);
});

test('it can be limited to named attributes, at every depth', () => {
  const json = {
    id: 1,
    name: 'Ada',
    home: { city: 'Oslo', country: 'SE' },
    mentor: { id: 2, name: 'Renamed' },
    books: [{ id: '3', title: 'T', price: '0' }],
  };
  const author = fromPlain(Author, json, { attributes: ['name', 'home.city', 'mentor', 'books.title'] });
  expect(toPlain(author)).toEqual({
    name: 'Ada',
    home: { city: 'Oslo' },
    mentor: 2,
    books: [{ title: 'T' }],
    bookCount: 1,
  });
  expect(toPlain(fromPlain(Author, json, { attributes: [] }))).toEqual({});
  expect(() => fromPlain(Author, json, { attributes: ['home.cty' as string] })).toThrow('Did you mean "city"?');
  expect(() => fromPlain(Author, json, { only: ['name'] } as never)).toThrow('fromPlain has no option "only"');
  expect(() => fromPlain(Author, { books: [{ title: 'T' }] }, { attributes: ['books'] })).toThrow('must give the id');
});

test.each<[new () => object, unknown, string]>([
  [Author, null, 'Author must be an object, but is null'],
  [Author, [{}], 'Author must be an object, but is an array'],
  [Author, { name: { secret: 1 } }, 'Author.name must be a string, but is an object'],
  [Author, { id: 1.5 }, 'Author.id must be an integer'],
  [Author, { id: 'secret' }, 'Author.id must be an integer'],
  [Author, { active: 1 }, 'Author.active must be a boolean'],
  [Author, { home: 'secret' }, 'Author.home must be an object'],
  [Author, { books: null }, 'Author.books must be an array'],
  [Author, { books: [null] }, 'Author.books[0] must give the id of a Book'],
  [Author, { mentor: [1] }, 'Author.mentor must be an integer'],
  [Author, { salesByYear: { secret: 1 } }, 'A key of Author.salesByYear must be an integer'],
  [Author, { books: [{ id: 2 ** 60 }] }, 'Author.books[0].id must be a bigint, but is a number beyond 2^53'],
  [Book, { price: 'secret' }, 'Book.price must be'],
  [Book, { printedAt: '2023-02-29T00:00:00Z' }, 'Book.printedAt must be a timestamp'],
  [Book, { dueOn: '2023-02-29' }, 'Book.dueOn must be a day'],
  [Book, { cover: 'secret!' }, 'Book.cover must be base64'],
  [Book, { genre: 'secret' }, 'Book.genre must be one of 0, 1'],
])('a value that does not fit is refused by its place, without being shown: %#', async (Class, json, message) => {
  const error = await failureOf(() => fromPlain(Class, json));
  expect(error).toBeInstanceOf(IllegalArgumentException);
  expect(error).toMatchObject({ code: 'INVALID_JSON_VALUE', message: expect.stringContaining(message) });
  expect(error.message).not.toContain('secret');
});

test('endless nesting and a class that is not mapped are refused', () => {
  let json = {};
  for (let depth = 0; depth < 50_000; depth++) json = { mentor: json };
  expect(() => fromPlain(Author, json)).toThrow('is nested over 200 deep');
  expect(() => fromPlain(Colour, {})).toThrow('was given Colour');
});
