import { locate, type ast } from '@dormouse/criteria';
import { EMPTY_SELECT } from './queries';
import type { Tokens } from './tokens';

/* Hibernate's functions of a whole collection, read as the subqueries that they are short for. */

type Part = 'element' | 'index';

const PARTS: Readonly<Record<string, Part | undefined>> = { ELEMENTS: 'element', INDICES: 'index' };
const AGGREGATES = ['MIN', 'MAX', 'SUM', 'AVG'];

export function atElements(tokens: Tokens, offset = 0): boolean {
  return PARTS[tokens.peek(offset).key] !== undefined && tokens.peek(offset + 1).key === '(';
}

/** `ELEMENTS(path)` or `INDICES(path)`, in a place that takes a subquery. */
export function elementsQuery(node: ast.Expression, aggregate?: string): ast.Select | undefined {
  if (node.kind !== 'call') return undefined;
  const part = PARTS[node.name.text.toUpperCase()];
  return part && selectPart(node, part, aggregate);
}

/** Gives `MAX(ELEMENTS(path))`, `MAXINDEX(path)` and their kin as subqueries, and any other call as it is. */
export function aggregateOfElements(node: ast.Call): ast.Expression {
  if (node.args.length !== 1 || node.distinct || node.filter || node.over || node.withinGroup) return node;
  const name = node.name.text.toUpperCase();
  const [, extreme, part] = /^(MIN|MAX)(ELEMENT|INDEX)$/.exec(name) ?? [];
  const query = part
    ? selectPart(node, part.toLowerCase() as Part, extreme)
    : AGGREGATES.includes(name) && elementsQuery(node.args[0], name);
  return query ? locate<ast.Subquery>({ kind: 'subquery', query }, node.span) : node;
}

function selectPart({ args, span }: ast.Call, part: Part, aggregate: string | undefined): ast.Select | undefined {
  const [source] = args;
  if (args.length !== 1 || source.kind !== 'path') return undefined;
  const here = <const T extends object>(node: T): T => locate(node, span);
  const apply = (text: string, argument: ast.Expression): ast.Call =>
    here({ kind: 'call', name: here({ text }), args: [argument] });
  const alias = here({ text: 'element' });
  const element: ast.Path = here({ kind: 'path', segments: [alias] });
  const value = part === 'index' ? apply('INDEX', element) : element;
  return here({
    ...EMPTY_SELECT,
    items: [here({ expression: aggregate ? apply(aggregate, value) : value, alias: undefined })],
    from: [here({ source, alias, joins: [] })],
  });
}
