import type * as TypeScript from 'typescript';
import { typescript } from '../project/typescript';

/** A string that is known without running the program, and where each of its characters is in the source. */
export interface ConstantText {
  readonly text: string;
  /** One more than there are characters: the last is the place just after the text. */
  readonly positions: readonly number[];
}

const ESCAPE = /\\(?:u\{([\da-f]+)\}|u[\da-f]{4}|x[\da-f]{2}|(\r\n|[\r\n\u2028\u2029])|[^])|\r\n|[^]/giy;

/** Follows literals, `+`, and the file's own constants. */
export class ConstantFolder {
  /** The nodes that have become part of a text. */
  readonly used = new Set<TypeScript.Node>();
  readonly #ts = typescript();
  readonly #inProgress = new Set<TypeScript.Node>();

  constructor(private readonly file: TypeScript.SourceFile) {}

  fold(root: TypeScript.Node): ConstantText | undefined {
    const ts = this.#ts;
    const pieces: ConstantText[] = [];
    let complete = true;
    for (const stack = [root]; stack.length > 0;) {
      const node = stack.pop()!;
      this.used.add(node);
      if (ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node)) pieces.push(this.literal(node));
      else if (ts.isTemplateExpression(node)) {
        stack.push(...node.templateSpans.flatMap((span) => [span.expression, span.literal]).reverse(), node.head);
      } else if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken) {
        stack.push(node.right, node.left);
      } else if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node) || ts.isSatisfiesExpression(node)) {
        stack.push(node.expression);
      } else {
        const constant = ts.isIdentifier(node) ? this.constant(node) : undefined;
        if (constant) pieces.push(constant);
        else complete = false;
      }
    }
    if (!complete) return undefined;
    const positions = pieces.flatMap((piece) => piece.positions.slice(0, -1));
    return {
      text: pieces.map(({ text }) => text).join(''),
      positions: [...positions, pieces.at(-1)!.positions.at(-1)!],
    };
  }

  private constant(name: TypeScript.Identifier): ConstantText | undefined {
    const value = this.valueOf(name);
    if (!value || this.#inProgress.has(value)) return undefined;
    this.#inProgress.add(value);
    const text = this.fold(value);
    this.#inProgress.delete(value);
    return text;
  }

  /** What the nearest declaration of this name gives it, if that is a `const`. */
  valueOf(name: TypeScript.Identifier): TypeScript.Expression | undefined {
    const ts = this.#ts;
    const binds = ({ name: target }: TypeScript.VariableDeclaration | TypeScript.ParameterDeclaration): boolean =>
      ts.isIdentifier(target) ? target.text === name.text : target.getText(this.file).split(/\W+/).includes(name.text);
    for (let scope: TypeScript.Node | undefined = name.parent; scope; scope = scope.parent) {
      if (ts.isFunctionLike(scope) && scope.parameters.some(binds)) return undefined;
      const loop =
        ts.isForOfStatement(scope) || ts.isForInStatement(scope) || ts.isForStatement(scope)
          ? scope.initializer
          : undefined;
      if (loop && ts.isVariableDeclarationList(loop) && loop.declarations.some(binds)) return undefined;
      const statements = ts.isBlock(scope) || ts.isSourceFile(scope) || ts.isModuleBlock(scope) ? scope.statements : [];
      for (const { declarationList } of [...statements].filter(ts.isVariableStatement)) {
        const declaration = declarationList.declarations.find(binds);
        if (!declaration) continue;
        return declarationList.flags & ts.NodeFlags.Const && ts.isIdentifier(declaration.name)
          ? declaration.initializer
          : undefined;
      }
    }
    return undefined;
  }

  /** An escape is longer in the source than in the text, and so is a CRLF in a template. */
  private literal(node: TypeScript.LiteralLikeNode): ConstantText {
    const start = node.getStart(this.file) + 1;
    const positions: number[] = [];
    let end = start;
    for (const { 0: source, 1: codePoint, 2: continuation } of this.file.text.slice(start, node.end).matchAll(ESCAPE)) {
      if (positions.length >= node.text.length) break;
      if (!continuation) positions.push(end);
      if (codePoint && parseInt(codePoint, 16) > 0xffff) positions.push(end);
      end += source.length;
    }
    return { text: node.text, positions: [...positions, end] };
  }
}
