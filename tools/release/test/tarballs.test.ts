// The packages of each backend as a user gets them: by the commands in the docs, from this repository's last commit.

import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { describeOn } from '@keytree/test-servers/vitest'
import { beforeAll, expect, test } from 'vitest'
import { testDriver, testLoaders } from './loaders.js'
import { blockIn, emptyProject, scratchFolder } from './project.js'
import { PUBLISHED } from './shell.js'
import { installTools } from './tools.js'

const scratch = scratchFolder()
const project = emptyProject(join(scratch, 'app'))
const tarball = (folder) => join(project.folder, `vendor/keytree-${folder}.tgz`)

function names(entry) {
  if (['sqlite', 'postgres', 'mysql'].includes(entry)) return `@keytree/adapter-sql/${entry}`
  if (['redis', 'mongodb', 'datastore'].includes(entry)) return `@keytree/adapter-${entry}`
  return entry ? `@keytree/key-core/${entry}` : '@keytree/key-core'
}

beforeAll(async () => {
  await Promise.all([project.sh(blockIn('docs/install.md', 'sh', 'git clone'), { TMPDIR: scratch }), installTools()])
  await project.sh('npm install @types/node@20 && npm ci')
}, 900_000)

test('the command names the packages that a store needs', async () => {
  const tree = (url) => project.sh(`npx --no keytree tree --store ${url}`)
  await expect(tree('redis://127.0.0.1:1')).rejects.toThrow('npm install @keytree/adapter-redis ioredis')
  await expect(tree('mysql://127.0.0.1:1/db')).rejects.toThrow('npm install mysql2')
  expect(project.drivers()).toEqual(['pg'])
})

describeOn('postgres', () => {
  testDriver(() => ({ project, backend: 'postgres', names }))
  testLoaders(() => ({ project, backend: 'postgres', names }))
})

for (const [backend, adapter, driver] of [
  ['mysql', 'adapter-sql', 'mysql2'],
  ['redis', 'adapter-redis', 'ioredis'],
  ['mongodb', 'adapter-mongodb', 'mongodb'],
  ['datastore', 'adapter-datastore', '@google-cloud/datastore'],
]) {
  describeOn(backend, () => {
    const own = emptyProject(join(scratch, backend))
    beforeAll(
      async () => void (await own.sh(`npm install ${tarball('key-core')} ${tarball(adapter)} ${driver}`)),
      300_000,
    )
    test("its package brings no other backend's driver", () => expect(own.drivers()).toEqual([driver]))
    testDriver(() => ({ project: own, backend, names }))
  })
}

test.each(PUBLISHED)(
  '$name passes publint and are-the-types-wrong, and has its licence and README',
  async ({ folder }) => {
    const bin = join(import.meta.dirname, '../node_modules/.bin')
    const profile = folder === 'conformance' ? 'esm-only' : 'strict'
    await project.sh(
      `${bin}/publint run --strict ${tarball(folder)} && ${bin}/attw --profile ${profile} ${tarball(folder)}`,
    )
    expect((await project.sh(`tar -tzf ${tarball(folder)}`)).split('\n')).toEqual(
      expect.arrayContaining(['package/LICENSE', 'package/README.md']),
    )
    expect(readdirSync(join(project.folder, 'vendor'))).toHaveLength(PUBLISHED.length)
  },
)
