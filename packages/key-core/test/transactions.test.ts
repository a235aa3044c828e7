// What transactions cost, and how they meet an adapter's limits. What they promise is in the conformance suite.

import { afterEach, expect, test, vi } from 'vitest'
import { createStore, Key, kind, memoryAdapter } from '../src/index.js'
import { refusal } from './arbitraries.js'
import { wrapped } from './wrappers.js'

const at = (id) => Key.of('A', id)
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i + 1))

afterEach(() => vi.restoreAllMocks())

function recording(adapter = memoryAdapter()) {
  const calls = []
  return { calls, adapter: wrapped(adapter, (name, input, send) => calls.push([name, ...input]) && send()) }
}

test('a transaction and a lone update each make one read and one commit, and write only their own key', async () => {
  const { calls, adapter } = recording()
  const store = createStore(adapter)
  await store.put(at(3), 0)
  calls.length = 0
  await store.transaction(async (tx) => tx.put(at(1), (await tx.get(at(2))) ?? 0))
  await store.update(at(1), () => 1)
  expect(calls).toMatchObject([
    ['get', [at(2)], {}],
    ['commit', { atomic: true, checks: [{ key: at(2), expected: false }], writes: [{ key: at(1) }] }],
    ['get', [at(1)], {}],
    ['commit', { atomic: false, checks: [{ key: at(1) }], writes: [{ key: at(1) }] }],
  ])
})

test('a scan too large to check fails, and writes nothing even if the error is caught', async () => {
  const store = createStore(memoryAdapter())
  await store.putMany(times(20_001, (id) => [at(id), 0]))
  for (const onError of [undefined, () => {}]) {
    const work = store.transaction((tx) =>
      tx
        .count({ kind: 'A' })
        .catch(onError)
        .then(() => tx.put(Key.of('B', 1), 0)),
    )
    await expect(work).rejects.toThrow(refusal('LIMIT_EXCEEDED', /20000/))
  }
  expect(await store.has(Key.of('B', 1))).toBe(false)
})

test('looking up a unique value after each put derives each value a bounded number of times', async () => {
  const email = vi.fn((value) => value)
  const User = kind('User', { id: 'integer', unique: { email } })
  const adapter = memoryAdapter()
  const encode = vi.fn(adapter.encode)
  await createStore({ ...adapter, encode }, { kinds: [User] }).transaction(async (tx) => {
    for (let id = 1; id <= 500; id++)
      if (!(await tx.findUnique(User, 'email', `${id}`))) await tx.put(User.key(id), `${id}`)
  })
  expect(email.mock.calls.length + encode.mock.calls.length).toBeLessThan(5 * 500)
})

test('ambient mode says what it needs where there is no AsyncLocalStorage', () => {
  vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined)
  expect(() => createStore(memoryAdapter(), { transactions: 'ambient' })).toThrow(
    refusal('UNSUPPORTED', /AsyncLocalStorage/),
  )
})

test('scans ask for few rows where values are large, and for many where they are small', async () => {
  const { calls, adapter } = recording()
  const store = createStore(adapter)
  await store.putMany(times(100, (id) => [at(id), 'x'.repeat(500_000)]))
  await store.putMany(times(2000, (id) => [Key.of('B', id), 0]))
  const largestRequest = async (range) => {
    calls.length = 0
    for await (const _ of store.scan(range));
    return Math.max(...calls.slice(1).map(([, , { limit }]) => limit))
  }
  // Of the large ones, 17 fill a page. A request asks for four times what the last one gave.
  expect([await largestRequest({ kind: 'A' }), await largestRequest({ kind: 'B' })]).toEqual([4 * 17, 512])
})

test('a search in a transaction, and a rebuild, do not hold all the large values that they read', async () => {
  const Page = kind('Page', { id: 'integer', indexes: { first: (text) => [[text[0]]] } })
  const { calls, adapter } = recording()
  const store = createStore(adapter, { kinds: [Page] })
  await store.putMany(times(50, (id) => [Page.key(id), 'x'.repeat(500_000 + id)]))
  const pagesRead = () =>
    calls.splice(0).flatMap(([name, keys]) => (name === 'get' && keys[0].kind === 'Page' ? keys.length : []))
  await store.transaction(async (tx) => {
    const sizes = []
    for await (const { value } of tx.find(Page, 'first').entries()) sizes.push(value.length)
    expect(sizes).toEqual(times(50, (id) => 500_000 + id))
    pagesRead()
    const values = await tx.getMany([Page.key(1), Page.key(50)])
    expect([values.map(({ length }) => length), pagesRead()]).toEqual([[500_001, 500_050], [1]])
  })
  await store.rebuild(Page)
  expect(calls.flatMap(([name, { backfills }]) => (name === 'commit' && backfills.length) || [])).toEqual([17, 17, 16])
})

test('a session forgets the least recently used values once they pass its size in bytes', async () => {
  const store = createStore(memoryAdapter())
  await store.putMany(times(3, (id) => [at(id), 'x'.repeat(1000)]))
  const session = store.session({ maxBytes: 2500 })
  await session.page()
  const sources = []
  for (const id of [3, 2, 1, 3]) sources.push((await session.getEntry(at(id))).source)
  expect(sources).toEqual(['session', 'session', 'backend', 'backend'])
})
