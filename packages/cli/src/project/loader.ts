import * as orm from '@dormouse/core';
import { createJiti } from 'jiti';
import { readSourceText } from './source-text';
import { Transpiler } from './typescript';

export type Loader = ReturnType<typeof createJiti>;

/** Imports an application's files, be they TypeScript or JavaScript, ES modules or CommonJS. */
export function createLoader(from: string): Loader {
  const transpiler = new Transpiler();
  // The cache would put the config, password and all, in a temporary directory.
  const modules = createJiti(from, { fsCache: false });
  const transform: Loader['options']['transform'] = (options) => {
    const file = options.filename ?? from;
    const text = readSourceText(file);
    const source = options.ts || /^\s*@\w/m.test(text) ? transpiler.transpile(text, file) : text;
    return { code: modules.transform({ ...options, source, ts: false }) };
  };
  return createJiti(from, {
    fsCache: false,
    tsconfigPaths: true,
    transform,
    // Mappings are kept by the copy of the ORM that their decorators came from.
    virtualModules: { 'dormouse-orm': orm },
  });
}
