import { withSuffix } from '../bytes/arrays.js'
import type { KeyRange } from '../contract/rows.js'
import { AFTER_TERMINATOR, sortablePath } from '../formats/sortable.js'
import { pack } from '../formats/tuple.js'
import { passingPathOf } from '../key/collections.js'
import type { Key } from '../key/key.js'

// A range as two bounds, `start` inclusive and `end` exclusive, for backends that order bytes or text. The kind
// and the direction are left to the adapter.

/** Bounds on `key.pack()`. */
export function packedBounds(range: KeyRange): { start: Uint8Array; end: Uint8Array } {
  const start = range.start?.pack() ?? pack([range.namespace])
  return {
    start: range.startExclusive ? withSuffix(start, 0) : start,
    end: range.end?.pack() ?? withSuffix(range.ancestor?.pack() ?? pack([range.namespace]), 0xff),
  }
}

/** Bounds on `pathText(key)`, within the range's namespace. `end` is `undefined` where there is none. */
export function pathBounds(range: KeyRange): { start: string; end: string | undefined } {
  const start = range.start ? sortablePath(range.start) : ''
  const subtreeEnd = range.ancestor && sortablePath(range.ancestor).slice(0, -1) + AFTER_TERMINATOR
  return {
    start: range.startExclusive ? `${start} ` : start,
    end: range.end ? sortablePath(range.end) : subtreeEnd,
  }
}

/** The key's path as text, such as `User!$ada!Post!#a7!`, whose UTF-8 bytes sort in key order. */
export function pathText(key: Key): string {
  return passingPathOf(key)
}
