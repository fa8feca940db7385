import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { knex as createKnex, type Knex } from 'knex';
import { createEntityManagerFactory } from 'dormouse-orm';
// eslint-disable-next-line @typescript-eslint/no-require-imports
const { coveredDrivers, serverUrl } = require('./drivers.js');

export type Driver = 'pg' | 'mysql2' | 'sqlite3' | 'better-sqlite3';

export const drivers: Driver[] = coveredDrivers();

/** An empty database that belongs to one `describe` block or one test. */
export class TestDatabase {
  /** Where it is. For sqlite3, pass `connection` to a factory instead, as `sqlite:` prefers better-sqlite3. */
  url = '';
  /** The factory options that lead here: `url` or `knex`. */
  connection: { url: string } | { knex: Knex.Config } = { url: '' };
  knexConfig!: Knex.Config;
  /** A separate pool, for looking at the tables behind the product's back. */
  knex!: Knex;
  /** The SQL of every statement that a factory from `open` has sent. */
  readonly statements: string[] = [];
  /** Whether the server behind mysql2 is MySQL, and not MariaDB. */
  isMySql = false;
  readonly #name = `dormouse_${process.pid}_${Math.random().toString(36).slice(2, 10)}`;
  #directory = '';
  #factories: { close(): Promise<void> }[] = [];

  constructor(readonly driver: Driver) {}

  get isSqlite() {
    return this.driver.includes('sqlite');
  }

  /** A factory that is closed with the database. Unless told otherwise, it drops and creates its tables. */
  async open(options: any): Promise<any> {
    const emf = await createEntityManagerFactory({
      ...this.connection,
      schema: 'drop-and-create',
      ...options,
      onStatement: (event: any) => {
        this.statements.push(event.sql);
        options.onStatement?.(event);
      },
    });
    this.#factories.push(emf);
    this.statements.length = 0;
    return emf;
  }

  /** The statements that `work` sends. */
  async statementsOf(work: () => unknown): Promise<string[]> {
    const start = this.statements.length;
    await work();
    return this.statements.slice(start);
  }

  /** Runs plain SQL and gives its rows as objects. Double quotes become backticks on MySQL. */
  async sql(text: string, bindings: any[] = []): Promise<any[]> {
    const result = await this.knex.raw(this.driver === 'mysql2' ? text.replaceAll('"', '`') : text, bindings);
    return this.driver === 'pg' ? result.rows : this.driver === 'mysql2' ? result[0] : result;
  }

  async create() {
    if (this.isSqlite) {
      this.#directory = mkdtempSync(join(tmpdir(), 'dormouse-'));
      const filename = join(this.#directory, 'test.db');
      this.url = `sqlite:${filename}`;
      this.knexConfig = { client: this.driver, connection: { filename }, useNullAsDefault: true };
    } else {
      await this.#onServer(`create database ${this.#name}`);
      const url = new URL(serverUrl(this.driver));
      url.pathname = `/${this.#name}`;
      this.url = url.href;
      this.knexConfig = { client: this.driver, connection: this.url, pool: { min: 0, max: 10 } };
    }
    this.connection = this.driver === 'sqlite3' ? { knex: this.knexConfig } : { url: this.url };
    this.knex = createKnex(this.knexConfig);
    if (this.driver === 'mysql2') this.isMySql = !/mariadb/i.test((await this.sql('select version() as v'))[0].v);
    // Tests need no durability, and each commit would wait for the disk.
    if (this.isSqlite) await this.knex.raw('pragma journal_mode = wal');
  }

  async destroy() {
    for (const emf of this.#factories.splice(0)) await emf.close();
    await this.knex?.destroy();
    if (this.isSqlite) rmSync(this.#directory, { recursive: true, force: true });
    else await this.#onServer(`drop database if exists ${this.#name}${this.driver === 'pg' ? ' with (force)' : ''}`);
  }

  async #onServer(sql: string) {
    const admin = createKnex({ client: this.driver, connection: serverUrl(this.driver) });
    try {
      await admin.raw(sql);
    } finally {
      await admin.destroy();
    }
  }
}

/** Declares the same tests once per driver. They share one database, which is ready in `beforeAll`. */
export function describeOnEveryDatabase(title: string, declare: (db: TestDatabase) => void, only: Driver[] = drivers) {
  for (const driver of drivers.filter((each) => only.includes(each))) {
    describe(`${title} [${driver}]`, () => {
      const db = new TestDatabase(driver);
      beforeAll(() => db.create());
      declare(db);
      afterAll(() => db.destroy());
    });
  }
}

/** The error that `work` throws or rejects with. */
export async function failureOf(work: Promise<unknown> | (() => unknown)): Promise<any> {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error;
  }
  throw new Error('Expected a failure, but the work succeeded.');
}
