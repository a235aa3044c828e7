import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { BACKENDS, sandbox } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { expect, onTestFinished, test } from 'vitest'
import { checkHistories } from '../src/histories.js'

/** The rest take 600. */
const TRANSACTIONS = { mongodb: 300, datastore: 60 }

test('random transactions on SQLite are serializable, over ranges too', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'keytree-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const tally = await checkHistories(`sqlite:${join(folder, 'data.db')}`, { seed: 1, transactions: 600, cuts: 0 })
  expect(tally.ranged).toBeGreaterThan(tally.transactions / 5)
  expect(tally.queried).toBeGreaterThan(tally.transactions / 20)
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
