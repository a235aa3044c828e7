import { fromBase64, toBase64Url } from '../bytes/base64.js'
import { checksum } from '../bytes/checksum.js'
import { ByteWriter } from '../bytes/writer.js'
import { KeytreeError } from '../errors.js'
import { Key } from '../key/key.js'
import { MAX_CURSOR_LENGTH } from '../limits.js'

// A cursor is a byte for its side, a checksum, and a position: a packed key, or the text of an index entry. The checksum
// also covers a description of the range. A forged cursor can only narrow a range.

const HEADER = 5
const [cursors, positions, descriptions] = [new ByteWriter(), new ByteWriter(), new ByteWriter()]

/** Which side of its position a cursor selects. */
export interface Side {
  /** Whether it is for the page before. */
  readonly isBackward: boolean
  /** Whether it takes the position itself in. */
  readonly isInclusive: boolean
}

const AFTER: Side = { isBackward: false, isInclusive: false }

export function writeCursor(range: string, last: Key, side: Side = AFTER): string {
  return sealed(range, last.pack(), side)
}

/** With no `namespace`, the key may be in any. */
export function readCursor(range: string, namespace: string | undefined, cursor: unknown): Key {
  const position = positionIn(range, cursor)
  try {
    const last = Key.unpack(position)
    if (last.isComplete && last.namespace === (namespace ?? last.namespace)) return last
  } catch {
    // Not even a key, then.
  }
  throw foreignCursor()
}

export function writeTextCursor(range: string, last: string, side: Side = AFTER): string {
  return sealed(range, utf8Of(last, positions), side)
}

export function readTextCursor(range: string, cursor: unknown): string {
  return new TextDecoder().decode(positionIn(range, cursor))
}

/** It does not check the cursor. */
export function sideOf(cursor: unknown): Side {
  const bits = ((typeof cursor === 'string' && fromBase64(cursor.slice(0, 4))?.[0]) || 1) - 1
  return { isBackward: (bits & 1) > 0, isInclusive: (bits & 2) > 0 }
}

export function foreignCursor(): KeytreeError {
  const message = 'The cursor is damaged, or is from another range. Pass it with the range whose page returned it.'
  return new KeytreeError('INVALID_ARGUMENT', message, { argument: 'cursor' })
}

function sealed(range: string, position: Uint8Array, { isBackward, isInclusive }: Side): string {
  const bytes = cursors.reset().reserve(HEADER + position.length)
  bytes[0] = 1 + Number(isBackward) + 2 * Number(isInclusive)
  const sum = checksum(utf8Of(bytes[0] + range, descriptions), position)
  for (let i = 1; i < HEADER; i++) bytes[i] = sum >>> (32 - 8 * i)
  bytes.set(position, HEADER)
  return toBase64Url(bytes, HEADER + position.length)
}

/** The bytes last until the writer's next use. */
function utf8Of(text: string, out: ByteWriter): Uint8Array {
  out.reset().utf8(text)
  return out.bytes.subarray(0, out.length)
}

function positionIn(range: string, cursor: unknown): Uint8Array {
  const position =
    typeof cursor === 'string' && cursor.length <= MAX_CURSOR_LENGTH && fromBase64(cursor)?.subarray(HEADER)
  if (position && sealed(range, position, sideOf(cursor)) === cursor) return position
  throw foreignCursor()
}
