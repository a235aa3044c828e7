import { binaryString } from '../bytes/arrays.js'
import { SortedSet } from '../bytes/sorted-set.js'
import type { KeyRange, Row } from '../contract/adapter.js'
import { packedBounds } from '../toolkit/bounds.js'
import type { Mutation } from '../io/mutation.js'
import { identity } from '../key/collections.js'
import type { Key } from '../key/key.js'

/** A write that is held back. Its version is of use inside the transaction only. */
export interface Staged extends Mutation {
  readonly version: string
}

const UNCOMMITTED = 'uncommitted:'
/** Shared by all attempts, since a nested one sees the versions of those around it. */
let stagedCount = 0

export function isCommitted(row: Row): boolean {
  return !row.version.startsWith(UNCOMMITTED)
}

export function rowOf(write: Staged): Row | undefined {
  return write.data === undefined ? undefined : write
}

/** The keys of one kind, or of all, in order. It is brought up to date only when a scan needs it. */
interface Ordering {
  readonly packed: SortedSet
  readonly ids: Map<string, string>
  /** How much of the log it has taken in. */
  position: number
}

/** The writes that an attempt holds back. */
export class WriteSet {
  readonly #staged = new Map<string, Staged>()
  readonly #log: Key[] = []
  #orderings: Map<string | undefined, Ordering> | undefined

  /** A position among the writes, for `since`. */
  get mark(): number {
    return this.#log.length
  }

  get(id: string): Staged | undefined {
    return this.#staged.get(id)
  }

  /** A write that comes from a nested attempt keeps its version, which the caller may have seen. */
  set(mutation: Mutation): Staged {
    const { key, data, size, tuples, awaitsId, version = UNCOMMITTED + stagedCount++ } = mutation as Staged
    const staged = { key, data, size, tuples, awaitsId, version }
    this.#staged.set(identity(mutation.key), staged)
    this.#log.push(mutation.key)
    return staged
  }

  delete(key: Key): void {
    this.#staged.delete(identity(key))
  }

  entries(): Iterable<[id: string, write: Staged]> {
    return this.#staged
  }

  since(mark: number): Staged[] {
    const ids = new Set(this.#log.slice(mark).map(identity))
    return Array.from(ids).flatMap((id) => this.#staged.get(id) ?? [])
  }

  /** In the order of the range. */
  within(range: KeyRange): Staged[] {
    if (this.#staged.size === 0) return []
    const { packed, ids } = this.#ordering(range.kind)
    const { start, end } = packedBounds(range)
    const found = packed.slice(binaryString(start), binaryString(end), range.reverse, Infinity)
    return found.flatMap((item) => this.#staged.get(ids.get(item)!) ?? [])
  }

  #ordering(kind: string | undefined): Ordering {
    this.#orderings ??= new Map()
    const ordering = this.#orderings.get(kind) ?? { packed: new SortedSet(), ids: new Map(), position: 0 }
    for (const key of this.#log.slice(ordering.position)) {
      const item = (kind ?? key.kind) === key.kind && binaryString(key.pack())
      if (!item || ordering.ids.has(item)) continue
      ordering.ids.set(item, identity(key))
      ordering.packed.add(item)
    }
    ordering.position = this.#log.length
    this.#orderings.set(kind, ordering)
    return ordering
  }
}
