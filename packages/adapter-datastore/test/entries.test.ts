import { Key } from '@keytree/key-core'
import { ANY_CATALOG } from '@keytree/key-core/adapter'
import { describeOn } from '@keytree/test-servers/vitest'
import { expect, test, vi } from 'vitest'
import { before, KEY, mentions, requestsOf, setUpAdapter } from './project.js'

const OTHER = Key.of('Post', 8)
const OPTIONS = { catalog: ANY_CATALOG, limit: 1000, maxBytes: 2 ** 24 }
const RANGE = { namespace: '', index: 1, start: 'a', end: 'z', reverse: false, kind: 'Post', ancestor: undefined }
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i + 1))
const claim = (name) => ({ index: 1, name, unique: true })

async function scanned(adapter) {
  const { rows } = await adapter.scanIndex(RANGE, { ...OPTIONS, values: true })
  return rows.map(({ name, row }) => [name, row && adapter.decode(row.data)])
}

async function bookkeeping({ client, project }) {
  const ancestor = { keyValue: { partitionId: { projectId: project }, path: [{ kind: '_keytree', name: 'entries' }] } }
  const filter = { propertyFilter: { property: { name: '__key__' }, op: 'HAS_ANCESTOR', value: ancestor } }
  const [{ batch }] = await client.runQuery({ projectId: project, query: { filter } })
  return Object.fromEntries(batch.entityResults.map(({ entity }) => [entity.key.path.at(-1).name, entity.properties]))
}

describeOn('datastore', () => {
  test('entries are stored as the README says, beside an entity that has nothing extra, and go with it', async () => {
    const project = setUpAdapter()
    const { send, put, raw } = project
    await send({ writes: [put(KEY, { n: 1 }, [claim('eada!'), { index: 2, name: 'b1!Post!#a7!', unique: false }])] })
    const owner = { owner: { stringValue: 'Post!#a7!', excludeFromIndexes: true } }
    expect(await bookkeeping(project)).toMatchObject({
      '1!eada!': owner,
      '2!b1!Post!#a7!': owner,
      'of Post!#a7!': { entries: { stringValue: '1!eada!\n2!b1!Post!#a7!' } },
    })
    expect(Object.keys(await raw())).toEqual(['n'])
    await send({ writes: [{ key: KEY, data: undefined, entries: [] }] })
    expect(await bookkeeping(project)).toEqual({})
  })

  test('a write takes one request, and with entries one more', async () => {
    const { send, put, client } = setUpAdapter()
    await send({ catalog: ANY_CATALOG, writes: [put(OTHER, 0, [claim('b')])] })
    await send({ catalog: ANY_CATALOG, writes: [put(OTHER, 0, [claim('c')])] })
    const spies = ['lookup', 'beginTransaction', 'commit'].map((method) => vi.spyOn(client, method))
    async function requestsFor(write) {
      for (const spy of spies) spy.mockClear()
      await send({ catalog: ANY_CATALOG, writes: [write] })
      return spies.map((spy) => spy.mock.calls.length)
    }
    expect(await requestsFor(put(Key.of('Note', 1), 1))).toEqual([0, 0, 1])
    expect(requestsOf(spies[2])[0].mutations).toHaveLength(1)
    for (const entries of [[], [claim('d')], [claim('d')], [claim('e')], []]) {
      expect(await requestsFor(put(KEY, 1, entries))).toEqual([1, 0, 1])
    }
  })

  test.each([
    ['none', []],
    ['others', [claim('b')]],
  ])('a write of %s removes the entries that a rival stored after its record was read', async (_, entries) => {
    const { adapter, send, put, client, connect } = setUpAdapter()
    const rival = connect()
    before(client, 'commit', mentions('Post'), () => rival.send({ writes: [put(KEY, 'rival', [claim('c')])] }))
    expect(await send({ writes: [put(KEY, 'own', entries)] })).toBe('ok')
    expect(await scanned(adapter)).toEqual(entries.map(({ name }) => [name, 'own']))
  })

  test('a name that a rival takes after it was found free is reported as taken', async () => {
    const { send, put, client, connect } = setUpAdapter()
    const rival = connect()
    before(client, 'commit', mentions('Post'), () => rival.send({ writes: [put(OTHER, 0, [claim('b')])] }))
    expect(await send({ writes: [put(KEY, 0, [claim('b')])] })).toEqual({ applied: [], changed: [], taken: [KEY] })
  })

  test('an entity that is rewritten between the scan and the lookup does not come at its old entry', async () => {
    const { adapter, send, put, client } = setUpAdapter()
    await send({ writes: [put(KEY, 'b', [claim('b')]), put(OTHER, 'c', [claim('c')])] })
    before(client, 'lookup', mentions('Post'), () => send({ writes: [put(KEY, 'd', [claim('d')])] }))
    expect(await scanned(adapter)).toEqual([
      ['c', 'c'],
      ['d', 'd'],
    ])
  })

  test('nor does one whose lookup is deferred, and answered after its entry', async () => {
    const { adapter, send, put, client } = setUpAdapter()
    await send({ writes: [put(KEY, 'b', [claim('b')])] })
    const lookup = client.lookup.bind(client)
    let isDue = true
    // As the hosted service does with large entities.
    vi.spyOn(client, 'lookup').mockImplementation(async (request, options) => {
      if (!isDue || !mentions('Post')(request)) return lookup(request, options)
      isDue = false
      const [answer] = await lookup({ ...request, keys: request.keys.slice(1) }, options)
      await send({ writes: [put(KEY, 'd', [claim('d')])] })
      return [{ ...answer, deferred: request.keys.slice(0, 1) }]
    })
    expect(await scanned(adapter)).toEqual([['d', 'd']])
  })

  test("another client's write or delete leaves the entries, and is told from Keytree's own", async () => {
    const { adapter, send, put, setRaw, client, project, key } = setUpAdapter()
    const isForeign = async () => (await adapter.datastore.writtenElsewhere([KEY]))[0]
    await send({ writes: [{ ...put(KEY, { n: 1, a: 2n }, [claim('b')]), details: '{"n":{"d":1}}' }] })
    expect(await isForeign()).toBe(false)
    await setRaw({ n: { integerValue: 2 } })
    expect([await isForeign(), await scanned(adapter)]).toEqual([true, [['b', { n: 2 }]]])

    const [{ version }] = await adapter.get([KEY], OPTIONS)
    const checks = [{ key: KEY, expected: version }]
    await send({ checks, backfills: [{ key: KEY, indexes: [2], entries: [{ ...claim('c'), index: 2 }] }] })
    expect(await isForeign()).toBe(true)
    await send({ checks, backfills: [{ key: KEY, indexes: [1, 2], entries: [claim('c')] }] })
    expect(await isForeign()).toBe(false)

    await client.commit({ projectId: project, mode: 'NON_TRANSACTIONAL', mutations: [{ delete: key }] })
    expect([await isForeign(), await scanned(adapter)]).toEqual([true, [['c', undefined]]])
  })

  test('an entity with the longest key may have more entries than one record holds', async () => {
    const project = setUpAdapter()
    const { adapter, send, put } = project
    const key = Key.from({ path: times(4, () => ['Post', '%'.repeat(60)]) })
    const entries = times(600, (n) => claim(`b${n}`.padEnd(1900, '_')))
    for (const count of [600, 200, 1]) {
      expect(await send({ writes: [put(key, count, entries.slice(0, count))] })).toBe('ok')
      expect(await adapter.count(RANGE, OPTIONS)).toBe(count)
    }
    expect((await adapter.scanIndex(RANGE, { ...OPTIONS, values: false })).rows).toEqual([
      { name: entries[0].name, key },
    ])
    expect(Object.keys(await bookkeeping(project))).toHaveLength(2)

    const longest = Key.from({ path: times(4, () => ['Post', '%'.repeat(1490)]) })
    await send({ writes: [put(longest, 'long', [claim('c')])] })
    expect((await scanned(adapter)).at(-1)).toEqual(['c', 'long'])
  })

  test('a batch whose entries take more than one request holds is sent in parts', async () => {
    const { adapter, send, put } = setUpAdapter()
    const entriesOf = (id) => times(10, (n) => claim(`b${id}-${n}`.padEnd(680, '語')))
    expect(await send({ writes: times(120, (id) => put(Key.of('Post', id), id, entriesOf(id))) })).toBe('ok')
    expect(await adapter.count(RANGE, { ...OPTIONS, limit: Infinity })).toBe(1200)
  })

  test('a batch that the fence overtakes stops there, and says which writes were applied', async () => {
    const { adapter, send, put, client, connect } = setUpAdapter()
    const keys = times(600, (id) => Key.of('Post', id))
    const commit = client.commit.bind(client)
    let raising: Promise<void> | undefined
    vi.spyOn(client, 'commit').mockImplementation(async (request, options) => {
      const answer = await commit(request, options)
      if (mentions('Post')(request)) {
        raising ??= connect().adapter.fence(1)
        await expect
          .poll(() => adapter.exists([KEY], { catalog: 0 }).catch(() => 'stale'), { timeout: 30_000 })
          .toBe('stale')
      }
      return answer
    })
    const { applied } = await send({ writes: keys.map((key) => put(key, 0)) })
    await raising
    const exists = await adapter.exists(keys, OPTIONS)
    expect([applied.length, applied]).toEqual([500, keys.filter((_, i) => exists[i])])
  })
})
