// Text to tokens. Each loop counts its steps and gives up before the compiler would, which is at 1,000.

/**
 * A word, a dotted name, a parameter, a sign, or the tokens between two parentheses.
 * `'` stands for any string literal, and `=` for any comparison operator.
 */
export type Token = string | Token[];

/** `words` is the union of the tokens at every depth. */
export interface Lexed<Tokens, Words> {
  tokens: Tokens;
  words: Words;
}

/** The tokens of a query, or `unknown` if it is too long or holds something that these types do not read. */
export type Lex<Text extends string> =
  Spaced<Blank<Text>> extends infer Code extends string
    ? string extends Code
      ? unknown
      : Code extends `${string}${Unreadable}${string}`
        ? unknown
        : Nest<Code>
    : unknown;

/** A token in the letter case that keywords are compared in. */
export type Keyword<T> = T extends string ? Uppercase<T> : '(';

export type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9';
export type Operator = '+' | '-' | '*' | '/' | '%' | '||';

export type ParameterToken = `:${string}` | `?${string}`;

/** Every token that is not an identifier or a dotted name. */
export type NotAName = Token[] | Operator | '=' | ParameterToken | ',' | "'" | '{' | '}' | `${Digit | '.'}${string}`;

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

type Replace<Text extends string, From extends string, To extends string> = Text extends `${string}${From}${string}`
  ? ReplaceEach<Text, From, To, '', []>
  : Text;

type ReplaceEach<
  Text extends string,
  From extends string,
  To extends string,
  Done extends string,
  Steps extends 0[],
> = Steps['length'] extends MaxSteps
  ? string
  : Text extends `${infer Head}${From}${infer Rest}`
    ? ReplaceEach<Rest, From, To, `${Done}${Head}${To}`, [...Steps, 0]>
    : `${Done}${Text}`;

type ReplaceAll<Text extends string, Pairs> = Pairs extends [
  [infer From extends string, infer To extends string],
  ...infer Rest,
]
  ? ReplaceAll<Replace<Text, From, To>, Rest>
  : Text;

// prettier-ignore
type RareSigns = [
  ['\r', ' '], ['\t', ' '], ['\uFEFF', ' '], [';', ' '], ['?', ' ?'], ['!', '='], ['^', '='], ['{', ' { '], ['}', ' } '],
  ['+', ' + '], ['-', ' - '], ['*', ' * '], ['/', ' / '], ['%', ' % '], ['||', ' || '],
];

/** Puts one space between any two tokens, parentheses aside. Each replacement costs time, also if it finds nothing. */
type Spaced<Text extends string> = Squeeze<
  Replace<
    Replace<
      Replace<
        Comparisons<Text extends `${string}${RareSigns[number][0]}${string}` ? ReplaceAll<Text, RareSigns> : Text>,
        ',',
        ' , '
      >,
      ':',
      ' :'
    >,
    '\n',
    ' '
  >
>;

type Comparisons<Text extends string> = Replace<
  Replace<Replace<Replace<Text, '<', '='>, '>', '='>, '==', '='>,
  '=',
  ' = '
>;

type Squeeze<Text extends string> = Text extends `${string}  ${string}`
  ? Squeeze<Replace<Replace<Text, '        ', ' '>, '  ', ' '>>
  : Text;

type Trim<Text> = Text extends ` ${infer Rest}` ? Trim<Rest> : Text extends `${infer Rest} ` ? Rest : Text;

/** Four words a step. Too many words give an array that is no tuple. */
type Split<Text, Done extends unknown[] = []> = Done['length'] extends MaxSteps
  ? string[]
  : Text extends `${infer A} ${infer B} ${infer C} ${infer D} ${infer Rest}`
    ? Split<Rest, [...Done, A, B, C, D]>
    : [...Done, ...SplitFew<Text>];

type SplitFew<Text> = Text extends `${infer Word} ${infer Rest}`
  ? [Word, ...SplitFew<Rest>]
  : Text extends ''
    ? []
    : [Text];

/** Goes from one parenthesis to the next, and folds what stands between a pair into one token. */
type Nest<Text, Group extends unknown[] = [], Open extends unknown[][] = [], Words = never, Steps extends 0[] = []> =
  Before<Before<Text, '('>, ')'> extends infer Run extends string
    ? Split<Trim<Run>> extends infer Read extends unknown[]
      ? TooMuch<[...Group, ...Read], Open, Steps> extends true
        ? unknown
        : Text extends `${Run}(${infer Rest}`
          ? Nest<Rest, [], [[...Group, ...Read], ...Open], Words | Read[number], [...Steps, 0]>
          : Text extends `${Run})${infer Rest}`
            ? Open extends [infer Outer extends unknown[], ...infer Others extends unknown[][]]
              ? Nest<Rest, [...Outer, [...Group, ...Read]], Others, Words | Read[number], [...Steps, 0]>
              : unknown
            : Open extends []
              ? Lexed<[...Group, ...Read], Words | Read[number]>
              : unknown
      : unknown
    : unknown;

type TooMuch<Group extends unknown[], Open extends unknown[], Steps extends unknown[]> = number extends Group['length']
  ? true
  : `${Group['length']}` extends `9${number}${number}` | `${number}${number}${number}${number}`
    ? true
    : Open['length'] extends 13
      ? true
      : Steps['length'] extends 400
        ? true
        : false;
