import { toHex } from '../bytes/hex.js'
import { decodeUtf8, hasAt } from '../bytes/utf8.js'
import { KeytreeError, show } from '../errors.js'
import { readLastId, readSortablePath, TERMINATOR } from '../formats/sortable.js'
import { NULL, STRING, ZERO } from '../formats/tuple-items.js'
import { fromParts, internals, Key, withId } from '../key/key.js'

// A scan gives siblings in runs, so the last key that was read has the parent and the kind of the next. `head` is what
// comes before its id.

let latestText: { readonly key: Key; readonly head: string } | undefined
let latestPacked: { readonly key: Key; readonly head: Uint8Array } | undefined
let previous: Key | undefined

/** Reads a stored `pathText`. */
export function keyFromPathText(namespace: string, text: string): Key {
  try {
    if (latestText?.key.namespace === namespace && hasAt(text, latestText.head, 0)) {
      const id = readLastId(text, latestText.head.length)
      if (id !== undefined) return withId(latestText.key, id)
    }
    const key = fromParts({ app: '', database: '', namespace, flat: readSortablePath(text) })
    latestText = { key, head: text.slice(0, text.lastIndexOf(TERMINATOR, text.length - 2) + 1) }
    return key
  } catch (cause) {
    throw new KeytreeError('CORRUPT_DATA', `The backend holds ${show(text)} where the path of a key belongs.`, {
      cause,
    })
  }
}

/** Reads a stored `key.pack()`. */
export function keyFromPacked(bytes: Uint8Array, start = 0, end: number = bytes.length): Key {
  try {
    const id = latestPacked && siblingId(latestPacked.head, bytes, start, end)
    if (id) return withId(latestPacked!.key, id)
    const key = Key.unpack(bytes.subarray(start, end))
    // Finding the head costs as much as one sibling saves, and two in a row are likely to have more after them.
    const again = previous?.kind === key.kind && previous.parent?.id === key.parent?.id
    if (again && key.isComplete) {
      latestPacked = { key, head: internals.element(internals.partition(key), key.parent, key.kind, undefined).pack() }
    }
    previous = key
    return key
  } catch (cause) {
    const hex = toHex(new Uint8Array(bytes.slice(start, Math.min(end, start + 100))))
    throw new KeytreeError('CORRUPT_DATA', `The backend holds x'${hex}' where a packed key belongs.`, { cause })
  }
}

/** The id, if the bytes are the head and then a positive, safe integer or a name with no zero byte; or else a falsy value. */
function siblingId(head: Uint8Array, bytes: Uint8Array, start: number, end: number): number | string | undefined {
  const at = start + head.length + 2
  if (at >= end) return 0
  for (let i = 0; i < head.length; i++) if (bytes[start + i] !== head[i]) return 0
  if (bytes[at - 2] === STRING) {
    for (let i = at - 1; i < end; i++) if (bytes[i] === NULL) return i === end - 1 ? decodeUtf8(bytes, at - 1, i) : 0
    return 0
  }
  if (end - at > 7 || bytes[at - 2] !== NULL || bytes[at - 1] !== ZERO + end - at || bytes[at] === 0) return 0
  let id = 0
  for (let i = at; i < end; i++) id = 256 * id + bytes[i]!
  return id <= Number.MAX_SAFE_INTEGER ? id : 0
}
