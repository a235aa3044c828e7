import { Key } from '@keytree/key-core'
import { describeOn } from '@keytree/test-servers/vitest'
import { expect, test } from 'vitest'
import { before, KEY, mentions, SERVER, setUpAdapter } from './project.js'

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i + 1))
const slot = (id) => Key.of('Slot', id)
const LOW_SLOTS = { namespace: '', kind: 'Slot', start: slot(1), startExclusive: false, end: slot(100), reverse: false }
const NONE_LOW = [{ range: LOW_SLOTS, found: [] }]
const isScan = ({ query }) => query.kind[0]?.name === 'Slot'

/** As a store does, it repeats a commit after a conflict. */
async function persistently(send, commit) {
  for (let attempt = 1; ; attempt++) {
    const outcome = await send({ atomic: true, ...commit }).catch((error) => {
      if (error.code !== 'CONFLICT' || attempt === 10) throw error
    })
    if (outcome) return outcome
  }
}

describeOn('datastore', () => {
  // On the Firestore emulator the rival waits for the lock of the guard.
  test.runIf(SERVER !== 'firestore').each([
    ['inside a range refuses the commit', 5, false],
    ['outside it does not', 500, true],
  ])('an entity that a transaction adds after the last scan, %s', async (_, id, isApplied) => {
    const { adapter, send, put, client } = setUpAdapter()
    before(client, 'commit', mentions('Post'), () => send({ atomic: true, writes: [put(slot(id), 0)] }))
    const outcome = await persistently(send, { ranges: NONE_LOW, writes: [put(KEY, 0)] })
    expect([outcome === 'ok', ...(await adapter.exists([KEY], { catalog: 0 }))]).toEqual([isApplied, isApplied])
  })

  test('a commit that only reads looks again if a guard has changed, and holds if its range has not', async () => {
    const { send, put, client } = setUpAdapter()
    const runQuery = before(client, 'runQuery', isScan, () => send({ atomic: true, writes: [put(slot(500), 0)] }))
    expect(await send({ atomic: true, ranges: NONE_LOW })).toBe('ok')
    expect(runQuery.mock.calls.filter(([request]) => isScan(request))).toHaveLength(2)
  })

  test("a query of Datastore's own indexes is repeated in the place of its range", async () => {
    const { adapter, send, put } = setUpAdapter()
    await send({ writes: [put(slot(1), 0)] })
    for (const stands of [false, true]) {
      const ranges = [{ ...NONE_LOW[0], repeat: async () => stands }]
      const outcome = await send({ atomic: true, ranges, writes: [put(KEY, 0)] })
      expect([outcome === 'ok', ...(await adapter.exists([KEY], { catalog: 0 }))]).toEqual([stands, stands])
    }
  })

  const grouped = test.runIf(SERVER === 'entity-groups')

  grouped('a transaction of 25 entity groups has no room for guards, so commits with ranges wait for it', async () => {
    const { send, put, client } = setUpAdapter()
    const watching = () => send({ atomic: true, ranges: NONE_LOW, writes: [put(KEY, 0)] })
    let meanwhile: unknown
    const isUnguarded = (request) => request.mutations.length === 25
    before(client, 'commit', isUnguarded, async () => {
      meanwhile = await watching().catch(({ code }) => code)
    })
    expect(await send({ atomic: true, writes: times(25, (id) => put(slot(id), 0)) })).toBe('ok')
    expect([meanwhile, await watching()]).toEqual(['CONFLICT', { applied: [], changed: [], taken: [] }])
  })

  grouped('a commit with ranges notices one that has come and gone since it scanned', async () => {
    const { send, put, client } = setUpAdapter()
    for (const ranges of [NONE_LOW, [{ range: { ...LOW_SLOTS, start: slot(50) }, found: [] }]]) {
      const writes = times(25, (n) => put(slot(Number(ranges[0].range.start.id) + n), 0))
      before(client, 'commit', mentions('Post'), () => send({ atomic: true, writes }))
      expect(await persistently(send, { ranges, writes: [put(KEY, 0)] })).not.toBe('ok')
    }
  })

  grouped('a hold whose commit may still land is kept until it runs out', async () => {
    const { send, put, client } = setUpAdapter({ timeout: 2000 })
    const lost = () => Promise.reject(Object.assign(new Error('14 UNAVAILABLE: lost'), { code: 14 }))
    before(client, 'commit', (request) => request.mutations.length === 25, lost)
    const full = send({ atomic: true, writes: times(25, (id) => put(slot(id), 0)) })
    await expect(full).rejects.toMatchObject({ code: 'OUTCOME_UNKNOWN' })
    await expect(send({ atomic: true, ranges: NONE_LOW })).rejects.toMatchObject({ code: 'CONFLICT' })
    const watching = () => send({ atomic: true, ranges: NONE_LOW }).catch(({ code }) => code)
    await expect.poll(watching, { timeout: 30_000, interval: 500 }).toBe('ok')
  })

  grouped('a transaction with ranges and no room for its guards is refused, saying why', async () => {
    const { adapter, send, put } = setUpAdapter()
    const writes = times(25, (id) => put(Key.of('Post', id), 0))
    await expect(send({ atomic: true, ranges: NONE_LOW, writes })).rejects.toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringMatching(/guards.*OPTIMISTIC_WITH_ENTITY_GROUPS/),
    })
    expect(await adapter.exists([KEY], { catalog: 0 })).toEqual([false])
    expect(await send({ atomic: true, ranges: NONE_LOW, writes: writes.slice(1) })).toBe('ok')
  })

  grouped('the entries of any number of indexes take one entity group', async () => {
    const { send, put } = setUpAdapter()
    const writes = times(24, (id) => put(slot(id), 0, [{ index: id, name: 'b', unique: true }]))
    expect(await send({ atomic: true, writes })).toBe('ok')
  })
})
