// Drizzle has a set of types per database. The queries are the same for all three, so they are checked against
// PostgreSQL's, and the other two are cast to those.
import type { DatabaseName, Target } from '../contender.js';

async function pg(url: string) {
  const [t, { drizzle }] = await Promise.all([import('drizzle-orm/pg-core'), import('drizzle-orm/node-postgres')]);
  const orm = drizzle(url);
  return {
    orm,
    close: () => orm.$client.end(),
    author: t.pgTable('author', {
      id: t.integer().primaryKey().generatedByDefaultAsIdentity(),
      name: t.text().notNull(),
      email: t.text().notNull(),
      born: t.date().notNull(),
      active: t.boolean().notNull(),
    }),
    book: t.pgTable('book', {
      id: t.integer().primaryKey().generatedByDefaultAsIdentity(),
      title: t.text().notNull(),
      price: t.numeric({ precision: 10, scale: 2 }).notNull(),
      pages: t.integer().notNull(),
      publishedAt: t.timestamp('published_at').notNull(),
      version: t.integer().notNull().default(1),
      authorId: t.integer('author_id').notNull(),
    }),
  };
}

async function mysql(url: string): Promise<unknown> {
  const [t, { drizzle }] = await Promise.all([import('drizzle-orm/mysql-core'), import('drizzle-orm/mysql2')]);
  const orm = drizzle(url);
  return {
    orm,
    close: () => orm.$client.end(),
    author: t.mysqlTable('author', {
      id: t.int().primaryKey().autoincrement(),
      name: t.text(),
      email: t.text(),
      born: t.date({ mode: 'string' }),
      active: t.boolean(),
    }),
    book: t.mysqlTable('book', {
      id: t.int().primaryKey().autoincrement(),
      title: t.text(),
      price: t.decimal({ precision: 10, scale: 2 }),
      pages: t.int(),
      publishedAt: t.datetime('published_at', { fsp: 3 }),
      version: t.int().default(1),
      authorId: t.int('author_id'),
    }),
  };
}

async function sqlite(file: string): Promise<unknown> {
  const [t, { drizzle }] = await Promise.all([import('drizzle-orm/sqlite-core'), import('drizzle-orm/better-sqlite3')]);
  const orm = drizzle(file);
  // Its own transaction() takes only synchronous work on better-sqlite3.
  async function transaction(work: (tx: unknown) => Promise<unknown>): Promise<unknown> {
    orm.run('begin');
    try {
      const result = await work(orm);
      orm.run('commit');
      return result;
    } catch (error) {
      orm.run('rollback');
      throw error;
    }
  }
  return {
    orm: Object.assign(orm, { transaction }),
    close: async () => orm.$client.close(),
    author: t.sqliteTable('author', {
      id: t.integer().primaryKey({ autoIncrement: true }),
      name: t.text(),
      email: t.text(),
      born: t.text(),
      active: t.integer({ mode: 'boolean' }),
    }),
    book: t.sqliteTable('book', {
      id: t.integer().primaryKey({ autoIncrement: true }),
      title: t.text(),
      price: t.numeric(),
      pages: t.integer(),
      publishedAt: t.integer('published_at', { mode: 'timestamp_ms' }),
      version: t.integer().default(1),
      authorId: t.integer('author_id'),
    }),
  };
}

export type Schema = Awaited<ReturnType<typeof pg>>;

const schemas: Record<DatabaseName, (url: string) => Promise<unknown>> = { pg, mysql, sqlite };

export const openSchema = ({ db, url }: Target): Promise<Schema> => schemas[db](url) as Promise<Schema>;
