import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { ANY_CATALOG } from '../src/contract/adapter.js'
import { KeytreeError } from '../src/errors.js'
import { Key } from '../src/key/key.js'
import { memoryAdapter } from '../src/memory/adapter.js'
import { LeasedFence } from '../src/toolkit/leases.js'
import { isStaleCatalog } from '../src/toolkit/refusals.js'

const DEADLINE = 20_000
const TERM = 5000
const KEY = Key.of('A', 1)

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'] }))
afterEach(() => void vi.useRealTimers())

const pass = (milliseconds) => vi.advanceTimersByTimeAsync(milliseconds)
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds))
const never = () => new Promise(() => {})
const outcomeOf = (call) => call.catch((error) => (isStaleCatalog(error) ? 'stale' : (error.code ?? error.message)))

function setUp() {
  const backend = memoryAdapter()
  /** A process. Each of its own requests goes through `via`, which a test may replace. */
  function start() {
    const process = { requests: 0, via: (_method, send) => send() }
    const routed =
      (method) =>
      (...args) => {
        process.requests++
        return process.via(method, () => backend[method](...args))
      }
    const own = { ...backend, get: routed('get'), scan: routed('scan'), commit: routed('commit') }
    return Object.assign(process, { fence: new LeasedFence(own, DEADLINE) })
  }
  const range = { namespace: '', kind: '_keytree', startExclusive: false, reverse: false }
  const leases = async () =>
    (await backend.scanKeys(range, { catalog: ANY_CATALOG, limit: 100 })).filter(({ parent }) => parent).length
  /** Raises the fence from another process, and gives how long that took. */
  async function raise(version) {
    const began = performance.now()
    let took: number | undefined
    void start()
      .fence.raise(version)
      .then(() => {
        took = performance.now() - began
      })
    while (took === undefined) await pass(50)
    return took
  }
  return { backend, start, leases, raise }
}

const write = ({ fence }, catalog, request = async () => 'written') => outcomeOf(fence.write(catalog, request))
const read = ({ fence }, catalog, request = async () => 'read') => outcomeOf(fence.read(catalog, request))

test('once the fence is raised, older catalogs are refused, and it is never lowered', async () => {
  const { start, raise } = setUp()
  const [reader, writer] = [start(), start()]
  expect([await read(reader, 1), await write(writer, 1)]).toEqual(['read', 'written'])
  expect(await raise(2)).toBeLessThan(1000)
  expect([await raise(2), await raise(1)]).toEqual([0, 0])
  for (const process of [reader, writer, start()]) {
    expect([await read(process, 1), await write(process, 1)]).toEqual(['stale', 'stale'])
    expect([await read(process, 2), await write(process, 2)]).toEqual(['read', 'written'])
  }
})

test('a slow read is refused if the fence rose while it was under way', async () => {
  const { start, raise } = setUp()
  const slow = read(start(), 1, () => sleep(3000))
  await raise(2)
  await pass(3000)
  expect(await slow).toBe('stale')
})

test('a busy process makes no request of its own for each call, and an idle one gives its lease up', async () => {
  const { start, leases } = setUp()
  const process = start()
  await write(process, 1)
  process.requests = 0
  for (let i = 0; i < 100; i++) await Promise.all([read(process, 1), write(process, 1), pass(1)])
  expect([process.requests, await leases()]).toEqual([0, 1])
  await pass(3000)
  process.requests = 0
  await pass(60_000)
  expect([process.requests, await leases()]).toEqual([0, 0])
})

test('a commit that only checks, or that is under any catalog, stores no lease', async () => {
  const { backend, start, leases } = setUp()
  const commit = { atomic: true, checks: [{ key: KEY, expected: false }], ranges: [], writes: [], backfills: [] }
  const writes = [{ key: KEY, data: backend.encode(1) }]
  const { fence } = start()
  expect(await fence.commit({ ...commit, catalog: 1 })).toBe('ok')
  expect(await fence.commit({ ...commit, catalog: ANY_CATALOG, writes })).toBe('ok')
  expect(await leases()).toBe(0)
  expect(await fence.commit({ ...commit, catalog: 1, writes })).toMatchObject({ changed: [KEY] })
  expect(await leases()).toBe(1)
  await fence.close()
  expect(await leases()).toBe(0)
})

test('raising waits for a write that is under way, and no longer', async () => {
  const { start, raise } = setUp()
  const slow = write(start(), 1, () => sleep(8000).then(() => 'written'))
  await pass(0)
  const took = await raise(2)
  expect([await slow, took >= 8000, took < 8500]).toEqual(['written', true, true])
})

test.each([
  ['a coded error', new KeytreeError('OUTCOME_UNKNOWN', 'The answer was lost.')],
  ['any other error', new Error('The answer was lost.')],
])('raising outwaits the deadline of a write that ended in doubt, with %s', async (_, error) => {
  const { start, raise, leases } = setUp()
  const writer = start()
  await write(writer, 1, () => Promise.reject(error))
  await writer.fence.close()
  expect(await raise(2)).toBeGreaterThan(DEADLINE)
  expect(await leases()).toBe(0)
})

test('a writer that is cut off from the fence stops in time for its last write to land', async () => {
  const { start, raise } = setUp()
  const writer = start()
  await write(writer, 1)
  writer.via = never
  const began = performance.now()
  let lastSent = 0
  void (async () => {
    for (;;) {
      await write(writer, 1, () => {
        lastSent = performance.now() - began
        return sleep(100)
      })
    }
  })()
  const took = await raise(2)
  await pass(60_000)
  expect([lastSent > 0, took >= lastSent + DEADLINE, took < TERM + DEADLINE + 500]).toEqual([true, true, true])
})

test('a write is not sent on an answer about the fence that came too late', async () => {
  const { start, raise } = setUp()
  const writer = start()
  writer.via = async (method, send) => {
    const answer = await send()
    if (method === 'get') await sleep(TERM + DEADLINE + 1000)
    return answer
  }
  const late = write(writer, 0)
  await pass(0)
  await raise(2)
  await pass(2000)
  expect(await late).toBe('UNAVAILABLE')
})

test('a lease whose answer is lost fails the write as not sent, and holds nobody up', async () => {
  const { start, raise } = setUp()
  const writer = start()
  writer.via = async (_method, send) => {
    await send()
    throw new KeytreeError('OUTCOME_UNKNOWN', 'The answer was lost.')
  }
  expect(await write(writer, 1)).toBe('UNAVAILABLE')
  expect(await raise(2)).toBeLessThan(1000)
})

test('the lease of a writer that died long ago holds nobody up, but a clock that is ahead does not cut one short', async () => {
  const { start, raise } = setUp()
  async function die(catalog) {
    const writer = start()
    await write(writer, catalog)
    writer.via = never
  }
  await die(1)
  await pass(600_000)
  expect(await raise(2)).toBeLessThan(1000)
  await die(2)
  vi.setSystemTime(Date.now() + 50_000)
  expect(await raise(3)).toBeGreaterThan(TERM + DEADLINE)
})
