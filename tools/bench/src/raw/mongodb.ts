import type { Sandbox } from '@keytree/test-servers'
import { MongoClient } from 'mongodb'
import type { User } from '../data.js'
import { chunks, inFlight } from '../measure.js'
import { allIds, flags, PAGE, path, type RawDriver, VERSION } from './driver.js'

interface Document {
  _id: string
  kind?: string
  version?: string
  layout?: string
  value?: User
  count?: number
}

export function rawMongodb({ url, name }: Sandbox): RawDriver {
  const client = new MongoClient(url, { w: 'majority' })
  const collection = client.db().collection<Document>(name)
  const idOf = ({ _id }: Document) => Number(_id.slice(8, -1))
  const filterOf = (id: number) => ({ _id: `/${path(id)}` })
  const fieldsOf = (value: User) => ({ kind: '/User', version: VERSION, layout: 'inline', value })
  const keysOnly = { projection: { _id: 1 }, batchSize: PAGE + 1 }

  return {
    hasMany: [
      async (ids) => {
        const answers = await inFlight(4, chunks(ids, 2000), async (part) => {
          const found = await collection.find({ _id: { $in: part.map((id) => `/${path(id)}`) } }, keysOnly).toArray()
          return flags(part, found.map(idOf))
        })
        return ([] as boolean[]).concat(...answers)
      },
    ],
    putMany: (users) =>
      inFlight(4, chunks(users, 2000), (part) => {
        const operations = part.map((user) => ({
          replaceOne: { filter: filterOf(user.id), replacement: fieldsOf(user), upsert: true },
        }))
        return collection.bulkWrite(operations, { ordered: false })
      }),
    scanIds: () =>
      allIds(async (after) => {
        const options = { ...keysOnly, sort: { _id: 1 }, limit: PAGE, hint: { kind: 1, _id: 1 } } as const
        return (await collection.find({ kind: '/User', _id: { $gt: `/${path(after)}` } }, options).toArray()).map(idOf)
      }),
    get: async (id) => (await collection.findOne(filterOf(id)))?.value,
    put: (user) => collection.replaceOne(filterOf(user.id), fieldsOf(user), { upsert: true }),
    async nextId() {
      const counter = await collection.findOneAndUpdate(
        { _id: '!format' },
        { $inc: { count: 1 } },
        { returnDocument: 'after' },
      )
      return counter!.count!
    },
    [Symbol.asyncDispose]: () => client.close(),
  }
}
