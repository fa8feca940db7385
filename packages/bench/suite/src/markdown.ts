/** A table that also lines up in a terminal. The first column is text and the others are figures. */
export function table(header: string[], rows: string[][]): string {
  const widths = header.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column].length)));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, column) => (column ? cell.padStart(widths[column]) : cell.padEnd(widths[column]))).join(' | ')} |`;
  const rule = widths.map((width, column) => '-'.repeat(width - 1) + (column ? ':' : '-'));
  return [header, rule, ...rows].map(line).join('\n');
}

export const whole = (value: number): string => Math.round(value).toLocaleString('en-US');

export const milliseconds = (ms: number): string => (ms < 100 ? ms.toFixed(1) : whole(ms));

export const verdict = (figure: string, met: boolean): string => (met ? figure : `**${figure}, missed**`);

/** Replaces what stands between `<!-- name -->` and `<!-- /name -->`. */
export function replaceSection(page: string, name: string, content: string): string {
  const section = new RegExp(`(?<=<!-- ${name} -->).*(?=<!-- /${name} -->)`, 's');
  if (!section.test(page)) throw new Error(`The page has no <!-- ${name} --> section.`);
  return page.replace(section, () => `\n\n${content}\n\n`);
}
