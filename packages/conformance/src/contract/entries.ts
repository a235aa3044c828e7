import { expect } from 'vitest'
import { shuffled, times } from '../case.js'
import { ALL, a, type ContractTopic, claim, indexRange, label, listed, type Probe, READ } from './probe.js'

const LAST_INDEX = 2 ** 31 - 1

/** Gives each name to an entity of its own, and expects them back in this order. */
async function expectOrder(probe: Probe, names: readonly string[]): Promise<void> {
  await probe.apply({ writes: shuffled(names.map((name, i) => probe.put(a(names.length - i), i, [claim(name)]))) })
  const expected = names.map((name, i) => [name, label(a(names.length - i))])
  expect(await probe.entries()).toEqual(expected)
  expect(await probe.entries({ reverse: true })).toEqual(expected.toReversed())
  const inner = { start: names[1]!, end: names.at(-1)! }
  expect(await probe.entries(inner)).toEqual(expected.slice(1, -1))
  expect(await probe.adapter.count(indexRange(inner), ALL)).toBe(names.length - 2)
}

export const entries: ContractTopic = {
  async 'an index scan gives each entry with its key, and its row if asked'(probe, connect) {
    const child = a(2).child('A', 'é!')
    await probe.write(probe.put(a(1), 'one', [listed('f', a(1))]), probe.put(child, 'two', [claim('e')]))
    const { adapter } = connect()
    const { rows } = await adapter.scanIndex(indexRange(), { ...ALL, values: true })
    expect(rows.map(({ name, key, row }) => [name, label(key), adapter.decode(row!.data), row!.version])).toEqual([
      ['e', label(child), 'two', await probe.version(child)],
      [listed('f', a(1)).name, label(a(1)), 'one', await probe.version(a(1))],
    ])
    expect(await probe.entries()).toEqual(rows.map(({ name, key }) => [name, label(key)]))
  },

  async 'the bounds and the limit of an index range hold in both directions'(probe) {
    await probe.apply({ writes: [...'bcdef'].map((name, i) => probe.put(a(9 - i), 0, [claim(name)])) })
    for (const reverse of [false, true]) {
      const range = indexRange({ start: 'c', end: 'f', reverse })
      const expected = [...(reverse ? 'edc' : 'cde')]
      expect(await probe.names(range)).toEqual(expected)
      for (const values of [false, true]) {
        const { rows, more } = await probe.adapter.scanIndex(range, { ...ALL, limit: 2, values })
        expect([rows.map(({ name }) => name), more]).toEqual([expected.slice(0, 2), true])
      }
      expect(await probe.adapter.count(range, { ...READ, limit: 2 })).toBe(2)
      expect(await probe.adapter.count(range, { ...READ, limit: Infinity })).toBe(3)
    }
    expect(await probe.names({ start: 'c ', end: 'd' })).toEqual([])
  },

  async 'a write replaces the entries that its entity had, and a delete removes them'(probe, connect) {
    const other = connect()
    const [kept, dropped, added] = [listed('k', a(1)), listed('d', a(1)), listed('n', a(1))]
    const both = async () => [await probe.names(), await probe.names({ index: 2 })]
    for (const atomic of [false, true]) {
      await probe.apply({ atomic, writes: [probe.put(a(1), 1, [kept, dropped, claim('u', 2)])] })
      await other.apply({ atomic, writes: [other.put(a(1), 1, [added, kept])] })
      expect(await both()).toEqual([[kept.name, added.name], []])
      await probe.apply({ atomic, writes: [probe.put(a(1), 2, [])] })
      expect(await both()).toEqual([[], []])
      await other.apply({ atomic, writes: [other.put(a(1), 3, [kept, claim('u', 2)])] })
      await probe.apply({ atomic, writes: [probe.delete(a(1))] })
      expect(await both()).toEqual([[], []])
    }
  },

  async 'an entry that stays leads to the new value'(probe) {
    for (const value of ['old', 'new']) await probe.write(probe.put(a(1), value, [listed('e', a(1))]))
    const { rows } = await probe.adapter.scanIndex(indexRange(), { ...ALL, values: true })
    expect(rows.map(({ row }) => [probe.adapter.decode(row!.data), row!.version])).toEqual([
      ['new', await probe.version(a(1))],
    ])
  },

  async 'indexes and namespaces keep their entries apart'(probe) {
    const places = ['', 'x', 'X', 'x1', 'x.'].flatMap((namespace) =>
      [1, 11, 256, LAST_INDEX].map((index) => ({ namespace, index, key: a(index, namespace) })),
    )
    await probe.apply({ writes: places.map(({ key, index }) => probe.put(key, 0, [claim('e', index)])) })
    await probe.write(probe.delete(a(1, 'x')))
    for (const { namespace, index, key } of places) {
      expect(await probe.entries({ namespace, index })).toEqual(key.equals(a(1, 'x')) ? [] : [['e', label(key)]])
    }
  },

  async 'an entity with several entries in a range comes at each of them'(probe) {
    await probe.write(
      probe.put(a(1), 1, [listed('b', a(1)), listed('d', a(1)), listed('f', a(1))]),
      probe.put(a(2), 2, [listed('c', a(2)), listed('e', a(2))]),
    )
    for (const reverse of [false, true]) {
      const { rows } = await probe.adapter.scanIndex(indexRange({ start: 'c', reverse }), { ...ALL, values: true })
      expect(rows.map(({ row }) => probe.adapter.decode(row!.data))).toEqual(reverse ? [1, 2, 1, 2] : [2, 1, 2, 1])
    }
    expect(await probe.adapter.count(indexRange(), ALL)).toBe(5)
  },

  async 'an entity may have 10,000 entries'(probe) {
    const many = times(10_000, (i) => (i % 2 ? claim(`e${i}`, 1) : listed(`e${i}`, a(1), 2)))
    const counts = () =>
      Promise.all([1, 2].map((index) => probe.adapter.count(indexRange({ index }), { ...READ, limit: Infinity })))
    await probe.write(probe.put(a(1), 1, many))
    expect(await counts()).toEqual([5000, 5000])
    await probe.write(probe.put(a(1), 2, many.slice(0, 3)))
    expect(await counts()).toEqual([2, 1])
  },

  async 'names are compared as they are, with their case, spaces and punctuation'(probe) {
    const ends = [
      '',
      ' ',
      '  ',
      '!',
      '"',
      '$a',
      '%',
      "'",
      ',',
      '.',
      '/',
      'A',
      '\\',
      '_',
      'a',
      'e\u0301',
      '{a}',
      '\x7f',
      'é',
    ]
    await expectOrder(
      probe,
      ends.map((end) => `e${end}`),
    )
  },

  async 'names sort by their UTF-8, and not by UTF-16'(probe) {
    const ends = ['z', '\u07ff', '\u0800', '\ud7ff', '\ue000', '\uffff', '\u{10000}', '😀', '\u{10ffff}']
    await expectOrder(
      probe,
      ends.map((end) => `e${end}`),
    )
  },

  async 'the longest names are told apart by their last byte'(probe) {
    // Text that a backend cannot compress to fit.
    const noise = times(600, (i) => (Math.imul(i, 0x9e3779b1) ** 2 % 1_679_609).toString(36).padStart(4, '0')).join('')
    const [ascii, wide] = [`e${noise}`.slice(0, 2047), `f${'語'.repeat(682)}`]
    const names = [`${ascii}a`, `${ascii}b`, `${ascii}c`, `${wide}a`, `${wide}b`, 'g']
    await expectOrder(probe, names)
    await probe.refusal({ writes: [probe.put(a(99), 0, [claim(names[1]!)])] })
    await probe.apply({ writes: names.map((_, i) => probe.delete(a(i + 1))) })
    expect(await probe.names()).toEqual([])
  },

  async 'racing writes of one key leave exactly the entries of the one that won'(probe, connect) {
    const racers = times(4, connect)
    const entriesOf = (n: number, id: number) => [listed(`e${n}`, a(id)), claim(`u${n}-${id}`)]
    for (let round = 0; round < 8; round++) {
      // Odd rounds race for a key that is new, and even ones for one that exists.
      const id = Math.ceil(round / 2) + 1
      await Promise.all(
        racers.map((racer, i) => {
          const n = round * 10 + i
          const write = round > 3 && i === 0 ? racer.delete(a(id)) : racer.put(a(id), n, entriesOf(n, id))
          return racer.apply({ atomic: i === 3, writes: [write] })
        }),
      )
      const [winner] = await probe.values(a(id))
      const held = (await probe.entries()).filter(([, holder]) => holder === label(a(id))).map(([name]) => name)
      expect(held).toEqual(winner === undefined ? [] : entriesOf(winner as number, id).map(({ name }) => name))
    }
  },

  async 'the row beside an entry had that entry, while its entity is rewritten'(probe, connect) {
    const writer = connect()
    const write = (n: number) => writer.write(writer.put(a(1), `e${n}`, [claim(`e${n}`)]))
    await write(0)
    let isWriting = true
    async function rewrite(): Promise<void> {
      try {
        for (let n = 1; n <= 20; n++) await write(n)
      } finally {
        isWriting = false
      }
    }
    const seen: [string, unknown][] = []
    async function read(): Promise<void> {
      do {
        const { rows } = await probe.adapter.scanIndex(indexRange(), { ...ALL, values: true })
        for (const { name, row } of rows) seen.push([name, row && probe.adapter.decode(row.data)])
      } while (isWriting)
    }
    await Promise.all([rewrite(), read()])
    // Where others write too, the store checks each entity against the entry that led to it.
    if (!probe.adapter.manifest.hasOtherWriters) expect(seen.filter(([name, value]) => name !== value)).toEqual([])
    expect(await probe.names()).toEqual(['e20'])
  },
}
