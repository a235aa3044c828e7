import { Key } from '@keytree/key-core'
import {
  type Adapter,
  BOOKKEEPING,
  checkFormat,
  type KeyedRow,
  lazy,
  type Row,
  type Write,
  withShortcuts,
} from '@keytree/key-core/adapter'
import { commit, write } from './commits.js'
import type { Connection } from './connection.js'
import { existsByLookup, existsByQuery } from './existence.js'
import { extrasOf } from './extras.js'
import { unfolded } from './folding.js'
import { allocate, reserve } from './ids.js'
import { fromKeyMessage } from './keys.js'
import { lookUp } from './lookups.js'
import type { EntityResult, Properties } from './messages.js'
import { kinds, namespaces } from './metadata.js'
import { type Layout, type Mutation, mutationOf } from './mutations.js'
import { page } from './pages.js'
import { count, KEYS_ONLY, scan } from './queries.js'
import { searchesFor } from './searches.js'
import { found, type Place } from './streams.js'
import { takesUnions, unionOf } from './unions.js'
import { fromProperties, toProperties } from './values.js'

export interface Settings extends Layout {
  readonly existence: 'lookup' | 'query'
}

const FORMAT = 1

export function adapterOn(connect: () => Promise<Connection>, settings: Settings): Adapter<Properties> {
  const { home } = settings
  const exists = settings.existence === 'query' ? existsByQuery : existsByLookup
  const connection = lazy(async () => {
    const opened = await connect()
    try {
      // Data in format 1 is any Datastore data, so only a later format will write this entity.
      const [marker] = await lookUp(opened, [Key.of(BOOKKEEPING, 'format')])
      checkFormat(marker?.entity.properties.version?.integerValue ?? FORMAT, FORMAT, `The project ${home.project}`)
      return opened
    } catch (error) {
      await opened.close()
      throw error
    }
  })

  function mutationsOf(writes: readonly Write<Properties>[]): Mutation[] {
    return writes.map((each) => mutationOf(settings, each))
  }

  function keyedRowOf(result: EntityResult): KeyedRow<Properties> {
    const { data, version } = rowOf(result)
    return { key: fromKeyMessage(home, result.entity.key), data, version }
  }

  const adapter: Adapter<Properties> = {
    manifest: {
      name: 'Datastore',
      maxKeyBytes: Infinity,
      maxValueBytes: 1_048_572,
      maxBatchKeys: 1000,
      // A request holds 10 MiB, and small values take more on the wire than Datastore counts them as.
      maxBatchBytes: 2 ** 20,
      crossNamespaceCommits: true,
      nativeIndexes: true,
      ...home,
    },
    encode: (value) => toProperties(home, value),
    decode: (properties) => fromProperties(home, properties),
    read: async (keys) => (await lookUp(await connection.get(), keys)).map((result) => result && rowOf(result)),
    exists: async (keys) => exists(await connection.get(), keys),
    async scan(range, limit) {
      const rows: KeyedRow<Properties>[] = []
      await scan(await connection.get(), range, limit, {}, (result) => rows.push(keyedRowOf(result)))
      return rows
    },
    async scanKeys(range, limit) {
      const keys: Key[] = []
      await scan(await connection.get(), range, limit, KEYS_ONLY, ({ entity }) =>
        keys.push(fromKeyMessage(home, entity.key)),
      )
      return keys
    },
    count: async (range, limit) => count(await connection.get(), range, limit),
    write: async (writes) => write(await connection.get(), mutationsOf(writes)),
    commit: async (checks, writes) => commit(await connection.get(), checks, writes, mutationsOf(writes)),
    namespaces: async () => namespaces(await connection.get()),
    kinds: async (namespace) => kinds(await connection.get(), namespace),
    extras: (key, properties) => (key.kind === BOOKKEEPING ? [] : extrasOf(properties)),
    ids: {
      allocate: async (namespace, kind, amount) => allocate(await connection.get(), namespace, kind, amount),
      reserve: async (keys) => reserve(await connection.get(), keys),
    },
    close: () => connection.close((opened) => opened.close()),
  }
  return withShortcuts(adapter, {
    async scanBytes(range, limit, maxBytes) {
      const { results, more } = await page(await connection.get(), range, limit, maxBytes)
      return { rows: results.map(keyedRowOf), more }
    },
    select(selection) {
      const searches = searchesFor(settings, selection)
      const union = searches && unionOf(searches)
      return searches?.map((search, i) => async (cursor, limit) => {
        const opened = await connection.get()
        // The first stream then gives all.
        const isUnited = union !== undefined && (await takesUnions(opened))
        if (isUnited && i > 0) return { rows: [], cursor: undefined }
        const batch = await found(opened, isUnited ? union : search, cursor as Place | undefined, limit)
        return batch && { rows: batch.results.map(keyedRowOf), cursor: batch.next }
      })
    },
  })
}

function rowOf({ entity, version }: EntityResult): Row<Properties> {
  return { data: unfolded(entity.properties), version }
}
