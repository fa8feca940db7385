/** `InvoiceLine`, `invoice_line` and `INVOICE LINE` all give `invoice` and `line`. */
export function wordsOf(name: string): string[] {
  const spaced = name.replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1 $2').replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1 $2');
  return (spaced.match(/[\p{ID_Start}\d]+/gu) ?? []).map((word) => word.toLowerCase()).filter(isIdentifierPart);
}

const isIdentifierPart = (word: string): boolean => /^\p{ID_Continue}+$/u.test(word);
const capitalised = (word: string): string => word.replace(/^./u, (first) => first.toUpperCase());

/** `fallback` stands in for a name with no letters, and before one that starts with a digit. */
export function camelCase(words: readonly string[], fallback: string): string {
  const all = words.length === 0 || /^\d/.test(words[0]) ? [fallback, ...words] : words;
  return all[0] + all.slice(1).map(capitalised).join('');
}

export const pascalCase = (words: readonly string[], fallback: string): string =>
  capitalised(camelCase(words, fallback));

// prettier-ignore
const IRREGULAR: readonly (readonly [singular: string, plural: string])[] = [
  ['person', 'people'], ['child', 'children'], ['man', 'men'], ['woman', 'women'], ['mouse', 'mice'], ['foot', 'feet'],
  ['tooth', 'teeth'], ['index', 'indices'], ['matrix', 'matrices'], ['vertex', 'vertices'], ['criterion', 'criteria'],
  ['analysis', 'analyses'], ['diagnosis', 'diagnoses'], ['thesis', 'theses'], ['crisis', 'crises'], ['quiz', 'quizzes'],
  ['leaf', 'leaves'], ['life', 'lives'], ['knife', 'knives'], ['wife', 'wives'], ['half', 'halves'], ['wolf', 'wolves'],
  ['shelf', 'shelves'], ['hero', 'heroes'], ['potato', 'potatoes'], ['tomato', 'tomatoes'],
  ['movie', 'movies'], ['cookie', 'cookies'], ['tie', 'ties'], ['pie', 'pies'], ['calorie', 'calories'],
  ['cache', 'caches'], ['niche', 'niches'], ['menu', 'menus'], ['sku', 'skus'], ['cpu', 'cpus'], ['api', 'apis'],
  ['taxi', 'taxis'], ['wiki', 'wikis'], ['emoji', 'emojis'], ['alias', 'aliases'], ['gas', 'gases'],
  ['canvas', 'canvases'], ['lens', 'lenses'], ['status', 'statuses'], ['bus', 'buses'], ['bonus', 'bonuses'],
  ['campus', 'campuses'], ['virus', 'viruses'],
];
const UNCHANGING =
  /^(staff|series|species|news|data|metadata|media|equipment|information|sheep|fish|feedback|sms|\w+tics)$/;

function singularWord(word: string): string {
  const irregular = IRREGULAR.find((forms) => forms.includes(word));
  if (irregular) return irregular[0];
  if (UNCHANGING.test(word) || word.length < 3 || /(ss|us|is)$/.test(word)) return word;
  if (/[^aeiou]ies$/.test(word)) return `${word.slice(0, -3)}y`;
  return word.replace(/(?<=ss|x|ch|sh|zz)es$|s$/, '');
}

function pluralWord(word: string): string {
  const irregular = IRREGULAR.find((forms) => forms.includes(word));
  if (irregular) return irregular[1];
  if (UNCHANGING.test(word)) return word;
  if (/[^aeiou]y$/.test(word)) return `${word.slice(0, -1)}ies`;
  return /(s|x|z|ch|sh)$/.test(word) ? `${word}es` : `${word}s`;
}

const withLast =
  (inflect: (word: string) => string) =>
  (words: readonly string[]): string[] =>
    words.map((word, at) => (at === words.length - 1 ? inflect(word) : word));

export const singular = withLast(singularWord);
export const plural = withLast(pluralWord);

/** Hands out names that differ from each other and from the reserved ones, even where case is ignored. */
export class NameSpace {
  readonly #taken: Set<string>;

  constructor(reserved: readonly string[]) {
    this.#taken = new Set(reserved.map((name) => name.toLowerCase()));
  }

  /** The first of the candidates that is free, or else the last with a number. */
  claim(...candidates: string[]): string {
    const isFree = (name: string): boolean => !this.#taken.has(name.toLowerCase());
    let name = candidates.find(isFree);
    for (let n = 2; name === undefined; n++) name = [`${candidates.at(-1)}${n}`].find(isFree);
    this.#taken.add(name.toLowerCase());
    return name;
  }
}
