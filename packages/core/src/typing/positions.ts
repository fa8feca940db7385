// Taking a tuple apart token by token is what the compiler is slowest at. These types jump to the tokens that matter.

/** The union of the indexes at which a token of this kind stands. */
export type Positions<Tokens, Kind> = [Kind] extends [never]
  ? never
  : Tokens extends unknown[]
    ? { [I in keyof Tokens]: Tokens[I] extends Kind ? I : never }[number]
    : never;

/** A token, the six before it with the nearest first, and all after it. */
export interface Surroundings<Back extends unknown[], T, After extends unknown[]> {
  back: Back;
  token: T;
  after: After;
}

type Unknowns<Length, Done extends unknown[] = []> = `${Done['length']}` extends Length
  ? Done
  : Unknowns<Length, [...Done, unknown]>;

export type Around<Tokens, At> = Tokens extends unknown[]
  ? [',', ',', ',', ',', ',', ',', ...Tokens, ','] extends [...Unknowns<At>, ...infer Rest]
    ? Rest extends [infer F, infer E, infer D, infer C, infer B, infer A, infer T, ...infer After]
      ? Surroundings<[A, B, C, D, E, F], T, After>
      : never
    : never
  : never;
