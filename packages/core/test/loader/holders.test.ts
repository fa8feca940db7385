import { Embeddable, FetchType, ref, type Ref } from 'dormouse-orm';
import { Collection, CollectionMap, Column, ElementCollection, Entity, Id, ManyToMany } from 'dormouse-orm';
import { ManyToOne, MapKey, MapKeyClass, MapKeyColumn, OneToMany, GeneratedValue } from 'dormouse-orm';
import { ids, make, range } from './library';

@Entity()
class Item {
  @Id() @GeneratedValue() id!: number;
  @Column() name = 'item';
  @ManyToOne(() => Shelf) shelf: Shelf | null = null;
}

@Embeddable()
class Slot {
  @ManyToOne(() => Item, { fetch: FetchType.LAZY }) item!: Ref<Item>;
}

@Entity()
class Shelf {
  @Id() @GeneratedValue() id!: number;
  @ElementCollection(() => Slot) slots = new Collection<Slot>(this);
  @ManyToMany(() => Item) wanted = new Collection<Item>(this);
  @OneToMany(() => Item, { mappedBy: 'shelf' }) @MapKey() items = new CollectionMap<number, Item>(this);
  @ElementCollection() @MapKeyClass(() => Item) notes = new CollectionMap<Item, string>(this);
  @ElementCollection() @MapKeyColumn({ type: 'timestamp' }) visits = new CollectionMap<Date, string>(this);
}

const many = range(50_000);

test('a collection of 50,000 takes additions and removals, of copies too, and keeps its order', () => {
  const { wanted } = new Shelf();
  const items = many.map((id) => make(Item, { id }));
  for (const item of [...items, ...items]) wanted.add(item);
  for (const id of many) wanted.remove(make(Item, { id: id % 2 ? -id : id }));
  wanted.add(items[1]);
  expect(wanted.get().map(({ id }) => id)).toEqual([...many.filter((id) => id % 2), 2]);
});

test('a large collection finds the copy of an element that got its id after it joined', () => {
  const { wanted } = new Shelf();
  const items = range(30).map(() => new Item());
  wanted.add(...items);
  wanted.remove(make(Item, { id: 1 }));
  items.forEach((item, index) => (item.id = index + 1));
  wanted.remove(make(Item, { id: 1 }));
  expect(ids(wanted)).toEqual(range(29, 2));
});

test('a map of 50,000 tells its keys by value, and keeps the other side in step', () => {
  const shelf = new Shelf();
  const items = many.map((id) => make(Item, { id }));
  for (const id of [...many, ...many]) shelf.visits.put(new Date(id), 'seen');
  for (const item of items) shelf.items.put(item.id, item);
  shelf.items.put(0, items[0]);
  for (const id of many) shelf.items.remove(id);
  expect([shelf.visits.get().size, ids(items.filter((item) => item.shelf))]).toEqual([50_000, [1]]);
});

test('embeddables differ by the targets of their Refs', () => {
  const { slots } = new Shelf();
  const slot = (id: number) => make(Slot, { item: ref(make(Item, { id })) });
  slots.add(slot(1), slot(2));
  slots.remove(slot(2));
  expect(slots.get().map(({ item }) => item.id)).toEqual([1]);
});

test('entities are the same key by their id, not by their state', () => {
  const { notes } = new Shelf();
  for (const item of [new Item(), new Item(), make(Item, { id: 1 })]) notes.put(item, 'first');
  notes.put(make(Item, { id: 1, name: 'copy' }), 'second');
  expect([...notes.get().values()]).toEqual(['first', 'first', 'second']);
});
