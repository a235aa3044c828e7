import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { createStore, Key, kind, memoryAdapter } from '../src/index.js'
import * as straight from '../src/queries/straight-page.js'

const Board = kind('Board', { id: 'integer' })
const Card = kind('Card', {
  id: 'integer',
  parent: Board,
  indexes: {
    oldest: ['tag', 'rank'],
    newest: ['tag', { due: 'desc' }],
    byTag: ['tag'],
    onBoard: { fields: ['rank'], ancestor: true },
  },
})

const field = fc.constantFrom(0, 1, 2, 'a', null, 'x'.repeat(400))
const fields = fc.oneof({ arbitrary: fc.constantFrom(0, 1, 2), weight: 6 }, field, fc.array(field, { maxLength: 3 }))
const card = fc.record({ tag: fields, rank: fields, due: fields }, { requiredKeys: ['tag'] })
const cards = (most) =>
  fc.array(fc.tuple(fc.integer({ min: 1, max: 2 }), fc.integer({ min: 1, max: 12 }), card), {
    maxLength: most,
    size: 'max',
  })
const range = fc.constantFrom(
  { where: { tag: 1 }, orderBy: { rank: 'asc' } },
  { where: { tag: 1, rank: { gt: 0 } } },
  { where: { tag: 1 }, orderBy: { due: 'desc' } },
  { orderBy: [{ tag: 'asc' }, { rank: 'asc' }] },
  { where: { tag: 0 } },
  { where: { tag: 0 }, ancestor: Board.key(1) },
  { orderBy: { rank: 'asc' }, ancestor: Board.key(2) },
)

test('pages that are read straight from an index hold what a scan gives, even among stale entries', async () => {
  const served = vi.spyOn(straight, 'straightMatches')
  const property = fc.asyncProperty(
    cards(30),
    cards(2),
    range,
    fc.boolean(),
    fc.integer({ min: 1, max: 5 }),
    async (indexed, unindexed, conditions, reverse, limit) => {
      const adapter = memoryAdapter()
      const store = createStore(adapter, { kinds: [Card] })
      const entries = (list) => list.map(([board, id, value]) => [Key.of('Board', board, 'Card', id), value])
      await store.putMany(entries(indexed))
      // A store that does not know the kind leaves the entries as they were.
      await createStore(adapter).putMany(entries(unindexed))
      const query = { kind: Card, reverse, ...conditions }
      const [scanned, paged] = [[], []]
      for await (const entry of store.scan(query)) scanned.push(entry)
      for (let page = { cursor: undefined }, isFirst = true; isFirst || page.cursor; isFirst = false) {
        page = await store.page({ ...query, limit, cursor: page.cursor })
        paged.push(...page.entries)
      }
      expect(paged).toEqual(scanned)
    },
  )
  await fc.assert(property, { numRuns: 400, seed: 16 })
  expect(served.mock.settledResults.filter(({ value }) => value?.length > 0).length).toBeGreaterThan(200)
})
