// Concurrent transactions go in one commit, and no caller may be able to tell.

import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createStore, Key, KeytreeError, kind, memoryAdapter } from '../src/index.js'
import { committing } from './wrappers.js'

const User = kind('User', { id: 'integer', unique: { email: ['email'] } })
const at = (id) => Key.of('A', id)
const numbers = (count) => Array.from({ length: count }, (_, i) => i + 1)
const fates = async (calls) => (await Promise.allSettled(calls)).map(({ reason }) => reason?.code ?? 'ok')
const increment = (store, key, options) =>
  store.transaction(async (tx) => tx.put(key, ((await tx.get(key)) ?? 0) + 1), options)

/** A store whose commits take a while. `send` stands between it and the backend. */
async function slow(send = (_, commit) => commit()) {
  const adapter = memoryAdapter()
  const other = createStore(adapter, { kinds: [User] })
  await other.putMany([
    [at(999), 0],
    [User.key(999), { email: 'taken' }],
  ])
  const [commits, underWay, overlaps] = [[], new Set(), []]
  async function commit(request) {
    const keys = new Set([...request.checks, ...request.writes].map(({ key }) => String(key)))
    for (const others of underWay) overlaps.push(...[...keys].filter((key) => others.has(key)))
    commits.push(request)
    underWay.add(keys)
    try {
      await new Promise(setImmediate)
      return await send(request, () => adapter.commit(request))
    } finally {
      underWay.delete(keys)
    }
  }
  const store = createStore(committing(adapter, commit), { kinds: [User] })
  await store.get(at(999))
  return { store, other, commits, overlaps }
}

test('concurrent transactions share a commit', async () => {
  const { store, commits } = await slow()
  await Promise.all(numbers(20).map((id) => increment(store, at(id))))
  expect(commits.map(({ atomic, writes }) => [atomic, writes.length])).toEqual([[true, 20]])
  expect(await store.getMany(numbers(20).map(at))).toEqual(Array(20).fill(1))
})

const REFUSALS = [
  ['names the keys', (answer) => answer],
  ['names no key', (answer) => (answer === 'ok' ? answer : { applied: [], changed: [], taken: [] })],
]

test.each(REFUSALS)("one's conflict runs no other again, where the backend %s", async (_, told) => {
  let rival = () => other.put(at(3), 10)
  const { store, other } = await slow(async (_, commit) => {
    ;[rival] = [undefined, await rival?.()]
    return told(await commit())
  })
  const calls = numbers(5).map((id) => increment(store, at(id), { attempts: 1 }))
  expect(await fates(calls)).toEqual(['ok', 'ok', 'CONFLICT', 'ok', 'ok'])
  expect(await store.getMany(numbers(5).map(at))).toEqual([1, 1, 10, 1, 1])
})

test.each(REFUSALS)("one's taken value fails no other, where the backend %s", async (_, told) => {
  const { store } = await slow(async (_, commit) => told(await commit()))
  const calls = ['a', 'taken', 'b', 'b'].map((email, i) =>
    store.transaction((tx) => Promise.all([tx.put(User.key(i + 1), { email }), tx.put(at(i + 1), email)])),
  )
  const outcomes = await fates(calls)
  expect([outcomes.slice(0, 2), outcomes.slice(2).sort()]).toEqual([
    ['ok', 'ALREADY_EXISTS'],
    ['ALREADY_EXISTS', 'ok'],
  ])
  expect(await store.hasMany(numbers(4).map(at))).toEqual(outcomes.map((outcome) => outcome === 'ok'))
})

test("a rule of the backend's fails only the transaction that breaks it, however slow the answer", async () => {
  const { store } = await slow(({ writes }, commit) => {
    if (writes.some(({ data }) => data === '13')) throw new KeytreeError('UNAVAILABLE', 'No.', { retryable: false })
    return commit()
  })
  // Every request seems slow, as it is when a busy pool makes it wait.
  let now = performance.now()
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 1001))
  onTestFinished(() => clock.mockRestore())
  const calls = [12, 13, 14].map((id) => store.transaction((tx) => tx.put(at(id), id)))
  expect(await fates(calls)).toEqual(['ok', 'UNAVAILABLE', 'ok'])
  expect(await store.getMany([12, 13, 14].map(at))).toEqual([12, undefined, 14])
})

test('a shared commit of unknown fate is not sent again, and each transaction is told', async () => {
  const { store, commits } = await slow((_, commit) => commit().then(() => Promise.reject(new Error('cut'))))
  expect(await fates(numbers(3).map((id) => increment(store, at(id))))).toEqual(Array(3).fill('OUTCOME_UNKNOWN'))
  expect([commits.length, await store.getMany(numbers(3).map(at))]).toEqual([1, [1, 1, 1]])
})

test('transactions with a common key are not sent at once, and none is lost', async () => {
  const { store, overlaps } = await slow()
  const move = (n) =>
    store.transaction(
      async (tx) => {
        for (const key of [at(1 + (n % 4)), at(1 + ((n + 1) % 4))]) await tx.put(key, ((await tx.get(key)) ?? 0) + 1)
      },
      { attempts: 100 },
    )
  await Promise.all(numbers(12).map(move))
  expect([overlaps, await store.getMany(numbers(4).map(at))]).toEqual([[], [6, 6, 6, 6]])
})

test('two that each write what the other has read do not share a commit', async () => {
  const { store } = await slow()
  const unlessOther = (own, other) => store.transaction(async (tx) => (await tx.has(at(other))) || tx.put(at(own), 1))
  const ifNone = (id) => store.transaction(async (tx) => (await tx.count({ kind: 'B' })) || tx.put(Key.of('B', id), 1))
  await Promise.all([unlessOther(1, 2), unlessOther(2, 1), ifNone(1), ifNone(2)])
  expect([await store.hasMany([at(1), at(2)]), await store.count({ kind: 'B' })]).toEqual([[true, false], 1])
})

test('a commit needs no timer or microtask that a test may have faked', async () => {
  const store = createStore(memoryAdapter())
  vi.useFakeTimers({ toFake: ['setTimeout', 'setImmediate', 'queueMicrotask'] })
  onTestFinished(() => void vi.useRealTimers())
  await Promise.all([store.put(at(1), 1), store.update(at(2), () => 1), increment(store, at(3))])
  for (const _ of [1, 2]) await store.update(at(1), (count) => count + 1)
  expect(await store.getMany(numbers(3).map(at))).toEqual([3, 1, 1])
})

test('commits go through if setImmediate was faked before the store was loaded', async () => {
  const script = `
    globalThis.setImmediate = () => {}
    const { createStore, Key, memoryAdapter } = await import('../dist/index.js')
    const store = createStore(memoryAdapter())
    await Promise.all([store.put(Key.of('A', 1), 1), store.update(Key.of('A', 2), () => 1)])
    for (const id of [3, 4]) await store.insert(Key.of('A', id), 1)
    console.log(String(await store.count()))`
  const run = promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], { cwd: import.meta.dirname })
  expect((await run).stdout).toBe('4\n')
})
