import type { Key } from '@keytree/key-core'
import type { Backfill, Commit } from '@keytree/key-core/adapter'
import { expect } from 'vitest'
import { a, type ContractTopic, claim, label, labels, listed, READ } from './probe.js'

function backfill(key: Key, expected: string | false, parts: Partial<Backfill>): Pick<Commit, 'checks' | 'backfills'> {
  return { checks: [{ key, expected }], backfills: [{ key, indexes: [1], entries: [], expires: undefined, ...parts }] }
}

export const backfills: ContractTopic = {
  async 'a backfill replaces the entries of its indexes, and keeps the value, the version and the rest'(probe) {
    const details = probe.adapter.datastore ? undefined : 'kept'
    for (const atomic of [false, true]) {
      await probe.write(probe.put(a(1), { atomic }, [claim('old'), claim('kept', 2), claim('gone', 3)], { details }))
      const version = await probe.version(a(1))
      const entries = [claim('new'), listed('e', a(1), 4)]
      // The second changes nothing, which is not a failed check.
      for (const _ of [1, 2]) await probe.apply({ atomic, ...backfill(a(1), version, { indexes: [1, 3, 4], entries }) })
      const names = await Promise.all([1, 2, 3, 4].map((index) => probe.names({ index })))
      expect(names).toEqual([['new'], ['kept'], [], [entries[1]!.name]])
      const [row] = await probe.adapter.get([a(1)], READ)
      expect([probe.adapter.decode(row!.data), row!.version, row!.details]).toEqual([{ atomic }, version, details])
    }
  },

  async 'a later write removes what a backfill added to an entity that had no entries'(probe) {
    await probe.write(probe.put(a(1), 1), probe.put(a(2), 2))
    for (const key of [a(1), a(2)]) {
      await probe.apply(backfill(key, await probe.version(key), { entries: [listed('e', key), claim(`u${key.id}`)] }))
    }
    expect(await probe.names()).toHaveLength(4)
    await probe.write(probe.put(a(1), 3, [claim('f')]), probe.delete(a(2)))
    expect(await probe.names()).toEqual(['f'])
  },

  async 'a backfill sets and clears the time of expiry, for the entries that it keeps too'(probe) {
    await probe.write(probe.put(a(1), 1, [claim('e')]))
    const version = await probe.version(a(1))
    for (const expires of [5, undefined]) {
      await probe.apply(backfill(a(1), version, { indexes: [], expires }))
      expect([await probe.version(a(1)), await probe.names()]).toEqual([version, ['e']])
      if (probe.adapter.manifest.hasOtherWriters) continue
      expect((await probe.adapter.get([a(1)], READ))[0]!.expires).toBe(expires)
      expect(await probe.names({ now: 9 })).toEqual(expires ? [] : ['e'])
      expect(await probe.scanned({ kind: 'A', now: 9 })).toEqual(expires ? [] : [label(a(1))])
    }
  },

  async 'a backfill is refused once its entity has changed or gone, and makes no entity'(probe) {
    await probe.write(probe.put(a(1), 1, []), probe.put(a(2), 1, []))
    const versions = [await probe.version(a(1)), await probe.version(a(2))]
    await probe.write(probe.put(a(1), 2, [claim('e')]), probe.delete(a(2)))
    for (const [i, version] of versions.entries()) {
      expect((await probe.refusal(backfill(a(i + 1), version, { entries: [claim('stale')] }))).applied).toEqual([])
    }
    await probe.refusal(backfill(a(1), false, {}))
    await probe.apply(backfill(a(2), false, {}))
    expect([await probe.values(a(1), a(2)), await probe.names()]).toEqual([[2, undefined], ['e']])
  },

  async 'a backfill of a name that is taken is refused, and a batch of them says which were applied'(probe) {
    const keys = [a(1), a(2), a(3)]
    await probe.write(probe.put(a(9), 0, [claim('e2')]), ...keys.map((key) => probe.put(key, 0, [claim(`o${key.id}`)])))
    const each = await Promise.all(
      keys.map(async (key) => backfill(key, await probe.version(key), { entries: [claim(`e${key.id}`)] })),
    )
    expect(labels((await probe.refusal(each[1]!)).taken)).toEqual([label(a(2))])
    const batch = {
      checks: each.flatMap(({ checks }) => checks),
      backfills: each.flatMap(({ backfills }) => backfills),
    }
    const applied = labels((await probe.refusal(batch)).applied)
    expect(applied).not.toContain(label(a(2)))
    const expected = keys.map((key) => [`${applied.includes(label(key)) ? 'e' : 'o'}${key.id}`, label(key)])
    expect(await probe.entries()).toEqual([['e2', label(a(9))], ...expected].sort())
  },

  async 'an atomic commit hands a name from a write to a backfill'(probe) {
    await probe.write(probe.put(a(1), 1, [claim('e')]), probe.put(a(2), 2, [listed('e', a(2))]))
    const handed = backfill(a(2), await probe.version(a(2)), { entries: [claim('e')] })
    await probe.apply({ ...handed, atomic: true, writes: [probe.delete(a(1))] })
    expect(await probe.entries()).toEqual([['e', label(a(2))]])
  },

  async 'a backfill that races a write leaves the entries of the write'(probe, connect) {
    const writer = connect()
    for (let round = 1; round <= 9; round++) {
      await writer.write(writer.put(a(1), -round, []))
      const version = await probe.version(a(1))
      const write = round % 3 ? writer.put(a(1), round, [listed('new', a(1))]) : writer.delete(a(1))
      const calls = [
        () => probe.commit(backfill(a(1), version, { entries: [listed('old', a(1))] })),
        () => writer.write(write),
      ]
      await Promise.all((round % 2 ? calls : calls.toReversed()).map((call) => call()))
      expect(await probe.names()).toEqual(write.entries!.map(({ name }) => name))
    }
  },

  async 'backfills of two indexes that race both stay, and a delete removes both'(probe, connect) {
    const racers = [probe, connect()]
    const both = async () => [await probe.names(), await probe.names({ index: 2 })]
    for (let round = 1; round <= 4; round++) {
      await probe.write(probe.put(a(1), round, []))
      const version = await racers[1]!.version(a(1))
      await Promise.all(
        racers.map((racer, i) =>
          racer.apply(backfill(a(1), version, { indexes: [i + 1], entries: [claim('e', i + 1)] })),
        ),
      )
      expect(await both()).toEqual([['e'], ['e']])
      await probe.write(probe.delete(a(1)))
      expect(await both()).toEqual([[], []])
    }
  },
}
