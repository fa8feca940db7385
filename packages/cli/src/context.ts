import type { Project } from './project/project';
import type { Terminal } from './terminal';

/** What a run of the command takes from its process. */
export interface Surroundings {
  readonly terminal: Terminal;
  /** The working directory. */
  readonly directory: string;
}

/** What every command is given. */
export interface Context extends Surroundings {
  /** The exit status, for a command that has reported its findings itself. */
  status: number;
  /** Loads the config file. */
  project(): Promise<Project>;
}

/** Makes an option repeatable. */
export const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];
