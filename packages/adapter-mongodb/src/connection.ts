import * as os from 'node:os'
import { KeytreeError } from '@keytree/key-core'
import { checkFormat, loadDriver, withDeadline } from '@keytree/key-core/adapter'
import type { Collection, Db, MongoClient, MongoClientOptions } from 'mongodb'
import { codeOf, isDenial, unavailable } from './failures.js'
import { KindIndex } from './kind-index.js'
import { type Entity, FORMAT, FORMAT_ID } from './layout.js'

export interface Connection {
  readonly client: MongoClient
  readonly db: Db
  readonly collection: Collection<Entity>
  readonly kindIndex: KindIndex
  /** False on a standalone server. */
  readonly hasTransactions: boolean
  /** Whether the format document was there at the start. */
  readonly hadFormat: boolean
  /** Milliseconds to wait for each answer. */
  readonly timeout: number
}

export interface Settings {
  readonly database: string | undefined
  readonly name: string
  /** Whether a collection that does not exist is made. */
  readonly create: boolean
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

/** It only reads, and only the collection, so that a user needs no other right. */
export function setUp(
  client: MongoClient,
  { database, name, create, timeout, warnings }: Settings,
): Promise<Connection> {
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
    const writeConcern = { w, wtimeoutMS, journal }
    const collection = db.collection<Entity>(name, { ...BSON, readPreference: 'primary', writeConcern })
    const hadFormat = await hasFormat(collection)
    const exists = await checkCollation(collection)
    if (!create && !hadFormat && !exists) {
      throw new KeytreeError('INVALID_ARGUMENT', `The database ${db.databaseName} has no collection ${name}.`)
    }
    const hasTransactions = 'setName' in hello || hello.msg === 'isdbgrid'
    return {
      client,
      db,
      collection,
      kindIndex: new KindIndex(collection, create, warnings),
      hasTransactions,
      hadFormat,
      timeout,
    }
  }

  return withDeadline(prepare(), timeout).catch((error: unknown) => Promise.reject(unavailable(error)))
}

/** Makes the collection ready for its first write. */
export function recordFormat({ collection, kindIndex, timeout }: Connection): Promise<void> {
  async function record(): Promise<void> {
    await kindIndex.build()
    await collection.updateOne({ _id: FORMAT_ID }, { $setOnInsert: { value: FORMAT } }, { upsert: true })
    await hasFormat(collection)
    await checkCollation(collection)
  }
  return withDeadline(record(), timeout).catch((error: unknown) => Promise.reject(unavailable(error)))
}

/** Throws if the format is another one. */
async function hasFormat(collection: Collection<Entity>): Promise<boolean> {
  const format = await collection.findOne({ _id: FORMAT_ID })
  if (format) checkFormat(format.value, FORMAT, `The collection ${collection.collectionName}`)
  return format !== null
}

/** Refuses a collection with a collation, and tells whether it is known to exist. */
async function checkCollation(collection: Collection<Entity>): Promise<boolean> {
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
