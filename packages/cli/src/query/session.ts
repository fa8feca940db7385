import {
  createEntityManagerFactory,
  parseJpql,
  type EntityManager,
  type EntityManagerFactory,
  type Tooling,
  type TypedQuery,
} from '@dormouse/core';
import { CommandError } from '../failure';
import { isInMemory, requireExistingDatabase, type Project } from '../project/project';
import { counted, type Terminal } from '../terminal';
import { readParameter } from './parameters';
import { asJson, headingsOf, ResultTable } from './results';

export type Format = 'table' | 'json' | 'sql';

export interface RunOptions {
  readonly format: Format;
  /** As typed, by name or position. */
  readonly parameters: ReadonlyMap<string, string>;
  readonly disabledFilters: Iterable<string>;
  /** The most rows to show, unless the query has a limit of its own. */
  readonly limit?: number | undefined;
  /** What to type to give this parameter a value. */
  howToSet(name: string): string;
  /** Asked when a bulk change has run and is not yet committed. */
  mayCommit(question: string): Promise<boolean>;
}

/** Runs JPQL against an application's database and shows the results. */
export class QuerySession {
  readonly #table: ResultTable;

  private constructor(
    readonly model: Tooling.Model,
    private readonly factory: EntityManagerFactory,
    private readonly terminal: Terminal,
  ) {
    this.#table = new ResultTable(model);
  }

  static async open(project: Project, terminal: Terminal): Promise<QuerySession> {
    const { config } = project;
    requireExistingDatabase(config);
    const model = project.model();
    // A config for development may well say 'drop-and-create', and looking at data must not erase it.
    const options = { ...config, schema: isInMemory(config) ? 'create' : 'none', logging: false };
    const factory = await terminal.progress('Connecting', () => createEntityManagerFactory(options as never));
    return new QuerySession(model, factory as EntityManagerFactory, terminal);
  }

  /** False if it was a bulk change that was rolled back. */
  async run(jpql: string, options: RunOptions): Promise<boolean> {
    const manager = this.factory.createEntityManager();
    try {
      for (const name of options.disabledFilters) manager.disableFilter(name);
      const query: TypedQuery = manager.createQuery(jpql);
      for (const parameter of this.model.check(jpql)) {
        const text = options.parameters.get(String(parameter.name));
        if (text !== undefined) query.setParameter(parameter.name, await readParameter(text, parameter, manager));
        else if (options.format !== 'sql') {
          const label = typeof parameter.name === 'number' ? `?${parameter.name}` : `:${parameter.name}`;
          const cure = options.howToSet(String(parameter.name));
          throw new CommandError(`The parameter ${label} has no value. Give it one: ${cure}`);
        }
      }
      const statement = parseJpql(jpql);
      if (options.format === 'sql') {
        this.terminal.print(query.toSql());
      } else if (statement.kind === 'select' || statement.kind === 'setOperation') {
        await this.select(query, headingsOf(statement), statement.limit ? { ...options, limit: undefined } : options);
      } else {
        return await this.change(manager, query, options);
      }
      return true;
    } finally {
      await manager.close();
    }
  }

  close(): Promise<void> {
    return this.factory.close();
  }

  private async select(query: TypedQuery, headings: readonly string[], { format, limit }: RunOptions): Promise<void> {
    const { terminal } = this;
    if (limit !== undefined) query.setMaxResults(limit + 1);
    const found = await terminal.progress('Running', () => query.getResultList());
    const results = found.slice(0, limit);
    const more =
      found.length > results.length ? `The first ${counted(results.length, 'row')}; there are more.` : undefined;
    if (format === 'json') {
      terminal.print(asJson(results));
      if (more) terminal.note(more);
    } else {
      for (const table of this.#table.render(results, headings)) terminal.print(table);
      terminal.print(more ?? counted(results.length, 'row'));
    }
  }

  private async change(manager: EntityManager, query: TypedQuery, { format, mayCommit }: RunOptions): Promise<boolean> {
    const { terminal } = this;
    const transaction = manager.getTransaction();
    await transaction.begin();
    try {
      const count = await terminal.progress('Running', () => query.executeUpdate());
      if (!(await mayCommit(`This changes ${counted(count, 'row')}. Commit?`))) {
        terminal.note(`Rolled back: the change to ${counted(count, 'row')} was not made.`);
        return false;
      }
      await transaction.commit();
      terminal.print(format === 'json' ? String(count) : `Committed: ${counted(count, 'row')} changed.`);
      return true;
    } finally {
      if (transaction.isActive()) await transaction.rollback();
    }
  }
}
