import {
  CascadeType,
  Collection,
  CollectionMap,
  Column,
  Decimal,
  ElementCollection,
  Embeddable,
  Entity,
  GeneratedValue,
  Id,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  MapKey,
  MapKeyClass,
  MapKeyColumn,
  MapKeyJoinColumn,
  OneToMany,
  OrderColumn,
  ref,
  Version,
  type Ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { eager, lazy, make, times, unitOf } from './support';

@Entity()
class Song {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column() name = '';
  @ManyToMany(() => Album, { mappedBy: 'songs' }) albums = new Collection<Album>(this);
}

@Embeddable()
class Credit {
  @Column() role: string | null = null;
  @Column({ type: 'decimal', precision: 6, scale: 2 }) fee: Decimal | null = null;
  @ManyToOne(() => Song, { ...lazy, cascade: CascadeType.PERSIST }) song: Ref<Song> | null = null;
}

@Entity()
class Page {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column() name = '';
}

@Entity()
class Disc {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column() name = '';
  @ManyToOne(() => Album, lazy) album: Ref<Album> | null = null;
}

@Entity()
class Album {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'integer' }) version!: number;
  @ElementCollection() @Column() tags = new Collection<string>(this);
  @ElementCollection(eager) @OrderColumn() @Column() verses: string[] = [];
  @ElementCollection() @MapKeyColumn() @Column({ type: 'json' }) facts = new CollectionMap<string, unknown>(this);
  @ElementCollection() @Column({ type: 'json' }) blobs = new Collection<unknown>(this);
  @ElementCollection(() => Credit) credits = new Collection<Credit>(this);
  @ElementCollection() @MapKeyClass(() => Song) @MapKeyJoinColumn() @Column({ type: 'integer' }) plays =
    new CollectionMap<Song, number>(this);
  @ManyToMany(() => Song, { cascade: CascadeType.PERSIST }) songs = new Collection<Song>(this);
  @ManyToMany(() => Song, { cascade: CascadeType.PERSIST }) @JoinTable({ name: 'queue' }) @OrderColumn() queue =
    new Collection<Song>(this);
  @OneToMany(() => Song, { cascade: CascadeType.PERSIST }) @JoinTable({ name: 'exclusive' }) @OrderColumn() exclusives =
    new Collection<Song>(this);
  @OneToMany(() => Song, { cascade: CascadeType.PERSIST })
  @JoinColumn({ name: 'bonus_of' })
  @MapKey({ name: 'name' })
  bonus = new CollectionMap<string, Song>(this);
  @ManyToOne(() => Song, { ...lazy, cascade: CascadeType.PERSIST }) @JoinTable({ name: 'hit' }) hit: Ref<Song> | null =
    null;
  @OneToMany(() => Page, { cascade: CascadeType.ALL, orphanRemoval: true })
  @JoinColumn({ name: 'album_id', nullable: false })
  @OrderColumn({ name: 'place', nullable: false })
  pages = new Collection<Page>(this);
  @OneToMany(() => Disc, { mappedBy: 'album', cascade: CascadeType.PERSIST }) @OrderColumn() discs =
    new Collection<Disc>(this);
}

describeOnEveryDatabase('writing collections', (db) => {
  const { run, store, read, writesOf, column } = unitOf(db, { Album, Song, Page, Disc });
  const named = <T extends { name: string }>(Class: new () => T, names: string) =>
    [...names].map((name) => make(Class, { name } as Partial<T>));
  const album = (fill: (album: Album) => unknown) => {
    const made = new Album();
    fill(made);
    return store(made);
  };
  /** The writes of a change to the album, with `path` loaded if there is one. */
  const change = ({ id }: Album, path: string | null, work: (album: Album, em: any) => unknown) =>
    writesOf(async (em: any) => {
      await work(await em.get(Album, id, { graph: path ? [path] : [] }), em);
      await em.flush();
    });
  const stored = async ({ id }: Album, path: string): Promise<any[]> => [
    ...((await read(Album, id, path)) as any)[path],
  ];
  const names = async (owner: Album, path: string) => (await stored(owner, path)).map(({ name }) => name).join('');
  const version = 'update 1';

  test('one changed element of a large collection costs one row, and raises the version', async () => {
    const large = await album((each) => {
      each.tags.set(times(600, String));
      each.verses = times(600, String);
      each.songs.set(times(600, () => new Song()));
      each.facts.set(times(600, (i) => [String(i), { i }]));
    });
    expect(await change(large, 'tags', ({ tags }) => tags.remove('300'))).toEqual(['delete 1', version]);
    expect(await change(large, 'tags', ({ tags }) => (tags.remove('301'), tags.add('x')))).toEqual([
      'update 1',
      version,
    ]);
    expect(await change(large, null, ({ verses }) => (verses[300] = 'x'))).toEqual(['update 1', version]);
    expect(await change(large, null, ({ verses }) => verses.push('y'))).toEqual(['insert 1', version]);
    expect(await change(large, 'songs', ({ songs }) => songs.remove(songs.get()[300]))).toEqual(['delete 1', version]);
    expect(await change(large, 'facts', ({ facts }) => ((facts.get().get('3') as any).i = 0))).toEqual([
      'update 1',
      version,
    ]);
    expect(await read(Album, large.id)).toMatchObject({
      version: 6,
      verses: [...times(600, String).with(300, 'x'), 'y'],
    });
  });

  test('an order that no column records is no change', async () => {
    const owner = await album((each) => (each.tags.add('a', 'b'), each.songs.add(...named(Song, 'ab'))));
    expect(await change(owner, 'tags', ({ tags }) => tags.set(tags.get().toReversed()))).toEqual([]);
    expect(await change(owner, 'songs', ({ songs }) => songs.set(songs.get().toReversed()))).toEqual([]);
  });

  test('a bag keeps its duplicates', async () => {
    const owner = await album(({ tags }) => tags.add('a', 'a', 'a', 'b'));
    await change(owner, null, ({ tags }) => (tags.remove('a'), tags.add('b')));
    await change(owner, null, ({ tags }) => tags.add('c'));
    expect((await stored(owner, 'tags')).sort()).toEqual(['a', 'a', 'b', 'b', 'c']);
    await change(owner, null, ({ tags }) => tags.set(['z']));
    expect(await stored(owner, 'tags')).toEqual(['z']);
  });

  test('elements that SQL cannot compare are still removed', async () => {
    const owner = await album(({ blobs }) => blobs.add({ b: 1, a: 2 }, [1]));
    await change(owner, 'blobs', ({ blobs }) => blobs.remove({ a: 2, b: 1 }));
    expect(await stored(owner, 'blobs')).toEqual([[1]]);
  });

  test('embeddable elements may hold nulls, rounded values and new entities, and change in place', async () => {
    const [song] = named(Song, 's');
    const [rounded, empty] = [make(Credit, { role: 'a', fee: new Decimal('1.005') }), make(Credit, { role: 'b' })];
    const owner = new Album();
    await run(async (em) => {
      owner.credits.add(rounded, empty, make(Credit, { role: 'c', song: ref(song) }));
      em.persist(owner);
      await em.flush();
      owner.credits.remove(rounded);
      await em.flush();
      empty.fee = new Decimal(2);
    });
    const credits = (await stored(owner, 'credits')).map(({ role, fee, song }) => [role, fee?.toNumber(), song?.id]);
    expect(credits.sort()).toEqual([
      ['b', 2, undefined],
      ['c', undefined, song.id],
    ]);
  });

  test('a map changes without being loaded, and may have entities for keys', async () => {
    const [song] = named(Song, 'k');
    const owner = await album(
      (each) => (
        each.facts.set([
          ['a', 1],
          ['b', 2],
        ]),
        each.songs.add(song),
        each.plays.put(song, 3)
      ),
    );
    await change(owner, null, ({ facts }) => (facts.put('a', [9]), facts.remove('b'), facts.put('c', 3)));
    expect((await stored(owner, 'facts')).sort()).toEqual([
      ['a', [9]],
      ['c', 3],
    ]);
    await change(owner, 'plays', async ({ plays }, em) => plays.put(await em.get(Song, song.id), 4));
    expect((await stored(owner, 'plays')).map(([key, count]) => [key.id, count])).toEqual([[song.id, 4]]);
  });

  test('a many-to-many changes from either side without a load, and a link that exists is not doubled', async () => {
    const [a, b, c] = named(Song, 'abc');
    const owner = await album(({ songs }) => songs.add(a, b));
    await store(c);
    await run(async (em) => {
      const [found, ...songs] = [
        await em.get(Album, owner.id),
        ...(await em.findMultiple(Song, [a.id, b.id, c.id])),
      ] as [Album, ...Song[]];
      found.songs.add(songs[0]);
      found.songs.remove(songs[1]);
      songs[2].albums.add(found);
      expect((await db.statementsOf(() => em.flush())).filter((sql) => sql.startsWith('select'))).toEqual([]);
    });
    expect([...(await names(owner, 'songs'))].sort()).toEqual(['a', 'c']);
  });

  test.each(['queue', 'exclusives', 'pages', 'discs'])(
    'the list %s keeps its order through every change',
    async (path) => {
      const Class: any = { pages: Page, discs: Disc }[path] ?? Song;
      const owner = await album((each: any) => each[path].add(...named(Class, 'abcd')));
      expect(await names(owner, path)).toBe('abcd');
      await change(owner, path, (each: any) => each[path].set(each[path].get().toReversed()));
      expect(await names(owner, path)).toBe('dcba');
      await change(owner, path, (each: any) => each[path].set([...named(Class, 'x'), ...each[path].get().slice(2)]));
      await change(owner, null, (each: any) => each[path].add(...named(Class, 'y')));
      expect(await names(owner, path)).toBe('xbay');
      expect(await change(owner, path, () => {})).toEqual([]);
    },
  );

  test('an ordered many-to-many may hold an entity twice', async () => {
    const [a, b] = named(Song, 'ab');
    expect(await names(await album(({ queue }) => queue.add(a, b, a)), 'queue')).toBe('aba');
  });

  test('a one-way one-to-many inserts its key with the row, and moves an element with one update', async () => {
    const [from, to] = [new Album(), new Album()];
    from.pages.add(...named(Page, 'ab'));
    expect(await writesOf((em) => [from, to].forEach((each) => em.persist(each)))).toEqual(['insert 2', 'insert 2']);
    const writes = await change(from, 'pages', async ({ pages }, em) => {
      const [, moved] = pages.get();
      (await em.get(Album, to.id)).pages.add(moved);
      pages.remove(moved);
    });
    expect(writes.sort()).toEqual(['update 1', 'update 2']);
    expect([await names(from, 'pages'), await names(to, 'pages')]).toEqual(['a', 'b']);
  });

  test('a map by an attribute unlinks what leaves it', async () => {
    const [a, b] = named(Song, 'ab');
    const owner = await album(({ bonus }) =>
      bonus.set([
        ['a', a],
        ['b', b],
      ]),
    );
    await change(owner, null, ({ bonus }) => (bonus.remove('a'), bonus.put('c', named(Song, 'c')[0])));
    expect(await column('select name from song where bonus_of = ? order by name', owner.id)).toEqual(['b', 'c']);
    expect(await read(Song, a.id)).not.toBeNull();
  });

  test('a to-one may live in a join table', async () => {
    const [a, b] = named(Song, 'ab');
    const owner = await album((each) => (each.hit = ref(a)));
    expect(await change(owner, 'hit', () => {})).toEqual([]);
    await change(owner, null, (each) => (each.hit = ref(b)));
    expect((await read(Album, owner.id, 'hit')).hit!.id).toBe(b.id);
    await change(owner, null, (each) => (each.hit = null));
    expect(await column('select album_id from hit where album_id = ?', owner.id)).toEqual([]);
    expect((await read(Album, owner.id)).version).toBe(2);
  });

  test('removing an owner empties all that it owns', async () => {
    const [song] = named(Song, 's');
    const owner = await album((each) => {
      each.tags.add('t');
      each.verses.push('v');
      each.songs.add(song);
      each.bonus.put('s', song);
      each.pages.add(new Page());
      each.hit = ref(song);
    });
    await run((em) => em.remove(em.getReference(Album, owner.id)));
    expect(await read(Album, owner.id)).toBeNull();
    expect(await column('select bonus_of from song where id = ?', song.id)).toEqual([null]);
  });

  test('merge copies every kind of collection', async () => {
    const [a, b] = named(Song, 'ab');
    const owner = await album(
      (each) => (each.tags.add('t'), each.queue.add(a, b), each.pages.add(...named(Page, 'pq'))),
    );
    const detached = await read(Album, owner.id, 'tags', 'queue', 'pages', 'credits');
    detached.tags.add('u');
    detached.verses.push('v');
    detached.queue.set(detached.queue.get().toReversed());
    detached.pages.set([...named(Page, 'r'), detached.pages.get()[0]]);
    detached.credits.add(make(Credit, { song: ref(a) }));
    detached.facts.put('k', 1);
    await run((em) => em.merge(detached));
    expect([await names(owner, 'queue'), await names(owner, 'pages')]).toEqual(['ba', 'rp']);
    expect([await stored(owner, 'tags'), await stored(owner, 'verses'), await stored(owner, 'facts')]).toEqual([
      ['t', 'u'],
      ['v'],
      [['k', 1]],
    ]);
    expect((await stored(owner, 'credits'))[0].song.id).toBe(a.id);
  });

  test('a field that holds no collection, or the unloaded one of another entity, is refused', async () => {
    const [mine, theirs] = [await album(() => {}), await album(() => {})];
    await expect(change(mine, null, (each) => (each.verses = 'text' as any))).rejects.toMatchObject({
      code: 'INVALID_COLLECTION',
    });
    const borrow = async (each: Album, em: any) => (each.tags = (await em.get(Album, theirs.id)).tags);
    await expect(change(mine, null, borrow)).rejects.toMatchObject({ code: 'SHARED_COLLECTION' });
  });
});
