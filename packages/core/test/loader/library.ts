import {
  CascadeType,
  Collection,
  CollectionMap,
  Column,
  ElementCollection,
  Entity,
  FetchType,
  Id,
  ManyToMany,
  ManyToOne,
  MapKeyColumn,
  NamedEntityGraph,
  OneToMany,
  OneToOne,
  OrderBy,
  OrderColumn,
  ref,
  type Ref,
} from 'dormouse-orm';

const cascade = [CascadeType.PERSIST];
const fetch = FetchType.LAZY;

@Entity()
export class Country {
  @Id() @Column({ type: 'integer' }) id!: number;
}

@Entity()
@NamedEntityGraph({ name: 'Author.work', attributeNodes: ['country', 'books.reviews'] })
export class Author {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column() name!: string;
  @ManyToOne(() => Country, { fetch, cascade }) country: Ref<Country> | null = null;
  @OneToOne(() => Portrait, { mappedBy: 'author', fetch }) portrait!: Ref<Portrait | null>;
  @OneToMany(() => Book, { mappedBy: 'author', cascade }) @OrderBy('id') books = new Collection<Book>(this);
  @ManyToMany(() => Prize, { cascade }) prizes = new Collection<Prize>(this);
  @ElementCollection() @OrderColumn() @Column() penNames = new Collection<string>(this);
  @ElementCollection() @MapKeyColumn({ name: 'site' }) @Column() links = new CollectionMap<string, string>(this);
}

@Entity()
export class Portrait {
  @Id() @Column({ type: 'integer' }) id!: number;
  @OneToOne(() => Author, { fetch }) author!: Ref<Author>;
}

@Entity()
export class Book {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column() title!: string;
  @ManyToOne(() => Author, { fetch }) author: Ref<Author> | null = null;
  @OneToMany(() => Review, { mappedBy: 'book', cascade }) reviews = new Collection<Review>(this);
}

@Entity()
export class Review {
  @Id() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Book, { fetch }) book: Ref<Book> | null = null;
}

@Entity()
export class Prize {
  @Id() @Column({ type: 'integer' }) id!: number;
  @ManyToMany(() => Author, { mappedBy: 'prizes' }) winners = new Collection<Author>(this);
}

export const entities = { Country, Author, Portrait, Book, Review, Prize };

export const make = <T extends object>(Class: new () => T, fields: Partial<T>): T => Object.assign(new Class(), fields);
export const range = (count: number, from = 1) => Array.from({ length: count }, (_, index) => from + index);
export const ids = (entities: Iterable<{ id: number }>) => [...entities].map(({ id }) => id).sort((a, b) => a - b);

/** Author n has the books 10n and 10n + 1 with a review each, except that every tenth has none. Even ones have a portrait. */
export function fill(emf: any, authors: number) {
  return emf.runInTransaction((em: any) => {
    const prizes = range(3).map((id) => make(Prize, { id }));
    for (const id of range(authors)) {
      const author = make(Author, { id, name: `Author ${id}`, country: ref(make(Country, { id })) });
      for (const bookId of booksOf(id)) {
        const book = make(Book, { id: bookId, title: `Book ${bookId}` });
        book.reviews.add(make(Review, { id: bookId }));
        author.books.add(book);
      }
      author.prizes.add(...prizes.slice(0, id % 4));
      author.penNames.add(`z${id}`, `a${id}`, `z${id}`);
      author.links.put('home', `home/${id}`);
      em.persist(author);
      if (id % 2 === 0) em.persist(make(Portrait, { id, author: ref(author) }));
    }
  });
}

export const booksOf = (authorId: number) => (authorId % 10 === 0 ? [] : [authorId * 10, authorId * 10 + 1]);
