import assert from 'node:assert/strict'
import { Key } from '@keytree/key-core'
import { anomaliesIn } from './checker/check.js'
import type { Operation } from './checker/history.js'
import { startCrew } from './crew.js'
import { openStore } from './faults.js'
import { KEYS } from './workload/plans.js'
import { Recorder } from './workload/recorder.js'

const PROCESSES = 3
const CALLERS = 4
/** Each history starts afresh in a namespace of its own, since writes of unknown outcome use up its keys. */
const TRANSACTIONS_PER_HISTORY = 5000

export interface Trial {
  readonly seed: number
  /** At least so many commit. */
  readonly transactions: number
  readonly cuts: number
}

export interface Tally {
  transactions: number
  /** Those of the transactions that read a range. */
  ranged: number
  /** Those of them whose range has a `where`. */
  queried: number
  plainWrites: number
  cuts: number
  failed: number
  unknown: number
}

/** Records histories of random transactions from several processes, and throws at the first that has an anomaly. */
export async function checkHistories(url: string, trial: Trial): Promise<Tally> {
  const { seed } = trial
  const count = Math.ceil(trial.transactions / TRANSACTIONS_PER_HISTORY)
  const shareOf = (total: number) => Math.ceil(total / count / PROCESSES)
  const tally: Tally = { transactions: 0, ranged: 0, queried: 0, plainWrites: 0, cuts: 0, failed: 0, unknown: 0 }
  await using store = await openStore(url)
  await store.has(Key.of('Room', 'a'))
  await using crew = await startCrew(url, PROCESSES)
  for (let number = 1; number <= count; number++) {
    const namespace = `history-${number}`
    const recordings = await crew.run(PROCESSES, 'transact', {
      url,
      namespace,
      seed: seed + 100 * number,
      processes: PROCESSES,
      callers: CALLERS,
      transactions: shareOf(trial.transactions),
      cuts: shareOf(trial.cuts),
    })
    const history = recordings.flatMap(({ operations }) => operations)
    const actions = [{ call: 'get', keys: KEYS }] as const
    const last = await new Recorder().run(store.namespace(namespace), { name: 'the end', plain: false, actions })
    assert.equal(last.outcome, 'committed')
    const anomalies = anomaliesIn([...history, last])
    if (anomalies.length > 0) {
      const shown = anomalies.slice(0, 5).map(({ type, message }) => `\n${type}: ${message}`)
      throw new Error(`History ${number} of seed ${seed} is not serializable.${shown.join('')}`)
    }
    for (const { cuts } of recordings) tally.cuts += cuts
    for (const operation of history) enter(tally, operation)
  }
  return tally
}

function enter(tally: Tally, { outcome, plain, steps }: Operation): void {
  if (outcome !== 'committed') tally[outcome]++
  else if (plain) tally.plainWrites++
  else {
    tally.transactions++
    if (steps.some((step) => 'range' in step)) tally.ranged++
    if (steps.some((step) => 'range' in step && step.range.where)) tally.queried++
  }
}
