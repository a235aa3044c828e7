import { MongoClient } from 'mongodb'
import { chunks, inFlight } from '../../measure.js'
import type { Address } from '../../places.js'
import { type Account, type Accounts, adjusted, PAGE, PART, PARTS_IN_FLIGHT, POOL } from '../accounts.js'
import { storedId, type Variant } from '../variants.js'

export async function nativeMongodb({ url, name }: Address, variant: Variant): Promise<Accounts> {
  const keyOf = (id: number) => storedId(variant, id)
  const client = new MongoClient(url, { w: 'majority', maxPoolSize: POOL })
  const collection = client.db().collection<Account & { _id: number | string }>(name)
  await collection.createIndexes([
    { key: { email: 1 }, unique: true },
    { key: { team: 1, created: 1 } },
    { key: { plan: 1 } },
  ])
  const projection = { _id: 0 }
  const documentOf = (account: Account) => ({ _id: keyOf(account.id), ...account })

  return {
    insertMany: (accounts) =>
      inFlight(PARTS_IN_FLIGHT, chunks(accounts, PART), (part) => collection.insertMany(part.map(documentOf))),
    insert: (account) => collection.insertOne(documentOf(account)),
    overwrite: (account) => collection.replaceOne({ _id: keyOf(account.id) }, account),
    page: (team) => collection.find({ team }, { projection, sort: { created: 1 }, limit: PAGE }).toArray(),
    adjust: (changes) =>
      client.withSession((session) =>
        session.withTransaction(async () => {
          const filter = { _id: { $in: changes.map(([id]) => keyOf(id)) } }
          const accounts = await collection.find(filter, { projection, session }).toArray()
          const updates = accounts.map((account) => ({
            updateOne: {
              filter: { _id: keyOf(account.id) },
              update: { $set: { balance: adjusted(account, changes).balance } },
            },
          }))
          await collection.bulkWrite(updates, { session })
        }),
      ),
    getMany: (ids) => collection.find({ _id: { $in: ids.map(keyOf) } }, { projection }).toArray(),
    count: () => collection.countDocuments(),
    [Symbol.asyncDispose]: () => client.close(),
  }
}
