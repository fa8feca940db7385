import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Tooling } from '@dormouse/core';
import type { Knex } from 'knex';
import { CommandError, firstLine, messageOf } from '../failure';
import type { Project } from '../project/project';
import { MigrationFolder } from './folder';

export interface MigrationStatus {
  readonly name: string;
  /** A `missing` one was applied, but its file is gone. A `late` one is pending, and older than one that was applied. */
  readonly state: 'applied' | 'pending' | 'late' | 'missing';
}

type Direction = 'up' | 'down';

const RETRY_MS = 200;

/** Another process did this migration between our look at the list and our turn. */
class Overtaken extends Error {}

export const folderOf = ({ configFile, config }: Project): MigrationFolder =>
  new MigrationFolder(resolve(dirname(configFile), config.migrations?.directory ?? 'migrations'));

/** Runs migrations through knex's migrator, one by one, so that each has its own transaction. */
export class Migrator {
  readonly #folder: MigrationFolder;
  readonly #knex: Knex;
  readonly #tableName: string;

  constructor(
    private readonly project: Project,
    private readonly database: Tooling.Database,
    private readonly lockTimeoutMs = 0,
  ) {
    this.#folder = folderOf(project);
    this.#knex = database.knex;
    this.#tableName =
      project.config.migrations?.tableName ?? this.#knex.client.config.migrations?.tableName ?? 'knex_migrations';
    // knex reports a failure on the console before it throws, stack and all.
    Object.assign(this.#knex.client.logger, { warn: () => {}, error: () => {} });
  }

  /** In the order in which they ran. */
  async applied(knex = this.#knex): Promise<string[]> {
    if (!(await knex.schema.hasTable(this.#tableName))) return [];
    return knex(this.#tableName).orderBy('id').pluck('name');
  }

  async status(): Promise<MigrationStatus[]> {
    const applied = await this.applied();
    const files = this.#folder.names();
    return [...new Set([...files, ...applied])].sort().map((name) => {
      if (applied.includes(name)) return { name, state: files.includes(name) ? 'applied' : 'missing' };
      return { name, state: applied.some((other) => other > name) ? 'late' : 'pending' };
    });
  }

  /** False if another process got there first. */
  async run(direction: Direction, name: string): Promise<boolean> {
    const migration = await this.load(direction, name);
    let started = false;
    const once = async (knex: Knex): Promise<void> => {
      // Outside a transaction, knex does not read its list again after it has taken the lock.
      if ((await this.applied(knex)).includes(name) === (direction === 'up')) throw new Overtaken();
      started = true;
      await migration[direction]!(knex);
    };
    const config = this.knexConfig(name, { config: migration.config, up: once, down: once });
    for (const deadline = Date.now() + this.lockTimeoutMs; ; await sleep(RETRY_MS)) {
      try {
        // In a transaction, or two processes could each give the new lock table a row, which jams it for good.
        await this.#knex.transaction((transaction) => transaction.migrate.list(config));
        await this.#knex.migrate[direction](config);
        return started;
      } catch (error) {
        if (started) throw this.failure(direction, name, error);
        if (error instanceof Overtaken || /was not run/.test(messageOf(error))) return false;
        if (!/locked|SQLITE_BUSY|already exists/i.test(messageOf(error))) throw this.failure(direction, name, error);
        if (Date.now() >= deadline) {
          throw new CommandError(
            'Migrations are locked by another process. If none is running, run "dormouse migrate unlock".',
          );
        }
      }
    }
  }

  unlock(): Promise<void> {
    return this.#knex.migrate.forceFreeMigrationsLock({ tableName: this.#tableName });
  }

  private knexConfig(name: string, migration: Knex.Migration & { config: unknown }): Knex.MigratorConfig {
    return {
      name,
      tableName: this.#tableName,
      disableMigrationsListValidation: true,
      migrationSource: {
        getMigrations: async () => [name],
        getMigrationName: () => name,
        getMigration: async () => migration,
      },
    };
  }

  private async load(direction: Direction, name: string): Promise<Partial<Knex.Migration> & { config?: unknown }> {
    let migration: Partial<Knex.Migration> & { database?: unknown };
    try {
      migration = await this.project.loader.import(join(this.#folder.path, name));
    } catch (error) {
      throw new CommandError(`Could not load the migration ${name}: ${firstLine(error)}`, { cause: error });
    }
    if (typeof migration[direction] !== 'function') {
      throw new CommandError(`The migration ${name} exports no function "${direction}".`);
    }
    if (migration.database !== undefined && migration.database !== this.database.name) {
      throw new CommandError(
        `The migration ${name} was written for ${migration.database}, but this database is ${this.database.name}. ` +
          'Keep a directory of migrations for each kind of database.',
      );
    }
    return migration;
  }

  private failure(direction: Direction, name: string, error: unknown): Error {
    const message = messageOf(error).replace(/\s*\n\s*/g, ' ');
    const aftermath = this.database.transactionalDdl
      ? ''
      : ' This database cannot take schema changes back: if any were made, "dormouse schema diff" shows where it stands.';
    const verb = direction === 'up' ? 'Applying' : 'Reverting';
    return new CommandError(`${verb} ${name} failed: ${message.replace(/\.?$/, '.')}${aftermath}`, { cause: error });
  }
}
