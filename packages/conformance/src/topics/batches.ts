import { Key } from '@keytree/key-core'
import { expect } from 'vitest'
import { collect, expectRefusal, fill, logging, shuffled, type Topic, times } from '../case.js'

const at = (id: number) => Key.of('A', id)

export const batches: Topic = {
  async 'empty batches do nothing'({ store }) {
    const answers = [store.getMany([]), store.hasMany([]), store.putMany([]), collect(store.missing([]))]
    expect(await Promise.all(answers)).toEqual([[], [], [], []])
    expect(await store.deleteMany([])).toBeUndefined()
  },

  async 'of 1,426 keys only the last exists, and it is found in the last position'({ store }) {
    await store.put(at(1426), 'last')
    expect(await store.getMany(times(1426, at))).toEqual(times(1426, (id) => (id === 1426 ? 'last' : undefined)))
    expect((await store.hasMany(times(1426, at))).indexOf(true)).toBe(1425)
  },

  async 'a batch larger than the adapter takes answers by position, duplicates included'({ store, manifest }) {
    const count = manifest.maxBatchKeys + 7
    await store.putMany(times(count, (i) => [at(2 * i), 2 * i]))
    const asked = [2, 2, 3, 3, ...shuffled(times(2 * count, (i) => i)), 2]
    expect(await store.getMany(asked.map(at))).toEqual(asked.map((id) => (id % 2 === 0 ? id : undefined)))
    expect(await store.hasMany(asked.map(at))).toEqual(asked.map((id) => id % 2 === 0))
    await store.deleteMany(asked.map(at))
    expect(await store.count()).toBe(0)
  },

  async 'a batch of more bytes than one request holds is written and read whole'({ store }) {
    const text = (i: number) => `${i}`.padEnd(900_000, '.')
    const keys = await store.putMany(times(14, (i) => [at(i), text(i)]))
    expect((await store.getMany(keys)).map((value, i) => value === text(i + 1))).toEqual(times(14, () => true))
    expect((await collect(store.scan())).map(({ value }, i) => value === text(i + 1))).toEqual(times(14, () => true))
  },

  async 'the last write to a key wins'({ store, placed }) {
    expect(
      await store.putMany([
        [at(1), 'a'],
        [at(2), 'b'],
        [at(1), 'c'],
      ]),
    ).toEqual([at(1), at(2), at(1)].map(placed))
    await Promise.all([store.put(at(2), 'd'), store.delete(at(2)), store.delete(at(3)), store.put(at(3), 'e')])
    expect(await store.getMany(times(3, at))).toEqual(['c', undefined, 'e'])
  },

  async 'bad input anywhere in a batch stops it before the first write'({ store, manifest }) {
    const good = times(manifest.maxBatchKeys + 1, (i) => [at(i), i] as const)
    await expectRefusal(store.putMany([...good, [at(-1), new Map()]] as [Key, unknown][]), 'INVALID_VALUE')
    expect(await store.count()).toBe(0)
    await store.put(at(1), 1)
    await expectRefusal(store.deleteMany([at(1), Key.of('A')]), 'INVALID_KEY')
    expect(await store.count()).toBe(1)
  },

  async 'single calls of one tick share a request, and bad input fails only its caller'({ open }) {
    const calls: string[] = []
    const store = open({}, logging(calls))
    // The first write of a kind also reads and writes the catalog.
    await store.put(at(99), 0)
    calls.length = 0
    const outcomes = await Promise.allSettled(times(20, (i) => store.put(at(i), i === 7 ? Symbol() : i)))
    expect(outcomes.map(({ status }) => status)).toEqual(times(20, (i) => (i === 7 ? 'rejected' : 'fulfilled')))
    expect(await Promise.all(times(20, (i) => store.get(at(i))))).toEqual(times(20, (i) => (i === 7 ? undefined : i)))
    expect(await Promise.all(times(20, (i) => store.has(at(i))))).toEqual(times(20, (i) => i !== 7))
    expect(calls.filter((name) => name !== 'encode' && name !== 'decode')).toEqual(['commit', 'get', 'exists'])
  },

  async 'existing and missing stream from any iterable, in order'({ store, placed }) {
    await fill(store, [at(2), at(4)])
    async function* source(): AsyncIterable<Key> {
      yield* [5, 4, 3, 2, 4].map(at)
    }
    expect(await collect(store.existing(source()))).toEqual([4, 2, 4].map(at).map(placed))
    expect(await collect(store.missing(new Set(times(5, at))))).toEqual([1, 3, 5].map(at).map(placed))
  },

  async 'existence checks, key scans and counts fetch no value'({ store, open }) {
    await store.put(at(1), 1)
    const calls: string[] = []
    const checker = open({}, logging(calls))
    // The first call reads the catalog.
    await checker.has(at(2))
    calls.length = 0
    await Promise.all([
      checker.hasMany([at(1)]),
      collect(checker.existing([at(1)])),
      collect(checker.keys()),
      checker.count(),
    ])
    await checker.transaction((tx) => tx.has(at(1)))
    expect(calls.filter((name) => ['get', 'scan', 'decode'].includes(name))).toEqual([])
    expect(calls).toContain('exists')
  },

  async 'deleteMany takes the keys of a scan as they come, in a transaction too'({ store }) {
    await store.putMany(times(30, (id) => [Key.of(id % 3 ? 'A' : 'B', id), id]))
    await store.deleteMany(store.keys({ kind: 'A' }))
    await store.transaction((tx) => tx.deleteMany(tx.keys({ kind: 'B', limit: 4 })))
    expect([await store.count({ kind: 'A' }), await store.count()]).toEqual([0, 6])
  },
}
