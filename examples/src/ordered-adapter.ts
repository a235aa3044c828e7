// A whole adapter, for any key-value store that keeps its keys in order and has serializable transactions.
// It stores four sorts of item, under keys that are tuples:
//
//   ['fence']                            the lowest version of the catalog that is served
//   ['head', namespace, path]            an entity's version, time of expiry, details and entries
//   ['value', namespace, path]           its value, apart, so that `exists` and `count` need not fetch it
//   ['list', namespace, subject, name]   its path: once among all paths, once under its kind, and once for each entry

import type { Key } from '@keytree/key-core'
import {
  type Adapter,
  type Commit,
  decodeJson,
  encodeJson,
  holds,
  type IndexEntry,
  type IndexRange,
  type KeyRange,
  keyFromPathText,
  pathBounds,
  pathText,
  type ReadOptions,
  type Refusal,
  type Row,
  staleCatalog,
  versionSource,
} from '@keytree/key-core/adapter'
import { pack, type TupleItem, unpack } from '@keytree/key-core/tuple'

export interface OrderedStore {
  /** Runs `work` as if nothing else ran meanwhile, and stores all of its changes or none. */
  transaction<T>(work: (tx: Transaction) => Promise<T>): Promise<T>
}

export interface Transaction {
  get(key: Uint8Array): Promise<string | undefined>
  set(key: Uint8Array, value: string): void
  delete(key: Uint8Array): void
  /** The items from `start` to before `end`, in the order of their bytes. */
  range(start: Uint8Array, end: Uint8Array, reverse: boolean): AsyncIterable<readonly [key: Uint8Array, value: string]>
}

interface Head extends Omit<Row, 'data'> {
  readonly entries: readonly IndexEntry[]
}

/** What a commit does to one entity. A backfill has no `data`, and a delete has no `after` either. */
interface Change {
  readonly key: Key
  readonly before: Head | undefined
  readonly after: Head | undefined
  readonly data?: string | undefined
}

const FENCE = pack(['fence'])
const headKey = (key: Key) => pack(['head', key.namespace, pathText(key)])
const valueKey = (key: Key) => pack(['value', key.namespace, pathText(key)])
const entryKey = (key: Key, { index, name }: IndexEntry) => pack(['list', key.namespace, index, name])
/** The first key after all the tuples that start with these items. */
const past = (items: TupleItem[]) => Uint8Array.of(...pack(items), 0xff)

export function orderedAdapter(store: OrderedStore): Adapter<string> {
  const nextVersion = versionSource()

  /** The fence is read in the same transaction as the rest, so no stale request can slip past it. */
  function fenced<T>({ catalog }: ReadOptions, work: (tx: Transaction) => Promise<T>): Promise<T> {
    return store.transaction(async (tx) => {
      if (catalog < (await fenceOf(tx))) throw staleCatalog()
      return work(tx)
    })
  }

  return {
    manifest: {
      name: 'an ordered store',
      maxKeyBytes: 2048,
      maxValueBytes: 2 ** 24,
      maxBatchKeys: 500,
      maxBatchBytes: 2 ** 22,
      crossNamespaceCommits: true,
    },
    encode: encodeJson,
    decode: decodeJson,
    get: (keys, options) => fenced(options, (tx) => Promise.all(keys.map((key) => rowOf(tx, key)))),
    exists: (keys, options) => fenced(options, (tx) => Promise.all(keys.map((key) => isLive(tx, key, options.now)))),
    scan: (range, options) =>
      fenced(options, async (tx) => {
        const { rows, more } = await select(tx, range, { ...options, values: true })
        return { rows: rows.map(({ key, row }) => ({ key, ...row! })), more }
      }),
    scanKeys: (range, options) =>
      fenced(options, async (tx) => (await select(tx, range, options)).rows.map(({ key }) => key)),
    scanIndex: (range, options) => fenced(options, (tx) => select(tx, range, options)),
    count: (range, options) => fenced(options, async (tx) => (await select(tx, range, options)).rows.length),
    commit: (request) => fenced(request, (tx) => commit(tx, request, nextVersion())),
    fence: (catalog) =>
      store.transaction(async (tx) => {
        if (catalog > (await fenceOf(tx))) tx.set(FENCE, String(catalog))
      }),
    namespaces: () => store.transaction((tx) => stringsAfter(tx, ['list'])),
    kinds: (namespace) => store.transaction((tx) => stringsAfter(tx, ['list', namespace])),
    async close() {},
  }
}

async function fenceOf(tx: Transaction): Promise<number> {
  return Number((await tx.get(FENCE)) ?? 0)
}

async function headOf(tx: Transaction, key: Key): Promise<Head | undefined> {
  const text = await tx.get(headKey(key))
  return text === undefined ? undefined : JSON.parse(text)
}

async function rowOf(tx: Transaction, key: Key): Promise<Row<string> | undefined> {
  const [head, data] = await Promise.all([headOf(tx, key), tx.get(valueKey(key))])
  return head && { data: data!, version: head.version, expires: head.expires, details: head.details }
}

async function isLive(tx: Transaction, key: Key, now = -Infinity): Promise<boolean> {
  const head = await headOf(tx, key)
  return head !== undefined && (head.expires ?? Infinity) > now
}

/** A range of keys and a range of an index are both a part of one list. */
async function select(
  tx: Transaction,
  range: KeyRange | IndexRange,
  { limit, maxBytes = Infinity, values = false }: { limit: number; maxBytes?: number; values?: boolean },
) {
  const list = ['list', range.namespace, 'index' in range ? range.index : (range.kind ?? null)]
  const { start, end } = 'index' in range ? range : pathBounds(range)
  const items = tx.range(pack([...list, start]), end === undefined ? past(list) : pack([...list, end]), range.reverse)
  const rows: { name: string; key: Key; row: Row<string> | undefined }[] = []
  let bytes = 0
  for await (const [item, path] of items) {
    if (rows.length === limit || bytes >= maxBytes) return { rows, more: true }
    const key = keyFromPathText(range.namespace, path)
    if (range.now !== undefined && !(await isLive(tx, key, range.now))) continue
    const row = values ? await rowOf(tx, key) : undefined
    rows.push({ name: unpack(item).at(-1) as string, key, row })
    bytes += row?.data.length ?? 0
  }
  return { rows, more: false }
}

/** The strings that follow these items in some key. It jumps from each to the next. */
async function stringsAfter(tx: Transaction, items: string[]): Promise<string[]> {
  const found: string[] = []
  for (let start = pack([...items, '']); ; start = past([...items, found.at(-1)!])) {
    let next: unknown
    for await (const [key] of tx.range(start, past(items), false)) {
      next = unpack(key)[items.length]
      break
    }
    if (typeof next !== 'string') return found
    found.push(next)
  }
}

/** A batch is treated as a whole, just as an atomic commit is. Nothing is written until all has been judged. */
async function commit(tx: Transaction, request: Commit<string>, version: string): Promise<'ok' | Refusal> {
  const refusal = { applied: [], changed: [], taken: [] }
  for (const check of request.checks) {
    if (!holds(check, (await headOf(tx, check.key))?.version)) return { ...refusal, changed: [check.key] }
  }
  for (const { range, found } of request.ranges) {
    const { rows } = await select(tx, range, { limit: found.length + 1 })
    if (rows.length !== found.length || rows.some(({ name }, i) => name !== found[i])) return refusal
  }
  const changes = await changesOf(tx, request, version)
  const taken = await takenAmong(tx, changes)
  if (taken.length > 0) return { ...refusal, taken }

  // All the old entries go before any new one comes, so that two entities can swap a name.
  for (const { key, before } of changes) for (const entry of before?.entries ?? []) tx.delete(entryKey(key, entry))
  for (const change of changes) apply(tx, change)
  return 'ok'
}

function changesOf(tx: Transaction, { writes, backfills }: Commit<string>, version: string): Promise<Change[]> {
  const written = writes.map(async ({ key, data, entries = [], expires, details }) => {
    const after = data === undefined ? undefined : { version, expires, details, entries }
    return { key, before: await headOf(tx, key), after, data }
  })
  const filled = backfills.map(async ({ key, indexes, entries, expires }) => {
    const before = await headOf(tx, key)
    const kept = before?.entries.filter(({ index }) => !indexes.includes(index)) ?? []
    return { key, before, after: before && { ...before, expires, entries: [...kept, ...entries] } }
  })
  return Promise.all([...written, ...filled])
}

/** A name is free if its holder is changed too, and ends without it. */
async function takenAmong(tx: Transaction, changes: readonly Change[]): Promise<Key[]> {
  const changed = new Map(changes.map((change) => [`${change.key.namespace}/${pathText(change.key)}`, change]))
  const taken = new Set<Key>()
  for (const { key, after } of changes) {
    for (const entry of after?.entries.filter(({ unique }) => unique) ?? []) {
      const holder = await tx.get(entryKey(key, entry))
      if (holder === undefined || holder === pathText(key)) continue
      const rival = changed.get(`${key.namespace}/${holder}`)
      const keeps = rival?.after?.entries.some(({ index, name }) => index === entry.index && name === entry.name)
      if (!rival || keeps) taken.add(key)
    }
  }
  return [...taken]
}

function apply(tx: Transaction, { key, after, data }: Change): void {
  const path = pathText(key)
  const listed = [null, key.kind].map((subject) => pack(['list', key.namespace, subject, path]))
  if (after) {
    tx.set(headKey(key), JSON.stringify(after))
    if (data !== undefined) tx.set(valueKey(key), data)
    for (const item of [...listed, ...after.entries.map((entry) => entryKey(key, entry))]) tx.set(item, path)
  } else {
    for (const item of [...listed, headKey(key), valueKey(key)]) tx.delete(item)
  }
}
