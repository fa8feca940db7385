// Text to tokens. Each loop counts its steps and gives up before the compiler would, which is at 1,000.

/** A word, a dotted name, a parameter, a sign, `'` for any string literal, or the tokens between two parentheses. */
export type Token = string | Token[];

/** `words` is the union of the tokens at every depth. */
export interface Lexed<Tokens, Words> {
  tokens: Tokens;
  words: Words;
}

/** The tokens of a query, or `unknown` if it is too long or holds something that these types do not read. */
export type Lex<Text extends string> =
  PadAll<Blank<Text>, Signs> extends infer Padded extends string
    ? string extends Padded
      ? unknown
      : Padded extends `${string}${Unreadable}${string}`
        ? unknown
        : Nest<`${Padded} `>
    : unknown;

/** A token in the letter case that keywords are compared in. */
export type Keyword<T> = T extends string ? Uppercase<T> : '(';

export type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9';
export type Operator = '+' | '-' | '*' | '/' | '%' | '||';
export type Comparison = '=' | '<' | '>' | '!' | '^';
export type ParameterToken = `:${string}` | `?${string}`;

/** Every token that is not an identifier or a dotted name. */
export type NotAName =
  Token[] | Operator | Comparison | ParameterToken | ',' | "'" | '{' | '}' | `${Digit | '.'}${string}`;

/** What follows the last dot: a class name without its Java package. */
export type LastSegment<Name> = Name extends `${string}.${infer Rest}` ? LastSegment<Rest> : Name;

/** The runs of tokens between commas. */
export type SplitAtCommas<Tokens, Run extends unknown[] = [], Runs extends unknown[][] = []> = Tokens extends [
  infer Head,
  ...infer Rest,
]
  ? Head extends ','
    ? SplitAtCommas<Rest, [], [...Runs, Run]>
    : SplitAtCommas<Rest, [...Run, Head], Runs>
  : [...Runs, Run];

type MaxSteps = 900;

// prettier-ignore
type Signs = [
  ['\n', ' '], ['\r', ' '], ['\t', ' '], ['\uFEFF', ' '], [';', ' '], [':', ' :'], ['?', ' ?'],
  ['(', ' ( '], [')', ' ) '], [',', ' , '], ['{', ' { '], ['}', ' } '], ['=', ' = '], ['<', ' < '], ['>', ' > '],
  ['!', ' ! '], ['^', ' ^ '], ['+', ' + '], ['-', ' - '], ['*', ' * '], ['/', ' / '], ['%', ' % '], ['||', ' || '],
  ['        ', ' '], ['    ', ' '], ['  ', ' '], ['  ', ' '],
];

// prettier-ignore
type Unreadable =
  | '. ' | ': ' | '? ' | '`' | '[' | '\\' | '\f' | '\v' | '\u00A0' | '\u1680' | '\u2000' | '\u2001' | '\u2002' | '\u2003'
  | '\u2004' | '\u2005' | '\u2006' | '\u2007' | '\u2008' | '\u2009' | '\u200A' | '\u200B' | '\u2028' | '\u2029' | '\u202F'
  | '\u205F' | '\u3000';

type Before<Text, Mark extends string> = Text extends `${infer Head}${Mark}${string}` ? Head : Text;

type BeforeQuoteOrComment<Text> = Before<Before<Before<Before<Before<Text, "'">, '"'>, '/*'>, '--'>, '//'>;

/** Drops comments and the contents of string literals. Giving up is `string`. */
type Blank<Text, Done extends string = '', Steps extends 0[] = []> = Steps['length'] extends MaxSteps
  ? string
  : BeforeQuoteOrComment<Text> extends infer Code extends string
    ? Text extends `${Code}${infer Rest}`
      ? Rest extends ''
        ? `${Done}${Code}`
        : Skip<Rest> extends [infer Mark extends string, infer After]
          ? Blank<After, `${Done}${Code}${Mark}`, [...Steps, 0]>
          : string
      : string
    : string;

/** What stands in for the literal or comment at the start of the text, and the text after it. `a--1` is neither. */
type Skip<Text> = Text extends `'${string}'${infer After}`
  ? [After extends `'${string}` ? '' : " ' ", After]
  : Text extends `"${infer Content}"${infer After}`
    ? Content extends `${string}\\`
      ? unknown
      : [" ' ", After]
    : Text extends `/*${string}*/${infer After}`
      ? [' ', After]
      : Text extends `--${' ' | '\t' | '\r' | '\n' | '-'}${string}` | `//${string}`
        ? Before<Text, '\n'> extends `${string}\r${infer After}`
          ? After extends ''
            ? [' ', NextLine<Text>]
            : unknown
          : [' ', NextLine<Text>]
        : unknown;

type NextLine<Text> = Text extends `${string}\n${infer After}` ? After : '';

type Replace<
  Text extends string,
  From extends string,
  To extends string,
  Done extends string = '',
  Steps extends 0[] = [],
> = Text extends `${infer Head}${From}${infer Rest}`
  ? Steps['length'] extends MaxSteps
    ? string
    : Replace<Rest, From, To, `${Done}${Head}${To}`, [...Steps, 0]>
  : `${Done}${Text}`;

type PadAll<Text extends string, Pairs> = Pairs extends [
  [infer From extends string, infer To extends string],
  ...infer Rest,
]
  ? PadAll<Replace<Text, From, To>, Rest>
  : Text;

/** Splits at spaces, and folds what stands in parentheses into one token. */
type Nest<
  Text,
  Group extends unknown[] = [],
  Open extends unknown[][] = [],
  Words = never,
  Steps extends 0[] = [],
> = Text extends `${infer Word} ${infer Rest}`
  ? Steps['length'] extends MaxSteps
    ? unknown
    : Word extends ''
      ? Nest<Rest, Group, Open, Words, [...Steps, 0]>
      : Word extends '('
        ? Open['length'] extends 12
          ? unknown
          : Nest<Rest, [], [Group, ...Open], Words, [...Steps, 0]>
        : Word extends ')'
          ? Open extends [infer Outer extends unknown[], ...infer Others extends unknown[][]]
            ? Nest<Rest, [...Outer, Group], Others, Words, [...Steps, 0]>
            : unknown
          : Nest<Rest, [...Group, Word], Open, Words | Word, [...Steps, 0]>
  : Open extends []
    ? Lexed<Group, Words>
    : unknown;
