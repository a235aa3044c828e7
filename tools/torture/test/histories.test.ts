import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import * as core from '@keytree/key-core'
import { BACKENDS, sandbox } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { expect, onTestFinished, test } from 'vitest'
import { anomaliesIn } from '../src/checker/check.js'
import { checkHistories } from '../src/histories.js'
import { Recorder } from '../src/workload/recorder.js'

/** The rest take 600. */
const TRANSACTIONS = { mongodb: 300, datastore: 60 }

test('random transactions on SQLite are serializable, over ranges too', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'keytree-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const tally = await checkHistories(`sqlite:${join(folder, 'data.db')}`, { seed: 1, transactions: 600, cuts: 0 })
  expect(tally.ranged).toBeGreaterThan(tally.transactions / 5)
  expect(tally.queried).toBeGreaterThan(tally.transactions / 20)
})

test.each([
  ['Seat', { equals: 1 }, 'index'],
  ['Task', { in: [1, 2] }, 'index'],
  ['Memo', { gte: 1 }, 'scan'],
])('the checker catches a phantom in a query of %s where the tag is %j', async (kind, where, plan) => {
  const recorder = new Recorder()
  const adapter = core.memoryAdapter()
  // Neither transaction commits until both have read, and then nothing is checked.
  let held = []
  const bothReady = () => new Promise((go) => held.push(go) >= 2 && held.map((each) => each()))
  const commit = (_, writes) => bothReady().then(() => adapter.commit([], writes))
  await using store = core.createStore({ ...adapter, commit }, { kinds: recorder.kinds })
  expect(await store.explain({ kind, where: { tag: where } })).toMatchObject({ plan })
  async function anomaliesOfBooking(room, tag) {
    held = []
    const book = (n) => {
      const actions = [
        { call: 'count', range: { room, kind, where } },
        { call: 'put', key: `${room}/${kind}/${n}`, element: n, tag },
      ]
      return recorder.run(store, { name: `T${n}`, plain: false, actions })
    }
    return anomaliesIn(await Promise.all([book(1), book(2)])).map(({ type }) => type)
  }
  expect(await anomaliesOfBooking('a', 1)).toEqual(['cycle'])
  expect(await anomaliesOfBooking('b', 0)).toEqual([])
})

for (const backend of BACKENDS) {
  describeOn(backend, () => {
    test('random transactions are serializable, over ranges too, while connections are cut', async () => {
      await using place = sandbox(backend)
      const tally = await checkHistories(place.storeUrl, {
        seed: 1,
        transactions: TRANSACTIONS[backend] ?? 600,
        cuts: 3,
      })
      expect(tally.cuts).toBe(3)
      expect(tally.ranged).toBeGreaterThan(tally.transactions / 5)
    })
  })
}
