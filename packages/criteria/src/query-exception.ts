import type { Span } from './ast/source';
import { PersistenceException } from './persistence-exception';

/** What is wrong with a query, where, and what to do about it. */
export interface QueryFault {
  readonly problem: string;
  readonly cure?: string;
  /** Absent for a query built with Criteria, which has no text. */
  readonly span?: Span;
}

const EXCERPT_WIDTH = 120;
const LONGEST_SENTENCE = 1000;

/** A query is invalid. Nothing was sent to the database. */
export abstract class QueryException extends PersistenceException {
  /** What is wrong, without the place and the cure. */
  readonly problem: string;
  /** What to write instead, such as the nearest valid name. */
  readonly cure: string | undefined;
  /** The line of the fault, from 1. Undefined for a query built with Criteria. */
  readonly line: number | undefined;
  /** The column of the fault, from 1. Undefined for a query built with Criteria. */
  readonly column: number | undefined;
  /** The whole JPQL text. The message quotes only the line at fault. */
  declare readonly query: string | undefined;

  constructor(code: string, fault: QueryFault) {
    const problem = printable(abridged(fault.problem));
    const cure = fault.cure && printable(abridged(fault.cure));
    const place = fault.span && describePlace(fault.span);
    super(
      code,
      place
        ? {
            problem: `${problem} (line ${place.line}, column ${place.column})\n${place.excerpt}${cure ? `\n${cure}` : ''}`,
          }
        : { problem, cure },
    );
    this.problem = problem;
    this.cure = cure;
    this.line = place?.line;
    this.column = place?.column;
    // Not enumerable, or logging the error would print a text that may run to megabytes.
    Object.defineProperty(this, 'query', { value: fault.span?.source });
  }
}

/** A text is not JPQL, or exceeds a limit. The message shows the place with a caret. */
export class QuerySyntaxException extends QueryException {}

/** A query is well formed but makes no sense for the entities: an unknown name, a wrong type, a wrong grouping. */
export class QuerySemanticException extends QueryException {}

function describePlace({ source, start, end }: Span): { line: number; column: number; excerpt: string } {
  const lineBreak = /\r\n?|\n/g;
  let line = 1;
  let lineStart = source.startsWith('\uFEFF') && start > 0 ? 1 : 0;
  let next = lineBreak.exec(source);
  for (; next && lineBreak.lastIndex <= start; next = lineBreak.exec(source)) {
    line++;
    lineStart = lineBreak.lastIndex;
  }
  const lineEnd = next ? next.index : source.length;

  const from = lineEnd - lineStart > EXCERPT_WIDTH ? Math.max(lineStart, start - EXCERPT_WIDTH / 2) : lineStart;
  const to = Math.min(lineEnd, from + EXCERPT_WIDTH);
  const lead = from > lineStart ? '  ...' : '  ';
  const text = lead + printable(source.slice(from, to)) + (to < lineEnd ? '...' : '');
  const carets = ' '.repeat(lead.length + start - from) + '^'.repeat(Math.max(1, Math.min(end, to) - start));
  return { line, column: start - lineStart + 1, excerpt: `${text}\n${carets}` };
}

/** A sentence may quote a name, and a name may be as long as a query. */
function abridged(text: string): string {
  const half = LONGEST_SENTENCE / 2;
  return text.length > LONGEST_SENTENCE ? `${text.slice(0, half)}...${text.slice(-half)}` : text;
}

/** Replaces, one for one so that the caret stays in place, whatever a terminal would obey instead of showing. */
function printable(text: string): string {
  return text.replace(/[\t\r\n]/g, ' ').replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, '\uFFFD');
}
