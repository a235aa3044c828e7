import { Key } from '@keytree/key-core'
import type { KeyRange } from '@keytree/key-core/adapter'
import { expect } from 'vitest'
import { shuffled, times } from '../case.js'
import { ALL, a, type ContractTopic, indexRange, keyRange, label, labels, listed, type Probe, READ } from './probe.js'

const TREE = [
  a(1),
  a(1).child('A', 3),
  a(1).child('B', 1),
  a(1).child('B', 1).child('C', 'n'),
  a(1).child('B', 2),
  a(2).child('B', 1),
  a(10),
  a(256),
  a('a'),
  a('a').child('B', 1),
  a('a\0'),
  a('ab'),
  Key.of('B', 1),
]

/** Every way to read the range must give these positions in TREE. */
async function expectTree(probe: Probe, parts: Partial<KeyRange>, positions: number[]): Promise<void> {
  const expected = positions.map((i) => label(TREE[i]!))
  const keys = await probe.adapter.scanKeys(keyRange(parts), ALL)
  expect(await probe.scanned(parts), 'scan').toEqual(expected)
  expect(labels(keys), 'scanKeys').toEqual(expected)
  expect(await probe.adapter.count(keyRange(parts), { ...READ, limit: Infinity }), 'count').toBe(keys.length)
}

async function plant(probe: Probe): Promise<void> {
  await probe.apply({ writes: shuffled(TREE.map((key, i) => probe.put(key, i))) })
  await probe.write(probe.put(a(1, 'x'), 'elsewhere'))
}

export const scans: ContractTopic = {
  async 'a scan gives one namespace in key order, with the rows that get gives'(probe) {
    await plant(probe)
    await expectTree(probe, {}, [...TREE.keys()])
    expect(await probe.scanned({ namespace: 'x' })).toEqual([label(a(1, 'x'))])
    const { rows } = await probe.adapter.scan(keyRange({ ancestor: a(10) }), ALL)
    expect(rows.map(({ data, version }) => [probe.adapter.decode(data), version])).toEqual([
      [6, await probe.version(a(10))],
    ])
  },

  async 'a range selects by kind and by ancestor'(probe) {
    await plant(probe)
    await expectTree(probe, { kind: 'B' }, [2, 4, 5, 9, 12])
    await expectTree(probe, { kind: 'b' }, [])
    await expectTree(probe, { ancestor: a(1) }, [0, 1, 2, 3, 4])
    await expectTree(probe, { ancestor: a(1), startExclusive: true }, [1, 2, 3, 4])
    await expectTree(probe, { ancestor: a('a') }, [8, 9])
    await expectTree(probe, { ancestor: a(2) }, [5])
    await expectTree(probe, { ancestor: a(1), kind: 'A' }, [0, 1])
  },

  async 'the bounds of a range hold in both directions'(probe) {
    await plant(probe)
    await expectTree(probe, { start: TREE[2], end: TREE[7] }, [2, 3, 4, 5, 6])
    await expectTree(probe, { start: TREE[2], startExclusive: true, end: TREE[5] }, [3, 4])
    await expectTree(probe, { ancestor: a(1), start: TREE[2], end: TREE[4] }, [2, 3])
    await expectTree(probe, { kind: 'B', start: a(2), end: a('b') }, [5, 9])
    await expectTree(probe, { kind: 'B', reverse: true }, [12, 9, 5, 4, 2])
    await expectTree(probe, { kind: 'B', reverse: true, start: TREE[2], end: TREE[9] }, [5, 4, 2])
    await expectTree(probe, { kind: 'B', reverse: true, start: TREE[2], startExclusive: true, end: TREE[9] }, [5, 4])
    await expectTree(probe, { kind: 'A', reverse: true, ancestor: a(1) }, [1, 0])
  },

  async 'a limit takes the first of a range, and says that there is more'(probe) {
    await plant(probe)
    const two = { ...ALL, limit: 2 }
    for (const reverse of [false, true]) {
      const range = keyRange({ kind: 'B', reverse })
      const expected = (reverse ? [12, 9, 5, 4, 2] : [2, 4, 5, 9, 12]).map((i) => label(TREE[i]!))
      const { rows, more } = await probe.adapter.scan(range, two)
      expect([rows.map(({ key }) => label(key)), more]).toEqual([expected.slice(0, 2), true])
      expect(labels(await probe.adapter.scanKeys(range, two))).toEqual(expected.slice(0, 2))
      expect(await probe.adapter.count(range, two)).toBe(2)
      expect(await probe.scanned(range, two)).toEqual(expected)
    }
  },

  async 'a scan that stops at maxBytes gives at least one row, and misses none'(probe) {
    const keys = times(5, (id) => a(id))
    await probe.apply({ writes: keys.map((key) => probe.put(key, 'x'.repeat(50_000), [listed('e', key)])) })
    const small = { ...ALL, maxBytes: 1000 }
    for (const reverse of [false, true]) {
      const expected = labels(reverse ? keys.toReversed() : keys)
      expect(await probe.scanned({ kind: 'A', reverse }, small)).toEqual(expected)
      const { rows, more } = await probe.adapter.scanIndex(indexRange({ reverse }), { ...small, values: true })
      expect(rows.map(({ key }) => label(key))).toEqual(expected.slice(0, Math.max(1, rows.length)))
      expect(more || rows.length === keys.length).toBe(true)
    }
  },

  async 'with now, every read but get passes over what has expired'(probe) {
    const { adapter } = probe
    const now = 2 ** 42
    const expiries = [-5, 0, now, now + 1, now - 1, undefined, 8.64e15]
    const keys = expiries.map((_, i) => a(i + 1))
    const write = (key: Key, expires?: number) => probe.put(key, 0, [listed('e', key)], { expires })
    await probe.apply({ writes: keys.map((key, i) => write(key, expiries[i])) })
    expect(await probe.scanned({ kind: 'A' })).toEqual(labels(keys))
    expect(await probe.names()).toHaveLength(keys.length)
    expect(await adapter.exists(keys, READ)).not.toContain(false)
    if (adapter.manifest.hasOtherWriters) return

    expect((await adapter.get(keys, READ)).map((row) => row!.expires)).toEqual(expiries)
    expect((await adapter.scan(keyRange({ kind: 'A' }), ALL)).rows.map((row) => row.expires)).toEqual(expiries)
    const indexed = await adapter.scanIndex(indexRange(), { ...ALL, values: true })
    expect(indexed.rows.map(({ row }) => row!.expires)).toEqual(expiries)
    expect(await adapter.exists(keys, { ...READ, now })).toEqual([false, false, false, true, false, true, true])
    const two = { ...ALL, limit: 2 }
    for (const reverse of [false, true]) {
      const live = labels(reverse ? [a(7), a(6), a(4)] : [a(4), a(6), a(7)])
      const [byKey, byEntry] = [keyRange({ kind: 'A', now, reverse }), indexRange({ now, reverse })]
      expect(await probe.scanned(byKey, two)).toEqual(live)
      expect(labels(await adapter.scanKeys(byKey, two))).toEqual(live.slice(0, 2))
      expect((await probe.entries(byEntry)).map(([, holder]) => holder)).toEqual(live)
      const { rows, more } = await adapter.scanIndex(byEntry, { ...ALL, limit: 1, values: true })
      expect([rows.map(({ key }) => label(key)), more]).toEqual([live.slice(0, 1), true])
      for (const range of [byKey, byEntry]) {
        expect([await adapter.count(range, two), await adapter.count(range, ALL)]).toEqual([2, 3])
      }
    }

    // The entries stay the same, and only the times change.
    await probe.write(write(a(1)), write(a(6), 1))
    expect(await probe.scanned({ kind: 'A', now })).toEqual(labels([a(1), a(4), a(7)]))
    expect((await probe.entries({ now })).map(([, holder]) => holder)).toEqual(labels([a(1), a(4), a(7)]))
  },
}
