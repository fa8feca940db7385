import { join, relative } from 'node:path';
import ts from 'typescript';
import { compile, repository } from '../support/type-check';

const entryPoints = ['core', 'nestjs'].map((name) => join(repository, `packages/${name}/src/index.ts`));

const isOurs = (node: ts.Node) => !node.getSourceFile().fileName.includes('/node_modules/');

const isPublic = (node: ts.Declaration) =>
  !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
  !ts.getNameOfDeclaration(node)?.getText().startsWith('#') &&
  !ts.getJSDocTags(node).some(({ tagName }) => tagName.text === 'internal');

test('every public symbol, and every method of one, has a doc comment that says more than its name', () => {
  const { program } = compile(entryPoints);
  const checker = program.getTypeChecker();
  const missing = new Set<string>();

  function check(symbol: ts.Symbol, label: string) {
    const declaration = symbol.declarations?.find((each) => isOurs(each) && isPublic(each));
    // A namespace of re-exports has no place for a comment.
    if (!declaration || ts.isSourceFile(declaration)) return;
    const words = ts.displayPartsToString(symbol.getDocumentationComment(checker)).split(/\s+/);
    if (words.length < 2) missing.add(`${relative(repository, declaration.getSourceFile().fileName)}: ${label}`);
  }

  for (const file of entryPoints) {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!);
    expect(exported).not.toEqual([]);
    for (const each of exported) {
      const symbol = each.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(each) : each;
      check(symbol, each.name);
      if (!(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface))) continue;
      const members = [...checker.getDeclaredTypeOfSymbol(symbol).getProperties(), ...(symbol.exports?.values() ?? [])];
      for (const member of members) {
        if (member.flags & ts.SymbolFlags.Method) check(member, checker.symbolToString(member));
      }
    }
  }
  expect([...missing].sort()).toEqual([]);
}, 180_000);
