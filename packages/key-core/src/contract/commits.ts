import type { Key } from '../key/key.js'
import type { IndexRange, KeyRange } from './rows.js'

/** All that one request changes, and the conditions under which it may. No key is in it twice, but for one check. */
export interface Commit<Data = unknown> {
  /** The version of the catalog by which the entries were worked out. */
  readonly catalog: number
  /**
   * An atomic commit is applied whole if all its conditions hold, and otherwise not at all. Atomic commits are
   * serializable with each other, ranges included. Any other commit is either seen by a check of a key or comes after
   * it, though a range check may miss what it adds at the same moment. A backend that cannot do all this for these
   * keys throws `UNSUPPORTED`.
   *
   * A commit that is not atomic is a batch. It has no ranges, and each check is on the key of a write or a backfill,
   * and governs that one alone. Each is applied together with its entries or not at all. A backend may treat a batch
   * as a whole.
   */
  readonly atomic: boolean
  readonly checks: readonly Check[]
  /** They are judged once the checked keys can no longer change. */
  readonly ranges: readonly RangeCheck[]
  readonly writes: readonly Write<Data>[]
  readonly backfills: readonly Backfill[]
}

export interface Check {
  readonly key: Key
  /** The version that the entity must have; or true, that it must exist; or false, that it must not. It ignores expiry. */
  readonly expected: string | boolean
}

/** It holds if the range has exactly the items `found`, in its order: path texts of keys, or names of entries. */
export interface RangeCheck {
  readonly range: KeyRange | IndexRange
  readonly found: readonly string[]
  /**
   * Only for what was read from Datastore's own indexes, and then in the place of `found`: makes that query again,
   * and tells whether its answer stands. The range says where a new entity could have changed the answer.
   */
  readonly repeat?: (() => Promise<boolean>) | undefined
}

/** Replaces all that is stored at a key. */
export interface Write<Data = unknown> {
  readonly key: Key
  /** `undefined` deletes the entity, if there is one. */
  readonly data: Data | undefined
  /** They replace those that the entity had. `undefined` promises that no entity of the kind has any. */
  readonly entries?: readonly IndexEntry[] | undefined
  /** When the entity expires, in whole milliseconds since 1970. It may be negative. */
  readonly expires?: number | undefined
  /** What Datastore stores beside a value, such as that 4 is a double. Other backends keep the text as it is. */
  readonly details?: string | undefined
  /** What the store read at this key, if it did, for a backend whose data holds more than a value shows. */
  readonly previous?: Data | undefined
}

/**
 * Replaces an entity's entries in some indexes, and its time of expiry. Its value, its version and its other entries
 * stay. The commit also has a check of the key's version or, with no entries here, of its absence.
 */
export interface Backfill {
  readonly key: Key
  readonly indexes: readonly number[]
  readonly entries: readonly IndexEntry[]
  readonly expires: number | undefined
}

/** A name in an index. In each namespace, at most one entity has it. An entity has up to 10,000, and none twice. */
export interface IndexEntry {
  /** From 1 to 2^31 - 1. */
  readonly index: number
  /** Well-formed text of at most 2,048 bytes of UTF-8, with no character below the space. */
  readonly name: string
  /**
   * Whether another entity may have the name already, which refuses the write. In an atomic commit only the end counts,
   * so two entities can swap their names. A name that is not unique has the entity's key in it, and cannot be taken.
   * No two writes of one commit have the same entry.
   */
  readonly unique: boolean
}

/** Why a commit was not applied in full. `changed` and `taken` need list only what the backend can tell cheaply. */
export interface Refusal {
  /** The keys that were written all the same. Only a batch may have any. */
  readonly applied: readonly Key[]
  /** Keys whose checks failed. */
  readonly changed: readonly Key[]
  /** Keys whose writes or backfills have a unique entry that another entity has, expired or not. */
  readonly taken: readonly Key[]
}
