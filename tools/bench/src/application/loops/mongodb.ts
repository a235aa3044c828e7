import { MongoClient } from 'mongodb'
import type { Address } from '../../places.js'
import { VERSION } from '../../raw/driver.js'
import { type Account, PAGE, POOL } from '../accounts.js'
import { accountPath, boundsOf, entriesOf, entryPath, idInPath, inOrderOf, type Loop } from './layout.js'

interface Document {
  _id: string
  kind: string
  version: string
  value: unknown
}

function documentsOf(account: Account): Document[] {
  const document = (path: string, kind: string, value: unknown) => ({ _id: `/${path}`, kind, version: VERSION, value })
  return [
    document(accountPath(account.id), '/Account', account),
    ...entriesOf(account).map((entry) => document(entryPath(entry), '/_keytree', entry.value)),
  ]
}

export async function mongodbLoop({ url, name }: Address): Promise<Loop> {
  const client = new MongoClient(url, { w: 'majority', maxPoolSize: POOL })
  const collection = client.db().collection<Document>(name)

  return {
    insert: (accounts) =>
      client.withSession((session) =>
        session.withTransaction(() => collection.insertMany(accounts.flatMap(documentsOf), { session })),
      ),
    async page(team) {
      const [$gt, $lt] = boundsOf(team).map((bound) => `/${entryPath(bound)}`)
      const options = { projection: { _id: 1 }, sort: { _id: 1 }, limit: PAGE } as const
      const ids = (await collection.find({ _id: { $gt, $lt } }, options).toArray()).map(({ _id }) => idInPath(_id))
      const found = await collection.find({ _id: { $in: ids.map((id) => `/${accountPath(id)}`) } }).toArray()
      const accounts = found.map(({ value }) => value as Account)
      return inOrderOf(ids, accounts)
    },
    [Symbol.asyncDispose]: () => client.close(),
  }
}
