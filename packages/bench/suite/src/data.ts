// The data set. Every row is a function of its id, so expected results need no database.

export const AUTHORS = 1000;
export const BOOKS = 10_000;

export interface NewBook {
  title: string;
  price: string;
  pages: number;
  publishedAt: Date;
}

export interface NewAuthor {
  name: string;
  email: string;
  born: string;
  active: boolean;
  books: NewBook[];
}

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

export const chunks = <T>(list: T[], size: number): T[][] =>
  times(Math.ceil(list.length / size), (index) => list.slice(index * size, (index + 1) * size));

/** The nth of the instants at which books are published. No two of the first 10,000 books share one. */
export const instant = (n: number): Date => new Date(Date.UTC(2000, 0, 1) + n * 61_201_000);

export const authorOfBook = (id: number): number => ((id - 1) % AUTHORS) + 1;

/** SQL for the `pages` of `newBook`. */
export const SEEDED_PAGES = '50 + (id * 131) % 900';

/** What the update workloads set `pages` to: never a seeded value. */
export const changedPages = (id: number): number => 1000 + id;

export const newBook = (id: number): NewBook => ({
  title: `Book ${(id * 7) % 10} of the series, volume ${id}`,
  price: ((500 + ((id * 3571) % 9500)) / 100).toFixed(2),
  pages: 50 + ((id * 131) % 900),
  publishedAt: instant((id * 7919) % BOOKS),
});

export const newAuthor = (id: number, books: NewBook[] = []): NewAuthor => ({
  name: `Author ${id}`,
  email: `author${id}@example.com`,
  born: new Date(Date.UTC(1940, 0, 1 + id * 17)).toISOString().slice(0, 10),
  active: id % 5 !== 0,
  books,
});

/** Authors beyond the seeded ones, with ten books each. */
export const newAuthors = (count: number): NewAuthor[] =>
  times(count, (a) =>
    newAuthor(
      AUTHORS + 1 + a,
      times(10, (b) => newBook(BOOKS + 1 + a * 10 + b)),
    ),
  );
