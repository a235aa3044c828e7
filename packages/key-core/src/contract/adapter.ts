import type { Key } from '../key/key.js'
import type { Value } from '../values/value.js'
import type { KeyedRow, KeyRange, Row } from './rows.js'
import type { RowStream, Selection } from './selection.js'

export type { KeyedRow, KeyRange, Row }

/**
 * A backend. `Data` is a value as the backend holds it: JSON text, a BSON document, an entity.
 *
 * The store has done all validation: every key is complete, within the manifest's limits, and without a project or
 * a database, and no batch is empty. Calls overlap. What one call has written, every later call reads, in any process.
 *
 * A call that fails throws a `KeytreeError`:
 * - `UNAVAILABLE` if it changed nothing,
 * - `OUTCOME_UNKNOWN` if it may have,
 * - `CONFLICT` if it changed nothing and is worth repeating at once, as after a deadlock. The store repeats it.
 *
 * Any other error counts as `UNAVAILABLE` from a call that reads, and as `OUTCOME_UNKNOWN` from one that writes.
 */
export interface Adapter<Data = unknown> {
  readonly manifest: Manifest

  /** The result shares nothing with `value`, which the caller may go on to change. */
  encode(value: Value): Data
  /** Gives a new value on each call. Throws if the data is corrupt. */
  decode(data: Data): Value

  /** Answers by position. Keys may repeat, and may be of several namespaces. */
  read(keys: readonly Key[]): Promise<(Row<Data> | undefined)[]>
  /** Like `read`, without fetching values. */
  exists(keys: readonly Key[]): Promise<boolean[]>

  /** The first `limit` entities of the range, in its order. Fewer mean that the range has no more. */
  scan(range: KeyRange, limit: number): Promise<KeyedRow<Data>[]>
  /** Like `scan`, without fetching values. */
  scanKeys(range: KeyRange, limit: number): Promise<Key[]>
  /** How many entities the range holds, counting no further than `limit`, which may be infinite. */
  count(range: KeyRange, limit: number): Promise<number>

  /** Applies each write atomically and at most once, though not the batch as a whole. No key repeats. */
  write(writes: readonly Write<Data>[]): Promise<void>
  /**
   * If every check holds, applies every write and returns true; if not, applies none and returns false. All of this
   * happens at one instant as far as any other `commit` or `write` can tell, and at most once. One of the lists may
   * be empty, and no key repeats within either. A backend that cannot do that for these keys throws `UNSUPPORTED`.
   */
  commit(checks: readonly Check[], writes: readonly Write<Data>[]): Promise<boolean>

  /** Every namespace that holds an entity, in any order. Some that no longer do may be among them. */
  namespaces(): Promise<string[]>
  /** Exactly the kinds that have an entity in the namespace, in any order. */
  kinds(namespace: string): Promise<string[]>

  /** Only for a backend that stores more than a value shows: what of that this entity has, for a copy to report. */
  extras?(key: Key, data: Data): string[]
  /** Only for a backend whose other clients allocate ids too. The store keeps id pools itself, as entities. */
  readonly ids?: NativeIds

  /** What is wrong with the set-up, though it works. The adapter adds to it, and a store tells its user of each once. */
  readonly warnings?: ReadonlySet<string>

  /** Set by `withShortcuts`. */
  shortcuts?(user: Adapter<Data>): Shortcuts<Data> | undefined

  /** Releases what the adapter opened. It is called once, when no call is under way. */
  close(): Promise<void>
}

/** Better ways to do what an adapter's own methods can. The store has a plain way to do without each. */
export interface Shortcuts<Data = unknown> {
  /** Like `scan`, but it may stop early, once the rows that it has take about `maxBytes`. */
  scanBytes?(range: KeyRange, limit: number, maxBytes: number): Promise<Scanned<Data>>
  /**
   * Like `scanKeys`, for a range of the entries of one index, which are the children of its `ancestor`. It also gives the
   * entities that they list, as far as it can without another request. They are probably the `likely` ones, if that is given.
   */
  scanIndex?(range: KeyRange, limit: number, likely: Siblings | undefined): Promise<IndexRow<Data>[]>
  /** Only with `nativeIndexes`. It does no I/O itself, and gives `undefined` where the indexes might miss an entity. */
  select?(selection: Selection): RowStream<Data>[] | undefined
  /**
   * Like `commit`, if the ranges hold too. Both of its lists may be empty. Every transaction that adds to one of the
   * ranges writes one of the `guards`, so a backend that cannot lock a range may lock those keys instead.
   */
  commitRanges?(
    checks: readonly Check[],
    writes: readonly Write<Data>[],
    ranges: readonly RangeCheck[],
    guards: readonly Key[],
  ): Promise<boolean>
}

/** It holds if `scanKeys(range, limit)` would give exactly these keys. */
export interface RangeCheck {
  readonly range: KeyRange
  readonly limit: number
  readonly keys: readonly Key[]
}

/** Entities with one parent, one kind and one type of id. */
export interface Siblings {
  /** It is incomplete. */
  readonly key: Key
  readonly hasNames: boolean
}

export interface IndexRow<Data = unknown> {
  /** The last name of the entry's key. After its first "#", and up to its last "!", it has an entity's path text. */
  readonly name: string
  /** That entity's row; `undefined` if it has none, or was not fetched. Where the name is a cut one, it is not used. */
  readonly row: Row<Data> | undefined
}

export interface Scanned<Data = unknown> {
  readonly rows: KeyedRow<Data>[]
  /** False only if the range has no more. If it is true, there is at least one row. */
  readonly more: boolean
}

export interface Manifest {
  /** The backend, for messages. */
  readonly name: string
  /** Of a packed key; at least 2,048. `Infinity` where every key fits. */
  readonly maxKeyBytes: number
  /** The most that a store may raise its `maxValueBytes` to. */
  readonly maxValueBytes: number
  /** The most keys in one `read`, `exists` or `write`. A transaction's `commit` may have up to 20,000. */
  readonly maxBatchKeys: number
  /** The most bytes in one `write`, unless it has a single entity. */
  readonly maxBatchBytes: number
  /** Whether one `commit` may span namespaces. */
  readonly crossNamespaceCommits: boolean
  /** Whether the backend indexes properties itself, so that the store keeps no entries for lists of properties. */
  readonly nativeIndexes?: boolean
  /** Whether a failover may undo what was read, until a `commit` has checked it. A transaction then always commits. */
  readonly provisionalReads?: boolean
  /** Set where the backend itself belongs to a project and a database. */
  readonly project?: string
  readonly database?: string
}

export interface Write<Data = unknown> {
  readonly key: Key
  /** `undefined` deletes the entity, if there is one. */
  readonly data: Data | undefined
  /** What a transaction read at this key, for a backend that stores more than a value shows. */
  readonly previous?: Data | undefined
}

export interface Check {
  readonly key: Key
  /** The version that the entity must have; or true, that it must exist; or false, that it must not. */
  readonly expected: string | boolean
}

export interface NativeIds {
  /** Ids from the backend's own allocator, for root keys of the kind. Fewer mean that it has no more. */
  allocate(namespace: string, kind: string, count: number): Promise<bigint[]>
  /** Keeps the backend's own allocator from choosing these keys. */
  reserve(keys: readonly Key[]): Promise<void>
}
