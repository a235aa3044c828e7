import { compareUtf8 } from '../bytes/utf8.js'
import type { IndexRange, KeyRange } from '../contract/rows.js'
import { internals, type Key } from '../key/key.js'
import { compareKeys } from '../key/order.js'
import { checkedPartition } from '../key/rules.js'
import { MAX_INT64, MIN_INT64 } from '../limits.js'
import { BOOKKEEPING } from '../toolkit/bookkeeping.js'

export interface ScanRange extends KeyRange {
  /** Whether a session must give what is stored, and not what it remembers. */
  readonly isFresh?: boolean
}

// Ranges only ever get narrower, and `undefined` is the empty one.

export function wholeRange(namespace: string, kind?: string, ancestor?: Key, reverse = false): KeyRange {
  return { namespace, kind, ancestor, start: ancestor, startExclusive: false, end: undefined, reverse }
}

interface Bounds {
  start?: Key | undefined
  startExclusive?: boolean
  end?: Key | undefined
}

export function narrowed(range: ScanRange | undefined, bounds: Bounds): ScanRange | undefined {
  if (!range) return undefined
  let { start, startExclusive, end } = range
  if (bounds.start) {
    if (isPastSubtree(bounds.start, range.ancestor)) return undefined
    const order = start ? compareKeys(bounds.start, start) : 1
    if (order > 0 || (order === 0 && bounds.startExclusive)) {
      start = bounds.start
      startExclusive = bounds.startExclusive ?? false
    }
  }
  if (bounds.end && !isPastSubtree(bounds.end, range.ancestor) && (!end || compareKeys(bounds.end, end) < 0)) {
    end = bounds.end
  }
  return start && end && compareKeys(start, end) >= 0 ? undefined : { ...range, start, startExclusive, end }
}

/** What is left of the range once a scan has passed `key`. */
export function after(range: ScanRange | undefined, key: Key): ScanRange | undefined {
  return narrowed(range, range?.reverse ? { end: key } : { start: key, startExclusive: true })
}

/** What is left of a part of an index once a scan has passed `name`. No character of a name is below the space. */
export function afterName<Range extends IndexRange>(range: Range, name: string): Range | undefined {
  const rest = range.reverse ? { ...range, end: name } : { ...range, start: `${name} ` }
  return compareUtf8(rest.start, rest.end) < 0 ? rest : undefined
}

/** The part of a range that a scan has covered once it has passed `key`, which is in the range. */
export function throughKey(range: ScanRange, key: Key): ScanRange {
  return narrowed(range, range.reverse ? { start: key } : { end: justAfter(key) })!
}

export function throughName<Range extends IndexRange>(range: Range, name: string): Range {
  return range.reverse ? { ...range, start: name } : { ...range, end: `${name} ` }
}

/** What is left of the range once a scan has come to `key`. */
export function from(range: ScanRange | undefined, key: Key): ScanRange | undefined {
  return narrowed(range, range?.reverse ? { end: justAfter(key) } : { start: key })
}

/** A bound that no key lies between it and `key`. */
export function justAfter(key: Key): Key {
  return internals.bound(internals.partition(key), key, '\0', MIN_INT64)
}

/** The first bound after `key` and all below it. */
export function pastSubtree(key: Key): Key {
  const { id } = key
  const next = typeof id === 'string' ? `${id}\0` : id === MAX_INT64 ? '\0' : BigInt(id!) + 1n || 1n
  return internals.bound(internals.partition(key), key.parent, key.kind, next)
}

export function contains(range: KeyRange, key: Key): boolean {
  if (key.namespace !== range.namespace || (range.kind !== undefined && key.kind !== range.kind)) return false
  if (range.start && compareKeys(key, range.start) < (range.startExclusive ? 1 : 0)) return false
  return range.end ? compareKeys(key, range.end) < 0 : !isPastSubtree(key, range.ancestor)
}

function isPastSubtree(key: Key, ancestor: Key | undefined): boolean {
  return ancestor !== undefined && compareKeys(key, ancestor) > 0 && !ancestor.isAncestorOf(key)
}

/** The parts of a user's range that lie around the bookkeeping, in order. */
export function aroundBookkeeping(range: KeyRange): KeyRange[] {
  if (range.kind !== undefined || range.ancestor !== undefined) return [range]
  const firstOf = (kind: string) =>
    internals.bound(checkedPartition('', '', range.namespace), undefined, kind, MIN_INT64)
  const parts = [
    narrowed(range, { end: firstOf(BOOKKEEPING) }),
    narrowed(range, { start: firstOf(`${BOOKKEEPING}\0`) }),
  ]
  return parts.filter((part) => part !== undefined)
}
