import { dirname, join } from 'node:path';
import ts from 'typescript';

const root = join(__dirname, '../../../..');

/** The errors in the directories of these files, checked under `strict` against the ORM's sources. */
export function typeErrorsIn(files: string[], options: ts.CompilerOptions) {
  const program = ts.createProgram(files, {
    strict: true,
    noUnusedLocals: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts', 'lib.esnext.decorators.d.ts'],
    module: ts.ModuleKind.Node16,
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
    paths: {
      'dormouse-orm': [join(root, 'packages/core/src/index.ts')],
      '@dormouse/*': [join(root, 'packages/*/src/index.ts')],
    },
    ...options,
  });
  return program
    .getSourceFiles()
    .filter(({ fileName }) => files.some((file) => dirname(file) === dirname(fileName)))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
}
