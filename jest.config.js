const project = (displayName, transform, testMatch, testPathIgnorePatterns = []) => ({
  displayName,
  testEnvironment: 'node',
  roots: ['<rootDir>/packages'],
  testMatch,
  testPathIgnorePatterns: ['/node_modules/', ...testPathIgnorePatterns],
  modulePathIgnorePatterns: ['/dist/'],
  transform: {
    '\\.(ts|mjs)$': [
      '@swc/jest',
      { jsc: { target: 'es2022', parser: { syntax: 'typescript', decorators: true }, transform } },
    ],
  },
  moduleNameMapper: {
    '^dormouse-orm$': '<rootDir>/packages/core/src',
    '^dormouse-orm/nestjs$': '<rootDir>/packages/nestjs/src',
    '^@dormouse/(\\w+)$': '<rootDir>/packages/$1/src',
  },
});

// The name of a test file picks its decorator mode: x.test.ts standard, x.legacy.test.ts legacy, x.both.test.ts both.
module.exports = {
  testTimeout: 60_000,
  reporters: ['default', '<rootDir>/packages/core/test/support/coverage-reporter.js'],
  workerIdleMemoryLimit: '1500MB',
  projects: [
    project('standard', { decoratorVersion: '2023-11' }, ['**/*.test.ts'], ['\\.legacy\\.test\\.ts$']),
    project('legacy', { legacyDecorator: true, decoratorMetadata: true }, ['**/*.(legacy|both).test.ts']),
  ],
};
