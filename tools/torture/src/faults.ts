// Promises that must hold when connections, clients and servers fail. Each function throws if one does not.

import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { adapterFromUrl } from '@keytree/cli'
import { createStore, Key, type KeytreeError, type Store } from '@keytree/key-core'
import { startCrew } from './crew.js'
import { groupOf } from './jobs.js'
import { auditIndexes, type Figures, Ledger, OPERATION_NAMES } from './ledger.js'
import { openLink } from './link.js'
import { seeded, times } from './random.js'
import { withTimeout } from './urls.js'

const CALLERS = 16
const TIMEOUT = 10_000

export async function openStore(url: string): Promise<Store> {
  return createStore(await adapterFromUrl(withTimeout(url, 120_000)))
}

/** Waits until the same store object works again. */
async function recovered(store: Store): Promise<void> {
  for (let attempt = 1; ; attempt++, await sleep(50)) {
    const error = await store.has(Key.of('Anchor', 1)).then(
      () => undefined,
      (caught: KeytreeError) => caught,
    )
    if (!error) return
    if (error.code !== 'UNAVAILABLE' || attempt === 200) throw error
  }
}

/** Cuts the connection at every step of every sort of write: before the step arrives, and before its answer does. */
export async function cutEachStep(url: string): Promise<void> {
  await using direct = await openStore(url)
  await using link = await openLink(url, TIMEOUT)
  const ledger = await Ledger.open(direct)
  const unanswered: number[] = []
  for (const operation of OPERATION_NAMES) {
    for (let step = 1, reached = true; reached; step++) {
      for (const cut of ['request', 'reply'] as const) {
        link.decide = () => undefined
        await recovered(link.store)
        let sent = 0
        link.decide = () => (++sent === step ? cut : undefined)
        await ledger.run(link.store, operation)
        reached = sent >= step
        if (reached && cut === 'reply') unanswered.push(ledger.size)
      }
    }
  }
  link.decide = () => undefined
  const applied = await ledger.audit(direct)
  assert.ok(
    unanswered.some((n) => applied.has(n)),
    'No write was applied without its answer arriving.',
  )
}

export interface Storm {
  readonly seed: number
  readonly operations: number
  readonly cuts: number
  /** Each is called once, at even intervals, while the callers go on. */
  readonly crashes: readonly (() => Promise<void>)[]
}

/** Many callers write through one store object while its connections are cut and its server is killed. */
export async function weather(
  url: string,
  { seed, operations, cuts, crashes }: Storm,
): Promise<Figures & { cuts: number }> {
  await using direct = await openStore(url)
  await using link = await openLink(url, TIMEOUT)
  const ledger = await Ledger.open(direct)
  const [choose, fate] = [seeded(seed), seeded(seed + 1)]
  // Progress counts acknowledged writes, since refusals come fast while the server is away.
  let progress = 0
  let made = 0
  let crashed = 0
  link.decide = () => {
    if (made >= cuts || progress < ((made + 0.5) * operations) / cuts || fate(4) > 0) return undefined
    made++
    return fate(2) ? 'request' : 'reply'
  }
  let failed = false
  async function call(): Promise<void> {
    while (!failed && (progress < operations || made < cuts || crashed < crashes.length)) {
      if ((await ledger.run(link.store, OPERATION_NAMES[choose(OPERATION_NAMES.length)]!)) === 'applied') progress++
      else await sleep(20)
    }
  }
  async function sabotage(): Promise<void> {
    for (const crash of crashes) {
      while (!failed && progress < ((crashed + 1) * operations) / (crashes.length + 1)) await sleep(5)
      await crash()
      crashed++
    }
  }
  await Promise.all([sabotage(), ...times(CALLERS, call)]).finally(() => {
    failed = true
  })
  await recovered(link.store)
  await recovered(direct)
  await ledger.audit(direct)
  return { ...ledger.figures, cuts: made }
}

/** Kills processes in the middle of their commits. */
export async function killClients(url: string, seed: number, count: number): Promise<void> {
  await using store = await openStore(url)
  const random = seeded(seed)
  for (let group = 1; group <= count; group++) {
    await using crew = await startCrew(url, 1)
    crew.onMeeting = () => setTimeout(crew.kill, random(60))
    await assert.rejects(crew.run(1, 'churn', group), /SIGKILL/)
    // A commit that the server has received whole may still be on its way in.
    await sleep(200)
    const stamps = await store.transaction((tx) => tx.getMany(groupOf(group)))
    const stamp = stamps[0] ?? stamps[1]!
    assert.deepEqual(
      stamps,
      stamps.map((_, i) => ((i + stamp) % 2 === 0 ? stamp : undefined)),
    )
    assert.equal(typeof stamp, 'number')
  }
  await auditIndexes(store, times(count, (i) => groupOf(i + 1)).flat())
}

/** A server that stops answering ends every call at its deadline or its signal, and is used again when it is back. */
export async function stall(url: string): Promise<void> {
  const key = Key.of<number>('Anchor', 1)
  const codes = async (calls: Promise<unknown>[]) =>
    (await Promise.allSettled(calls)).map((outcome) => outcome.status === 'rejected' && outcome.reason.code)
  const reads = (store: Store, options?: { signal: AbortSignal }) => [
    store.get(key, options),
    store.has(key, options),
    store.missing([key], options).next(),
    store.scan({}, options).next(),
    store.count({}, options),
    store.update(key, () => 2, options),
    store.allocateIds(Key.of('Item'), 1, options),
  ]
  await using direct = await openStore(url)
  await direct.put(key, 1)
  await using link = await openLink(url, 1000)
  await recovered(link.store)
  link.stall(true)
  const signal = AbortSignal.timeout(20)
  const [aborted, timedOut, written] = await Promise.all([
    codes(reads(link.store, { signal })),
    codes(reads(link.store)),
    codes([link.store.put(Key.of('Late', 1), 1), link.store.insert(Key.of('Late', 2), 1)]),
  ])
  assert.deepEqual([new Set(aborted), new Set(timedOut)], [new Set(['ABORTED']), new Set(['UNAVAILABLE'])])
  for (const code of written) assert.match(code, /^(?:UNAVAILABLE|OUTCOME_UNKNOWN)$/)
  link.stall(false)
  await recovered(link.store)
  assert.equal(await link.store.get(key), 1)
}
