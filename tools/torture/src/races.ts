import assert from 'node:assert/strict'
import type { Store } from '@keytree/key-core'
import type { Crew } from './crew.js'
import { ACCOUNTS, HOT, pairOf } from './jobs.js'
import { times } from './random.js'

export const PROCESSES = 8

export interface Race {
  readonly store: Store
  readonly crew: Crew
  readonly seed: number
  readonly rounds: number
  readonly ids: number
}

/** Promises that must hold while several processes work at once. Each throws if it does not. */
export const RACES: Readonly<Record<string, (race: Race) => Promise<void>>> = {
  async 'transfers keep the total, as read-only transactions see it too'({ store, crew, seed, rounds }) {
    await store.putMany(ACCOUNTS.map((account) => [account, 100]))
    const totals = (await crew.run(4, 'transfer', seed, rounds)).flat()
    const balances = await store.getMany(ACCOUNTS)
    assert.deepEqual(new Set([...totals, balances.reduce((sum: number, balance) => sum + balance!, 0)]), new Set([800]))
    assert.notDeepEqual(new Set(balances), new Set([100]))
  },

  async 'there is no write skew, on present or on absent keys'({ store, crew, rounds }) {
    const pairs = times(rounds, pairOf)
    await store.putMany(pairs.flatMap((pair, i) => (i % 2 ? pair.map((key) => [key, false] as const) : [])))
    await crew.run(2, 'claim', rounds)
    for (const pair of pairs) assert.deepEqual((await store.getMany(pair)).filter(Boolean), [true], `${pair}`)
  },

  async 'of racing inserts, and of racing getOrInserts, exactly one wins'({ crew, rounds }) {
    const seen = await crew.run(PROCESSES, 'race', rounds)
    for (let round = 0; round < rounds; round++) {
      assert.equal(seen.filter((outcomes) => outcomes[round]![0]).length, 1)
      assert.equal(new Set(seen.map((outcomes) => outcomes[round]![1])).size, 1)
    }
  },

  async 'a delete and re-create between a read and its commit is a conflict'({ crew }) {
    assert.equal((await crew.run(2, 'recreate'))[0], 2)
  },

  async '32 writers of one hot key all succeed'({ store, crew }) {
    await crew.run(PROCESSES, 'increment', 32 / PROCESSES)
    assert.equal(await store.get(HOT), 32)
  },

  async 'ids under mixed parents and policies hold no duplicate, and none that was reserved'({ crew, seed, ids }) {
    const results = await crew.run(PROCESSES, 'allocate', seed, ids / PROCESSES)
    const handedOut = new Set(results.flatMap((result) => result.ids))
    const reserved = results.flatMap((result) => result.reserved)
    assert.equal(handedOut.size, ids)
    assert.ok(reserved.length > 0)
    assert.deepEqual(
      reserved.filter((id) => handedOut.has(id)),
      [],
    )
  },
}
