import { IllegalArgumentException } from '../../errors';
import { call, type Getter, op, raw, slot, sql, type Sql } from '../../sql';
import type { LikeTest, Operand } from './dialect';

/** How to write the three things that a pattern is made of. */
export interface PatternSyntax {
  readonly anyText: string;
  readonly anyCharacter: string;
  literal(character: string): string;
}

/**
 * Rewrites a bound LIKE pattern before it is sent, so that the database sees a plain value and can use an index for its
 * prefix. Gives `undefined` if the pattern is computed in the database.
 */
export function boundPattern({ pattern, escape }: LikeTest, syntax: PatternSyntax): Sql | undefined {
  if (!pattern.value || (escape && !escape.value)) return undefined;
  const text = pattern.value as Getter<string | null>;
  const mark = escape?.value as Getter<string | null> | undefined;
  return slot((run) => {
    const [given, character] = [text(run), mark?.(run)];
    return given === null || character === null ? null : rewrite(given, character, syntax);
  });
}

function rewrite(pattern: string, escape: string | undefined, syntax: PatternSyntax): string {
  if (escape !== undefined && [...escape].length !== 1) {
    throw new IllegalArgumentException('NOT_ONE_CHARACTER', { problem: 'ESCAPE takes exactly one character.' });
  }
  let result = '';
  let escaped = false;
  for (const character of pattern) {
    if (escaped) result += syntax.literal(character);
    else if (character === escape) {
      escaped = true;
      continue;
    } else
      result +=
        character === '%' ? syntax.anyText : character === '_' ? syntax.anyCharacter : syntax.literal(character);
    escaped = false;
  }
  // An escape character with nothing after it stands for itself.
  return escaped ? result + syntax.literal(escape!) : result;
}

const escapedByBang: PatternSyntax = {
  anyText: '%',
  anyCharacter: '_',
  literal: (character) => ('%_!'.includes(character) ? `!${character}` : character),
};

/** LIKE has no escape character in JPQL, and the databases' own backslash can only be replaced, not switched off. */
export function likeWithEscape(test: LikeTest, keyword: string, fold = (text: Sql): Sql => text): Sql {
  const { operand, pattern, escape } = test;
  const bound = boundPattern(test, escapedByBang);
  const subject = sql`${fold(operand.sql)} ${raw(keyword)}`;
  if (!bound && escape) return op`${subject} ${fold(pattern.sql)} escape ${escape.sql}`;
  return op`${subject} ${fold(bound ?? replaceEach(pattern, [["'!'", "'!!'"]]))} escape '!'`;
}

export function replaceEach(
  text: Pick<Operand, 'sql'>,
  pairs: readonly (readonly [string | Sql, string | Sql])[],
): Sql {
  const piece = (each: string | Sql): Sql => (typeof each === 'string' ? raw(each) : each);
  return pairs.reduce((result, [from, to]) => call('replace', result, piece(from), piece(to)), text.sql);
}
