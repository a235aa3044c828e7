// What must hold of release 2's fixture once it is upgraded. None of it changes an entity.

import { Key, type Store } from '@keytree/key-core'
import type { Sandbox } from '@keytree/test-servers'
import { expect } from 'vitest'
import { entitiesIn, LONG, RESERVED } from './release-2-history.js'
import { KINDS, Member, NAMESPACES, Note, Palette, Post, Profile, User } from './release-2-kinds.js'
import { type BackendName, open } from './stores.js'

const idsIn = ({ entries }) => entries.map(({ key }) => Number(key.id))

/** After a migration with the kinds. No query may scan. */
export async function expectWhole(backend: BackendName, place: Sandbox): Promise<void> {
  await using root = await open(place, { kinds: KINDS, maxScanned: 1 })
  await using script = await open(place)
  for (const namespace of NAMESPACES) {
    const { entries } = await root.page({ namespace, maxScanned: 100 })
    expect(entries.map(({ key, value }) => [key, value])).toEqual(entitiesIn(namespace))
    const store = root.namespace(namespace)
    await expectLists(backend, store)
    await expectFunctions(store)
    await expectConstraints(store)
    expect(await script.namespace(namespace).get(Key.of('Profile', 'ada'))).toEqual({ theme: 'light', name: 'Ada' })
  }
}

/** After a migration without the kinds too. */
export async function expectLists(backend: BackendName, store: Store): Promise<void> {
  const ids = async (query) => idsIn(await store.page({ ...query, maxScanned: 1 }))
  expect(await ids({ kind: 'User', where: { room: 'b' } })).toEqual([])
  expect(await ids({ kind: 'User', where: { room: 'a' } })).toEqual([1, 2])
  expect(await ids({ kind: 'User', orderBy: [{ joined: 'desc' }] })).toEqual([2, 1])
  expect(await ids({ kind: 'User', where: { tags: 'x' } })).toEqual([1])
  expect(await ids({ kind: 'Post', ancestor: User.key(1), orderBy: [{ at: 'desc' }] })).toEqual([2, 1])
  expect(await ids({ kind: 'Product', orderBy: [{ price: 'asc' }] })).toEqual([2, 1])
  // Format 1's entries said 1, 2 and 3.
  expect(await ids({ kind: 'Note', where: { state: 'open' } })).toEqual([3, 4])
  // Datastore does not index so long a property.
  if (backend !== 'datastore') expect(await ids({ kind: 'User', where: { bio: `${LONG}a` } })).toEqual([2])
}

async function expectFunctions(store: Store): Promise<void> {
  const found = async (...input) => idsIn(await store.find(...input).page())
  expect(await found(User, 'about')).toEqual([2, 1])
  expect(await found(Post, 'word', ['world'])).toEqual([1, 2])
  expect(await found(Note, 'state', ['open'])).toEqual([3, 4])
  expect(await store.find(Palette, 'color', ['red']).count()).toBe(1)
  expect(await store.count({ kind: Profile, where: { theme: 'light' } })).toBe(1)
}

async function expectConstraints(store: Store): Promise<void> {
  const eve = { login: 'eve', email: 'eve@example.com', room: 'a', desk: 3, bio: '' }
  for (const [constraint, key, value] of [
    ['login', User.key(3), { ...eve, login: 'ada' }],
    ['seat', User.key(3), { ...eve, desk: 1 }],
    ['email', User.key(3), { ...eve, email: 'ADA@example.com' }],
    ['slug', Key.of('User', 1, 'Post', 3), { slug: 'hi', title: '', mentions: [] }],
    ['email', Member.key(4), { email: 'twin@example.com' }],
  ]) {
    await expect(store.put(key, value)).rejects.toMatchObject({ code: 'ALREADY_EXISTS', constraint })
  }
  expect(idsIn(await store.page({ kind: Member, where: { email: 'twin@example.com' } }))).toEqual([1, 2])
  for (const key of [Key.of('Team', 'engines'), User.key(2)])
    await expect(store.delete(key)).rejects.toMatchObject({ code: 'BROKEN_REFERENCE' })
}

export async function expectIdsKept(backend: BackendName, place: Sandbox & { spent: string[] }): Promise<void> {
  for (const ids of ['sequential', 'scattered']) {
    await using root = await open(place, { ids })
    // Datastore's own allocator is no part of its entities.
    const unknown = backend === 'datastore' && ids === 'scattered'
    for (const namespace of NAMESPACES) {
      const keys = await root.namespace(namespace).allocateIds(Key.of('Ticket'), 150)
      expect(keys.filter(({ id }) => RESERVED.some(([first, last]) => id >= first && id <= last))).toEqual([])
      if (!unknown) expect(keys.filter((key) => place.spent.includes(String(key)))).toEqual([])
    }
  }
}
