import type { Tooling } from '@dormouse/core';
import type { Command } from 'commander';
import { collect } from '../context';
import { CommandError } from '../failure';
import type { Terminal } from '../terminal';

/** What the user has decided on the command line. */
export interface Decisions {
  readonly rename?: readonly string[];
  readonly drop?: readonly string[];
  readonly allowDataLoss?: boolean;
  readonly keepUnmapped?: boolean;
}

export const addDecisionOptions = (command: Command): Command =>
  command
    .option(
      '--rename <old=new>',
      'keep the data of a table (person=customer) or column (person.name=full_name)',
      collect,
    )
    .option('--drop <name>', 'drop a table, table.column or table.index that the model does not have', collect);

export function parseRenames(renames: readonly string[] = []): Record<string, string> {
  return Object.fromEntries(
    renames.map((text) => {
      const [, from, to] = /^([^=]+)=([^]+)$/.exec(text) ?? [];
      if (!from)
        throw new CommandError(`--rename ${text} lacks an "=". Write person=customer, or person.name=full_name.`);
      return [from, to];
    }),
  );
}

/** Plans a change that destroys nothing unless a flag allows it. What looks like a rename is asked about. */
export async function planWithConsent(
  database: Tooling.Database,
  terminal: Terminal,
  { drop, allowDataLoss, keepUnmapped, ...decisions }: Decisions,
): Promise<Tooling.Change> {
  const rename = parseRenames(decisions.rename);
  const dropUnmappedColumns = allowDataLoss && !keepUnmapped;
  const plan = (): Promise<Tooling.Change> =>
    terminal.progress('Reading the schema', () => database.planChange({ rename, drop, dropUnmappedColumns }));

  let change = await plan();
  const asked = new Set<string>();
  while (terminal.interactive) {
    const likely = change.likelyRenames.find(({ from, to }) => !asked.has(`${from}=${to}`));
    if (!likely) break;
    asked.add(`${likely.from}=${likely.to}`);
    if (!(await terminal.confirm(`Was ${likely.from} renamed to ${likely.to}?`))) continue;
    rename[likely.from] = likely.to;
    change = await plan();
  }
  if (!allowDataLoss) refuseLosses(change, keepUnmapped ? [] : change.unmappedColumns);
  return change;
}

function refuseLosses({ losses, likelyRenames }: Tooling.Change, undecided: readonly string[]): void {
  const reasons = [
    ...undecided.map((column) => {
      const to = likelyRenames.find(({ from }) => from === column)?.to;
      const renaming = to === undefined ? '' : `If it was renamed, pass --rename ${column}=${to}. `;
      return `Column ${column} is not in the model. ${renaming}To drop it, pass --drop ${column}; to leave it, --keep-unmapped.`;
    }),
    ...losses.filter(({ requested }) => !requested).map(({ message }) => message),
  ];
  if (reasons.length === 0) return;
  const lines = ['No migration was written, as it could lose data:', ...reasons.map((reason) => `- ${reason}`)];
  throw new CommandError([...lines, 'To accept every such loss, pass --allow-data-loss.'].join('\n'));
}
