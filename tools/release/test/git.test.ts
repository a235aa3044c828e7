// The package `keytree` as a user gets it: by the commands in the docs, from this repository's last commit.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describeOn } from '@keytree/test-servers/vitest'
import { beforeAll, describe, expect, test } from 'vitest'
import { testDriver, testLoaders } from './loaders.js'
import { blockIn, emptyProject, scratchFolder } from './project.js'
import { PUBLISHED, ROOT } from './shell.js'
import { BIN, installTools } from './tools.js'

const ENTRIES = [
  ...['', '/tuple', '/interop', '/adapter', '/copy', '/gql', '/cli'],
  ...['/sqlite', '/postgres', '/mysql', '/redis', '/mongodb', '/datastore', '/datastore/export'],
]
const LOAD_ALL = `node -p "${JSON.stringify(ENTRIES).replaceAll('"', "'")}.every((entry) => Object.keys(require('keytree' + entry)).length > 0)"`

const NO_COMPILER = { CC: 'false', CXX: 'false' }

const scratch = scratchFolder()
const project = emptyProject(join(scratch, 'npm'))
const names = (entry) => (entry ? `keytree/${entry}` : 'keytree')

beforeAll(async () => {
  await Promise.all([project.sh(blockIn('README.md', 'sh', 'npm install')), installTools()])
}, 900_000)

test('it brings no driver but the one that was asked for, and every entry point loads without its own', async () => {
  expect(project.drivers()).toEqual(['better-sqlite3'])
  expect(await project.sh(LOAD_ALL)).toBe('true\n')
  await expect(project.sh('npx --no keytree tree --store redis://127.0.0.1:1')).rejects.toThrow('npm install ioredis')
})

test('it takes under 10 MB of disk, with its dependencies', async () => {
  const folders = await project.sh(
    `npm query '#keytree, #keytree > .prod:not(.peer, #better-sqlite3), #string-width *'`,
  )
  const paths = JSON.parse(folders).map(({ location }) => location)
  expect(paths).toEqual(expect.arrayContaining(['node_modules/keytree', 'node_modules/csv-parse']))
  expect(Number.parseInt(await project.sh(`du -ck ${paths.join(' ')} | tail -1`), 10)).toBeLessThan(10_000)
})

test('it declares all that its parts depend on', () => {
  const parts = PUBLISHED.filter(({ folder }) => folder !== 'conformance')
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
  for (const field of ['dependencies', 'peerDependencies']) {
    const needed = parts.flatMap((part) => Object.entries(part[field] ?? {}))
    expect(manifest[field]).toEqual(Object.fromEntries(needed.filter(([name]) => !name.startsWith('@keytree/'))))
  }
})

test("the README's example runs, and the command reads what it stored", async () => {
  await project.sh('npm install @types/node@20')
  project.write('readme.mts', blockIn('README.md', 'ts'))
  await project.sh(`${BIN}/tsc --strict --skipLibCheck --module nodenext --target es2022 readme.mts`)
  expect(await project.sh('node readme.mjs')).toContain('Hello')
  expect(await project.sh(`npx --no keytree get "KEY(User, 'ada')" --store sqlite:app.db`)).toContain('ada@example.com')
  expect(await project.sh('npx --no -- keytree --version')).toMatch(/^\d+\.\d+\.\d+/)
})

describe('SQLite', () => testDriver(() => ({ project, backend: 'sqlite', names })))

describeOn('postgres', () => {
  beforeAll(
    async () =>
      void (await project.sh('npm uninstall better-sqlite3 && npm install pg @types/node@20 && npm ci', NO_COMPILER)),
    300_000,
  )
  describe('after npm ci', () => {
    testDriver(() => ({ project, backend: 'postgres', names }))
    testLoaders(() => ({ project, backend: 'postgres', names }))
  })
})

test('pnpm installs it too, and builds nothing else for it', async () => {
  const other = emptyProject(join(scratch, 'pnpm'))
  // In an empty store, a native module would have to be compiled, and no compiler works.
  const variables = { npm_config_store_dir: join(scratch, 'store'), ...NO_COMPILER }
  await other.sh(`pnpm() { npx pnpm@10.34.9 "$@"; }\n${blockIn('docs/install.md', 'sh', 'pnpm add')}`, variables)
  expect(await other.sh(LOAD_ALL)).toBe('true\n')
  expect(other.drivers()).toEqual(['pg'])
  expect(await other.sh('npx --no keytree decode agZteS1hcHByCgsSBFBvc3QYBww')).toContain('Post')
})
