import type { Key } from '../key/key.js'

export interface Row<Data = unknown> {
  readonly data: Data
  /**
   * Up to 64 letters, digits, `_` and `-`. A write gives the key one that it has never had, even before a delete,
   * though one that changes nothing may keep it.
   */
  readonly version: string
  /** As the entity's last write or backfill gave it. */
  readonly expires?: number | undefined
  /** As the entity's last write gave them. */
  readonly details?: string | undefined
}

export interface KeyedRow<Data = unknown> extends Row<Data> {
  readonly key: Key
}

/**
 * The keys of one namespace that meet every condition given. With an `ancestor`, `start` is given too, and both
 * bounds are the ancestor or below it.
 */
export interface KeyRange {
  readonly namespace: string
  /** That of the key's last element. */
  readonly kind: string | undefined
  readonly ancestor: Key | undefined
  readonly start: Key | undefined
  /** Whether `start` itself is left out. */
  readonly startExclusive: boolean
  /** Exclusive. */
  readonly end: Key | undefined
  /** Only ever true with a `kind`. */
  readonly reverse: boolean
  /** With this, an entity whose `expires` is no later is passed over. It is only ever given with a `kind`. */
  readonly now?: number | undefined
}

/** The entries of one index in one namespace, in the order of the UTF-8 of their names. */
export interface IndexRange {
  readonly namespace: string
  readonly index: number
  /** Inclusive. It is less than `end`, and neither is empty or longer than a name may be. */
  readonly start: string
  /** Exclusive. */
  readonly end: string
  readonly reverse: boolean
  /** With this, the entries of an entity whose `expires` is no later are passed over. */
  readonly now?: number | undefined
  /** These two select nothing. They tell where the entities of the range are, for a backend that guards places. */
  readonly kind: string
  readonly ancestor: Key | undefined
}

/** An entry that a scan has found. */
export interface IndexRow<Data = unknown> {
  readonly name: string
  /** The entity that has the entry. */
  readonly key: Key
  /**
   * Given if values were asked for, from a moment at which the entity had this entry. It is missing then only if
   * another program has deleted the entity and left the entry.
   */
  readonly row?: Row<Data> | undefined
}

export interface Scanned<Item = KeyedRow> {
  readonly rows: Item[]
  /** False only if the range has no more. If it is true, there is at least one row. */
  readonly more: boolean
}
