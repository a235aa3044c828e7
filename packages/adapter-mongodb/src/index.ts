import { KeytreeError } from '@keytree/key-core'
import { type Adapter, checkConnectionOptions, lazy, withDeadline } from '@keytree/key-core/adapter'
import type { MongoClient } from 'mongodb'
import { adapterOn } from './adapter.js'
import { millisecondsIn, openClient, setUp } from './connection.js'
import { withFormat } from './format.js'
import { upgrade } from './upgrade.js'

export interface MongodbOptions {
  /** Such as `mongodb://user:password@host/database`, with any parameters that the driver takes. */
  url?: string | undefined
  /** Instead of `url`: your own client. It is neither reconfigured nor closed. */
  client?: MongoClient | undefined
  /** The default is the one in the URL. */
  database?: string | undefined
  /** The default is `keytree`. */
  collection?: string | undefined
  /** With false, a collection that does not exist is an error, and is not made. */
  create?: boolean | undefined
  /** How long to wait for a primary, an answer or a commit, in milliseconds. The default is 30,000. */
  timeout?: number | undefined
}

/** Keytree in one MongoDB collection, which it creates if there is none. */
export function mongodbAdapter(options: MongodbOptions): Adapter {
  const checked = checkConnectionOptions('mongodbAdapter', options, 'url', ['database', 'collection', 'create'])
  const { url, client, database, collection = 'keytree', create = true } = options
  const timeout = options.timeout === undefined ? defaultTimeout(url ?? '') : checked
  if (typeof collection !== 'string' || !/^(?!system\.)[\w-][\w.-]{0,119}$/.test(collection)) {
    refuse('The collection of mongodbAdapter is up to 120 letters, digits, ".", "_" and "-".')
  }
  if (client && typeof client.startSession !== 'function') refuse('The client of mongodbAdapter is a MongoClient.')
  if (!client && !/^mongodb(?:\+srv)?:\/\//.test(url!)) refuse('The url of mongodbAdapter is not a mongodb:// URL.')

  const release = (used: MongoClient) => used !== client && withDeadline(used.close(), timeout).catch(() => {})
  const warnings = new Set<string>()
  const connection = lazy(async () => {
    const used = client ?? (await openClient(url!, timeout))
    return setUp(used, { database, name: collection, create, timeout, warnings }).catch(async (error: unknown) => {
      await release(used)
      throw error
    })
  })
  const adapter = adapterOn(() => connection.get().then(withFormat), timeout)
  return {
    ...adapter,
    warnings,
    upgrade: () => connection.get().then(upgrade),
    async close() {
      await adapter.close()
      await connection.close((opened) => release(opened.client))
    },
  }
}

/** It outlasts an election, which takes some 12 seconds, and any wait that the URL asks for. */
function defaultTimeout(url: string): number {
  const asked = ['serverSelectionTimeoutMS', 'socketTimeoutMS', 'wtimeoutMS', 'timeoutMS'].map(
    (name) => millisecondsIn(url, name) ?? 0,
  )
  return Math.min(Math.max(30_000, Math.ceil(1.1 * Math.max(...asked))), 2 ** 31 - 1)
}

function refuse(message: string): never {
  throw new KeytreeError('INVALID_ARGUMENT', message)
}
