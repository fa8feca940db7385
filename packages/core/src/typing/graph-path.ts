import type { AttributeName, ElementOf } from '@dormouse/criteria';
import type { Basic, IsHidden } from './paths';

/**
 * A dotted path of attributes from a `T`, such as `'projects.tasks'`. It is `Path` itself if that is right or is not a
 * literal. Otherwise it is the paths that could have been meant, which an editor offers and a compile error lists.
 */
export type GraphPath<T, Path extends string = string> = Path extends unknown
  ? Record<never, never> extends Record<Path, 0>
    ? Path
    : [FromRoot<T, Path>] extends [never]
      ? Path
      : FromRoot<T, Path>
  : never;

type FromRoot<T, Path extends string> = T extends object ? Alternatives<T, Path, ''> : never;

/** `never` if there is nothing wrong with the path. */
type Alternatives<Owner, Path extends string, Walked extends string> = 0 extends 1 & Owner
  ? never
  : [keyof Owner] extends [never]
    ? never
    : [Owner] extends [Basic]
      ? Walked extends `${infer Valid}.`
        ? Valid
        : never
      : (Path extends `${infer Head}.${string}` ? Head : Path) extends infer Name extends string
        ? Name extends AttributeName<Owner>
          ? Path extends `${Name}.${infer Rest}`
            ? Alternatives<ElementOf<Owner[Name]>, Rest, `${Walked}${Name}.`>
            : never
          : IsHidden<Owner, Name> extends true
            ? never
            : `${Walked}${AttributeName<Owner>}`
        : never;
