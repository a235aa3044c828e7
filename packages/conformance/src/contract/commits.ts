import type { Check } from '@keytree/key-core/adapter'
import { expect } from 'vitest'
import { expectRefusal, times } from '../case.js'
import { ALL, a, type ContractTopic, indexRange, keyRange, label, labels, listed, type Probe, READ } from './probe.js'

export const commits: ContractTopic = {
  async 'a check on the key of a write governs it, whether or not the entity has expired'(probe) {
    for (const atomic of [false, true]) {
      const key = a(atomic ? 1 : 2)
      const put = (expected: Check['expected'], value: string) => ({
        atomic,
        checks: [{ key, expected }],
        writes: [probe.put(key, value, [listed(value, key)], { expires: 1 })],
      })
      const remove = (expected: Check['expected']) => ({ ...put(expected, 'x'), writes: [probe.delete(key)] })
      await probe.refusal(put(true, 'x'))
      await probe.refusal(remove(true))
      await probe.apply(remove(false))
      await probe.apply(put(false, 'b'))
      const first = await probe.version(key)
      await probe.apply(put(first, 'c'))
      await probe.apply(put(true, 'd'))
      for (const commit of [
        put(false, 'x'),
        put(first, 'x'),
        put('not-a_version', 'x'),
        remove(first),
        remove(false),
      ]) {
        expect(await probe.refusal(commit)).toMatchObject({ applied: [], taken: [] })
      }
      expect([await probe.values(key), await probe.names()]).toEqual([['d'], [listed('d', key).name]])
      const last = await probe.version(key)
      await probe.apply(remove(last))
      await probe.refusal(put(last, 'x'))
      expect([await probe.values(key), await probe.names()]).toEqual([[undefined], []])
    }
  },

  async 'a commit with nothing to write judges its checks, and changes nothing'(probe) {
    await probe.write(probe.put(a(1), 1), probe.put(a(2), 2))
    const version = await probe.version(a(1))
    const checks = [
      { key: a(1), expected: version },
      { key: a(2), expected: true },
      { key: a(3), expected: false },
    ]
    await probe.apply({ atomic: true, checks })
    for (const [i, { key, expected }] of checks.entries()) {
      const { changed } = await probe.refusal({ atomic: true, checks: checks.with(i, { key, expected: !expected }) })
      expect([[], [label(key)]]).toContainEqual(labels(changed))
    }
    await probe.apply({ atomic: true, checks, writes: [probe.put(a(4), 4)] })
    expect([await probe.version(a(1)), await probe.scanned({ kind: 'A' })]).toEqual([
      version,
      labels([a(1), a(2), a(4)]),
    ])
  },

  async 'an atomic commit is applied whole or not at all'(probe) {
    const put = (id: number, text: string) => probe.put(a(id), text, [listed(text, a(id))])
    await probe.write(put(1, 'b'), put(2, 'b'), put(9, 'b'))
    const writes = [put(1, 'c'), probe.delete(a(2)), put(3, 'c')]
    const before = await probe.entries()
    for (const failing of [a(9), a(1)]) {
      const { applied } = await probe.refusal({ atomic: true, checks: [{ key: failing, expected: false }], writes })
      expect([applied, await probe.values(a(1), a(2), a(3))]).toEqual([[], ['b', 'b', undefined]])
      expect(await probe.entries()).toEqual(before)
    }
    await probe.apply({ atomic: true, checks: [{ key: a(9), expected: true }], writes })
    expect(await probe.values(a(1), a(2), a(3))).toEqual(['c', undefined, 'c'])
    expect((await probe.entries()).map(([, holder]) => holder)).toEqual(labels([a(9), a(1), a(3)]))
  },

  async 'an atomic commit may be longer than a batch'(probe) {
    const parent = a(1)
    const keys = times(Math.min(probe.adapter.manifest.maxBatchKeys, 5000) + 1, (id) => parent.child('A', id))
    const checks = keys.map((key) => ({ key, expected: false }))
    await probe.apply({ atomic: true, checks, writes: keys.map((key) => probe.put(key, 0)) })
    expect(await probe.adapter.count(keyRange({ kind: 'A' }), { ...READ, limit: Infinity })).toBe(keys.length)
  },

  async 'an atomic commit spans namespaces, or throws where the manifest says that it cannot'(probe) {
    const keys = [a(1, 'x'), a(1, 'y')]
    const { crossNamespaceCommits } = probe.adapter.manifest
    const spanning = probe.apply({ atomic: true, writes: keys.map((key) => probe.put(key, 0)) })
    await (crossNamespaceCommits ? spanning : expectRefusal(spanning, 'UNSUPPORTED'))
    expect(await probe.adapter.exists(keys, READ)).toEqual(keys.map(() => crossNamespaceCommits))
  },

  async 'a batch with a failed check says exactly which of its writes were applied'(probe) {
    const put = (id: number, text: string) => probe.put(a(id), text, [listed(text, a(id))])
    await probe.write(put(2, 'b'), put(3, 'b'), put(5, 'b'))
    const checks = [1, 2, 4].map((id) => ({ key: a(id), expected: false }))
    const writes = [put(1, 'c'), put(2, 'c'), put(3, 'c'), put(4, 'c'), probe.delete(a(5))]
    const { applied, changed } = await probe.refusal({ checks, writes })
    expect([[], [label(a(2))]]).toContainEqual(labels(changed))
    expect(labels(applied)).not.toContain(label(a(2)))

    const [before, after] = [
      [undefined, 'b', 'b', undefined, 'b'],
      ['c', 'c', 'c', 'c', undefined],
    ]
    const expected = writes.map(({ key }, i) => (labels(applied).includes(label(key)) ? after : before)[i])
    expect(await probe.values(...writes.map(({ key }) => key))).toEqual(expected)
    expect(await probe.names()).toEqual(expected.flatMap((text, i) => (text ? listed(text, a(i + 1)).name : [])).sort())
  },

  async 'of racers with the same check, one is applied'(probe, connect) {
    const racers = times(4, connect)
    for (const atomic of [false, true]) {
      const key = a(atomic ? 1 : 2)
      for (const isNew of [true, false]) {
        const checks = [{ key, expected: isNew ? false : await probe.version(key) }]
        const outcomes = await Promise.all(
          racers.map((racer, i) =>
            racer.commit({ atomic, checks, writes: [racer.put(key, [isNew, i], [listed(`e${i}`, key)])] }),
          ),
        )
        const winner = outcomes.indexOf('ok')
        expect(outcomes.filter((outcome) => outcome === 'ok')).toHaveLength(1)
        expect(await probe.values(key)).toEqual([[isNew, winner]])
        expect(await probe.names()).toEqual([listed(`e${winner}`, key).name])
      }
      await probe.write(probe.delete(key))
    }
    expect(await probe.adapter.count(indexRange(), ALL)).toBe(0)
  },

  async 'two atomic commits that each check what the other writes are not both applied'(probe, connect) {
    const racers: Probe[] = [probe, connect()]
    for (let round = 1; round <= 6; round++) {
      const keys = [a(round * 10), a(round * 10 + 1)]
      if (round % 2) await probe.apply({ writes: keys.map((key) => probe.put(key, 'old')) })
      const rows = await racers[1]!.adapter.get(keys, READ)
      const outcomes = await Promise.all(
        racers.map((racer, i) => {
          const checks = [{ key: keys[1 - i]!, expected: rows[1 - i]?.version ?? false }]
          return racer.commit({ atomic: true, checks, writes: [racer.put(keys[i]!, 'new')] })
        }),
      )
      expect(outcomes).not.toEqual(['ok', 'ok'])
      expect((await probe.values(...keys)).map((value) => value === 'new')).toEqual(
        outcomes.map((each) => each === 'ok'),
      )
    }
  },
}
