import { describe, expect, test, vi } from 'vitest'
import { createStore, Key, KeytreeError, memoryAdapter } from '../src/index.js'
import { refusal } from './arbitraries.js'
import { committing, storeRaw } from './wrappers.js'

// What the store does about an adapter's failures. All that a sound adapter shows is in the conformance suite.

const KEY = Key.of('A', 1)
const keys = (count) => Array.from({ length: count }, (_, i) => Key.of('A', i + 1))

describe('when the adapter fails', () => {
  const cause = new Error('socket closed')

  test('a read is UNAVAILABLE, never absent', async () => {
    const store = createStore({
      ...memoryAdapter(),
      get: () => Promise.reject(cause),
      exists: () => Promise.reject(cause),
    })
    for (const call of [() => store.get(KEY), () => store.has(KEY), () => store.missing([KEY]).next()]) {
      await expect(call()).rejects.toMatchObject({ code: 'UNAVAILABLE', cause })
    }
  })

  test('a commit of unknown fate says so, and nothing runs again', async () => {
    const change = vi.fn(() => 1)
    const store = createStore(committing(memoryAdapter(), () => Promise.reject(cause)))
    await expect(store.update(KEY, change)).rejects.toThrow(refusal('OUTCOME_UNKNOWN', /KEY\(A, 1\)/))
    expect(change).toHaveBeenCalledOnce()
  })

  test('a deadlock is retried, and is not taken for an existing entity', async () => {
    const adapter = memoryAdapter()
    const commit = vi.fn(adapter.commit).mockRejectedValueOnce(new KeytreeError('CONFLICT', 'deadlock'))
    expect(await createStore(committing(adapter, commit)).insert(KEY, 1)).toEqual(KEY)
    expect(commit).toHaveBeenCalledTimes(2)
  })

  test('a batch says how much of it was applied', async () => {
    const adapter = memoryAdapter()
    const commit = vi.fn(adapter.commit).mockRejectedValueOnce(cause)
    const writing = createStore(committing(adapter, commit)).putMany(keys(1500).map((key) => [key, 0]))
    await expect(writing).rejects.toThrow(refusal('OUTCOME_UNKNOWN', /not atomic: 500 of its 1500/))
  })

  test('a signal ends the wait for one that hangs', async () => {
    const hang = () => new Promise(() => {})
    const [deaf, mute] = [
      createStore({ ...memoryAdapter(), get: hang }),
      createStore(committing(memoryAdapter(), hang)),
    ]
    await expect(deaf.get(KEY, { signal: AbortSignal.timeout(5) })).rejects.toThrow(refusal('ABORTED'))
    // It waits for the catalog, so it has sent nothing.
    await expect(deaf.put(KEY, 1, { signal: AbortSignal.timeout(5) })).rejects.toThrow(refusal('ABORTED'))
    await expect(mute.put(KEY, 1, { signal: AbortSignal.timeout(5) })).rejects.toThrow(refusal('OUTCOME_UNKNOWN'))
  })

  test('a corrupt value fails its own reader only, with its key', async () => {
    const adapter = memoryAdapter()
    await storeRaw(adapter, [
      [KEY, '{"a":'],
      [Key.of('A', 2), '2'],
    ])
    const store = createStore(adapter)
    const [bad, good] = await Promise.allSettled(keys(2).map((key) => store.get(key)))
    expect([bad.reason, good.value]).toEqual([refusal('CORRUPT_DATA', /KEY\(A, 1\)/), 2])
  })
})

describe('a stream of existence checks', () => {
  test('answers a source that waits for the answers', async () => {
    let answered = () => {}
    async function* crawler() {
      for (const key of keys(3)) {
        const answer = new Promise((resolve) => {
          answered = resolve
        })
        yield key
        await answer
      }
    }
    const seen = []
    for await (const key of createStore(memoryAdapter()).missing(crawler())) {
      seen.push(key)
      answered()
    }
    expect(seen).toEqual(keys(3))
  })

  test('reads an endless source only as far as it must, and closes it', async () => {
    let read = 0
    let closed = false
    async function* endless() {
      try {
        for (;;) yield Key.of('A', ++read)
      } finally {
        closed = true
      }
    }
    for await (const _ of createStore(memoryAdapter()).missing(endless())) break
    expect([read <= 8000, closed]).toEqual([true, true])
  })

  test("passes on its source's error", async () => {
    async function* failing() {
      yield KEY
      throw new RangeError('source')
    }
    const stream = createStore(memoryAdapter()).missing(failing())
    expect((await stream.next()).value).toEqual(KEY)
    await expect(stream.next()).rejects.toThrow(RangeError)
  })
})

test("a store's urlsafe strings have its location prefix and database", () => {
  const store = createStore(memoryAdapter(), { project: 'e~app', database: 'db' })
  const text = store.urlsafe(KEY)
  expect([Key.parse(text).app, Key.parse(text).database, store.parse(text)]).toEqual(['e~app', 'db', KEY])
  expect(() => createStore(memoryAdapter()).parse(text)).toThrow(refusal('WRONG_PROJECT', /Pass \{ project \}/))
})

test.each([{ ids: 'random' }, { kinds: ['User'] }, { maxValueBytes: 0 }, { projectId: 'p' }])(
  'the options %j are refused',
  (options) => {
    expect(() => createStore(memoryAdapter(), options)).toThrow(refusal('INVALID_ARGUMENT'))
  },
)
