import { QuerySemanticException } from '@dormouse/criteria';
import type { Binding } from '../transport/types';
import type { StorageType } from '../values';
import type { Getter } from './run';

/** A piece of SQL. Columns and values stay objects until it is rendered, so no text is ever searched or rewritten. */
export type Sql = Fragment | ColumnRef | Slot | Choice;

/** How loosely a piece binds, which decides where it needs parentheses. */
export enum Level {
  Atom,
  Operator,
  And,
  Or,
}

interface Piece {
  readonly level: Level;
  /** Roughly how many columns and values it holds, counting repeats. */
  readonly weight: number;
}

export interface Fragment extends Piece {
  readonly kind: 'fragment';
  readonly parts: readonly (string | Sql)[];
  /** It has one value per group, whatever columns it reads. */
  readonly perGroup?: boolean;
  /** It is a call with OVER. */
  readonly windowed?: boolean;
  /** It is a whole SELECT. */
  readonly isQuery?: boolean;
}

export interface ColumnRef extends Piece {
  readonly kind: 'column';
  readonly relation: Relation;
  /** As it is written, in quotes if it needs them. */
  readonly name: string;
  readonly type: StorageType | undefined;
  readonly nullable: boolean;
}

/** A placeholder. */
export interface Slot extends Piece {
  readonly kind: 'slot';
  readonly value: Getter<Binding>;
}

/** SQL that depends on the values of a run, as a list of placeholders does on its length. It has no columns. */
export interface Choice extends Piece {
  readonly kind: 'choice';
  /** Runs that give the same key share their SQL. */
  readonly pick: Getter<string | number>;
  readonly build: (key: never) => Sql;
  /** The key to show when there are no values. */
  readonly example: string | number;
}

/** One use of a table, or of a derived table, under an alias of its own. */
export class Relation {
  /** The columns that have been asked for. */
  readonly columns = new Map<string, ColumnRef>();

  constructor(readonly alias: string) {}

  column(name: string, type?: StorageType, nullable = true): ColumnRef {
    let column = this.columns.get(name);
    if (!column) {
      column = { kind: 'column', level: Level.Atom, weight: 1, relation: this, name, type, nullable };
      this.columns.set(name, column);
    }
    return column;
  }
}

/** An emulation may repeat its operand, so nesting one in itself doubles the SQL at each level. */
const MAX_WEIGHT = 5_000_000;

export function tooLarge(): Error {
  const cure = 'Nest fewer functions in one another, and pass long runs of values as a list.';
  return new QuerySemanticException('QUERY_TOO_LARGE', {
    problem: 'The query is too large to be written as SQL.',
    cure,
  });
}

export function fragment(parts: readonly (string | Sql)[], level = Level.Atom): Fragment {
  let weight = 1;
  for (const part of parts) weight += typeof part === 'string' ? part.length >> 6 : part.weight;
  if (weight > MAX_WEIGHT) throw tooLarge();
  return { kind: 'fragment', parts, level, weight };
}

/** Text that Dormouse itself wrote, or a quoted name. Never a value. */
export const raw = (text: string): Sql => fragment([text]);

export const slot = (value: Getter<Binding>): Sql => ({ kind: 'slot', level: Level.Atom, weight: 1, value });

export function choice<Key extends string | number>(pick: Getter<Key>, build: (key: Key) => Sql, example: Key): Sql {
  return { kind: 'choice', level: Level.Atom, weight: 1, pick, build, example };
}

const within = (piece: Sql, level: Level): Sql => (piece.level > level ? fragment(['(', piece, ')']) : piece);

function interleave(texts: readonly string[], pieces: readonly Sql[]): (string | Sql)[] {
  const parts: (string | Sql)[] = [texts[0]];
  pieces.forEach((piece, index) => parts.push(within(piece, Level.Atom), texts[index + 1]));
  return parts;
}

/** A piece that stands on its own, such as a call. Operators put into it get parentheses. */
export const sql = (texts: TemplateStringsArray, ...pieces: Sql[]): Sql => fragment(interleave(texts, pieces));

/** An operator with its operands. It gets parentheses when it becomes an operand itself. */
export const op = (texts: TemplateStringsArray, ...pieces: Sql[]): Sql =>
  fragment(interleave(texts, pieces), Level.Operator);

/** For a place where keywords or commas make parentheses needless. */
export const bare = (piece: Sql): Sql => (piece.level === Level.Atom ? piece : fragment([piece]));

export function list(pieces: readonly Sql[], separator = ', '): Sql {
  return fragment(pieces.flatMap((piece, index) => (index === 0 ? [piece] : [separator, piece])));
}

export const call = (name: string, ...args: Sql[]): Sql => fragment([name, '(', list(args), ')']);

/** A single value, or a row value of several. */
export const tuple = (pieces: readonly Sql[]): Sql => (pieces.length === 1 ? pieces[0] : call('', ...pieces));

export const perGroup = (piece: Sql): Sql => ({ ...fragment([piece], piece.level), perGroup: true });

export const windowed = (piece: Sql): Sql => ({ ...fragment([piece], piece.level), windowed: true });

export const NULL = raw('null');
const TRUE = op`1 = 1`;
export const FALSE = op`1 = 0`;

/** Databases parse a flat chain into a tree as deep as the chain is long, and SQLite stops at 1,000 levels. */
const MAX_CHAIN = 16;

/** Joins operands by an associative operator, in a balanced tree of parentheses if there are many. */
export function chain(pieces: readonly Sql[], operator: string, level: Level): Sql {
  if (pieces.length === 1) return pieces[0];
  if (pieces.length <= MAX_CHAIN) {
    return fragment(
      [
        list(
          pieces.map((piece) => within(piece, level - 1)),
          ` ${operator} `,
        ),
      ],
      level,
    );
  }
  const groups: Sql[] = [];
  for (let start = 0; start < pieces.length; start += MAX_CHAIN) {
    groups.push(chain(pieces.slice(start, start + MAX_CHAIN), operator, level));
  }
  return chain(groups, operator, level);
}

export const and = (pieces: readonly Sql[]): Sql => (pieces.length === 0 ? TRUE : chain(pieces, 'and', Level.And));
export const or = (pieces: readonly Sql[]): Sql => (pieces.length === 0 ? FALSE : chain(pieces, 'or', Level.Or));
export const not = (piece: Sql): Sql => op`not (${bare(piece)})`;
export const isNull = (piece: Sql): Sql => op`${piece} is null`;
export const isNotNull = (piece: Sql): Sql => op`${piece} is not null`;

export function equalities(left: readonly Sql[], right: readonly Sql[]): Sql[] {
  return left.map((piece, index) => op`${piece} = ${right[index]}`);
}

export function caseOf(branches: readonly (readonly [Sql, Sql])[], otherwise?: Sql): Sql {
  const whens = branches.map(([when, then]) => fragment([' when ', when, ' then ', then]));
  return fragment(['case', list(whens, ''), ...(otherwise ? [' else ', otherwise] : []), ' end']);
}

/** The columns in a piece. With `grouped`, only those that are read row by row. */
export function columnsIn(piece: Sql, grouped = false, found = new Set<ColumnRef>()): Set<ColumnRef> {
  if (piece.kind === 'column') found.add(piece);
  else if (piece.kind === 'fragment' && !(grouped && piece.perGroup)) {
    for (const part of piece.parts) if (typeof part !== 'string') columnsIn(part, grouped, found);
  }
  return found;
}

/** Whether it has an aggregate or a window function, which would mean something else if it moved into a subquery. */
export function spansRows(piece: string | Sql): boolean {
  if (typeof piece === 'string' || piece.kind !== 'fragment' || piece.isQuery) return false;
  return piece.perGroup === true || piece.windowed === true || piece.parts.some(spansRows);
}

export function hasSubquery(piece: string | Sql): boolean {
  return (
    typeof piece !== 'string' && piece.kind === 'fragment' && (piece.isQuery === true || piece.parts.some(hasSubquery))
  );
}

export function readsAny(piece: Sql, relations: ReadonlySet<Relation>): boolean {
  return [...columnsIn(piece)].some((column) => relations.has(column.relation));
}

export function substitute(piece: Sql, replacements: ReadonlyMap<Sql, Sql>): Sql {
  if (replacements.size === 0) return piece;
  if (piece.kind !== 'fragment') return replacements.get(piece) ?? piece;
  return {
    ...piece,
    parts: piece.parts.map((part) => (typeof part === 'string' ? part : substitute(part, replacements))),
  };
}
