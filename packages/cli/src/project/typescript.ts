import { dirname } from 'node:path';
import type * as TypeScript from 'typescript';
import { CommandError } from '../failure';
import { readSourceText } from './source-text';

/** Loading the compiler takes longer than most commands do, so it waits until there is TypeScript to read. */
// eslint-disable-next-line @typescript-eslint/no-require-imports
export const typescript = (): typeof TypeScript => require('typescript');

/**
 * Compiles types and decorators away as the nearest tsconfig.json says, and leaves modules to the loader. The
 * loader's own compiler knows one decorator mode only, and no decorated fields.
 */
export class Transpiler {
  readonly #options = new Map<string | undefined, TypeScript.CompilerOptions>();

  transpile(source: string, file: string): string {
    const ts = typescript();
    const { outputText, diagnostics = [] } = ts.transpileModule(source, {
      // With the names .cts and .mts, TypeScript would choose the module format.
      fileName: file.replace(/\.[cm]ts$/, '.ts'),
      compilerOptions: this.optionsFor(file),
      reportDiagnostics: true,
    });
    const { file: parsed, start, messageText } = diagnostics.find((each) => each.file) ?? {};
    if (parsed) {
      const { line, character } = parsed.getLineAndCharacterOfPosition(start ?? 0);
      throw new CommandError(
        `${file}:${line + 1}:${character + 1}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
      );
    }
    return outputText;
  }

  private optionsFor(file: string): TypeScript.CompilerOptions {
    const ts = typescript();
    const tsconfig = ts.findConfigFile(dirname(file), ts.sys.fileExists);
    let options = this.#options.get(tsconfig);
    if (!options) {
      const own = tsconfig ? readCompilerOptions(tsconfig) : {};
      options = {
        // A newer target would leave standard decorators in place, and Node cannot run them.
        target: ts.ScriptTarget.ES2022,
        module: ts.ModuleKind.Preserve,
        experimentalDecorators: own.experimentalDecorators,
        emitDecoratorMetadata: own.experimentalDecorators && own.emitDecoratorMetadata,
        useDefineForClassFields: own.useDefineForClassFields ?? (own.target ?? Infinity) >= ts.ScriptTarget.ES2022,
        strictNullChecks: own.strictNullChecks ?? own.strict,
      };
      this.#options.set(tsconfig, options);
    }
    return options;
  }
}

function readCompilerOptions(tsconfig: string): TypeScript.CompilerOptions {
  const ts = typescript();
  const { config, error } = ts.parseConfigFileTextToJson(tsconfig, readSourceText(tsconfig));
  if (error) throw new CommandError(`${tsconfig}: ${ts.flattenDiagnosticMessageText(error.messageText, ' ')}`);
  // The list of the project's files is of no use here, and slow to make.
  return ts.parseJsonConfigFileContent(config, { ...ts.sys, readDirectory: () => [] }, dirname(tsconfig)).options;
}
