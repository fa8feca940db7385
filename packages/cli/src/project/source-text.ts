import { readFileSync } from 'node:fs';

/** A file's text without its byte-order mark. Windows tools write one, and some of them write UTF-16. */
export function readSourceText(file: string): string {
  const bytes = readFileSync(file);
  const mark = bytes.subarray(0, 2).toString('hex');
  return new TextDecoder(mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8').decode(bytes);
}
