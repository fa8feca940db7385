import type * as TypeScript from 'typescript';
import { typescript } from '../project/typescript';
import { ConstantFolder, type ConstantText } from './constant-text';

export interface FoundQuery {
  readonly text: string;
  /** The place in the file, counted from 1, of the character at this offset in the text. */
  locate(offset: number): { line: number; column: number };
}

const TAKES_JPQL = new Set(['createQuery', 'createCriteriaUpdate', 'createCriteriaDelete', 'parseJpql']);
const DECLARES_QUERIES = new Set(['NamedQuery', 'NamedQueries', 'namedQuery']);
const TAKES_SQL = /^(createNativeQuery|NamedNativeQuer(y|ies)|namedNativeQuery|raw|query|execute|prepare|exec)$/;
const STATEMENT =
  /^\s*(?:select\b[^]*?\bfrom|from|update|delete\s+from)\s+([\p{L}\p{N}_$]+)\s+(?:as\s+)?([\p{L}_]\w*)/iu;

/**
 * The queries that a file hands to Dormouse, and its other constants that are plainly JPQL: those that name an entity
 * and use its alias. `dynamic` counts the queries whose text only the running program knows.
 */
export function findQueries(
  fileName: string,
  source: string,
  entityNames: readonly string[],
): { queries: FoundQuery[]; dynamic: number } {
  const ts = typescript();
  const file = ts.createSourceFile(fileName, source, ts.ScriptTarget.Latest, true);
  const folder = new ConstantFolder(file);
  const nodes: TypeScript.Node[] = [file];
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));

  const texts: ConstantText[] = [];
  let dynamic = 0;
  for (const argument of nodes.flatMap(queryArguments)) {
    const constant = folder.fold(argument);
    if (constant) texts.push(constant);
    else if (isText(ts.isIdentifier(argument) ? folder.valueOf(argument) : argument)) dynamic++;
  }
  for (const call of nodes.filter(ts.isCallExpression)) {
    if (call.arguments.length > 0 && TAKES_SQL.test(nameOf(call))) folder.fold(call.arguments[0]);
  }
  for (const node of nodes) {
    const isStored = ts.isVariableDeclaration(node) || ts.isPropertyAssignment(node) || ts.isPropertyDeclaration(node);
    if (!isStored || !node.initializer || folder.used.has(node.initializer) || isBeingBuilt(node)) continue;
    const constant = within(node, (name) => TAKES_SQL.test(name)) ? undefined : folder.fold(node.initializer);
    if (constant && isPlainlyJpql(constant.text, entityNames)) texts.push(constant);
  }

  const distinct = new Map(texts.map((each) => [`${each.positions[0]} ${each.text}`, each]));
  const queries = [...distinct.values()]
    .sort((a, b) => a.positions[0] - b.positions[0])
    .map(({ text, positions }) => ({
      text,
      locate(offset: number) {
        const { line, character } = file.getLineAndCharacterOfPosition(positions[Math.min(offset, text.length)]);
        return { line: line + 1, column: character + 1 };
      },
    }));
  return { queries, dynamic };
}

function isPlainlyJpql(text: string, entityNames: readonly string[]): boolean {
  const [, entity, alias] = STATEMENT.exec(text) ?? [];
  const isUnfinished = /\b(where|and|or|by)\s*$/i.test(text);
  return entityNames.includes(entity) && new RegExp(`\\b${alias}\\.\\p{L}`, 'u').test(text) && !isUnfinished;
}

/** The name of the function that a node calls, or of the property that it sets. */
function nameOf(node: TypeScript.Node): string {
  const ts = typescript();
  const subject = ts.isCallExpression(node) ? node.expression : ts.isPropertyAssignment(node) ? node.name : undefined;
  const name = subject && ts.isPropertyAccessExpression(subject) ? subject.name : subject;
  return name && (ts.isIdentifier(name) || ts.isStringLiteral(name)) ? name.text : '';
}

/** Whether a node is part of the options given to a call or property of such a name. */
function within(node: TypeScript.Node, test: (name: string) => boolean): boolean {
  const ts = typescript();
  let outer = node.parent;
  while (ts.isObjectLiteralExpression(outer) || ts.isArrayLiteralExpression(outer)) outer = outer.parent;
  return test(nameOf(outer));
}

function queryArguments(node: TypeScript.Node): TypeScript.Expression[] {
  const ts = typescript();
  const branches = (value: TypeScript.Expression): TypeScript.Expression[] =>
    ts.isConditionalExpression(value) ? [...branches(value.whenTrue), ...branches(value.whenFalse)] : [value];
  if (ts.isCallExpression(node) && TAKES_JPQL.has(nameOf(node))) return node.arguments.slice(0, 1).flatMap(branches);
  const isQuery = ts.isPropertyAssignment(node) && nameOf(node) === 'query';
  return isQuery && within(node, (name) => DECLARES_QUERIES.has(name)) ? [node.initializer] : [];
}

const isText = (node: TypeScript.Node | undefined): boolean =>
  node !== undefined && (typescript().isTemplateExpression(node) || typescript().isBinaryExpression(node));

/** A `let` may hold only the start of a query. */
function isBeingBuilt(node: TypeScript.Node): boolean {
  const ts = typescript();
  return ts.isVariableDeclaration(node) && !(node.parent.flags & ts.NodeFlags.Const);
}
