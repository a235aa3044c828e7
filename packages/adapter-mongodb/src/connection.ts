import * as os from 'node:os'
import { KeytreeError } from '@keytree/key-core'
import { loadDriver, withDeadline } from '@keytree/key-core/adapter'
import type { Collection, Db, MongoClient, MongoClientOptions, Timestamp } from 'mongodb'
import { codeOf, isDenial, unavailable } from './failures.js'
import { FORMAT_ID, type Layout, type Stored } from './layout.js'

export interface Connection extends Settings {
  readonly client: MongoClient
  readonly db: Db
  readonly collection: Collection<Stored>
  /** False on a standalone server. */
  readonly hasTransactions: boolean
  /** Only on a sharded cluster: its time when the connection was made. */
  readonly clusterTime: Timestamp | undefined
  /** That of the collection, once its format has been read. Until then, the one that suits the server. */
  readonly layout: Layout
  /** Whether nothing had been written when the format was read. */
  readonly isNew?: boolean
}

export interface Settings {
  readonly database: string | undefined
  readonly name: string
  /** Whether a collection that does not exist is made. */
  readonly create: boolean
  /** Milliseconds to wait for each answer, and for the whole of a commit. */
  readonly timeout: number
  readonly warnings: Set<string>
}

/**
 * How documents are read, whatever the client's own settings. With `useBigInt64` the driver would read an election's
 * error that way too, and then end the process with an uncaught TypeError.
 */
const BSON = { useBigInt64: false, promoteLongs: false, promoteValues: true, promoteBuffers: true, raw: false }
const NAMESPACE_NOT_FOUND = 26

/** A number of milliseconds among the parameters of a URL, whose names the driver takes in any case. */
export function millisecondsIn(url: string, name: string): number | undefined {
  const digits = new RegExp(`[?&]${name}=(\\d+)(?:&|$)`, 'i').exec(url)?.[1]
  return digits === undefined ? undefined : Number(digits)
}

export async function openClient(url: string, timeout: number): Promise<MongoClient> {
  const { MongoClient } = await loadDriver('mongodb', (failed) => import('mongodb').catch(failed))
  // Just short of the adapter's own deadline, so that the driver's more telling error comes first.
  const serverSelectionTimeoutMS = Math.ceil(0.9 * timeout)
  const defaults = { serverSelectionTimeoutMS, connectTimeoutMS: timeout, socketTimeoutMS: timeout }
  const unset = Object.entries(defaults).filter(([name]) => millisecondsIn(url, name) === undefined)
  const options = Object.fromEntries(unset) as MongoClientOptions
  try {
    try {
      // Left to itself, the driver gets `os` by an import() that Jest refuses, and then cannot greet the server.
      return new MongoClient(url, { ...options, runtimeAdapters: { os } })
    } catch {
      // Older drivers refuse that option, and need none.
      return new MongoClient(url, options)
    }
  } catch (error) {
    // Some of the driver's messages repeat the URL, password and all.
    const { message } = error as Error
    const reason = /[@"]|:\/\//.test(message) ? '' : ` ${message}.`
    throw new KeytreeError('INVALID_ARGUMENT', `The url of mongodbAdapter is malformed.${reason}`)
  }
}

/** It only reads, and needs no right beyond `find` on the collection. */
export function setUp(client: MongoClient, settings: Settings): Promise<Connection> {
  const { database, name, create, timeout } = settings

  async function prepare(): Promise<Connection> {
    const { w = 'majority', wtimeoutMS, journal } = client.writeConcern ?? {}
    if (w === 0) {
      throw new KeytreeError(
        'UNSUPPORTED',
        'Keytree needs the answers to its writes, and the write concern w=0 gets none.',
      )
    }
    const db = client.db(database)
    const hello = await db.command({ hello: 1 }).catch(async (error: Error) => {
      // A client whose first connection failed stays closed until it is told to connect.
      if (error.name !== 'MongoTopologyClosedError') throw error
      await client.connect()
      return db.command({ hello: 1 })
    })
    const collection = db.collection<Stored>(name, {
      ...BSON,
      readPreference: 'primary',
      // A stricter level may miss a write that has been acknowledged.
      readConcern: { level: 'local' },
      writeConcern: { w, wtimeoutMS, journal },
    })
    const exists = await checkCollation(collection)
    if (!create && !exists && !(await collection.findOne({ _id: FORMAT_ID }))) {
      throw new KeytreeError('INVALID_ARGUMENT', `The database ${db.databaseName} has no collection ${name}.`)
    }
    const isSharded = hello.msg === 'isdbgrid'
    if (isSharded) await checkShardKey(client, collection)
    return {
      ...settings,
      client,
      db,
      collection,
      hasTransactions: 'setName' in hello || isSharded,
      clusterTime: isSharded ? hello.$clusterTime.clusterTime : undefined,
      layout: isSharded ? 'sharded' : 'inline',
    }
  }

  return withDeadline(prepare(), timeout).catch((error: unknown) => Promise.reject(unavailable(error)))
}

/** MongoDB keeps `_id` unique across shards only if it is the shard key. A user who may not ask is not told. */
async function checkShardKey(client: MongoClient, { namespace }: Collection<Stored>): Promise<void> {
  const all = client.db('config').collection<{ _id: string; key: object }>('collections', BSON)
  const found = await all.findOne({ _id: namespace }).catch((error) => (isDenial(error) ? null : Promise.reject(error)))
  const fields = Object.keys(found?.key ?? { _id: 1 }).join(', ')
  if (fields === '_id') return
  const problem = `The collection ${namespace} is sharded by ${fields}, so two shards could hold one key`
  throw new KeytreeError('UNSUPPORTED', `${problem}. Shard it by { _id: 1 }.`)
}

/** Refuses a collection with a collation, and tells whether it is known to exist. */
export async function checkCollation(collection: Collection<Stored>): Promise<boolean> {
  let collation: string | undefined
  let exists = false
  try {
    const indexes = await collection.listIndexes({ readPreference: 'primary' }).toArray()
    const locale: unknown = indexes.find(({ name }) => name === '_id_')?.collation?.locale
    if (locale !== undefined && locale !== 'simple') collation = `the collation "${locale}"`
    exists = true
  } catch (error) {
    if (codeOf(error) === NAMESPACE_NOT_FOUND) return false
    if (!isDenial(error)) throw error
    // By their bytes these two are the other way round.
    if (await collection.findOne({ _id: FORMAT_ID, $expr: { $lt: ['a', 'B'] } })) collation = 'a collation'
  }
  if (collation === undefined) return exists
  const problem = `The collection ${collection.collectionName} has ${collation}, which would merge and reorder keys`
  throw new KeytreeError('UNSUPPORTED', `${problem}. Give Keytree a collection with none.`)
}
