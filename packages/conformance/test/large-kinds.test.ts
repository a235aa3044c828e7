// What the store does with a kind that is too large to build at a first write. No adapter has a part in it.

import { createStore, Key, kind, memoryAdapter } from '@keytree/key-core'
import { expect, test } from 'vitest'
import { expectRefusal, idsOf, times } from '../src/case.js'

const initial = ({ email }) => [[email[0]]]
const Bare = kind('User', { id: 'integer' })
const Unique = kind('User', { id: 'integer', unique: { email: ['email'] } })
const Lettered = kind('User', { id: 'integer', indexes: { initial } })
const user = (id: number, namespace = '') => Key.from({ path: ['User', id], namespace })

/** The users are spread over two namespaces. */
const fill = (store, count: number) =>
  store.putMany(times(count, (id) => [user(id, id > 6000 ? 'acme' : ''), { email: `u${id}` }]))

async function backendWith(count: number) {
  const adapter = memoryAdapter()
  const open = (kinds, options = {}) => createStore(adapter, { kinds, onWarning() {}, ...options })
  const old = open([Bare])
  await fill(old, count)
  return { open, old }
}

test('a first write builds a kind of 10,000 entities', async () => {
  const { open } = await backendWith(10_000)
  await expectRefusal(open([Unique]).put(user(20_000), { email: 'u1' }), 'ALREADY_EXISTS')
})

test('on a larger kind, a store with a new constraint says to migrate, and others write on', async () => {
  const { open, old } = await backendWith(10_001)
  const store = open([Unique])
  await expect(store.put(user(20_000), { email: 'free' })).rejects.toThrow(/unique\.email.*migrate/s)
  await store.delete(user(2))
  await old.put(user(20_001), { email: 'u1' })
  const { violations } = await open([Unique]).migrate()
  expect(violations).toMatchObject([{ error: { code: 'ALREADY_EXISTS', constraint: 'email' } }])
  await store.put(user(20_000), { email: 'free' })
  await expectRefusal(old.put(user(20_002), { email: 'u3' }), 'ALREADY_EXISTS')
})

test('on a larger kind, a new index stops no write, and gives a whole answer or none', async () => {
  const { open } = await backendWith(10_001)
  const [strict, patient] = [100, Infinity].map((maxScanned) => open([Lettered], { maxScanned }))
  await strict.put(user(20_000), { email: 'u' })
  await expectRefusal(strict.find(Lettered, 'initial').count(), 'LIMIT_EXCEEDED', /migrate/)
  expect(await patient.find(Lettered, 'initial').count()).toBe(6001)
  await patient.migrate()
  expect(await strict.find(Lettered, 'initial').count()).toBe(6001)
})

test('with more pending entities than a query works out, an index counts as not built', async () => {
  const adapter = memoryAdapter()
  const store = createStore(adapter, { kinds: [Lettered], maxScanned: 100 })
  await store.put(user(1), { email: 'u1' })
  await createStore(adapter).putMany(times(12_000, (id) => [user(id + 1), { email: id === 12_000 ? 'x' : 'u' }]))
  const found = (each) => idsOf(each.find(Lettered, 'initial', ['x']))
  await expectRefusal(found(store), 'LIMIT_EXCEEDED', /migrate/)
  expect(await found(createStore(adapter, { kinds: [Lettered], maxScanned: Infinity }))).toEqual([12_001])
  await store.migrate()
  expect(await found(store)).toEqual([12_001])
})

test("a backfill leaves room for the application's own calls", async () => {
  const { open, old } = await backendWith(30_000)
  let served = 0
  const timer = setInterval(() => old.get(user(1)).then(() => served++), 1)
  await open([Unique])
    .migrate()
    .finally(() => clearInterval(timer))
  expect(served).toBeGreaterThan(3)
})
