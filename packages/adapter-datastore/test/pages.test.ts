import { Key } from '@keytree/key-core'
import { ANY_CATALOG } from '@keytree/key-core/adapter'
import { describeOn } from '@keytree/test-servers/vitest'
import { expect, test, vi } from 'vitest'
import { datastoreAdapter } from '../src/index.js'
import { requestsOf, setUp } from './project.js'

const RANGE = { namespace: '', kind: 'A', startExclusive: false, reverse: false }

async function withTexts(lengths) {
  const { store, client, project } = setUp()
  await store.putMany(lengths.map((length, i) => [Key.of('A', i + 1), 'x'.repeat(length)]))
  const adapter = datastoreAdapter({ client, project })
  await adapter.get([Key.of('A', 1)], { catalog: ANY_CATALOG })
  const scanBytes = (range, limit, maxBytes) => adapter.scan(range, { catalog: ANY_CATALOG, limit, maxBytes })
  return { store, client, scanBytes }
}

describeOn('datastore', () => {
  test('a page ends at its bytes, and the next asks for no more entities than fit', async () => {
    const { client, scanBytes } = await withTexts(Array(12).fill(10_000))
    const runQuery = vi.spyOn(client, 'runQuery')
    const pages = []
    for (let range = RANGE; range; ) {
      const { rows, more } = await scanBytes(range, 1000, 50_000)
      pages.push(rows.map(({ key }) => Number(key.id)))
      range = more && { ...RANGE, start: rows.at(-1).key, startExclusive: true }
    }
    expect(pages).toEqual([
      [1, 2, 3, 4, 5],
      [6, 7, 8, 9, 10],
      [11, 12],
    ])
    expect(requestsOf(runQuery).map(({ query }) => query.limit.value)).toEqual([32, 5, 5])
  })

  test('a batch that the server ends early ends the page, and the scan goes on', async () => {
    const { store, client, scanBytes } = await withTexts(Array(5).fill(1))
    const runQuery = client.runQuery.bind(client)
    // As the hosted service does with large entities, and no emulator does.
    vi.spyOn(client, 'runQuery').mockImplementation(async (request, options) => {
      const [{ batch }] = await runQuery({ ...request, query: { ...request.query, limit: { value: 2 } } }, options)
      return [{ batch: batch.entityResults.length === 2 ? { ...batch, moreResults: 'NOT_FINISHED' } : batch }]
    })
    expect(await scanBytes(RANGE, 1000, 50_000)).toMatchObject({ rows: { length: 2 }, more: true })
    expect((await store.page({ kind: 'A', limit: 10 })).entries).toHaveLength(5)
  })
})
