import { join, relative } from 'node:path';
import ts from 'typescript';

export type DecoratorMode = 'standard' | 'legacy';

/** Files on disk, or sources by the absolute path that they pretend to have. */
export type Files = readonly string[] | Readonly<Record<string, string>>;

export const repository = join(__dirname, '../../../..');

const parsed = new Map<string, ts.SourceFile | undefined>();

/** One strict program of these files, in which `dormouse-orm` is the source in this repository. */
export function compile(files: Files, mode: DecoratorMode = 'standard') {
  const sources = new Map(Array.isArray(files) ? [] : Object.entries(files));
  const names: readonly string[] = Array.isArray(files) ? files : [...sources.keys()];
  const options: ts.CompilerOptions = {
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts', 'lib.esnext.decorators.d.ts'],
    module: ts.ModuleKind.Node16,
    types: ['node'],
    typeRoots: [join(repository, 'node_modules/@types')],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
    noErrorTruncation: true,
    experimentalDecorators: mode === 'legacy',
    paths: {
      'dormouse-orm': [join(repository, 'packages/core/src/index.ts')],
      'dormouse-orm/nestjs': [join(repository, 'packages/nestjs/src/index.ts')],
      '@dormouse/*': [join(repository, 'packages/*/src/index.ts')],
    },
  };
  const disk = ts.createCompilerHost(options);
  const host: ts.CompilerHost = {
    ...disk,
    fileExists: (name) => sources.has(name) || disk.fileExists(name),
    getSourceFile(name, version) {
      if (sources.has(name)) return ts.createSourceFile(name, sources.get(name)!, version);
      if (!parsed.has(name)) parsed.set(name, disk.getSourceFile(name, version));
      return parsed.get(name);
    },
  };
  const program = ts.createProgram(names, options, host);

  // Only the given files are checked. Of the product, the compiler looks at no more than they need.
  const errorsIn = (name: string) => {
    const file = program.getSourceFile(name);
    if (!file) throw new Error(`There is no file ${name}.`);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((error) => {
      const line = file.getLineAndCharacterOfPosition(error.start ?? 0).line + 1;
      return `${relative(repository, name)}:${line}: ${ts.flattenDiagnosticMessageText(error.messageText, '\n')}`;
    });
  };
  return { program, errorsIn, errors: () => names.flatMap(errorsIn) };
}

/** The compile errors of these files, each as `file:line: message`. An unused `@ts-expect-error` is one. */
export function typeErrors(files: Files, mode: DecoratorMode = 'standard') {
  return compile(files, mode).errors();
}

/** Declares a test per file and mode that it compiles. Such files use expect-type and `@ts-expect-error`, and never run. */
export function testTypes(files: readonly string[], modes: readonly DecoratorMode[] = ['standard', 'legacy']) {
  describe.each(modes)('with %s decorators', (mode) => {
    let compiled: ReturnType<typeof compile> | undefined;
    afterAll(() => (compiled = undefined));
    for (const file of files) {
      test(`${relative(repository, file)} compiles`, () => {
        compiled ??= compile(files, mode);
        expect(compiled.errorsIn(file)).toEqual([]);
      }, 180_000);
    }
  });
}
