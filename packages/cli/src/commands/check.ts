import { resolve } from 'node:path';
import { QuerySemanticException, QuerySyntaxException, type Tooling } from '@dormouse/core';
import type { Command } from 'commander';
import { findSourceFiles } from '../check/files';
import { findQueries, type FoundQuery } from '../check/literals';
import type { Context } from '../context';
import { readSourceText } from '../project/source-text';
import { counted, printable } from '../terminal';

export function addCheck(program: Command, context: Context): void {
  program
    .command('check')
    .description('check the JPQL in source files, and the named queries, with no database')
    .argument('<file...>', 'TypeScript or JavaScript files, or directories of them')
    .action((paths: string[]) => check(context, paths));
}

interface Fault {
  /** In the query's text. */
  readonly offset: number;
  readonly message: string;
}

async function check(context: Context, paths: readonly string[]): Promise<void> {
  const { terminal, directory } = context;
  const files = findSourceFiles(directory, paths);
  const project = await context.project();
  const model = project.model();
  const entityNames = model.entities.map(({ name }) => name);
  const seen = new Set<string>();
  let [checked, dynamic, faults] = [0, 0, 0];
  const report = (place: string, { message }: Fault): void => {
    terminal.print(printable(`${place}: ${message}`));
    faults++;
  };

  for (const [done, file] of files.entries()) {
    terminal.showProgress(`Checking file ${done + 1} of ${files.length}`);
    const found = findQueries(file, readSourceText(resolve(directory, file)), entityNames);
    dynamic += found.dynamic;
    for (const query of found.queries) {
      checked++;
      seen.add(query.text);
      const fault = faultOf(model, query.text);
      if (fault) report(placeOf(file, query, fault), fault);
    }
  }
  // Those whose text is not among the files have no line to point at.
  for (const { name, entity, text } of model.namedQueries.filter((query) => !seen.has(query.text))) {
    checked++;
    const fault = faultOf(model, text);
    if (fault) report(`${entity}, named query "${name}"`, fault);
  }

  const skipped = dynamic > 0 ? `; ${dynamic} more ${dynamic === 1 ? 'is' : 'are'} built at run time` : '';
  const outcome = faults === 0 ? 'All are valid.' : `${faults} ${faults === 1 ? 'is' : 'are'} invalid.`;
  terminal.note(
    `Checked ${counted(checked, 'query', 'queries')} in ${counted(files.length, 'file')}${skipped}. ${outcome}`,
  );
  if (faults > 0) context.status = 1;
}

function placeOf(file: string, query: FoundQuery, { offset }: Fault): string {
  const { line, column } = query.locate(offset);
  return `${file}:${line}:${column}`;
}

function faultOf(model: Tooling.Model, text: string): Fault | undefined {
  try {
    model.check(text);
    return undefined;
  } catch (error) {
    if (!(error instanceof QuerySyntaxException || error instanceof QuerySemanticException)) throw error;
    const { line = 1, column = 1, problem, cure } = error;
    const lineStarts = [
      0,
      ...[...text.matchAll(/\r\n?|\n/g)].map((lineBreak) => lineBreak.index + lineBreak[0].length),
    ];
    return { offset: lineStarts[line - 1] + column - 1, message: cure ? `${problem} ${cure}` : problem };
  }
}
