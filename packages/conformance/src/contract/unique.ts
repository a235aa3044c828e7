import { expect } from 'vitest'
import { times } from '../case.js'
import { a, type ContractTopic, claim, label, labels, listed } from './probe.js'

export const unique: ContractTopic = {
  async 'a write of a name that is taken is refused, and changes neither entity'(probe) {
    await probe.write(probe.put(a(1), 'holder', [claim('e')]), probe.put(a(2), 'old', [claim('f')]))
    const versions = [await probe.version(a(1)), await probe.version(a(2))]
    for (const atomic of [false, true]) {
      for (const key of [a(2), a(3)]) {
        const writes = [probe.put(key, 'new', [listed('b', key), claim('c'), claim('e'), claim('g')])]
        const { applied, changed, taken } = await probe.refusal({ atomic, writes })
        expect([applied, changed, labels(taken)]).toEqual([[], [], [label(key)]])
      }
    }
    expect(await probe.values(a(1), a(2), a(3))).toEqual(['holder', 'old', undefined])
    expect([await probe.version(a(1)), await probe.version(a(2))]).toEqual(versions)
    expect(await probe.entries()).toEqual([
      ['e', label(a(1))],
      ['f', label(a(2))],
    ])
  },

  async 'a holder keeps its name when it is rewritten, and frees it by a write or a delete'(probe) {
    for (const value of [1, 2]) await probe.write(probe.put(a(1), value, [claim('e')]))
    await probe.write(probe.put(a(1), 3, [claim('f')]))
    await probe.write(probe.put(a(2), 1, [claim('e')]))
    await probe.write(probe.delete(a(1)))
    await probe.write(probe.put(a(3), 1, [claim('f')]))
    expect(await probe.entries()).toEqual([
      ['e', label(a(2))],
      ['f', label(a(3))],
    ])
  },

  async 'a holder that has expired still has its name'(probe) {
    await probe.write(probe.put(a(1), 1, [claim('e')], { expires: 1 }))
    const { taken } = await probe.refusal({ writes: [probe.put(a(2), 2, [claim('e')])] })
    expect(labels(taken)).toEqual([label(a(2))])
  },

  async 'in an atomic commit, names can be swapped and handed on'(probe) {
    const holding = (id: number, name: string) => probe.put(a(id), name, [claim(name)])
    const holders = async () => (await probe.entries()).map(([, holder]) => holder)
    await probe.write(holding(1, 'e'), holding(2, 'f'), holding(3, 'g'))
    await probe.apply({ atomic: true, writes: [holding(1, 'f'), holding(2, 'e')] })
    expect(await holders()).toEqual(labels([a(2), a(1), a(3)]))
    await probe.apply({ atomic: true, writes: [holding(4, 'g'), probe.delete(a(3))] })
    await probe.apply({ atomic: true, writes: [probe.delete(a(1)), holding(5, 'f')] })
    expect(await holders()).toEqual(labels([a(2), a(5), a(4)]))
  },

  async 'one taken name refuses the whole of an atomic commit'(probe) {
    await probe.write(probe.put(a(1), 1, [claim('e')]), probe.put(a(2), 2, [claim('f')]))
    const writes = [probe.delete(a(2)), probe.put(a(3), 3, [claim('g')]), probe.put(a(4), 4, [claim('e')])]
    const { applied, taken } = await probe.refusal({ atomic: true, writes })
    expect(applied).toEqual([])
    expect([[], [label(a(4))]]).toContainEqual(labels(taken))
    expect(await probe.values(a(1), a(2), a(3), a(4))).toEqual([1, 2, undefined, undefined])
    expect(await probe.names()).toEqual(['e', 'f'])
  },

  async 'a batch with a taken name says which of its writes were applied, each with its entries'(probe) {
    await probe.write(probe.put(a(9), 9, [claim('e2')]))
    const keys = [a(1), a(2), a(3)]
    const writes = keys.map((key) => probe.put(key, 0, [listed('b', key), claim(`e${key.id}`)]))
    const { applied, taken } = await probe.refusal({ writes })
    const stored = await probe.scanned({ kind: 'A', end: a(9) })
    expect(labels(applied).sort()).toEqual(stored)
    expect(stored).not.toContain(label(a(2)))
    expect([[], [label(a(2))]]).toContainEqual(labels(taken))
    expect((await probe.entries()).map(([, holder]) => holder).sort()).toEqual(
      [...stored, ...stored, label(a(9))].sort(),
    )
  },

  async 'of racers for one name, one gets it and the others store nothing'(probe, connect) {
    const racers = times(4, connect)
    for (let round = 1; round <= 4; round++) {
      const [name, keys] = [`e${round}`, racers.map((_, i) => a(round * 10 + i))]
      const before = round > 2 ? 'old' : undefined
      if (before) await probe.apply({ writes: keys.map((key) => probe.put(key, before, [])) })
      const outcomes = await Promise.all(
        racers.map((racer, i) =>
          racer.commit({ atomic: i < round - 1, writes: [racer.put(keys[i]!, 'new', [claim(name)])] }),
        ),
      )
      const winners = keys.filter((_, i) => outcomes[i] === 'ok')
      expect(winners).toHaveLength(1)
      expect(await probe.entries({ start: name, end: `${name} ` })).toEqual([[name, label(winners[0]!)]])
      expect(await probe.values(...keys)).toEqual(outcomes.map((outcome) => (outcome === 'ok' ? 'new' : before)))
    }
  },
}
