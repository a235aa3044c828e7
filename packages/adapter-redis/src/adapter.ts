import { type Key, KeytreeError } from '@keytree/key-core'
import {
  type Adapter,
  checkFormat,
  decodeJson,
  encodeJson,
  keyFromPathText,
  lazy,
  pathText,
  type Write,
  withShortcuts,
} from '@keytree/key-core/adapter'
import { type Commit, committer } from './commits.js'
import type { Connection } from './connection.js'
import { FORMAT, type Layout, rowOf } from './layout.js'
import { lexRange, zrange } from './ranges.js'
import { scannerOn } from './scans.js'

const EVICTION = 'so when it is full it drops values, indexes and id pools, each on its own. Set it to noeviction.'

export interface Place {
  readonly layout: Layout
  readonly isCluster: boolean
  /** Whether a store that does not exist is made. */
  readonly create: boolean
  /** Whether commits wait for replicas. */
  readonly waits: boolean
}

export function adapterOn(connect: () => Promise<Connection>, place: Place, warnings: Set<string>): Adapter<string> {
  const { layout, isCluster, create } = place
  let isMarked = false
  const opened = lazy(async () => {
    const connection = await connect()
    try {
      isMarked = await hasFormat(connection, layout)
      if (!isMarked && !create) {
        throw new KeytreeError('INVALID_ARGUMENT', `Redis has no store with this prefix: there is no ${layout.format}.`)
      }
      const evicting = (await connection.evictionPolicies()).find((policy) => policy.startsWith('allkeys'))
      if (evicting) warnings.add(`Redis has maxmemory-policy ${evicting}, ${EVICTION}`)
      return { connection, commit: committer(connection, layout) }
    } catch (error) {
      connection.close()
      throw error
    }
  })
  // Only a write leaves the format, so that a replica, or a user who may only read, can read an empty store.
  const writable = lazy(async () => {
    const { connection, commit } = await opened.get()
    if (!isMarked) await connection.query('set', [layout.format, FORMAT, 'NX'], 'note')
    if (!isMarked) await hasFormat(connection, layout)
    return commit
  })

  function query<T>(command: string, args: (string | number)[]): Promise<T> {
    return opened.use(({ connection }) => connection.query(command, args))
  }

  /** Asks the hash or the index of each namespace about its keys. */
  function lookUp(command: string, target: 'values' | 'paths', keys: readonly Key[]): Promise<(string | null)[]> {
    function ask(part: readonly Key[]): Promise<(string | null)[]> {
      const args = [layout.of(part[0]!.namespace)[target]]
      for (const key of part) args.push(pathText(key))
      return query(command, args)
    }
    if (keys.every(({ namespace }) => namespace === keys[0]!.namespace)) return ask(keys)
    const answers = new Array<string | null>(keys.length)
    const asking = positionsByNamespace(keys).map(async (positions) => {
      for (const [n, answer] of (await ask(positions.map((i) => keys[i]!))).entries()) answers[positions[n]!] = answer
    })
    return Promise.all(asking).then(() => answers)
  }

  const { scanBytes, scanIndex } = scannerOn(async () => (await opened.get()).connection, layout)
  const commit: Commit = (checks, writes, ranges) =>
    writes.length > 0
      ? writable.use((send) => send(checks, writes, ranges))
      : opened.use(({ commit: send }) => send(checks, writes, ranges))

  const adapter: Adapter<string> = {
    manifest: {
      name: isCluster ? 'Redis Cluster' : 'Redis',
      maxKeyBytes: Infinity,
      maxValueBytes: 32 * 2 ** 20,
      // Redis serves one command at a time, and one of this size takes it a few milliseconds.
      maxBatchKeys: 1000,
      maxBatchBytes: 2 * 2 ** 20,
      crossNamespaceCommits: !isCluster,
      provisionalReads: place.waits,
    },
    warnings,
    encode: encodeJson,
    decode: decodeJson,
    read: async (keys) =>
      (await lookUp('hmget', 'values', keys)).map((text) => (text === null ? undefined : rowOf(text))),
    exists: async (keys) => (await lookUp('zmscore', 'paths', keys)).map((score) => score !== null),
    scan: async (range, limit) => (await scanBytes(range, limit, Number.MAX_SAFE_INTEGER)).rows,
    async scanKeys(range, limit) {
      const paths = await query<string[]>('zrange', zrange(layout, range, limit))
      return paths.map((path) => keyFromPathText(range.namespace, path))
    },
    count: async (range, limit) => Math.min(Number(await query('zlexcount', lexRange(layout, range))), limit),
    write: async (writes) => void (await (isCluster ? writeByShard(await writable.get(), writes) : commit([], writes))),
    commit: (checks, writes) => commit(checks, writes),
    namespaces: () => query('smembers', [layout.namespaces]),
    kinds: (namespace) => query('smembers', [layout.of(namespace).kinds]),
    async close() {
      await writable.close(() => {})
      await opened.close(({ connection }) => connection.close())
    },
  }
  return withShortcuts(adapter, {
    scanBytes,
    scanIndex,
    commitRanges: commit,
  })
}

/** Throws if the format is another one. */
async function hasFormat(connection: Connection, { format }: Layout): Promise<boolean> {
  const found = await connection.query('get', [format])
  if (found !== null) checkFormat(found, FORMAT, `The Redis key ${format}`)
  return found !== null
}

async function writeByShard(commit: Commit, writes: readonly Write<string>[]): Promise<void> {
  const parts = positionsByNamespace(writes.map(({ key }) => key)).map((positions) => positions.map((i) => writes[i]!))
  const outcomes = await Promise.allSettled(parts.map((part) => commit([], part)))
  const error: Error | undefined = outcomes.find((outcome) => outcome.status === 'rejected')?.reason
  // One shard's refusal says nothing of the others.
  if (error)
    throw parts.length === 1 ? error : new KeytreeError('OUTCOME_UNKNOWN', error.message, { cause: error.cause })
}

function positionsByNamespace(keys: readonly Key[]): number[][] {
  const groups = new Map<string, number[]>()
  for (const [i, { namespace }] of keys.entries()) {
    if (!groups.get(namespace)?.push(i)) groups.set(namespace, [i])
  }
  return [...groups.values()]
}
