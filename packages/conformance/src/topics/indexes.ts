import { type Field, Key, kind, shape, Timestamp } from '@keytree/key-core'
import { expect } from 'vitest'
import { collect, expectRefusal, idsOf, replacing, shuffled, type Topic, times } from '../case.js'

const Item = kind('Item', { id: 'integer', value: shape<Field[][]>(), indexes: { by: (tuples) => tuples } })
const Page = kind('Page', { id: 'name', value: shape<string>(), indexes: { host: (host) => [[host]] } })
const kinds = [Item, Page]

const ORDERED: Field[] = [
  ...[null, false, true],
  ...[-Infinity, -(2n ** 63n), -1.5, -1, 0, 0.5, 1n, 9, 10, 2 ** 53, 2n ** 53n + 1n, 2n ** 63n - 1n, 1e30],
  ...[new Date(-1), new Date(0), new Timestamp(0, 1), new Date(1)],
  ...['', '\0', ' ', '!', '#', '10', '9', 'a', 'a b', 'ab', '\uffff', '😀'],
  ...[Uint8Array.of(), Uint8Array.of(0), Uint8Array.of(16)],
  ...[Key.of('A', 9), Key.of('A', 9, 'A', 1), Key.of('A', 10), Key.of('A', 'a')],
]

export const indexes: Topic = {
  async 'find selects by leading fields, in the order of the tuples and then of the keys'({ open }) {
    const store = open({ kinds })
    await store.putMany([
      [
        Item.key(1),
        [
          ['vip', 'on'],
          ['new', 'on'],
        ],
      ],
      [Item.key(2), [['vip', 'off']]],
      [
        Item.key(3),
        [
          ['vip', 'on'],
          ['vip', 'on'],
          ['vips', 'on'],
        ],
      ],
    ])
    expect(await idsOf(store.find(Item, 'by', ['vip']))).toEqual([2, 1, 3])
    expect(await idsOf(store.find(Item, 'by', ['vip', 'on']))).toEqual([1, 3])
    expect(await idsOf(store.find(Item, 'by', { prefix: ['vip'], reverse: true, limit: 2 }))).toEqual([3, 1])
    expect([await store.find(Item, 'by').count(), await store.find(Item, 'by', ['vi']).count()]).toEqual([5, 0])
    expect(await collect(store.find(Item, 'by', ['vip', 'off']).entries())).toEqual([await store.getEntry(Item.key(2))])
    expect([await store.count(), await store.kinds(), (await collect(store.scan())).length]).toEqual([3, ['Item'], 3])
  },

  async 'fields of every type sort by value, and a range runs from its start to before its end'({ open }) {
    const store = open({ kinds })
    await store.putMany(shuffled(ORDERED.map((field, i) => [Item.key(i + 1), [[field]]] as const)) as [Key, unknown][])
    expect(await idsOf(store.find(Item, 'by'))).toEqual(times(ORDERED.length, Number))
    expect(await idsOf(store.find(Item, 'by', { start: [-0], end: [10n] }))).toEqual([8, 9, 10, 11])
    expect(await idsOf(store.find(Item, 'by', [Key.of('A', 9)]))).toEqual([ORDERED.length - 3])
  },

  async 'an index follows changes and deletes, and a transaction sees its own'({ open }) {
    const store = open({ kinds })
    await store.putMany(times(3, (id) => [Item.key(id), [['a']]]))
    await store.transaction(async (tx) => {
      await tx.put(Item.key(1), [['between']])
      expect(await idsOf(tx.find(Item, 'by'))).toEqual([2, 3, 1])
      await tx.put(Item.key(1), [['b']])
      await tx.delete(Item.key(2))
    })
    await store.update(Key.parse('KEY(Item, 3)'), () => [['c']])
    expect(await idsOf(store.find(Item, 'by'))).toEqual([1, 3])
    await store.deleteTree(Item.key(1))
    expect(await store.find(Item, 'by').count()).toBe(1)
  },

  async 'long fields keep their order, through pages in either direction'({ open }) {
    const store = open({ kinds })
    const fields = ['a', ...times(30, (i) => `${'é'.repeat(2000)}${100 + i}`), 'ü']
    await store.putMany(fields.map((field, i) => [Item.key(i + 1), [[field]]]))
    for (const reverse of [false, true]) {
      const ids: number[] = []
      let cursor: string | undefined
      do {
        const page = await store.find(Item, 'by', { limit: 7, reverse, cursor }).keyPage()
        ids.push(...page.keys.map(({ id }) => Number(id)))
        cursor = page.cursor
      } while (cursor)
      expect(reverse ? ids.reverse() : ids).toEqual(times(32, Number))
    }
    expect(await idsOf(store.find(Item, 'by', [fields[5]!]))).toEqual([6])
    expect(await store.find(Item, 'by', { start: [fields[3]!], end: [fields[9]!] }).count()).toBe(6)
  },

  async 'an entity with a long key is indexed too'({ open, placed }) {
    const store = open({ kinds })
    const key = await store.put(Page.key('%'.repeat(1500)), 'host')
    expect(await collect(store.find(Page, 'host', ['host']))).toEqual([placed(key)])
  },

  async 'a search loads no entity that does not match, and its cursor fits no other'({ open }) {
    const loaded: unknown[] = []
    const noting = replacing((adapter) => ({
      decode(data) {
        const value = adapter.decode(data)
        if (Array.isArray(value)) loaded.push(value)
        return value
      },
    }))
    const store = open({ kinds }, noting)
    await store.putMany(times(9, (id) => [Item.key(id), [[id % 3]]]))
    loaded.length = 0
    await collect(store.find(Item, 'by', [1]))
    const first = await store.find(Item, 'by', { prefix: [1], limit: 2 }).page()
    const second = await store.find(Item, 'by', { prefix: [1], cursor: first.cursor }).page()
    expect(new Set(loaded.flat(2))).toEqual(new Set([1]))
    expect([first.entries.length, second.entries.length, second.cursor]).toEqual([2, 1, undefined])
    await expectRefusal(
      store.find(Item, 'by', { prefix: [2], cursor: first.cursor }).page(),
      'INVALID_ARGUMENT',
      /cursor/,
    )
  },

  async 'a declaration that fails stops a batch before its first write'({ open }) {
    const store = open({ kinds })
    for (const bad of [['flat'], [[{}]]]) {
      await expectRefusal(
        store.putMany<unknown, string>([
          [Key.of('A', 1), 0],
          [Item.key(1), bad],
        ]),
        'INVALID_VALUE',
        /indexes\.by/,
      )
    }
    expect(await store.count()).toBe(0)
  },
}
