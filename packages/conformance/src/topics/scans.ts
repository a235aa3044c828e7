import { Key, type Range, type Store } from '@keytree/key-core'
import { expect } from 'vitest'
import { collect, expectRefusal, fill, shuffled, type Topic, times } from '../case.js'

const user = (id: number | string) => Key.of('User', id)
const TREE = [
  Key.of('Post', 1),
  user(1),
  user(1).child('Post', 1),
  user(1).child('Post', 1).child('Note', 'n'),
  user(1).child('Post', 2),
  user(1).child('User', 3),
  user(2).child('Post', 1),
  user(10),
  user(256),
  user('a'),
  user('a').child('Post', 1),
  user('a\0'),
  user('ab'),
]

/** The positions in TREE that a range selects, on which every way to read it must agree. */
async function positions(store: Store, range: Range): Promise<number[]> {
  const entries = await collect(store.scan(range))
  expect(await collect(store.keys(range))).toEqual(entries.map(({ key }) => key))
  expect(await store.count(range)).toBe(entries.length)
  return entries.map(({ value }) => (value as { position: number }).position)
}

async function pagesOf(store: Store, range: Range): Promise<Key[][]> {
  const pages: Key[][] = []
  let cursor: string | undefined
  do {
    const page = await store.page({ ...range, cursor })
    pages.push(page.entries.map(({ key }) => key))
    cursor = page.cursor
    expect(cursor ?? 'end').toMatch(/^[\w-]+$/)
  } while (cursor && pages.length < 100)
  return pages
}

export const scans: Topic = {
  async 'an ancestor scan of User 1 has User 1 and leaves out User 10'({ store }) {
    await fill(store, TREE)
    expect(await positions(store, { ancestor: user(1) })).toEqual([1, 2, 3, 4, 5])
    expect(await positions(store, { ancestor: user(1), excludeAncestor: true })).toEqual([2, 3, 4, 5])
    expect(await positions(store, { ancestor: user('a') })).toEqual([9, 10])
    expect(await positions(store, { ancestor: user(2) })).toEqual([6])
    expect(await positions(store, { ancestor: user(3) })).toEqual([])
  },

  async 'a kind selects by the last element, at any depth'({ store }) {
    await fill(store, TREE)
    expect(await positions(store, { kind: 'Post' })).toEqual([0, 2, 4, 6, 10])
    expect(await positions(store, { kind: 'User', ancestor: user(1) })).toEqual([1, 5])
    expect(await positions(store, { kind: 'User', ancestor: user(1), excludeAncestor: true, reverse: true })).toEqual([
      5,
    ])
    expect(await positions(store, { kind: 'Pos' })).toEqual([])
    expect(await store.kinds()).toEqual(['Note', 'Post', 'User'])
  },

  async 'start is inclusive and end exclusive, in both directions'({ store }) {
    await fill(store, TREE)
    expect(await positions(store, { start: TREE[2], end: TREE[7] })).toEqual([2, 3, 4, 5, 6])
    expect(await positions(store, { kind: 'Post', start: TREE[2], end: TREE[10], reverse: true })).toEqual([6, 4, 2])
    expect(await positions(store, { kind: 'Post', start: user(1), end: user(3) })).toEqual([2, 4, 6])
    expect(await positions(store, { start: TREE[7], end: TREE[2] })).toEqual([])
    expect(await positions(store, { ancestor: user(1), start: TREE[0], end: TREE[12] })).toEqual([1, 2, 3, 4, 5])
    expect(await positions(store, { ancestor: user(1), start: TREE[7] })).toEqual([])
  },

  async 'limit counts from the start of the scan'({ store }) {
    await fill(store, TREE)
    expect(await positions(store, { limit: 2 })).toEqual([0, 1])
    expect(await positions(store, { kind: 'Post', reverse: true, limit: 2 })).toEqual([10, 6])
    expect(await positions(store, { limit: 0 })).toEqual([])
  },

  async 'a long scan misses and repeats nothing'({ store, placed }) {
    const all = times(1300, (i) => Key.of('A', i))
    await fill(store, shuffled(all))
    expect((await collect(store.scan())).map(({ key }) => key)).toEqual(all.map(placed))
    expect(await collect(store.keys({ kind: 'A', reverse: true }))).toEqual(all.map(placed).reverse())
    expect([await store.count(), await store.count({ kind: 'A', limit: 1200 })]).toEqual([1300, 1200])
  },

  async 'paging ends, with no empty page'({ store, placed }) {
    const all = (await fill(store, TREE)).map(placed)
    expect(await pagesOf(store, { limit: 5 })).toEqual([all.slice(0, 5), all.slice(5, 10), all.slice(10)])
    expect(await pagesOf(store, { limit: 13 })).toEqual([all])
    expect(await pagesOf(store, { kind: 'Post', reverse: true, limit: 3 })).toEqual([
      [all[10], all[6], all[4]],
      [all[2], all[0]],
    ])
    expect(await pagesOf(store, { kind: 'Nothing' })).toEqual([[]])
  },

  async 'a cursor survives writes, and works in another store'({ store, open, placed }) {
    await fill(store, [10, 20, 30].map(user))
    const { cursor } = await store.page({ kind: 'User', limit: 2 })
    await store.delete(user(20))
    await fill(store, [15, 25].map(user))
    expect(await collect(open().keys({ kind: 'User', cursor }))).toEqual([25, 30].map(user).map(placed))
  },

  async 'a cursor from another range, or a damaged one, is refused'({ store }) {
    await fill(store, TREE)
    const cursor = (await store.page({ kind: 'Post', limit: 1 })).cursor!
    const foreign: Range[] = [
      { kind: 'User' },
      {},
      { kind: 'Post', ancestor: user(1) },
      { kind: 'Post', reverse: true },
    ]
    for (const range of foreign) await expectRefusal(store.page({ ...range, cursor }), 'INVALID_ARGUMENT', /cursor/)
    for (const damaged of ['', 'junk', cursor.slice(0, -2), `${cursor}AA`]) {
      await expectRefusal(store.page({ kind: 'Post', cursor: damaged }), 'INVALID_ARGUMENT', /cursor/)
    }
  },

  async 'a scan that is cut into pages by their bytes misses nothing, in either direction'({ store }) {
    const sizes = times(24, (id) => (id % 6 === 1 ? id : 900_000 + id))
    await store.putMany(sizes.map((size, i) => [user(i + 1), 'x'.repeat(size)]))
    const scanned = async (range: Range) => (await collect(store.scan(range))).map(({ value }) => `${value}`.length)
    expect(await scanned({})).toEqual(sizes)
    expect(await scanned({ kind: 'User', reverse: true })).toEqual(sizes.toReversed())
  },

  async 'select keeps the named properties'({ store }) {
    await store.putMany([
      [user(1), { a: 1, b: 2, 'c.d': 3 }],
      [user(2), { b: 4 }],
      [user(3), 5],
    ])
    const { entries } = await store.page({ select: ['a', 'c.d', 'toString'] })
    expect(entries.map(({ value }) => value)).toStrictEqual([{ a: 1, 'c.d': 3 }, {}, {}])
  },

  async 'a range that makes no sense is refused'({ store }) {
    const ranges = [{ reverse: true }, { limit: -1 }, { limit: 1.5 }, { ancester: user(1) }, { prefix: 'a' }, user(1)]
    for (const range of ranges) await expectRefusal(collect(store.scan(range as Range)), 'INVALID_ARGUMENT')
    await expectRefusal(store.count({ ancestor: Key.of('User') }), 'INVALID_KEY', /incomplete/)
  },

  async 'a signal stops a scan'({ store }) {
    await fill(store, TREE)
    const controller = new AbortController()
    const scan = store.scan({}, { signal: controller.signal })
    await scan.next()
    controller.abort()
    await expectRefusal(scan.next(), 'ABORTED')
  },
}
