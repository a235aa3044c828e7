import { KeytreeError } from '@keytree/key-core'
import {
  type Adapter,
  checkFormat,
  decodeJson,
  encodeJson,
  FORMAT,
  lazy,
  type Manifest,
} from '@keytree/key-core/adapter'
import { byNamespace, type Committer, changesAnything, committer } from './commits.js'
import type { Connection } from './connection.js'
import { raiseFence } from './fence.js'
import type { Layout } from './layout.js'
import { type Reads, readsOn } from './reads.js'
import { upgrade } from './upgrade.js'

const EVICTION = 'so when it is full it drops values, indexes and id pools, each on its own. Set it to noeviction.'

export interface Place {
  readonly layout: Layout
  readonly isCluster: boolean
  /** Whether a store that does not exist is made. */
  readonly create: boolean
  /** Whether commits wait for replicas. */
  readonly waits: boolean
}

interface Server {
  readonly connection: Connection
  readonly reads: Reads
  readonly commit: Committer
}

/** Starts some work once the server is ready for it. */
interface Gate {
  use<Result>(work: (server: Server) => Promise<Result>): Promise<Result>
}

export function adapterOn(connect: () => Promise<Connection>, place: Place, warnings: Set<string>): Adapter<string> {
  const { layout, isCluster, create } = place
  const manifest: Manifest = {
    name: isCluster ? 'Redis Cluster' : 'Redis',
    maxKeyBytes: Infinity,
    maxValueBytes: 32 * 2 ** 20,
    // Redis serves one command at a time, and one of this size takes it a few milliseconds.
    maxBatchKeys: 1000,
    maxBatchBytes: 2 * 2 ** 20,
    crossNamespaceCommits: !isCluster,
    provisionalReads: place.waits,
  }

  const connected = lazy<Server>(async () => {
    const connection = await connect()
    const evicting = (await connection.evictionPolicies()).find((policy) => policy.startsWith('allkeys'))
    if (evicting) warnings.add(`Redis has maxmemory-policy ${evicting}, ${EVICTION}`)
    const commit = committer(connection, layout)
    return { connection, reads: readsOn(connection, layout), commit: isCluster ? byNamespace(commit) : commit }
  })
  let isMarked = false
  const readable = lazy(async () => {
    const server = await connected.get()
    isMarked = await hasFormat(server.connection, layout)
    if (isMarked || create) return server
    throw new KeytreeError('INVALID_ARGUMENT', `Redis has no store with this prefix: there is no ${layout.format}.`)
  })
  // Only a write leaves the format, so that a replica, or a user who may only read, can read an empty store.
  const writable = lazy(async () => {
    const server = await readable.get()
    if (isMarked) return server
    await server.connection.query('set', [layout.format, FORMAT, 'NX'], 'note')
    await hasFormat(server.connection, layout)
    return server
  })

  function adapterBehind(reading: Gate, writing: Gate): Adapter<string> {
    const members = (set: string, from: string) =>
      reading.use(({ connection }) => connection.query<string[]>('zrange', [set, from, '+', 'BYLEX']))
    return {
      manifest,
      warnings,
      encode: encodeJson,
      decode: decodeJson,
      get: (keys, options) => reading.use(({ reads }) => reads.get(keys, options)),
      exists: (keys, options) => reading.use(({ reads }) => reads.exists(keys, options)),
      scan: (range, options) => reading.use(({ reads }) => reads.scan(range, options)),
      scanKeys: (range, options) => reading.use(({ reads }) => reads.scanKeys(range, options)),
      scanIndex: (range, options) => reading.use(({ reads }) => reads.scanIndex(range, options)),
      count: (range, options) => reading.use(({ reads }) => reads.count(range, options)),
      commit: (request) => (changesAnything(request) ? writing : reading).use(({ commit }) => commit(request)),
      fence: (catalog) => writing.use(({ connection }) => raiseFence(connection, layout, catalog)),
      namespaces: () => members(layout.namespaces, '-'),
      kinds: (namespace) => members(layout.of(namespace).kinds, '('),
      async close() {
        await Promise.all([writable.close(() => {}), readable.close(() => {})])
        await connected.close(({ connection }) => connection.close())
      },
    }
  }

  return {
    ...adapterBehind(readable, writable),
    upgrade: () => connected.use(({ connection }) => upgrade(connection, layout, adapterBehind(connected, connected))),
  }
}

/** Throws if the format is another one. */
async function hasFormat(connection: Connection, { format }: Layout): Promise<boolean> {
  const found = await connection.query('get', [format])
  if (found !== null) checkFormat(found, `The Redis key ${format}`)
  return found !== null
}
