import type { NewAuthor, NewBook } from './data.js';

export const DATABASES = { pg: 'PostgreSQL', mysql: 'MySQL', sqlite: 'SQLite' } as const;
export type DatabaseName = keyof typeof DATABASES;

/** The keys are the files in contenders/. */
export const CONTENDERS = {
  driver: 'Raw driver',
  dormouse: 'Dormouse',
  'drizzle-prepared': 'Drizzle, prepared',
  drizzle: 'Drizzle',
  typeorm: 'TypeORM',
  'mikro-orm': 'MikroORM',
} as const;
export type ContenderName = keyof typeof CONTENDERS;

/** For SQLite the `url` is a file name. */
export interface Target {
  readonly db: DatabaseName;
  readonly url: string;
}

export interface BookRow extends Omit<NewBook, 'price'> {
  id: number;
  price: { toString(): string };
  version: number;
}

export interface AuthorRow extends Omit<NewAuthor, 'books'> {
  id: number;
}

export interface Filter {
  since?: Date;
  minPages?: number;
  maxPrice?: `${number}`;
  titlePrefix?: string;
}

/** Counts and sums arrive as numbers or as text, depending on the library. */
export type Totals = Record<'authorId' | 'books' | 'pages', unknown>;

/** One library's way to do each workload. One that has an entity manager takes a new one in every call. */
export interface Contender<Book extends BookRow = BookRow, Author extends AuthorRow = AuthorRow> {
  findById(id: number): Promise<Book>;
  /** The first 20 books by `publishedAt`, from a query of fixed shape. */
  filtered(filter: { since: Date; minPages: number }): Promise<Book[]>;
  /** The same, from a query built of the conditions that are present. */
  dynamic(filter: Filter): Promise<Book[]>;
  loadAll(): Promise<Book[]>;
  /** `loadAll`, giving also the entity manager if there is one, so that the heap figure includes it. */
  retainAll?(): Promise<unknown>;
  authorsWithBooks(): Promise<Author[]>;
  /** Authors by id, with their books. */
  page(offset: number, limit: number): Promise<Author[]>;
  /** The first authors by id, after a loop has loaded the books of each. */
  walk(count: number): Promise<Author[]>;
  groupBy(firstAuthor: number, lastAuthor: number): Promise<Totals[]>;
  /** Stores authors and their books in one transaction, and gives them back with ids. */
  insert(authors: NewAuthor[]): Promise<Author[]>;
  /** Loads the books up to an id and changes each, in one transaction. */
  updateMany(maxId: number, pagesOf: (id: number) => number): Promise<void>;
  /** Loads all books and changes one. */
  updateOne(id: number, pages: number): Promise<void>;
  authorIdOf(book: Book): number;
  /** Synchronous, so that nothing can be loaded after the clock has stopped. */
  booksOf(author: Author): readonly Book[];
  close(): Promise<unknown>;
}

/** What the growth suite needs besides. */
export interface BulkContender<Book extends BookRow = BookRow, Author extends AuthorRow = AuthorRow> extends Contender<
  Book,
  Author
> {
  /** In one transaction, stores each book and then queries for it. Gives the books found, in order. */
  insertThenQuery(books: NewBook[], by: 'id' | 'publishedAt'): Promise<Book[]>;
  /** Makes the library's own objects, and gives the work to time: inserting them and setting their ids. */
  prepareBulkInsert(books: NewBook[]): () => Promise<void>;
}

export type PlainBook = BookRow & { authorId: number };
export type PlainAuthor = AuthorRow & { books: PlainBook[] };

export const plainAccess = {
  authorIdOf: (book: PlainBook): number => book.authorId,
  booksOf: (author: PlainAuthor): PlainBook[] => author.books,
};

/** Gives each author the books that carry its id. */
export function attach(authors: AuthorRow[], books: PlainBook[]): PlainAuthor[] {
  const shelves = new Map<number, PlainBook[]>();
  for (const author of authors as PlainAuthor[]) shelves.set(author.id, (author.books = []));
  for (const book of books) shelves.get(book.authorId)!.push(book);
  return authors as PlainAuthor[];
}

export async function openContender<C extends Contender = Contender>(name: ContenderName, target: Target): Promise<C> {
  const module: { open(target: Target): Promise<C> } = await import(`./contenders/${name}.js`);
  return module.open(target);
}
