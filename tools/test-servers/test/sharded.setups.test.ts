import { mongodbSharded, mongodbShards } from '@keytree/test-servers'
import { useSetup } from '@keytree/test-servers/vitest'
import { MongoClient } from 'mongodb'
import { expect, onTestFinished, test } from 'vitest'

const cluster = useSetup(mongodbSharded)

function connect(url) {
  const client = new MongoClient(url)
  onTestFinished(() => client.close())
  return client
}

test('a transaction spans both shards of MongoDB, and a fail point on one of them delays its commit', async () => {
  const client = connect(cluster().url)
  const shards = [...(await mongodbShards(cluster().url)).values()].map(connect)
  expect(shards).toHaveLength(2)
  await client.db('admin').command({ shardCollection: 'keytree.spread', key: { _id: 'hashed' } })
  const failPoint = (mode, data = {}) =>
    shards[1].db('admin').command({ configureFailPoint: 'failCommand', mode, data })
  const delay = { blockConnection: true, blockTimeMS: 300, failInternalCommands: true }
  const before = await failPoint('alwaysOn', { failCommands: ['commitTransaction'], ...delay })

  const documents = Array.from({ length: 20 }, (_, _id) => ({ _id }))
  await client.withSession((session) =>
    session.withTransaction(() => client.db().collection('spread').insertMany(documents, { session })),
  )

  // `mongos` may answer before every shard has committed.
  const counts = () => Promise.all(shards.map((shard) => shard.db().collection('spread').countDocuments()))
  await expect.poll(async () => (await counts()).includes(0), { timeout: 10_000 }).toBe(false)
  expect(await client.db().collection('spread').countDocuments()).toBe(20)
  expect((await failPoint('off')).count).toBeGreaterThan(before.count)
})
