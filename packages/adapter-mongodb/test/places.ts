import { type Sandbox, sandbox } from '@keytree/test-servers'
import { MongoClient } from 'mongodb'

/** A collection of one test's own. Behind `mongos` it is sharded by hash, so that a few entities reach every shard. */
export async function place(url?: string): Promise<Sandbox> {
  const made = sandbox('mongodb', url)
  await using client = new MongoClient(made.url)
  const admin = client.db('admin')
  if ((await admin.command({ hello: 1 })).msg === 'isdbgrid') {
    await admin.command({ shardCollection: client.db().collection(made.name).namespace, key: { _id: 'hashed' } })
  }
  return made
}
