import { setTimeout as sleep } from 'node:timers/promises'
import { adapterFromUrl } from '@keytree/cli'
import { createStore, Key } from '@keytree/key-core'
import type { Operation } from '../checker/history.js'
import { openLink } from '../link.js'
import { seeded, times } from '../random.js'
import { Planner } from './plans.js'
import { Recorder } from './recorder.js'

const TIMEOUT = 10_000
/** Of failures in a row, after which a caller takes the store to be stuck. */
const PATIENCE = 1000

/** One process's part in a history. */
export interface Share {
  readonly url: string
  readonly namespace: string
  readonly seed: number
  readonly processes: number
  /** In each process. */
  readonly callers: number
  /** How many this process commits. */
  readonly transactions: number
  /** A SQLite file has no connection to cut. */
  readonly cuts: number
}

export interface Recording {
  readonly operations: Operation[]
  readonly cuts: number
}

/** Runs this process's callers, from the moment that `ready` resolves. */
export async function runCallers(share: Share, rank: number, ready: () => Promise<void>): Promise<Recording> {
  const { url, seed, processes, callers, transactions, cuts } = share
  const recorder = new Recorder()
  const options = { kinds: recorder.kinds }
  await using link = url.startsWith('sqlite:') ? undefined : await openLink(url, TIMEOUT, options)
  await using whole = link?.store ?? createStore(await adapterFromUrl(url), options)
  const store = whole.namespace(share.namespace)
  await store.has(Key.of('Room', 'a'))
  await ready()

  const operations: Operation[] = []
  const fate = seeded(seed - 1 - rank)
  let committed = 0
  let made = 0
  if (link) {
    link.decide = () => {
      if (made >= cuts || committed < ((made + 0.5) * transactions) / cuts || fate(4) > 0) return undefined
      made++
      return fate(2) ? 'request' : 'reply'
    }
  }
  async function call(caller: number): Promise<void> {
    const planner = new Planner(seeded(seed + caller), caller, processes * callers, { nesting: true })
    for (let failures = 0; committed < transactions; ) {
      const operation = await recorder.run(store, planner.next())
      planner.learn(operation)
      operations.push(operation)
      failures = operation.outcome === 'committed' ? 0 : failures + 1
      if (failures === PATIENCE) throw new Error(`${PATIENCE} operations in a row have failed.`)
      if (failures > 0) await sleep(20)
      else if (!operation.plain) committed++
    }
  }
  await Promise.all(times(callers, (i) => call(rank * callers + i)))
  return { operations, cuts: made }
}
