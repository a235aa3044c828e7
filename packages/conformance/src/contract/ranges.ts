import type { Key } from '@keytree/key-core'
import { type IndexRange, type KeyRange, pathText, type RangeCheck } from '@keytree/key-core/adapter'
import { expect } from 'vitest'
import { sleep, times } from '../case.js'
import { ALL, a, type ContractTopic, claim, indexRange, keyRange, listed, type Probe } from './probe.js'

const OUTPUT = a(99).child('Output', 1)

/** A check must be judged alike in a commit that writes and in one that does not. */
async function expectHolds(probe: Probe, check: RangeCheck, holds: boolean): Promise<void> {
  const mark = Math.random()
  for (const writes of [[], [probe.put(OUTPUT, mark)]]) {
    const outcome = await probe.commit({ atomic: true, ranges: [check], writes })
    expect(outcome === 'ok', `whether the range holds as [${check.found}]`).toBe(holds)
  }
  expect((await probe.values(OUTPUT))[0] === mark).toBe(holds)
}

/** Each racer adds its key if the range has fewer than two items. So two do. */
async function race(racers: Probe[], range: KeyRange | IndexRange, keyOf: (racer: number) => Key): Promise<void> {
  const read = async ({ adapter }: Probe) =>
    'index' in range
      ? (await adapter.scanIndex(range, { ...ALL, values: false })).rows.map(({ name }) => name)
      : (await adapter.scanKeys(range, ALL)).map(pathText)
  async function add(racer: Probe, key: Key): Promise<void> {
    for (let attempt = 1; attempt <= 50; attempt++) {
      const found = await read(racer)
      if (found.length >= 2) return
      const writes = [racer.put(key, 0, 'index' in range ? [listed(range.start, key)] : [])]
      if ((await racer.commit({ atomic: true, ranges: [{ range, found }], writes })) === 'ok') return
      await sleep(Math.random() * 10 * (attempt - 1))
    }
  }
  // Connections that are open already start together.
  await Promise.all(racers.map(read))
  await Promise.all(racers.map((racer, i) => add(racer, keyOf(i + 1))))
  expect(await read(racers[0]!)).toHaveLength(2)
}

export const ranges: ContractTopic = {
  async 'a check of a range of keys holds only for exactly its keys'(probe) {
    await probe.apply({ writes: [a(2), a(4), a(4).child('B', 1), a(6), a(3, 'x')].map((key) => probe.put(key, 0)) })
    const range = keyRange({ kind: 'A', start: a(2), end: a(6) })
    const found = (...keys: Key[]) => keys.map(pathText)
    await expectHolds(probe, { range, found: found(a(2), a(4)) }, true)
    for (const wrong of [found(), found(a(2)), found(a(2), a(3)), found(a(2), a(4), a(5))]) {
      await expectHolds(probe, { range, found: wrong }, false)
    }
    await expectHolds(probe, { range: { ...range, reverse: true }, found: found(a(4), a(2)) }, true)
    await expectHolds(probe, { range: { ...range, startExclusive: true }, found: found(a(4)) }, true)
    await expectHolds(probe, { range: keyRange({ ancestor: a(4) }), found: found(a(4), a(4).child('B', 1)) }, true)
    await expectHolds(probe, { range: keyRange({ ancestor: a(4) }), found: found(a(4)) }, false)
    await expectHolds(probe, { range: keyRange({ ancestor: a(5) }), found: [] }, true)
  },

  async 'a check of a range of an index holds only for exactly its names'(probe) {
    await probe.apply({ writes: [...'bdf'].map((name) => probe.put(a(name), 0, [claim(name), claim(`${name}2`, 2)])) })
    const range = indexRange({ start: 'b', end: 'f' })
    await expectHolds(probe, { range, found: ['b', 'd'] }, true)
    for (const wrong of ['', 'b', 'bc', 'bde']) await expectHolds(probe, { range, found: [...wrong] }, false)
    await expectHolds(probe, { range: { ...range, reverse: true }, found: ['d', 'b'] }, true)
    await expectHolds(probe, { range: { ...range, index: 3 }, found: [] }, true)
  },

  async 'a range is judged before the writes of its own commit, and every range counts'(probe) {
    await probe.write(probe.put(a(1), 0, [claim('e')]))
    const checks = [
      { range: keyRange({ kind: 'A' }), found: [pathText(a(1))] },
      { range: indexRange(), found: ['e'] },
    ]
    const writes = [probe.delete(a(1)), probe.put(a(2), 0, [claim('f')])]
    await probe.refusal({
      atomic: true,
      ranges: [...checks, { range: indexRange({ index: 2 }), found: ['e'] }],
      writes,
    })
    await probe.apply({ atomic: true, ranges: checks, writes })
    expect(await probe.names()).toEqual(['f'])
  },

  async 'a range check with now passes over what has expired'(probe) {
    await probe.write(
      probe.put(a(1), 0, [claim('e')], { expires: 5 }),
      probe.put(a(2), 0, [claim('f')], { expires: 6 }),
    )
    await expectHolds(probe, { range: indexRange(), found: ['e', 'f'] }, true)
    if (probe.adapter.manifest.hasOtherWriters) return
    await expectHolds(probe, { range: indexRange({ now: 5 }), found: ['f'] }, true)
    await expectHolds(probe, { range: indexRange({ now: 4 }), found: ['f'] }, false)
    await expectHolds(probe, { range: keyRange({ kind: 'A', now: 5 }), found: [pathText(a(2))] }, true)
  },

  async 'racers who add to a range of keys see each other'(_, connect) {
    const racers = times(4, connect)
    await race(racers, keyRange({ kind: 'A' }), (i) => a(i))
    await race(racers, keyRange({ kind: 'B', ancestor: a(10) }), (i) => a(10).child('B', i))
    await race(racers, keyRange({ ancestor: a(20) }), (i) => a(20).child(`Kind${i}`, 1))
  },

  async 'racers who add to a range of an index see each other, also where their entities exist'(probe, connect) {
    const racers = times(4, connect)
    await race(racers, indexRange({ start: 'b', end: 'c' }), (i) => a(i))
    await race(racers, indexRange({ start: 'c', end: 'd', ancestor: a(10) }), (i) => a(10).child('A', i))
    await probe.apply({ writes: times(4, (i) => probe.put(a(20 + i), 'outside', [])) })
    await race(racers, indexRange({ start: 'd', end: 'e' }), (i) => a(20 + i))
  },

  async 'a commit that checks a range, and one that adds to it, do not miss each other'(probe, connect) {
    const other = connect()
    for (let round = 1; round <= 6; round++) {
      const [latch, child] = [a(round), a(round).child('B', 1)]
      await other.write(other.put(latch, 'open'))
      const checks = [{ key: latch, expected: await probe.version(latch) }]
      const empty = { range: keyRange({ kind: 'B', ancestor: latch }), found: [] }
      const outcomes = await Promise.all([
        probe.commit({ atomic: true, checks, ranges: [empty], writes: [probe.put(latch, 'closed')] }),
        other.commit({ atomic: true, checks, writes: [other.put(child, 'added')] }),
      ])
      expect(outcomes).not.toEqual(['ok', 'ok'])
    }
  },
}
