import type { Key } from '@keytree/key-core'
import {
  type Adapter,
  type KeyedRow,
  type KeyRange,
  type Lazy,
  lazy,
  type Row,
  type Scanned,
  versionSource,
  withDeadline,
  withShortcuts,
} from '@keytree/key-core/adapter'
import type { Collection, Filter, FindOptions } from 'mongodb'
import { commit, write } from './commits.js'
import { type Connection, recordFormat } from './connection.js'
import { unavailable } from './failures.js'
import { BY_ID, BY_KIND, type Entity, FORMAT_ID, filterOf, idOf, keyOf, pastNamespace } from './layout.js'
import { fromBson, toBson } from './values.js'

const KEYS = { _id: 1 }
const ROWS = { version: 1, value: 1 }

/** The index for a query by kind, where there is one. */
type Hint = Record<string, 1> | undefined

export function adapterOn(
  connection: Lazy<Connection>,
  release: (opened: Connection) => unknown,
  warnings: ReadonlySet<string>,
): Adapter {
  const nextVersion = versionSource()
  // Only a write leaves the format, so that a user who may only read can read an empty collection.
  const writable = lazy(async () => {
    const opened = await connection.get()
    if (!opened.hadFormat) await recordFormat(opened)
    return opened
  })

  async function query<T>(ask: (collection: Collection<Entity>, byKind: Hint) => Promise<T>): Promise<T> {
    const { collection, kindIndex, timeout } = await connection.get()
    const { hint } = kindIndex
    return withDeadline(ask(collection, hint), timeout).catch((error: unknown) => {
      if (hint && kindIndex.explains(error)) return query(ask)
      throw unavailable(error)
    })
  }

  function find(filter: Filter<Entity>, options: (byKind: Hint) => FindOptions): Promise<Entity[]> {
    return query((collection, byKind) => collection.find(filter, options(byKind)).toArray())
  }

  async function lookUp(keys: readonly Key[], options: FindOptions): Promise<(Entity | undefined)[]> {
    const ids = keys.map(idOf)
    const found = new Map<string, Entity>()
    for (const entity of await find({ _id: { $in: ids } }, () => ({ batchSize: ids.length + 1, ...options }))) {
      found.set(entity._id, entity)
    }
    return ids.map((id) => found.get(id))
  }

  function select(range: KeyRange, limit: number, projection: object): Promise<Entity[]> {
    return find(filterOf(range), (byKind) => inOrder(range, limit, projection, byKind))
  }

  /** Takes only the cursor's first batch, which the server ends at 16 MiB. No other size can be asked for. */
  function scanBytes(range: KeyRange, limit: number): Promise<Scanned> {
    return query(async (collection, byKind) => {
      const cursor = collection.find(filterOf(range), inOrder(range, limit, ROWS, byKind))
      try {
        const rows = (await cursor.hasNext()) ? cursor.readBufferedDocuments().map(keyedRowOf) : []
        return { rows, more: rows.length === limit || (rows.length > 0 && cursor.id?.isZero() === false) }
      } finally {
        await cursor.close()
      }
    })
  }

  /** Hops through an index, one probe for each name. `next` gives the filter for what follows an entity. */
  async function hop(index: object, next: (previous?: Key) => Filter<Entity>): Promise<Key[]> {
    const options = (byKind: Hint) =>
      ({ hint: index === BY_KIND ? byKind : index, sort: index, projection: KEYS, limit: 1 }) as FindOptions
    for (const keys: Key[] = []; ; ) {
      const [entity] = await find(next(keys.at(-1)), options)
      if (!entity) return keys
      keys.push(keyOf(entity))
    }
  }

  const adapter: Adapter = {
    manifest: {
      name: 'MongoDB',
      maxKeyBytes: Infinity,
      maxValueBytes: 8 * 2 ** 20,
      maxBatchKeys: 2000,
      maxBatchBytes: 8 * 2 ** 20,
      crossNamespaceCommits: true,
      provisionalReads: true,
    },
    warnings,
    encode: toBson,
    decode: fromBson,
    async read(keys) {
      if (keys.length > 1) return (await lookUp(keys, { projection: ROWS })).map((entity) => entity && rowOf(entity))
      const entity = await query((collection) => collection.findOne({ _id: idOf(keys[0]!) }))
      return [entity ? rowOf(entity) : undefined]
    },
    // Without the hint, a lookup of one _id takes a short cut that fetches the document.
    exists: async (keys) =>
      (await lookUp(keys, { projection: KEYS, hint: BY_ID })).map((entity) => entity !== undefined),
    scan: async (range, limit) => (await select(range, limit, ROWS)).map(keyedRowOf),
    scanKeys: async (range, limit) => (await select(range, limit, KEYS)).map(keyOf),
    async count(range, limit) {
      const options = (byKind: Hint) => ({ hint: indexFor(range, byKind), ...(limit < Infinity && { limit }) })
      return Number(await query((collection, byKind) => collection.countDocuments(filterOf(range), options(byKind))))
    },
    write: async (writes) => write(await writable.get(), writes, nextVersion()),
    commit: async (checks, writes) =>
      commit(await (writes.length > 0 ? writable : connection).get(), checks, writes, nextVersion()),
    async namespaces() {
      const keys = await hop(BY_ID, (key) => ({
        _id: key ? { $gte: pastNamespace(key.namespace) } : { $gt: FORMAT_ID },
      }))
      return keys.map(({ namespace }) => namespace)
    },
    async kinds(namespace) {
      const keys = await hop(BY_KIND, (key) => ({
        kind: { $gt: `${namespace}/${key?.kind ?? ''}`, $lt: pastNamespace(namespace) },
      }))
      return keys.map(({ kind }) => kind)
    },
    async close() {
      await writable.close(() => {})
      await connection.close(release)
    },
  }
  return withShortcuts(adapter, { scanBytes })
}

function inOrder(range: KeyRange, limit: number, projection: object, byKind: Hint): FindOptions {
  return {
    hint: indexFor(range, byKind),
    projection,
    sort: { _id: range.reverse ? -1 : 1 },
    limit,
    batchSize: limit + 1,
  }
}

function indexFor({ kind }: KeyRange, byKind: Hint): Hint {
  return kind === undefined ? BY_ID : byKind
}

function keyedRowOf(entity: Entity): KeyedRow {
  return { key: keyOf(entity), version: String(entity.version), data: entity.value }
}

function rowOf({ version, value }: Entity): Row {
  return { version: String(version), data: value }
}
