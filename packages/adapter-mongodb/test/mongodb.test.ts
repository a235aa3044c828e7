import { createStore, GeoPoint, Key, kind, shape } from '@keytree/key-core'
import { sandbox, standaloneMongodb, startProxy } from '@keytree/test-servers'
import { describeOn, ownServer } from '@keytree/test-servers/vitest'
import { MongoClient, ObjectId } from 'mongodb'
import { expect, onTestFinished, test, vi } from 'vitest'
import { mongodbAdapter } from '../src/index.js'

const KEY = Key.of('Post', 7)
const at = (id) => Key.of('A', id)

function setUp(settings = {}) {
  const { url, name, dispose } = sandbox('mongodb')
  const client = new MongoClient(url, { monitorCommands: true, ...settings })
  const commands = []
  client.on('commandStarted', ({ command }) => commands.push(command))
  onTestFinished(() => client.close().then(dispose))
  const store = createStore(mongodbAdapter({ client, collection: name }))
  return { url, client, name, db: client.db(), collection: client.db().collection(name), commands, store }
}

describeOn('mongodb', () => {
  test("values are BSON that an aggregation can read, through a caller's client that stays open", async () => {
    const { store, collection } = setUp({ promoteValues: false, promoteLongs: false })
    const value = { likes: 2, views: 5n, at: new Date('2024-05-06'), where: new GeoPoint(51, -1), tags: ['a'] }
    await store.put(KEY, value)
    expect(await store.get(KEY)).toStrictEqual(value)
    await store.close()
    const text = (expression) => ({ $toString: expression })
    const $project = { sum: text({ $add: ['$value.likes', '$value.views'] }), year: text({ $year: '$value.at' }) }
    const found = await collection.aggregate([{ $match: { kind: '/Post', 'value.tags': 'a' } }, { $project }]).toArray()
    expect(found).toEqual([{ _id: '/Post!#a7!', sum: '7', year: '2024' }])
  })

  test('existence checks and keys-only scans are covered by an index', async () => {
    const { store, db, commands } = setUp()
    await store.putMany([KEY, KEY.child('Comment', 1), at(1)].map((key) => [key, 'text']))
    const ranges = [{ kind: 'Post' }, { ancestor: KEY }, { kind: 'Comment', ancestor: KEY, reverse: true }]
    const scans = ranges.map((range) => () => store.keys(range).next())
    for (const call of [() => store.has(KEY), () => store.hasMany([KEY, at(2)]), ...scans]) {
      commands.length = 0
      await call()
      const [{ find, filter, projection, hint, sort = {} }] = commands
      const { executionStats } = await db.command({ explain: { find, filter, projection, hint, sort } })
      expect(executionStats.nReturned).toBeGreaterThan(0)
      expect(executionStats.totalDocsExamined).toBe(0)
      expect(JSON.stringify(executionStats)).not.toMatch(/"stage":"SORT"/i)
    }
  })

  test('a conditional write of one key needs no transaction, and waits for a majority', async () => {
    const { store, commands } = setUp({ readPreference: 'secondary' })
    await store.delete(KEY)
    commands.length = 0
    await store.insert(KEY, 1)
    await store.update(KEY, (count) => count + 1)
    await store.delete(KEY, { ifVersion: (await store.getEntry(KEY)).version })
    const writes = commands.filter((command) => !command.find)
    expect(writes.map(({ writeConcern, startTransaction }) => [writeConcern.w, startTransaction])).toEqual(
      Array(3).fill(['majority', undefined]),
    )
  })

  test('a collection whose collation would merge keys is refused', async () => {
    const { store, db, name, collection } = setUp()
    await db.createCollection(name, { collation: { locale: 'en', strength: 1 } })
    await expect(store.put(KEY, 1)).rejects.toThrow(/collation "en"/)
    expect(await collection.countDocuments()).toBe(0)
  })

  test('a BSON type from outside is reported with its key', async () => {
    const { store, collection } = setUp()
    await store.put(KEY, {})
    await collection.updateOne({ kind: '/Post' }, { $set: { 'value.id': new ObjectId() } })
    await expect(store.get(KEY)).rejects.toThrow(/KEY\(Post, 7\).*BSON type/)
  })

  test('a write concern that asks for no answer is refused', async () => {
    await expect(setUp({ w: 0 }).store.put(KEY, 1)).rejects.toThrow(/w=0/)
  })

  test('a write concern that sets only a time limit keeps the majority', async () => {
    const { store, commands } = setUp({ wtimeoutMS: 7000 })
    await store.put(KEY, 1)
    await store.transaction((tx) => tx.deleteMany([KEY, at(1)]))
    const concerns = commands.filter(({ update, commitTransaction }) => update || commitTransaction).slice(-2)
    expect(concerns.map(({ writeConcern }) => writeConcern)).toEqual(Array(2).fill({ w: 'majority', wtimeout: 7000 }))
  })

  test("the URL's own timeouts are honoured", async () => {
    await using proxy = await startProxy(new URL(sandbox('mongodb').url).host)
    proxy.silent = true
    const store = createStore(mongodbAdapter({ url: `mongodb://${proxy.address}/a?serverSelectionTimeoutMS=123` }))
    await expect(store.has(KEY)).rejects.toThrow(/after 123 ms/)
  })

  test("a caller's client that found no server at first is used once there is one", async () => {
    await using place = sandbox('mongodb')
    await using proxy = await startProxy(new URL(place.url).host)
    const url = Object.assign(new URL(place.url), { host: proxy.address }).href
    await using client = new MongoClient(url, { serverSelectionTimeoutMS: 1000 })
    const store = createStore(mongodbAdapter({ client, collection: place.name }))
    proxy.decide = () => 'request'
    await expect(store.put(KEY, 1)).rejects.toMatchObject({ code: 'UNAVAILABLE', retryable: true })
    proxy.decide = () => undefined
    await expect.poll(() => store.put(KEY, 2), { timeout: 20_000 }).toEqual(KEY)
  })

  test('a write that times out behind a lock is not applied when the lock goes', async () => {
    const { url, client, name, collection } = setUp()
    await using store = createStore(mongodbAdapter({ url, collection: name, timeout: 2000 }))
    await expect.poll(() => store.put(KEY, 'old'), { timeout: 20_000 }).toEqual(KEY)
    await using session = client.startSession()
    session.startTransaction()
    await collection.updateOne({ kind: '/Post' }, { $set: { guards: 1 } }, { session })
    await expect(store.put(KEY, 'late')).rejects.toMatchObject({ code: 'OUTCOME_UNKNOWN' })
    const waiting = async () =>
      (await client.db('admin').command({ currentOp: 1, op: 'update', ns: collection.namespace })).inprog
    await expect.poll(waiting, { timeout: 5000 }).toEqual([])
    await session.abortTransaction()
    expect(await store.get(KEY)).toBe('old')
  })

  test('128 writers that refer to one entity all succeed, in a few commands each', async () => {
    const { client, name, commands } = setUp()
    const Member = kind('Member', {
      id: 'integer',
      value: shape<{ team: Key }>(),
      references: { team: ({ team }) => team },
    })
    const stores = [1, 2, 3, 4].map(() =>
      createStore(mongodbAdapter({ client, collection: name }), { kinds: [Member] }),
    )
    for (const store of stores) await store.put(KEY, 'team')
    commands.length = 0
    const join = (i) => stores[i % 4].transaction((tx) => tx.put(Key.of('Member', i + 1), { team: KEY }))
    await Promise.all(Array.from({ length: 128 }, (_, i) => join(i)))
    expect(commands.length / 128).toBeLessThan(10)
    expect(await stores[0].count({ kind: 'Member' })).toBe(128)
  })

  test('of commits that go together, one whose check fails or whose value is refused harms no other', async () => {
    const { client, name, collection } = setUp()
    const adapter = mongodbAdapter({ client, collection: name })
    await adapter.write([{ key: KEY, data: { email: 'taken' } }])
    await collection.createIndex({ 'value.email': 1 }, { unique: true, sparse: true })
    const commit = (id, expected, data) =>
      adapter
        .commit(
          [
            { key: KEY, expected: true },
            { key: at(id), expected },
          ],
          [{ key: at(id), data }],
        )
        .catch(({ code }) => code)
    expect(await Promise.all([commit(1, false, 1), commit(2, true, 2), commit(3, false, 3)])).toEqual([
      true,
      false,
      true,
    ])
    const outcomes = await Promise.all([commit(4, false, { email: 'taken' }), commit(5, false, 5), commit(5, false, 6)])
    expect(outcomes).toEqual(['ALREADY_EXISTS', true, false])
    expect((await adapter.read([1, 2, 3, 4, 5].map(at))).map((row) => row?.data)).toEqual([
      1,
      undefined,
      3,
      undefined,
      5,
    ])
  })

  test('new entities take one insert, and are stored all the same if they are too large for one command', async () => {
    const { client, name, commands } = setUp()
    const adapter = mongodbAdapter({ client, collection: name })
    const insert = (keys, value) =>
      adapter.commit(
        keys.map((key) => ({ key, expected: false })),
        keys.map((key) => ({ key, data: adapter.encode(value) })),
      )
    await insert([at(1), at(2)], 0)
    commands.length = 0
    expect(await insert([at(3), at(4)], 0)).toBe(true)
    expect(commands.map((command) => Object.keys(command)[0])).toEqual(['insert', 'commitTransaction'])
    expect([await insert([at(5), at(4)], 1), await adapter.exists([at(5)])]).toEqual([false, [false]])
    // The names of an array's elements take most of its room.
    const large = [6, 7, 8].map(at)
    expect([await insert(large, Array(800_000).fill(true)), await adapter.exists(large)]).toEqual([
      true,
      [true, true, true],
    ])
  })

  test("a unique index of the caller's own refuses a write with its name", async () => {
    const { store, collection } = setUp()
    const value = { email: 'a@example.com' }
    await store.put(KEY, value)
    await collection.createIndex({ 'value.email': 1 }, { unique: true, sparse: true, name: 'by_email' })
    const refusal = { code: 'ALREADY_EXISTS', message: expect.stringContaining('unique index by_email') }
    await expect(store.put(Key.of('A'), value)).rejects.toMatchObject(refusal)
    await expect(store.put(at(1), value)).rejects.toMatchObject(refusal)
    await expect(
      store.transaction((tx) =>
        tx.putMany([
          [at(1), 1],
          [at(2), value],
        ]),
      ),
    ).rejects.toMatchObject(refusal)
    expect(await store.count()).toBe(1)
  })

  test('a collection without its index is scanned, with a warning, and gets the index back', async () => {
    const { client, name, collection, store: writer } = setUp()
    await writer.putMany([KEY, at(1)].map((key) => [key, 1]))
    await collection.dropIndexes()
    const onWarning = vi.fn()
    const reader = createStore(mongodbAdapter({ client, collection: name, create: false }), { onWarning })
    const answers = (store) => Promise.all([store.count({ kind: 'A' }), store.kinds(), store.page({ kind: 'A' })])
    expect(await answers(reader)).toMatchObject([1, ['A', 'Post'], { entries: [{ key: at(1) }] }])
    expect([onWarning.mock.calls, await collection.indexExists('kind_1__id_1')]).toEqual([
      [[expect.stringContaining('createIndex')]],
      false,
    ])
    await answers(createStore(mongodbAdapter({ client, collection: name }), { onWarning }))
    await expect.poll(() => collection.indexExists('kind_1__id_1'), { timeout: 20_000 }).toBe(true)
  })

  test('a malformed URL is not repeated', async () => {
    const error = await createStore(mongodbAdapter({ url: 'mongodb://user:secret@' }))
      .has(KEY)
      .catch((caught) => caught)
    expect([error.code, error.cause, error.message.includes('secret')]).toEqual(['INVALID_ARGUMENT', undefined, false])
  })

  test('on a standalone server all works but a transaction that writes among several keys', async (context) => {
    const server = await ownServer(context, standaloneMongodb)
    await using store = createStore(mongodbAdapter({ url: server.url }))
    const keys = await store.putMany([1, 2, 3].map((value) => [Key.of('A'), value]))
    expect(await store.update(keys[0], (count) => count + 10)).toBe(11)
    expect(await store.transaction((tx) => tx.getMany([...keys, KEY]))).toEqual([11, 2, 3, undefined])
    const refusal = { code: 'UNSUPPORTED', message: expect.stringContaining('--replSet') }
    await expect(store.transaction((tx) => tx.deleteMany(keys))).rejects.toMatchObject(refusal)
    expect(await store.count()).toBe(3)
  })
})
