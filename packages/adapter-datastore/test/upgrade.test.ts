import { Key } from '@keytree/key-core'
import { ANY_CATALOG } from '@keytree/key-core/adapter'
import { describeOn } from '@keytree/test-servers/vitest'
import { expect, test, vi } from 'vitest'
import { before, KEY, requestsOf, SERVER, setUpAdapter } from './project.js'

const READ = { catalog: ANY_CATALOG }
const NEEDS_UPGRADE = { code: 'UNSUPPORTED', message: expect.stringContaining('store.migrate()') }
const ENTRY = ['User!unique!email', 'eada!']
const IN_ACME = Key.from({ path: ['Post', 7], namespace: 'acme' })
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i + 1))
const record = (...parts) => JSON.stringify({ parts: Object.fromEntries(parts.map((part) => [part, { level: 0 }])) })

/** A project with bookkeeping of format 1. Each item is a header's name, a second name, and perhaps a value. */
async function projectWith(items, namespaceId = '') {
  const project = setUpAdapter()
  const { client, project: projectId } = project
  const keyOf = (names, namespace) => ({
    partitionId: { projectId, namespaceId: namespace },
    path: names.map((name) => ({ kind: '_keytree', name })),
  })
  const mutations = items.map(([header, name, stringValue = '']) => ({
    upsert: { key: keyOf([header, name], namespaceId), properties: { '~value': { stringValue } } },
  }))
  if (items.length > 0) await client.commit({ projectId, mode: 'NON_TRANSACTIONAL', mutations })
  const key = keyOf(['format'], '')
  return {
    ...project,
    marker: async () => (await client.lookup({ projectId, keys: [key] }))[0].found[0]?.entity.properties,
    setMarker: (version) => project.commit({ key, properties: { version: { integerValue: version } } }),
  }
}

const WITHOUT_ENTRIES = [
  ...['guards', 'ids', 'latches'].flatMap((header) => times(50, (n) => [header, `${n}`])),
  ...times(30, (n) => ['built', `Kind${n}!`, n % 2 ? record() : record('upgrade')]),
]

describeOn('datastore', () => {
  test('a project with no entries is read without a write, after a few small queries', async () => {
    const { adapter, client, marker } = await projectWith(WITHOUT_ENTRIES)
    const [commit, runQuery] = [vi.spyOn(client, 'commit'), vi.spyOn(client, 'runQuery')]
    for (const _ of [1, 2]) expect(await adapter.get([KEY], { catalog: 0 })).toEqual([undefined])
    expect(requestsOf(runQuery).map(({ query }) => query.limit.value)).toEqual([20, 20, 20, 20, 20])
    expect([await adapter.upgrade(), await marker(), requestsOf(commit)]).toEqual([undefined, undefined, []])
  })

  test('the first write leaves the marker, also of rivals, and then connecting takes one lookup', async () => {
    const { connect, client, marker } = await projectWith(WITHOUT_ENTRIES)
    const rivals = times(3, connect)
    const write = ({ send, put }, i) => send({ ...READ, writes: [put(Key.of('Post', i + 1), 0)] })
    expect(await Promise.all(rivals.map(write))).toEqual(['ok', 'ok', 'ok'])
    expect(await marker()).toMatchObject({ version: { integerValue: '2' } })
    const [lookup, runQuery] = [vi.spyOn(client, 'lookup'), vi.spyOn(client, 'runQuery')]
    await connect().adapter.get([IN_ACME], READ)
    expect([requestsOf(lookup).length, requestsOf(runQuery).length]).toEqual([2, 0])
  })

  test.each([
    ['a claim', ENTRY],
    ['an entry that sorts after all else', ['zebra!indexes!age', 'a']],
    ['a reference', ['references', 'a']],
    ['a build record that lists an index', ['built', 'User!', record('User!indexes!role')]],
    ["a namespace's own build record", ['built-here', 'User!', record('User!unique!email')]],
  ])('a project with %s needs an upgrade', async (_, item) => {
    const { adapter, send, put, marker } = await projectWith([...WITHOUT_ENTRIES, item])
    const calls = [
      () => adapter.get([IN_ACME], READ),
      () => adapter.kinds(''),
      () => adapter.fence(1),
      () => adapter.datastore.allocateIds('', 'Post', 1),
      () => send({ writes: [put(KEY, 0)] }),
    ]
    for (const call of calls) await expect(call()).rejects.toMatchObject(NEEDS_UPGRADE)
    expect(await marker()).toBeUndefined()
  })

  test('entries in another namespace refuse its reads, and every write after those', async () => {
    const { adapter, send, put, marker } = await projectWith([ENTRY], 'acme')
    expect(await adapter.get([KEY], READ)).toEqual([undefined])
    await expect(adapter.get([IN_ACME], READ)).rejects.toMatchObject(NEEDS_UPGRADE)
    await expect(send({ writes: [put(KEY, 0)] })).rejects.toMatchObject(NEEDS_UPGRADE)
    expect(await marker()).toBeUndefined()
    expect(await adapter.upgrade()).toBeDefined()
  })

  test.runIf(SERVER !== 'firestore')('a first write looks in namespaces that no call has used', async () => {
    const { send, put, connect } = await projectWith([ENTRY], 'acme')
    await expect(send({ writes: [put(KEY, 0)] })).rejects.toMatchObject(NEEDS_UPGRADE)
    expect(await connect().adapter.upgrade()).toBeDefined()
  })

  test('a role that may not list namespaces can make the first write', async () => {
    const { send, put, client, marker } = await projectWith([])
    const denied = () => Promise.reject(Object.assign(new Error('7 PERMISSION_DENIED: no'), { code: 7 }))
    before(client, 'runQuery', ({ query }) => query.kind[0].name === '__namespace__', denied)
    expect(await send({ writes: [put(KEY, 0)] })).toBe('ok')
    expect(await marker()).toBeDefined()
  })

  test('an upgrade shuts out old programs first, is taken up after a kill, and ends every refusal', async () => {
    const { adapter, connect, marker } = await projectWith([ENTRY])
    const killed = await connect().adapter.upgrade()
    expect(await marker()).toMatchObject({ version: { integerValue: '2' } })
    const writes = [{ key: Key.of('_keytree', ENTRY[0], '_keytree', ENTRY[1]), data: undefined }]
    await killed.adapter.commit({ ...READ, atomic: false, checks: [], ranges: [], writes, backfills: [] })
    await expect(adapter.get([KEY], READ)).rejects.toMatchObject(NEEDS_UPGRADE)

    const both = await Promise.all(times(2, () => connect().adapter.upgrade()))
    for (const upgrade of both) await upgrade.finish()
    expect([await adapter.get([KEY], READ), await connect().adapter.upgrade()]).toEqual([[undefined], undefined])
  })

  test('an upgrade that another overtakes does not mark the project as unfinished again', async () => {
    const { adapter, client, connect, marker } = await projectWith([ENTRY])
    const overtake = async () => (await connect().adapter.upgrade()).finish()
    before(client, 'commit', () => true, overtake)
    expect(await adapter.upgrade()).toBeUndefined()
    expect(Object.keys(await marker())).toEqual(['version'])
  })

  test('a newer format is refused, by an upgrade too', async () => {
    const { adapter, setMarker } = await projectWith([])
    await setMarker(3)
    await expect(adapter.get([KEY], READ)).rejects.toThrow(/format 3.*Upgrade/)
    await expect(adapter.upgrade()).rejects.toThrow(/format 3.*Upgrade/)
  })
})
