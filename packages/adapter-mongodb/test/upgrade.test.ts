import { Key } from '@keytree/key-core'
import { sandbox, startProxy } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { MongoClient } from 'mongodb'
import { expect, onTestFinished, test, vi } from 'vitest'
import { mongodbAdapter } from '../src/index.js'
import { at, commit, namesIn, put, READ, valuesAt } from './requests.js'

const { waits } = vi.hoisted(() => ({ waits: [] as number[] }))

// The wait of a minute is noted, and not sat through.
vi.mock('node:timers/promises', async (original) => {
  const { setTimeout } = await original<typeof import('node:timers/promises')>()
  return { setTimeout: async (delay) => (delay > 1000 ? waits.push(delay) : setTimeout(delay)) }
})

const RECORD = { _id: '/_keytree!$built!_keytree!$A%21!', kind: '/_keytree', version: 'r' }
const entity = (id) => ({ _id: `/A!#a${id}!`, kind: '/A', version: `v${id}`, value: { n: id } })

/** A collection of format 1, in which this part of the kind is built. */
async function setUp(part = 'A!indexes!byN', options = {}) {
  const { url, name, dispose } = sandbox('mongodb')
  const client = new MongoClient(url)
  onTestFinished(() => client.close().then(dispose))
  const collection = await client.db().createCollection(name, options)
  await collection.createIndex({ kind: 1, _id: 1 })
  const record = JSON.stringify({ parts: { [part]: { level: 0 } } })
  await collection.insertMany([{ _id: '!format', value: 1 }, { ...RECORD, value: record }, ...[1, 2, 3].map(entity)])
  function connect(settings = {}) {
    const adapter = mongodbAdapter({ url, collection: name, ...settings })
    onTestFinished(() => adapter.close())
    return adapter
  }
  waits.length = 0
  return { url, db: client.db(), collection, record, connect }
}

const upgrade = async (adapter) => (await adapter.upgrade())?.finish()

async function expectUpgraded(adapter) {
  expect(await adapter.upgrade()).toBeUndefined()
  expect(await adapter.get([at(1), at(3)], READ)).toMatchObject([1, 3].map((n) => ({ version: `v${n}`, data: { n } })))
  expect(await commit(adapter, { writes: [put(4, 4, 'ada')] })).toBe('ok')
  expect(await commit(adapter, { writes: [put(5, 5, 'ada')] })).toMatchObject({ taken: [at(5)] })
}

describeOn('mongodb', () => {
  test('calls are refused until the upgrade has finished, which only its own adapter may work in', async () => {
    const { connect, record } = await setUp()
    const other = connect()
    await expect(valuesAt(other, 1)).rejects.toThrow(/earlier release/)
    const { adapter, finish } = await connect().upgrade()
    await expect(commit(other, { writes: [put(1, 1)] })).rejects.toThrow(/earlier release/)
    const [row] = await adapter.get([Key.of('_keytree', 'built').child('_keytree', 'A!')], READ)
    expect(adapter.decode(row.data)).toBe(record)
    await finish()
    await expectUpgraded(other)
  })

  test('the writes and scans of release 2 fail, its deletes leave no entry, and a query by hand still works', async () => {
    const { connect, collection } = await setUp()
    const adapter = connect()
    await upgrade(adapter)
    await commit(adapter, { writes: [put(2, { n: 2 }, 'ada')] })

    await expect(collection.insertOne(entity(4))).rejects.toThrow(/validation/)
    await expect(collection.replaceOne({ _id: entity(1)._id }, entity(1))).rejects.toThrow(/validation/)
    const scan = collection.find({ kind: '/_keytree' }, { hint: { kind: 1, _id: 1 } })
    await expect(scan.toArray()).rejects.toThrow(/multiple indexes/)
    expect(typeof (await collection.findOne({ _id: RECORD._id })).value).not.toBe('string')
    expect(await collection.find({ kind: '/A', 'value.n': 2 }).toArray()).toMatchObject([{ _id: '/A!#a2!' }])

    await collection.deleteOne({ _id: entity(2)._id })
    expect(await namesIn(adapter)).toEqual([])
    await expectUpgraded(adapter)
  })

  test('it outwaits what release 2 remembers only where there are unique values, and only once', async () => {
    await upgrade((await setUp()).connect())
    expect(waits).toEqual([])
    const { connect } = await setUp('A!unique!email')
    await connect().upgrade()
    await upgrade(connect())
    expect(waits).toEqual([60_000])
  })

  test("a validator of the caller's own stays, and every document passes the new one", async () => {
    const { connect, db, collection } = await setUp(undefined, { validator: { value: { $ne: 'bad' } } })
    const adapter = connect()
    await adapter.upgrade()
    await upgrade(adapter)
    await expect(commit(adapter, { writes: [put(1, 'bad')] })).rejects.toThrow(/validation/)
    const { validator } = (await db.listCollections({ name: collection.collectionName }).next()).options
    expect([validator.$and.length, await collection.countDocuments({ $nor: [validator] })]).toEqual([2, 0])
  })

  test('a validator that only warns is not made to refuse', async () => {
    const { connect, collection } = await setUp(undefined, { validator: { value: 0 }, validationAction: 'warn' })
    await expect(connect().upgrade()).rejects.toThrow(/not enforced/)
    expect((await collection.insertOne(entity(4))).acknowledged).toBe(true)
  })

  test('an upgrade that is cut off at any request is finished by the next', async () => {
    let [step, isCut] = [1, true]
    for (; isCut; step++) {
      const { url, connect, collection } = await setUp()
      await using proxy = await startProxy(new URL(url).host)
      let sent = 0
      proxy.decide = (chunk) => (chunk.includes(collection.collectionName) && ++sent >= step ? 'request' : undefined)
      const search = '?directConnection=true&retryReads=false&retryWrites=false'
      const doomed = connect({ url: Object.assign(new URL(url), { host: proxy.address, search }).href })
      isCut = await upgrade(doomed).then(
        () => false,
        () => true,
      )
      const adapter = connect()
      if (isCut) await expect(valuesAt(adapter, 1)).rejects.toThrow(/earlier release/)
      await upgrade(adapter)
      await expectUpgraded(adapter)
    }
    expect(step).toBeGreaterThan(10)
  })

  test('several upgrades run at once', async () => {
    const { connect } = await setUp()
    await Promise.all([connect(), connect(), connect()].map(upgrade))
    await expectUpgraded(connect())
  })
})
