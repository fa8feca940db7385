import { PersistenceException } from '@dormouse/core';

/** The command cannot do what was asked. The message names the cause and the cure. */
export class CommandError extends Error {}

/** Takes the password out of anything that looks like a connection URL, apart from the pattern that a cure shows. */
export const withoutPasswords = (text: string): string =>
  text
    .replace(/(\b[a-z][\w+]*:\/\/(?!USER:PASSWORD@HOST:)[^\s:/@]*:)\S*@/gi, '$1***@')
    .replace(/([?&]password=)[^\s&]+/gi, '$1***');

export const messageOf = (error: unknown): string => String((error as { message?: unknown } | null)?.message ?? error);

/** Somebody else's message may go on with a stack or a list of modules. */
export const firstLine = (error: unknown): string => messageOf(error).trim().split('\n')[0];

/** What to tell the user about an error. */
export function describeFailure(error: unknown): string {
  const isOurs = error instanceof CommandError || error instanceof PersistenceException;
  return withoutPasswords(isOurs ? error.message : firstLine(error));
}

export function stacksOf(error: unknown): string {
  const chain = new Set<Error>();
  for (let each = error; each instanceof Error && !chain.has(each); each = each.cause) chain.add(each);
  return withoutPasswords([...chain].map(({ stack }) => stack).join('\nCaused by: '));
}
