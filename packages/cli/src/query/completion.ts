import type { Tooling } from '@dormouse/core';

// prettier-ignore
const KEYWORDS = [
  'SELECT', 'DISTINCT', 'FROM', 'WHERE', 'JOIN', 'LEFT', 'FETCH', 'GROUP BY', 'HAVING', 'ORDER BY', 'DESC', 'LIMIT',
  'OFFSET', 'UPDATE', 'SET', 'DELETE', 'AND', 'OR', 'NOT', 'NULL', 'LIKE', 'BETWEEN', 'EXISTS', 'EMPTY', 'MEMBER OF',
  'CASE', 'WHEN', 'THEN', 'ELSE', 'END', 'UNION', 'COUNT', 'SUM', 'AVG', 'MIN', 'MAX', 'SIZE', 'LOWER', 'UPPER',
];
const NAME = '[\\p{L}\\p{N}_$]+';
const LAST_WORD = /[\p{L}\p{N}_$.]*$/u;
const DECLARATION = new RegExp(
  `(?:\\b(?:from|join(?:\\s+fetch)?|update)\\s|,)\\s*((?:${NAME}\\.)*${NAME})\\s+(?=(?:as\\s+)?(${NAME}))`,
  'giu',
);

/**
 * What can stand for the word that ends `before`. The text is unfinished and cannot be parsed, so variables are found
 * by pattern, in `after` too: the select list is typed before the FROM clause, and edited after it.
 */
export function complete(model: Tooling.Model, before: string, after = ''): [candidates: string[], word: string] {
  const word = LAST_WORD.exec(before)![0];
  const entities = new Map(model.entities.map(({ name, attributes }) => [name, attributes]));
  const variables = new Map<string, readonly Tooling.Attribute[]>();
  const follow = ([first, ...rest]: string[]): readonly Tooling.Attribute[] | undefined =>
    rest.reduce((attributes, name) => {
      const attribute = attributes?.find((each) => each.name === name);
      return (
        attribute &&
        (attribute.attributes.length > 0 || attribute.kind === 'basic'
          ? attribute.attributes
          : entities.get(attribute.type))
      );
    }, variables.get(first.toLowerCase()));
  for (const [, source, alias] of (before + after).matchAll(DECLARATION)) {
    const attributes = entities.get(source) ?? follow(source.split('.'));
    if (attributes) variables.set(alias.toLowerCase(), attributes);
  }

  const path = word.split('.').slice(0, -1);
  let candidates: string[];
  if (path.length > 0) {
    // Before FROM is typed, `e` most likely stands for the entities that start with E.
    const guessed = (): Tooling.Attribute[] =>
      model.entities
        .filter(({ name }) => name.toLowerCase().startsWith(path[0].toLowerCase()))
        .flatMap((each) => each.attributes);
    if (variables.size === 0) variables.set(path[0].toLowerCase(), guessed());
    candidates = (follow(path) ?? []).map(({ name }) => [...path, name].join('.'));
  } else {
    const wantsEntity = /\b(from|join|update|describe)\s+$/i.test(before.slice(0, before.length - word.length));
    const keywords = /^[a-z]/.test(word) ? KEYWORDS.map((keyword) => keyword.toLowerCase()) : KEYWORDS;
    candidates = [...entities.keys(), ...(wantsEntity ? [] : keywords)];
  }
  return [[...new Set(candidates)].filter((candidate) => candidate.startsWith(word)), word];
}
