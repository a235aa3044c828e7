import { configDefaults, defineConfig } from 'vitest/config'

const hasNodeSqlite = process.getBuiltinModule('node:sqlite') !== undefined

export default defineConfig({
  test: {
    include: ['{packages,tools}/*/test/**/*.test.ts', 'examples/test/**/*.test.ts'],
    // The checks of releases have their own command. node:sqlite came with Node 22, and CI runs its file on Node 24.
    // Tests on production's set-ups start many servers, and .ci/setups runs them.
    exclude: [
      ...configDefaults.exclude,
      'tools/release/**',
      ...(process.env.KEYTREE_SETUPS ? [] : ['**/*.setups.test.ts']),
      ...(hasNodeSqlite ? [] : ['**/node-sqlite.*']),
    ],
    env: { METADATA_SERVER_DETECTION: 'none', NO_GCE_CHECK: 'true' },
    globalSetup: 'tools/test-servers/dist/vitest/setup.js',
    reporters: ['default', './tools/test-servers/dist/vitest/reporter.js'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
  },
})
