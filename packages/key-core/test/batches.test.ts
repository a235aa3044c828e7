// What plain writes of entities with entries cost, and how a batch of them fails.

import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { createStore, kind, memoryAdapter } from '../src/index.js'
import { metered } from './wrappers.js'

const User = kind('User', { id: 'integer', unique: { email: ['email'] }, indexes: { byEmail: ['email'] } })
const users = (first, count) => Array.from({ length: count }, (_, i) => [User.key(first + i), { email: first + i }])

async function tenUsers() {
  const adapter = memoryAdapter()
  const store = createStore(adapter, { kinds: [User] })
  await store.putMany(users(1, 10))
  return { store, commit: vi.spyOn(adapter, 'commit') }
}

test('a put, an overwrite, an insert, a delete and a batch each take one request', async () => {
  const { adapter, cost } = metered()
  const store = createStore(adapter, { kinds: [User] })
  await store.put(...users(1, 1)[0])
  for (const write of [
    () => store.put(User.key(2), { email: 2 }),
    () => store.put(User.key(2), { email: 'other' }),
    () => store.insert(User.key(3), { email: 3 }),
    () => store.delete(User.key(1)),
    () => store.putMany(users(3, 1000)),
  ]) {
    expect(await cost(write)).toMatchObject({ calls: 1, entities: 0 })
  }
  expect(await store.find(User, 'byEmail').count()).toBe(1001)
})

test('an insert refuses a taken key or value, and changes no entry', async () => {
  const { store } = await tenUsers()
  await expect(store.insert(User.key(1), { email: 'free' })).rejects.toMatchObject({ code: 'ALREADY_EXISTS' })
  await expect(store.insert(User.key(99), { email: 1 })).rejects.toMatchObject({ constraint: 'email' })
  expect([await store.get(User.key(1)), await store.find(User, 'byEmail').count()]).toEqual([{ email: 1 }, 10])
  expect(await store.findUnique(User, 'email', 'free')).toBeUndefined()
})

test('an entity whose entries have many long fields can be changed', async () => {
  const Doc = kind('Doc', { id: 'integer', indexes: { byTag: ['tags', 'text'] } })
  const doc = (length) => ({ text: 'x'.repeat(6000), tags: Array.from({ length }, (_, i) => i) })
  const store = createStore(memoryAdapter(), { kinds: [Doc] })
  for (const length of [900, 1800]) await store.put(Doc.key(1), doc(length))
  await store.put(Doc.key(1), { ...doc(1800), isSeen: true })
  expect(await store.get(Doc.key(1))).toMatchObject({ isSeen: true })
})

test('an insert says so if its fate is unknown', async () => {
  const { store, commit } = await tenUsers()
  commit.mockRejectedValueOnce(new Error('cut'))
  await expect(store.insert(...users(11, 1)[0])).rejects.toMatchObject({ code: 'OUTCOME_UNKNOWN' })
  expect(commit).toHaveBeenCalledTimes(1)
})

test('a batch is cut by its number of entries too, where the later entities have many more than the first', async () => {
  const { store, commit } = await tenUsers()
  const emails = (id) => Array.from({ length: 40 }, (_, i) => `${id}-${i}`)
  const heavy = users(2011, 600).map(([key]) => [key, { email: emails(key.id) }])
  await store.putMany([...users(11, 2000), ...heavy])
  const sizes = commit.mock.calls.map(([{ writes }]) => writes.flatMap(({ entries }) => entries).length)
  expect(Math.max(...sizes)).toBeLessThanOrEqual(20_000)
  expect(await store.count({ kind: User, where: { email: '2610-39' } })).toBe(1)
})

test('a batch wastes no automatic id where entries depend on ids, and chosen keys come first', async () => {
  const Item = kind('Item', { id: 'integer', indexes: { byId: (_, { id }) => [0, 1, 2].map((n) => [n, id]) } })
  const store = createStore(memoryAdapter(), { kinds: [Item], ids: 'sequential' })
  for (let i = 0; i < 10; i++) await store.put(Item.key(), {})
  const keys = await store.putMany(
    Array.from({ length: 6500 }, (_, i) => [i < 1500 ? Item.key(1e6 + i) : Item.key(), {}]),
  )
  expect([keys[1500].id, keys.at(-1).id]).toEqual([11n, 5010n])
})

test.each([0, 10])('after %i new entities, one with an automatic id may not have too many tuples', async (earlier) => {
  const byId = ({ count }, { id }) => Array.from({ length: count }, (_, n) => [n, id])
  const Item = kind('Item', { id: 'integer', indexes: { byId } })
  const store = createStore(memoryAdapter(), { kinds: [Item] })
  for (let i = 0; i < earlier; i++) await store.put(Item.key(), { count: 1 })
  await expect(store.put(Item.key(), { count: 2001 })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' })
  const batch = [1, 1, 2001].map((count) => [Item.key(), { count }])
  await expect(store.putMany(batch)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' })
  await store.put(Item.key(), { count: 2000 })
  expect(await store.count({ kind: Item })).toBe(earlier + 1)
})

test('of two parts of a batch with one unique value the earlier gets it, even if it has to be repeated', async () => {
  const { store } = await tenUsers()
  const batch = [[User.key(1), { email: 'twice' }], ...users(11, 999), [User.key(5000), { email: 'twice' }]]
  await expect(store.putMany(batch)).rejects.toMatchObject({
    code: 'ALREADY_EXISTS',
    message: expect.stringContaining('1000 of its 1001'),
  })
  expect((await store.findUnique(User, 'email', 'twice')).key.id).toBe(1n)
})

test('a later part of a batch may take the value that an earlier one gives up', async () => {
  const { store } = await tenUsers()
  await store.putMany([[User.key(1), { email: 'new' }], ...users(11, 999), [User.key(5000), { email: 1 }]])
  expect([(await store.findUnique(User, 'email', 1)).key.id, await store.count({ kind: User })]).toEqual([5000n, 1010])
})

test('a batch that fails counts the parts that were under way', async () => {
  const { store, commit } = await tenUsers()
  commit.mockImplementationOnce(() => new Promise((_, reject) => setTimeout(reject, 200, new Error('cut'))))
  const error = await store.putMany(users(11, 3000)).catch((caught) => caught)
  const stored = (await store.count({ kind: User })) - 10
  expect(stored).toBeLessThan(3000)
  expect(error).toMatchObject({ code: 'OUTCOME_UNKNOWN', message: expect.stringContaining(`${stored} of its 3000`) })
})

test('a batch of up to 1,000 with one taken value writes nothing', async () => {
  const { store } = await tenUsers()
  const batch = [...users(11, 999), [User.key(5000), { email: 1 }]]
  await expect(store.putMany(batch)).rejects.toMatchObject({ code: 'ALREADY_EXISTS' })
  expect(await store.count({ kind: User })).toBe(10)
})

test.each(['put', 'insert'])(
  'calls of %s that share a commit leave the constraints whole, and each is told its own fate',
  async (way) => {
    const Post = kind('Post', {
      id: 'integer',
      unique: { slug: ['slug'] },
      indexes: { byTag: ['tags', { rank: 'desc' }], twice: ({ rank }) => (rank === 1 ? [[rank], [rank]] : [[rank]]) },
      references: { parent: ({ parent }) => (parent ? Post.key(parent) : null) },
    })
    const first = Array.from({ length: 10 }, (_, i) => [Post.key(100 + i), { slug: `s${i}` }])
    const small = fc.integer({ min: 1, max: 30 })
    const value = fc.record(
      {
        slug: fc.oneof(small, fc.constantFrom('s0', null, 'x'.repeat(400))),
        tags: fc.array(fc.constantFrom('a', 'b', 'é!'), { maxLength: 3 }),
        rank: fc.integer({ min: 0, max: 3 }),
        parent: fc.constantFrom(0, 0, 0, 0, 0, 1, 100),
      },
      { requiredKeys: [] },
    )

    async function check(batch) {
      const store = createStore(memoryAdapter(), { kinds: [Post] })
      await store.putMany(first)
      const fates = await Promise.allSettled(batch.map(([id, post]) => store[way](Post.key(id), post)))
      const expected = new Map(first.map(([key, post]) => [Number(key.id), post]))
      for (const [i, { reason }] of fates.entries()) {
        if (reason) expect(['ALREADY_EXISTS', 'BROKEN_REFERENCE']).toContain(reason.code)
        else expected.set(...batch[i])
      }
      const { entries } = await store.page({ kind: Post })
      expect(new Map(entries.map(({ key, value: post }) => [Number(key.id), post]))).toEqual(expected)
      for (const [id, { slug, parent }] of expected) {
        if (slug != null) expect((await store.findUnique(Post, 'slug', slug)).key).toEqual(Post.key(id))
        if (parent) expect(expected.has(parent)).toBe(true)
      }
    }

    const batches = fc.array(fc.tuple(fc.oneof(small, small, small, fc.constant(100)), value), {
      minLength: 1,
      maxLength: 8,
    })
    await fc.assert(fc.asyncProperty(batches, check), { numRuns: 200, seed: 16 })
  },
)

test.each([
  [0, 1100],
  [10, 500],
  [10, 1100],
])('after %i new entities, an automatic id avoids the key that its batch names at %i', async (earlier, place) => {
  const store = createStore(memoryAdapter(), { kinds: [User], ids: 'sequential' })
  await store.putMany(users(9000, earlier))
  const batch = users(2000, 1200)
  batch[0][0] = User.key()
  batch[place][0] = User.key(1)
  const keys = await store.putMany(batch)
  expect([keys[0].id, await store.count({ kind: User })]).toEqual([2n, earlier + 1200])
})
