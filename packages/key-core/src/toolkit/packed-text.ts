import { binaryString } from '../bytes/arrays.js'
import { remembering, rememberingParents } from '../formats/key-data.js'
import { pack } from '../formats/tuple.js'
import { NULL, ZERO } from '../formats/tuple-items.js'
import type { Key } from '../key/key.js'

const UNUSUAL = /[^\x01-\x7f]/

/**
 * `key.pack()` with one character for each byte, as Node's `latin1` writes it. Strings cost much less than arrays of
 * bytes to make, to sort and to look up.
 */
export function packedText({ namespace, parent, kind, id }: Key): string {
  const head = (parent ? parentText(parent) : labelText(namespace)) + labelText(kind)
  return id === undefined ? head : head + (typeof id === 'string' ? stringText(id) : integerText(id))
}

const parentText = rememberingParents(packedText)
const labelText = remembering(stringText)

function stringText(text: string): string {
  return UNUSUAL.test(text) ? binaryString(pack([text])) : `\x02${text}\0`
}

function integerText(id: bigint): string {
  let rest = Number(id)
  if (rest < 0 || rest > Number.MAX_SAFE_INTEGER) return binaryString(pack([null, id]))
  let digits = ''
  for (; rest > 0; rest = Math.floor(rest / 256)) digits = String.fromCharCode(rest & 255) + digits
  return String.fromCharCode(NULL, ZERO + digits.length) + digits
}
