import { inspect } from 'node:util';
import { Exclude, Expose, instanceToPlain } from 'class-transformer';
import { adaptClassTransformer, Column, Decimal, Entity, Id, legacy, ManyToOne, ref, toPlain } from 'dormouse-orm';
import { Author, Book, Colour, Genre, Place, Slot, SlotId } from './model';

const author = (id: number) => Object.assign(new Author(), { id, name: `A${id}`, password: 'hunter2', dayRate: 900 });
const book = (id: bigint) => Object.assign(new Book(), { id });
const viaJson = (value: unknown) => JSON.parse(JSON.stringify(value));

test('JSON.stringify of a two-way association with a bigint ends and keeps every digit', () => {
  const ada = author(1);
  const price = new Decimal('12345678901234567890.00000000000000000001');
  ada.books.add(Object.assign(book(2n ** 63n - 1n), { price }));
  expect(viaJson(ada).books).toMatchObject([
    { id: '9223372036854775807', price: '12345678901234567890.00000000000000000001', author: 1 },
  ]);
  expect(viaJson(ada.books.get()[0]).author).toMatchObject({ name: 'A1', books: ['9223372036854775807'] });
  expect(viaJson(ada)).toEqual(toPlain(ada));
});

test('every value type is written in a form that JSON holds', () => {
  const values = {
    price: new Decimal('1e-30'),
    printedAt: new Date(1500),
    cover: Buffer.from('hi'),
    notes: JSON.parse('{"a":[1,null],"constructor":1,"__proto__":2}'),
    genre: Genre.POETRY,
    spine: new Colour('fff'),
  };
  const plain = toPlain(Object.assign(book(1n), values));
  expect(plain).toMatchObject({
    price: '0.000000000000000000000000000001',
    printedAt: '1970-01-01T00:00:01.500Z',
    cover: 'aGk=',
    genre: 1,
    spine: '#fff',
  });
  expect(JSON.stringify(plain.notes)).toBe('{"a":[1,null],"constructor":1,"__proto__":2}');
  expect(plain.notes).not.toBe(values.notes);
});

test('excluded fields show nowhere, and groups open exposed ones', () => {
  const ada = author(1);
  ada.home = Object.assign(new Place(), { doorCode: 'hunter2' });
  ada.mentor = ref(author(2));
  ada.friends.add(author(3));
  ada.salesByYear.put(2020, 5n);
  for (const value of [ada, { nested: [ada] }, ada.mentor, ada.friends, ada.home, toPlain(ada, { groups: ['x'] })]) {
    expect(JSON.stringify(value)).not.toMatch(/hunter2|900/);
  }
  expect(toPlain(ada, { groups: ['payroll'] })).toMatchObject({
    fee: 900,
    mentor: { fee: 900 },
    bookCount: 0,
    salesByYear: { 2020: '5' },
  });
  expect(toPlain(ada, { strategy: 'excludeAll' })).toEqual({ bookCount: 0 });
});

test('a class that is excluded as a whole stays so in its subclasses', () => {
  @Entity()
  @legacy(Exclude())
  class User {
    @Id() @Column() token = 'secret';
    @legacy(Expose()) @Column() name = 'Ada';
    @legacy(Expose()) @ManyToOne(() => User) boss: User | null = null;
  }
  @Entity()
  class Admin extends User {}

  const admin = new Admin();
  admin.boss = admin;
  expect(JSON.stringify(admin)).toBe('{"name":"Ada"}');
});

test('@Transform sees the attribute itself, and @Type converts', () => {
  const slot = Object.assign(new Slot(), { id: Object.assign(new SlotId(), { row: 1, seat: 2n }) });
  slot.next = ref(slot);
  expect(toPlain(slot)).toEqual({ id: { row: 1, seat: '2' }, next: { row: 1, seat: '2' }, rent: '5.00', width: 1.5 });
});

test("an entity's own toJSON is respected, also where it calls toPlain", () => {
  @Entity()
  class Node {
    @Id() @Column({ type: 'integer' }) id!: number;
    @ManyToOne(() => Node) next: Node | null = null;

    toJSON(): object {
      return { ...toPlain(this), own: true };
    }
  }
  @Entity()
  class Holder {
    @Id() @Column({ type: 'integer' }) id = 9;
    @ManyToOne(() => Node) node = Object.assign(new Node(), { id: 1 });
  }
  const holder = new Holder();
  holder.node.next = holder.node;
  expect(viaJson(holder)).toEqual({ id: 9, node: { id: 1, next: 1, own: true } });
});

test('an entity that two others share is written for both', () => {
  const [ada, bob, mentor] = [author(1), author(2), author(3)];
  ada.mentor = bob.mentor = ref(mentor);
  mentor.friends.add(ada, bob);
  expect(toPlain([ada, bob])).toMatchObject([
    { mentor: { name: 'A3', friends: [1, { name: 'A2', mentor: 3 }] } },
    { mentor: { name: 'A3', friends: [{ name: 'A1', mentor: 3 }, 2] } },
  ]);
  expect([ada, bob].map(toPlain as (entity: object) => unknown)).toEqual(toPlain([ada, bob]));
});

test('a graph in which everything refers to everything ends, and is complete near the root', () => {
  const all = Array.from({ length: 30 }, (_, index) => author(index));
  for (const each of all) each.friends.set(all);
  const { friends } = viaJson(all[0]);
  expect(friends.map((friend: any) => friend.name ?? friend)).toEqual([0, ...all.slice(1).map(({ name }) => name)]);
  expect(inspect(all[0])).toContain('A1');
  all[0].friends.set([all[1]]);
  all[1].friends.set([all[0]]);
  expect(inspect(all[0], { depth: null })).toContain('[Circular');
});

test('a long chain costs no stack', () => {
  let head = author(0);
  for (let id = 1; id <= 20_000; id++) head = Object.assign(author(id), { mentor: ref(head) });
  let last: any = toPlain(head);
  while (last.mentor) last = last.mentor;
  expect(last.id).toBe(0);
});

test('a misspelt option is refused', () => {
  expect(() => toPlain(author(1), { group: ['payroll'] } as never)).toThrow('Did you mean "groups"?');
  expect(() => toPlain(author(1), { groups: 'payroll' } as never)).toThrow('must be an array of strings');
});

test('once adapted, instanceToPlain writes entities as toPlain does', () => {
  adaptClassTransformer();
  const ada = author(1);
  ada.books.add(book(1n));
  const options = { groups: ['payroll'] };
  expect(instanceToPlain({ ada, total: new Decimal('1.5'), at: new Date(0) }, options)).toEqual({
    ada: toPlain(ada, options),
    total: '1.5',
    at: new Date(0),
  });
});
