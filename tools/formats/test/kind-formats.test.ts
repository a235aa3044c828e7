// The stored form of records, of lists of properties and of the expiry index. As in formats.test.ts, the files never
// change, and WRITE_FIXTURES=1 writes those that are missing.

import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { adapterFromUrl } from '@keytree/cli'
import { createStore, GeoPoint, Key, kind, memoryAdapter } from '@keytree/key-core'
import { diff, recordedKinds } from '@keytree/key-core/copy'
import { sandbox, sqliteFile } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { describe, expect, test } from 'vitest'
import { RAW } from './raw.js'

const Task = kind('Task', {
  id: 'integer',
  parent: ['root', 'self'],
  unique: { title: { fields: ['title'], parent: true } },
  indexes: { board: { fields: ['tags', { 'due.at': 'desc' }], ancestor: true }, place: ['place'] },
})
const Login = kind('Login', {
  id: 'name',
  version: 2,
  upgrade: (stored) => ({ user: 'nobody', ...stored }),
  expires: 'until',
  indexes: { user: ({ user }) => [[user]] },
})
const kinds = [Task, Login]

const TASKS = [
  [Key.of('Task', 1), { title: 'é !', tags: ['a', 'b'], due: { at: new Date(5) }, place: new GeoPoint(51.5, -0.12) }],
  [Key.of('Task', 1, 'Task', 2), { title: 'long '.repeat(80), tags: ['a'], due: { at: new Date(6) } }],
  [Key.of('Task', 3), { title: null, tags: ['b'] }],
]
const LOGINS = Object.entries({ past: new Date(1), future: new Date('2999-01-01'), never: null }).map(
  ([name, until]) => [Key.of('Login', name), { user: name, until }],
)

/** Tasks come to be built everywhere, and logins in one namespace. */
async function fill(adapter) {
  await createStore(adapter).putMany(TASKS)
  await createStore(adapter).namespace('acme').putMany(LOGINS)
  await createStore(adapter, { kinds: [Task] }).migrate()
  await createStore(adapter, { kinds: [Login] }).migrate({ namespaces: ['acme'] })
  return adapter
}

async function expectToOpen(name, makePlace) {
  const file = join(import.meta.dirname, `fixtures/format-1-kinds-${name}.json`)
  if (process.env.WRITE_FIXTURES && !existsSync(file)) {
    await using place = makePlace()
    await (await fill(await adapterFromUrl(place.storeUrl))).close()
    writeFileSync(file, `${JSON.stringify(await RAW[name].dump(place), undefined, 1)}\n`)
  }
  await using place = makePlace()
  await RAW[name].load(place, JSON.parse(readFileSync(file, 'utf8')))
  const adapter = await adapterFromUrl(place.storeUrl)
  const warnings = []
  await using store = createStore(adapter, { kinds, maxScanned: 1, onWarning: (message) => warnings.push(message) })
  const tenant = store.namespace('acme')

  // Today's code makes the same entries, and so will find these to change them.
  const today = await fill(memoryAdapter())
  expect((await diff(today, adapter, { namespaces: ['', 'acme'] }).next()).value).toBeUndefined()
  expect(await tenant.migrate()).toMatchObject({ built: [], entities: 0 })
  const board = { kind: Task, ancestor: TASKS[0][0], where: { tags: 'a' }, orderBy: [{ 'due.at': 'desc' }] }
  expect((await store.page(board)).entries.map(({ key }) => key.id)).toEqual([2n, 1n])
  expect([await tenant.find(Login, 'user', ['never']).count(), await tenant.sweep()]).toEqual([1, 1])

  const recorded = await recordedKinds(adapter, [TASKS[0][0], Key.from({ path: ['Login', 'a'], namespace: 'acme' })])
  expect(recorded.unkept.get('Login')).toEqual(expect.arrayContaining(['Login.indexes.user', 'Login.upgrade']))
  const duplicate = createStore(adapter, { kinds: recorded.kinds }).put(Key.of('Task', 4), { title: 'é !' })
  await expect(duplicate).rejects.toMatchObject({ code: 'ALREADY_EXISTS', constraint: 'title' })
  expect(warnings).toEqual([])
}

const TITLE = 'records, lists and the expiry index of format 1 open'

describe('SQLite', () => test(TITLE, () => expectToOpen('sqlite', sqliteFile)))

for (const backend of ['postgres', 'mysql', 'redis', 'mongodb', 'datastore'] as const) {
  describeOn(backend, () => test(TITLE, () => expectToOpen(backend, () => sandbox(backend))))
}
