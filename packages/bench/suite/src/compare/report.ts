import { CONTENDERS, type ContenderName } from '../contender.js';
import { milliseconds, table, verdict, whole } from '../markdown.js';
import type { Comparison, Score } from './measure.js';

export function workloadTable({ server, workloads, scores }: Comparison): string {
  const row = (title: string, cell: (score: Score) => string): string[] => [title, ...scores.map(cell)];
  return table(
    row(`${server}, ms`, ({ name }) => CONTENDERS[name]),
    [
      ...workloads.map((workload, index) => row(workload, ({ ms }) => milliseconds(ms[index]))),
      row('**Geometric mean over the driver**', ({ mean }) => `**${mean.toFixed(2)}**`),
      row('Import, start-up and first query', ({ startMs }) => whole(startMs)),
      row('Heap per loaded book, bytes', ({ bytesPerBook }) => whole(bytesPerBook)),
    ],
  );
}

const scoreOf = ({ scores }: Comparison, name: ContenderName): Score => scores.find((score) => score.name === name)!;

/** The workloads on which `rival` is faster, each with Dormouse's time over the rival's. */
function losses(run: Comparison, rival: ContenderName): string[] {
  return run.workloads.flatMap((workload, index) => {
    const ratio = scoreOf(run, 'dormouse').ms[index] / scoreOf(run, rival).ms[index];
    return ratio > 1 ? [`${workload} ${ratio.toFixed(2)}`] : [];
  });
}

/** How Dormouse stands to its targets, and where it loses. Needs every contender. */
export function standing(runs: Comparison[]): string {
  const servers = runs.map(({ server }) => server);
  const row = (title: string, cell: (ours: Score, run: Comparison) => string): string[] => [
    title,
    ...runs.map((run) => cell(scoreOf(run, 'dormouse'), run)),
  ];
  const targets = [
    row('Mean at most 1.6, or 1.9 on SQLite', ({ mean }, { db }) =>
      verdict(mean.toFixed(2), mean <= (db === 'sqlite' ? 1.9 : 1.6)),
    ),
    row('Mean below prepared Drizzle', ({ mean }, run) => {
      const theirs = scoreOf(run, 'drizzle-prepared').mean;
      return verdict(`${mean.toFixed(2)} to ${theirs.toFixed(2)}`, mean < theirs);
    }),
    ...(['typeorm', 'mikro-orm'] as const).map((rival) =>
      row(`Faster than ${CONTENDERS[rival]} on every workload`, ({ ms }, run) => {
        const lost = losses(run, rival).length;
        return verdict(`${ms.length - lost} of ${ms.length}`, lost === 0);
      }),
    ),
    row('At most 600 bytes per managed entity', ({ bytesPerBook }) =>
      verdict(whole(bytesPerBook), bytesPerBook <= 600),
    ),
    row('Start no slower than TypeORM, ms', ({ startMs }, run) => {
      const theirs = scoreOf(run, 'typeorm').startMs;
      return verdict(`${whole(startMs)} to ${whole(theirs)}`, startMs <= theirs);
    }),
  ];
  const lost = runs[0].scores
    .slice(2)
    .map(({ name }) => row(CONTENDERS[name], (_, run) => losses(run, name).join(', ') || 'none'));
  return [
    table(['Target', ...servers], targets),
    "The workloads that Dormouse loses, each with its time over the winner's:",
    table(['Lost to', ...servers], lost),
  ].join('\n\n');
}
