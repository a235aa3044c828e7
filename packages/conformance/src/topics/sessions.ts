import { Key, KeyFilter } from '@keytree/key-core'
import { expect } from 'vitest'
import { collect, fill, replacing, type Setting, type Topic, times, usersKeys } from '../case.js'

const at = (id: number) => Key.of<{ n: number }>('A', id)

/** A store, and the ids that it has asked its adapter about. */
function watched({ open }: Setting): { store: Setting['store']; asked: number[] } {
  const asked: number[] = []
  function noted(keys: readonly Key[]): readonly Key[] {
    asked.push(...usersKeys(keys).map(({ id }) => Number(id)))
    return keys
  }
  const noting = replacing((adapter) => ({
    get: (keys, options) => adapter.get(noted(keys), options),
    exists: (keys, options) => adapter.exists(noted(keys), options),
  }))
  const store = open({}, noting)
  return { store, asked }
}

export const sessions: Topic = {
  async 'repeated reads of a key, absent ones too, reach the backend once'(setting) {
    const { store, asked } = watched(setting)
    await store.put(at(1), { n: 1 })
    const session = store.session()
    const [entry, [twin]] = await Promise.all([session.getEntry(at(1)), session.getMany([at(1), at(2), at(2)])])
    expect([await session.hasMany([at(1), at(2), at(3)]), await session.get(at(3))]).toEqual([
      [true, false, false],
      undefined,
    ])
    const again = await session.getEntry(at(1))
    expect([asked, entry?.source, again?.source]).toEqual([[1, 2, 3], 'backend', 'session'])
    expect(twin).toBe(entry?.value)
    expect(again?.value).toBe(twin)
  },

  async "scans hand back the session's own objects, and add to them"({ store }) {
    await store.putMany(times(2, (n) => [at(n), { n }]))
    const session = store.session()
    const first = await session.get(at(1))
    const entries = await collect(session.scan({ kind: 'A' }))
    expect(entries.map(({ source }) => source)).toEqual(['session', 'backend'])
    expect(entries[0]?.value).toBe(first)
    expect(await session.get(at(2))).toBe(entries[1]?.value)
  },

  async 'a key is forgotten on evict, on clear, and when it is the least recently used'(setting) {
    const { store, asked } = watched(setting)
    const session = store.session({ capacity: 2 })
    for (const id of [1, 2, 1, 3, 1, 2]) await session.get(at(id))
    session.evict(at(1))
    await session.getMany([at(2), at(1)])
    session.clear()
    await session.get(at(2))
    expect(asked).toEqual([1, 2, 3, 2, 1, 2])
  },

  async 'writes go through, and the session reads them'({ store }) {
    const session = store.session()
    await session.getMany([at(1), at(2)])
    await session.put(at(1), { n: 1 })
    await store.put(at(2), { n: 2 })
    expect([await store.get(at(1)), await session.get(at(1)), await session.get(at(2))]).toEqual([
      { n: 1 },
      { n: 1 },
      undefined,
    ])
    expect(await session.getOrInsert(at(2), { n: 0 })).toEqual({ n: 2 })
    await store.delete(at(2))
    for (const id of [1, 2]) await session.deleteTree(at(id))
    expect(await session.hasMany([at(1), at(2)])).toEqual([false, false])
  },

  async 'a transaction never reads from the session, and an aborted one leaves no trace in it'({ store }) {
    await store.put(at(1), { n: 1 })
    const session = store.session()
    const held = await session.get(at(1))
    await store.put(at(1), { n: 2 })
    const aborted = session.transaction(async (tx) => {
      await tx.put(at(1), { n: 0 })
      throw new Error('aborted')
    })
    await expect(aborted).rejects.toThrow('aborted')
    expect(await session.get(at(1))).toBe(held)
    await session.update(at(1), (value) => ({ n: value!.n + 10 }))
    expect(await session.get(at(1))).toEqual({ n: 12 })
  },
}

export const filters: Topic = {
  async 'a filter spares the backend the keys that it rules out, and changes no answer'(setting) {
    const { store, asked } = watched(setting)
    await fill(
      store,
      times(100, (i) => at(10 * i)),
    )
    const filter = KeyFilter.fromBytes(
      (await KeyFilter.from(store, { kind: 'A' }, { falsePositiveRate: 0.02 })).toBytes(),
    )
    await store.put(at(1), { n: 1 })
    filter.add(at(1))
    const existing = await collect(store.existing(times(1000, at), { filter }))
    expect(existing.map(({ id }) => Number(id))).toEqual([1, ...times(100, (i) => 10 * i)])
    expect(asked.length).toBeLessThan(150)
    expect(await collect(store.missing(times(1000, at), { filter }))).toHaveLength(899)
  },
}
