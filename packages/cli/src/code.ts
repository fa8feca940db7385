import { printable } from './terminal';

/* Names from a database go into generated code only through these functions, so that they stay text. */

export function stringLiteral(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escaped = text.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`);
  return quote + printable(escaped) + quote;
}

export const lineComment = (text: string): string => `// ${printable(text)}`;

export const indent = (lines: readonly string[]): string[] => lines.map((line) => line && `  ${line}`);
