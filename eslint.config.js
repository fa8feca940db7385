const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const ts = require('typescript-eslint');

// The folders of core, in order. Each may import only those before it, and two contracts that any may:
// `dialect/database` and `plan/types`. docs/architecture.md says what they do.
const stages = `
  errors typing values support dialect/database metamodel lazy mapping validation json observe transport analyse
  sql dialect lower plan context read loader flush lifecycle agent schema tooling query manager http`
  .trim()
  .split(/\s+/);

const restrictImports = (files, ...patterns) => ({
  files,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});
const knexAtRunTime = { regex: '^knex', allowTypeImports: true, message: 'Only the transport touches knex.' };
const stageRules = stages.map((stage, index) => {
  const later = [...stages.slice(index + 1), 'exports'].join('|');
  const backwards = {
    regex: `^(\\.\\./)+(?!(dialect/database|plan/types)$)(${later})(/|$)`,
    message: 'Stages depend one way.',
  };
  return restrictImports(
    [`packages/core/src/${stage}/**`],
    backwards,
    ...(stage === 'transport' ? [] : [knexAtRunTime]),
  );
});
const packageRules = Object.entries({ criteria: '', jpql: 'criteria', cli: 'core', nestjs: 'core' }).map(
  ([name, allowed]) =>
    restrictImports([`packages/${name}/src/**`], {
      regex: `^@dormouse/(?!${allowed}$)`,
      message: 'Packages depend one way.',
    }),
);

module.exports = defineConfig(
  { ignores: ['**/dist/', '**/temp/', 'packages/core/test/conformance/corpus/'] },
  js.configs.recommended,
  ts.configs.recommended,
  { rules: { 'no-undef': 'off', '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  { files: ['**/*.js', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['packages/*/src/**/*.ts'],
    rules: {
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'max-lines': ['error', 400],
    },
  },
  stageRules,
  packageRules,
  // Nest injects by the classes in a constructor's signature, so those imports are values.
  {
    files: ['packages/example-service/**/*.ts'],
    languageOptions: { parserOptions: { emitDecoratorMetadata: true, experimentalDecorators: true } },
  },
  { files: ['packages/*/test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
