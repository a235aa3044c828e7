// What a release has stored must open in every later one, so the files in fixtures/ never change. A new format gets
// files of its own: raise FORMAT, and run this with WRITE_FIXTURES=1.

import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { adapterFromUrl } from '@keytree/cli'
import { createStore, GeoPoint, Key, KeyFilter, keySealer, kind, nameHasher, Timestamp } from '@keytree/key-core'
import { sandbox, sqliteFile } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { describe, expect, test } from 'vitest'
import { RAW } from './raw.js'

const FORMAT = 1
const SECRET = 'the secret of the fixtures, which guards nothing'

const Run = kind('Run', { id: { workflow: 'string', at: 'integer' } })
const User = kind('User', {
  id: 'integer',
  unique: { email: (user) => user.email },
  indexes: { mixed: (user) => user.tuples },
  references: { team: (user) => user.team },
})

const TEAM = Key.of('Team', 'é !\0😀', 'K'.repeat(300), -7)
const LONG = 'long '.repeat(80)
const TUPLES = [[null, true, -1.5, 2n ** 60n + 1n, new Timestamp(1, 2), 'a b', Uint8Array.of(255), TEAM], [LONG]]
const ENTITIES = [
  [Run.key({ workflow: 'sync all', at: -12 }), 'bare'],
  [
    TEAM,
    {
      numbers: [4, 0.1, -0, Number.NaN, -Infinity, 2 ** 53, 4n, -(2n ** 63n)],
      times: [new Date(-1), new Timestamp('2024-02-29T12:00:00.123Z', 456)],
      others: [null, false, '\0é😀', Uint8Array.of(0, 255), new GeoPoint(51.5, -0.12), [[1], []], {}],
      keys: [Key.of('A', 1), Key.from({ path: ['A', 'a'], namespace: 'n', project: 'other', database: 'd' })],
      names: { '': 1, $set: 2, 'a.b': 3, '~value': 4, __key__: 5, 'a\0': 6 },
    },
  ],
  [User.key(2n ** 62n), { email: 'ada@example.com', tuples: TUPLES, team: TEAM }],
]

const fileOf = (name) => join(import.meta.dirname, `fixtures/format-${FORMAT}-${name}.json`)
const open = async (url, ids) => createStore(await adapterFromUrl(url), { kinds: [User], ids })
const save = (name, data) => writeFileSync(fileOf(name), `${JSON.stringify(data, undefined, 1)}\n`, { flag: 'wx' })

async function writeFixture(name, place) {
  await using store = await open(place.storeUrl, 'sequential')
  await using scattered = await open(place.storeUrl, 'scattered')
  await store.putMany(ENTITIES)
  await store.namespace('acme').put(Key.of('Note'), 'of a tenant')
  await store.reserveRange(Key.of('Note'), 3, 100)
  await store.allocateIds(Key.of('Note'), 2)
  const spent = (await scattered.allocateIds(Key.of('Note'), 3)).map(String)
  save(name, { spent, data: await RAW[name].dump(place) })
}

async function expectToOpen(name, makePlace) {
  if (process.env.WRITE_FIXTURES) await writeFixture(name, makePlace())
  const { spent, data } = JSON.parse(readFileSync(fileOf(name), 'utf8'))
  await using place = makePlace()
  await RAW[name].load(place, data)
  await using store = await open(place.storeUrl, 'sequential')

  const user = ENTITIES[2][0]
  expect((await store.page()).entries.map(({ key, value }) => [key, value])).toStrictEqual(ENTITIES)
  for (const [key, value] of ENTITIES) expect((await store.page({ kind: key.kind })).entries).toMatchObject([{ value }])
  expect([await store.namespaces(), await store.namespace('acme').get(Key.of('Note', 1))]).toEqual([
    ['', 'acme'],
    'of a tenant',
  ])
  expect((await store.findUnique(User, 'email', 'ada@example.com')).key).toEqual(user)
  for (const tuple of TUPLES)
    expect((await store.find(User, 'mixed', tuple).page()).entries).toMatchObject([{ key: user }])
  await expect(store.delete(TEAM)).rejects.toMatchObject({ code: 'BROKEN_REFERENCE' })
  await store.delete(user, { ifVersion: (await store.getEntry(user)).version })
  expect(await store.find(User, 'mixed').count()).toBe(0)

  expect((await store.put(Key.of('Note'), 0)).id).toBe(101n)
  // Datastore's own allocator is no part of its entities.
  if (name === 'datastore') return
  await using scattered = await open(place.storeUrl, 'scattered')
  expect((await scattered.allocateIds(Key.of('Note'), 5)).filter((key) => spent.includes(String(key)))).toEqual([])
}

describe('SQLite', () => test('format 1 opens', () => expectToOpen('sqlite', sqliteFile)))

for (const backend of ['postgres', 'mysql', 'redis', 'mongodb', 'datastore'] as const) {
  describeOn(backend, () => test('format 1 opens', () => expectToOpen(backend, () => sandbox(backend))))
}

test('tokens, hashed names and saved filters of format 1 still work', async () => {
  const keys = Array.from({ length: 50 }, (_, i) => TEAM.child('A', i + 1))
  if (process.env.WRITE_FIXTURES) {
    const filter = keys.reduce((all, key) => all.add(key), new KeyFilter({ capacity: 100 }))
    const [token, name] = [await keySealer([SECRET]).seal(TEAM), await nameHasher(SECRET)('é')]
    save('core', { token, name, filter: Buffer.from(filter.toBytes()).toString('base64') })
  }
  const { token, name, filter } = JSON.parse(readFileSync(fileOf('core'), 'utf8'))
  expect([await keySealer([SECRET]).open(token, TEAM.kind), await nameHasher(SECRET)('é')]).toEqual([TEAM, name])
  expect(keys.filter((key) => !KeyFilter.fromBytes(Buffer.from(filter, 'base64')).mayHave(key))).toEqual([])
})
