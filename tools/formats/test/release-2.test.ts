// A store of release 2 with every sort of declaration. The files never change. On that release, WRITE_FIXTURES=1 writes
// those that are missing.

import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { adapterFromUrl } from '@keytree/cli'
import { createStore, Key } from '@keytree/key-core'
import { sandbox, sqliteFile } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { RAW } from './raw.js'
import { entitiesIn, LONG, RESERVED, writeHistory } from './release-2-history.js'
import { KINDS, NAMESPACES, Note, Palette, Post, Product, Profile, User } from './release-2-kinds.js'

const idsIn = ({ entries }) => entries.map(({ key }) => Number(key.id))

function declareTests(name, makePlace) {
  const file = join(import.meta.dirname, `fixtures/format-1-release-2-${name}.json`)

  beforeAll(async () => {
    if (!process.env.WRITE_FIXTURES || existsSync(file)) return
    await using place = makePlace()
    const adapter = await adapterFromUrl(place.storeUrl)
    const spent = await writeHistory(adapter).finally(() => adapter.close())
    writeFileSync(file, `${JSON.stringify({ spent, data: await RAW[name].dump(place) }, undefined, 1)}\n`)
  })

  async function open(options = {}) {
    const { spent, data } = JSON.parse(readFileSync(file, 'utf8'))
    const place = makePlace()
    onTestFinished(place.dispose)
    await RAW[name].load(place, data)
    const root = createStore(await adapterFromUrl(place.storeUrl), { kinds: KINDS, onWarning() {}, ...options })
    onTestFinished(() => root.close())
    return { root, stores: NAMESPACES.map((namespace) => root.namespace(namespace)), spent }
  }

  test("release 2's entities are all there, and the expired one is swept", async () => {
    const { root, stores } = await open()
    expect(await root.namespaces()).toEqual(NAMESPACES)
    for (const [i, store] of stores.entries()) {
      const { entries } = await store.page()
      expect(entries.map(({ key, value }) => [key, value])).toEqual(entitiesIn(NAMESPACES[i]))
    }
    expect(await root.sweep()).toBe(NAMESPACES.length)
  })

  test("release 2's indexes answer with no scan", async () => {
    const { stores } = await open({ maxScanned: 1 })
    for (const store of stores) {
      const ids = async (query) => idsIn(await store.page(query))
      const found = async (...input) => idsIn(await store.find(...input).page())
      expect(await ids({ kind: User, where: { room: 'a' } })).toEqual([1, 2])
      expect(await ids({ kind: User, orderBy: [{ joined: 'desc' }] })).toEqual([2, 1])
      expect(await ids({ kind: User, where: { tags: 'x' } })).toEqual([1])
      expect(await ids({ kind: Post, ancestor: User.key(1), orderBy: [{ at: 'desc' }] })).toEqual([2, 1])
      expect(await ids({ kind: Product, orderBy: [{ price: 'asc' }] })).toEqual([2, 1])
      expect(await found(User, 'about')).toEqual([2, 1])
      expect(await found(Post, 'word', ['world'])).toEqual([1, 2])
      expect(await store.find(Palette, 'color', ['red']).count()).toBe(1)
      // Datastore does not index so long a property.
      if (name !== 'datastore') expect(await ids({ kind: User, where: { bio: `${LONG}a` } })).toEqual([2])
    }
  })

  test("release 2's unique values and references hold", async () => {
    for (const store of (await open()).stores) {
      const eve = { login: 'eve', email: 'eve@example.com', room: 'a', desk: 3, bio: '' }
      const post = { slug: 'hi', title: '', mentions: [] }
      for (const [constraint, key, value] of [
        ['login', User.key(3), { ...eve, login: 'ada' }],
        ['seat', User.key(3), { ...eve, desk: 1 }],
        ['email', User.key(3), { ...eve, email: 'ADA@example.com' }],
        ['slug', Key.of('User', 1, 'Post', 3), post],
      ]) {
        await expect(store.put(key, value)).rejects.toMatchObject({ code: 'ALREADY_EXISTS', constraint })
      }
      for (const key of [Key.of('Team', 'engines'), User.key(2)])
        await expect(store.delete(key)).rejects.toMatchObject({ code: 'BROKEN_REFERENCE' })
    }
  })

  test.each(['sequential', 'scattered'])("release 2's spent and reserved %s ids are not given out", async (ids) => {
    const { stores, spent } = await open({ ids })
    // Datastore's own allocator is no part of its entities.
    const unknown = name === 'datastore' && ids === 'scattered'
    for (const store of stores) {
      const keys = await store.allocateIds(Key.of('Ticket'), 150)
      expect(keys.filter(({ id }) => RESERVED.some(([first, last]) => id >= first && id <= last))).toEqual([])
      if (!unknown) expect(keys.filter((key) => spent.includes(String(key)))).toEqual([])
    }
  })

  test('a migration finds the violations, the old shapes and the dropped declarations that release 2 left', async () => {
    const { root } = await open()
    const { violations, upgraded, pruned } = await root.migrate({ prune: true })
    expect(violations.map(({ key }) => key.kind)).toEqual(['Member', 'Member'])
    expect(upgraded).toBe(1)
    expect(pruned).toContain('Product.unique.sku')
    // Datastore has no entries for an index that is a list.
    if (name !== 'datastore') expect(pruned).toContain('Product.indexes.byColor')
    expect(await root.count({ kind: Profile, where: { theme: 'light' } })).toBe(1)
  })

  test('a verification repairs the entries that a writer without kinds left stale', async () => {
    const { root, stores } = await open()
    const openNotes = async (store) => (await store.find(Note, 'state', ['open']).keyPage()).keys.map(({ id }) => id)
    for (const store of stores) expect(await openNotes(store)).toEqual([1n, 2n, 3n])
    await root.migrate({ verify: true })
    for (const store of stores) expect(await openNotes(store)).toEqual([3n, 4n])
  })
}

describe('SQLite', () => declareTests('sqlite', sqliteFile))

for (const backend of ['postgres', 'mysql', 'redis', 'mongodb', 'datastore'] as const) {
  describeOn(backend, () => declareTests(backend, () => sandbox(backend)))
}
