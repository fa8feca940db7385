import type * as ast from '../ast';
import { queryLimits } from '../ast/source';
import { suggestName } from '../nearest-name';
import { QuerySemanticException, QuerySyntaxException } from '../query-exception';
import { classArgument, nameArgument, wrongArgument } from './arguments';
import { isSubclass, shorten, type Catalog } from './catalog';
import { Declaration, FromNode, rangeOf, type Joining } from './from';
import { writeTreat, type Reference } from './path';
import type { Writer } from './writer';

/** The roots of one query, each with its joins. */
export class FromClause {
  readonly roots: Declaration[] = [];

  constructor(readonly catalog: Catalog) {}

  add(given: unknown): FromNode {
    const root = new Declaration(this.catalog, rangeOf(this.catalog, given));
    this.roots.push(root);
    return root.node;
  }

  correlate(outer: unknown): FromNode {
    if (!(outer instanceof FromNode)) throw wrongArgument('a root or join of an enclosing query', outer);
    const { label, target, attribute } = outer;
    const write = (writer: Writer): ast.Source => rangeOf(this.catalog, target).write(writer);
    const root = new Declaration(this.catalog, { label, target, attribute, write });
    root.correlated = outer;
    this.roots.push(root);
    return root.node;
  }

  /** Every root and join, in the order they are declared. */
  declarations(): Declaration[] {
    return this.roots.flatMap((root) => [root, ...root.chain]);
  }

  /** Gives the clause, and the conditions of its correlated roots, which belong in WHERE. */
  write(writer: Writer): { roots: ast.Root[]; conditions: ast.Expression[] } {
    if (this.roots.reduce((count, root) => count + 1 + root.chain.length, 0) > queryLimits.joins) {
      throw new QuerySyntaxException('TOO_MANY_JOINS', {
        problem: `A FROM clause may have at most ${queryLimits.joins} roots and joins.`,
      });
    }
    const roots: ast.Root[] = [];
    const conditions: ast.Expression[] = [];
    for (const root of this.roots) {
      writer.mark('from');
      const own = root.needsOwnVariable ? declare(writer, root) : undefined;
      const joins = root.chain.map((join) => writeJoin(writer, join));
      if (own) {
        roots.push({ source: own.source, alias: own.alias, joins });
        if (root.correlated) {
          const [left, right] = [root.node.write(writer), root.correlated.write(writer)];
          conditions.push({ kind: 'comparison', operator: '=', left, right });
        }
      } else if (joins.length > 0) {
        // The first join of a correlated root is the subquery's own root: FROM d.employees e.
        roots.push({ source: joins[0].source, alias: joins[0].alias, joins: joins.slice(1) });
        if (joins[0].on) conditions.push(joins[0].on);
      }
    }
    return { roots, conditions };
  }
}

function declare(writer: Writer, declaration: Declaration): { source: ast.Source; alias?: ast.Name } {
  const variable = writer.variable(declaration);
  variable.declared = true;
  const source = declaration.range.write(writer);
  return { source, alias: declaration.fixedName === 'this' ? undefined : variable.name };
}

function writeJoin(writer: Writer, join: Declaration): ast.Join {
  const { type, fetch, on } = join.joining as Joining;
  writer.mark(fetch ? `${type}Fetch` : type);
  const declared = declare(writer, join);
  let { source } = declared;
  if (writer.narrowedJoins.includes(join)) {
    source = writeTreat(writer, source as Reference, join.subtypes[0].getName());
  } else if (join.subtypes.length === 1 && join.range.attribute && !join.fromText && !fetch) {
    writer.treatedJoins.push(join);
  }
  const node = { type, fetch, source, alias: declared.alias, on: writer.writeOptional(on) };
  if (fetch) writer.variable(join).fetch = node;
  return node;
}

/** The root or join with this alias, whose letter case does not matter. Without one, the first root. */
export function findVariable(declarations: readonly Declaration[], alias: unknown, type: unknown): FromNode {
  const wanted = alias === undefined ? undefined : nameArgument(alias, 'an alias');
  const nameOf = (each: Declaration): string => each.fixedName ?? each.getAlias() ?? '';
  const found = declarations.find(
    (each) => wanted === undefined || nameOf(each).toLowerCase() === wanted.toLowerCase(),
  );
  if (!found) {
    throw new QuerySemanticException('UNKNOWN_VARIABLE', {
      problem: `The query has no root${wanted === undefined ? '' : ` or join with the alias ${shorten(wanted)}`}.`,
      cure: suggestName(wanted ?? '', declarations.map(nameOf).filter(Boolean)),
    });
  }
  const actual = found.range.target?.getJavaType();
  if (type === undefined || !actual || isSubclass(actual, classArgument(type))) return found.node;
  throw new QuerySemanticException('TYPE_MISMATCH', {
    problem: `${nameOf(found) || 'The root'} ranges over ${actual.name}, not ${classArgument(type).name}.`,
    cure: 'Name its own class, and use treat() for a subclass.',
  });
}
