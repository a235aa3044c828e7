import { SortedSet } from '../bytes/sorted-set.js'
import { ranked } from '../bytes/utf8.js'
import type { Adapter, ReadOptions } from '../contract/adapter.js'
import type { Commit, IndexEntry, RangeCheck, Refusal } from '../contract/commits.js'
import type { IndexRange, KeyedRow, KeyRange } from '../contract/rows.js'
import { identity, KeySet } from '../key/collections.js'
import { Key } from '../key/key.js'
import { pathBounds, pathText } from '../toolkit/bounds.js'
import { holds } from '../toolkit/checks.js'
import { staleCatalog } from '../toolkit/refusals.js'
import { versionSource } from '../toolkit/versions.js'
import { decodeJson, encodeJson } from '../values/json.js'

interface Entity extends KeyedRow<string> {
  readonly entries: readonly IndexEntry[]
}

/** Names in the order of their UTF-8, each with the identity of its entity. */
interface Listing {
  readonly order: SortedSet
  readonly owners: Map<string, { readonly name: string; readonly id: string }>
}

/** A namespace has a listing of all its paths, one of the paths of each kind, and one for each index. */
type Subject = undefined | string | number

/**
 * A backend in this process's memory, with the same order, limits and transactions as the others. Its data lasts as
 * long as the adapter object, so several stores may share one.
 */
export function memoryAdapter(): Adapter<string> {
  const entities = new Map<string, Entity>()
  const namespaces = new Map<string, Map<Subject, Listing>>()
  const nextVersion = versionSource()
  let fence = 0

  function checkCatalog({ catalog }: ReadOptions): void {
    if (catalog < fence) throw staleCatalog()
  }

  function list(key: Key, subject: Subject, name: string): void {
    const listings = namespaces.get(key.namespace) ?? new Map<Subject, Listing>()
    const listing = listings.get(subject) ?? { order: new SortedSet(), owners: new Map() }
    namespaces.set(key.namespace, listings.set(subject, listing))
    listing.order.add(ranked(name))
    listing.owners.set(ranked(name), { name, id: identity(key) })
  }

  function unlist({ namespace }: Key, subject: Subject, name: string): void {
    const listings = namespaces.get(namespace)!
    const { order, owners } = listings.get(subject)!
    order.delete(ranked(name))
    owners.delete(ranked(name))
    if (order.isEmpty) listings.delete(subject)
    if (listings.size === 0) namespaces.delete(namespace)
  }

  function select(range: KeyRange | IndexRange, limit: number, maxBytes = Infinity) {
    const listing = namespaces.get(range.namespace)?.get('index' in range ? range.index : range.kind)
    const { start, end } = 'index' in range ? range : pathBounds(range)
    const found: { name: string; entity: Entity }[] = []
    let bytes = 0
    for (const item of listing?.order.between(ranked(start), end && ranked(end), range.reverse) ?? []) {
      if (found.length === limit || bytes >= maxBytes) return { found, more: true }
      const { name, id } = listing!.owners.get(item)!
      const entity = entities.get(id)!
      if (hasExpired(entity, range.now)) continue
      found.push({ name, entity })
      bytes += entity.data.length
    }
    return { found, more: false }
  }

  function rangeHolds({ range, found }: RangeCheck): boolean {
    const actual = select(range, found.length + 1).found
    return actual.length === found.length && actual.every(({ name }, i) => name === found[i])
  }

  /** Each entity that a commit changes, as it would be afterwards. */
  function changesOf({ writes, backfills }: Commit<string>): { key: Key; after: Entity | undefined }[] {
    const version = nextVersion()
    const written = writes.map(({ key, data, entries = [], expires, details }) => {
      if (data === undefined) return { key, after: undefined }
      // Unpacked afresh, a key forgets the kind that made it, as it does on any other backend.
      const stored = entities.get(identity(key))?.key ?? Key.unpack(key.pack())
      return { key, after: { key: stored, data, version, expires, details, entries } }
    })
    const filled = backfills.map(({ key, indexes, entries, expires }) => {
      const before = entities.get(identity(key))
      const kept = before?.entries.filter(({ index }) => !indexes.includes(index)) ?? []
      return { key, after: before && { ...before, expires, entries: [...kept, ...entries] } }
    })
    return [...written, ...filled]
  }

  function commit(request: Commit<string>): 'ok' | Refusal {
    const failed = request.checks.filter((check) => !holds(check, entities.get(identity(check.key))?.version))
    const refusal = { applied: [], changed: failed.map(({ key }) => key), taken: [] }
    if (failed.length > 0 || !request.ranges.every(rangeHolds)) return refusal

    const changes = changesOf(request)
    const taken = takenAmong(changes)
    if (taken.length > 0) return { ...refusal, taken }
    for (const { key } of changes) {
      for (const { index, name } of entities.get(identity(key))?.entries ?? []) unlist(key, index, name)
    }
    for (const { key, after } of changes) {
      for (const { index, name } of after?.entries ?? []) list(key, index, name)
      if (entities.has(identity(key)) !== (after !== undefined)) {
        for (const subject of [undefined, key.kind]) (after ? list : unlist)(key, subject, pathText(key))
      }
      if (after) entities.set(identity(key), after)
      else entities.delete(identity(key))
    }
    return 'ok'
  }

  /** A name is free if its holder gives it up in the same commit. */
  function takenAmong(changes: ReturnType<typeof changesOf>): Key[] {
    const afterwards = new Map(changes.map(({ key, after }) => [identity(key), after]))
    const taken = new KeySet()
    for (const { key, after } of changes) {
      for (const { index, name } of after?.entries.filter(({ unique }) => unique) ?? []) {
        const holder = namespaces.get(key.namespace)?.get(index)?.owners.get(ranked(name))?.id
        if (holder === undefined || holder === identity(key)) continue
        const { entries = [] } = (afterwards.has(holder) ? afterwards : entities).get(holder) ?? {}
        if (entries.some((entry) => entry.index === index && entry.name === name)) taken.add(key)
      }
    }
    return [...taken]
  }

  return {
    manifest: {
      name: 'memory',
      maxKeyBytes: Infinity,
      maxValueBytes: 64 * 2 ** 20,
      maxBatchKeys: 1000,
      maxBatchBytes: 8 * 2 ** 20,
      crossNamespaceCommits: true,
    },
    encode: encodeJson,
    decode: decodeJson,
    async get(keys, options) {
      checkCatalog(options)
      return keys.map((key) => entities.get(identity(key)))
    },
    async exists(keys, options) {
      checkCatalog(options)
      return keys.map((key) => entities.get(identity(key))).map((each) => !!each && !hasExpired(each, options.now))
    },
    async scan(range, options) {
      checkCatalog(options)
      const { found, more } = select(range, options.limit, options.maxBytes)
      return { rows: found.map(({ entity }) => entity), more }
    },
    async scanKeys(range, options) {
      checkCatalog(options)
      return select(range, options.limit).found.map(({ entity }) => entity.key)
    },
    async scanIndex(range, options) {
      checkCatalog(options)
      const { found, more } = select(range, options.limit, options.values ? options.maxBytes : Infinity)
      const rows = found.map(({ name, entity }) => ({
        name,
        key: entity.key,
        row: options.values ? entity : undefined,
      }))
      return { rows, more }
    },
    async count(range, options) {
      checkCatalog(options)
      return select(range, options.limit).found.length
    },
    async commit(request) {
      checkCatalog(request)
      return commit(request)
    },
    async fence(catalog) {
      fence = Math.max(fence, catalog)
    },
    namespaces: async () => [...namespaces.keys()],
    kinds: async (namespace) =>
      [...(namespaces.get(namespace)?.keys() ?? [])].filter((each) => typeof each === 'string'),
    async close() {},
  }
}

function hasExpired({ expires }: Entity, now: number | undefined): boolean {
  return expires !== undefined && now !== undefined && expires <= now
}
