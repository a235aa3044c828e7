const ELEMENT_TYPES = { bytea: 17, text: 25, json: 114 }
const HEADER_BYTES = 20
const GAP = '\0\0\0\0'

/**
 * An array parameter in PostgreSQL's binary format, which pg sends as it is. Nothing in it needs escaping. An item of
 * `bytea` has one character for each byte.
 */
export function binaryArray(type: keyof typeof ELEMENT_TYPES, items: readonly string[]): Buffer {
  // To encode all at once, with gaps for their lengths, costs less than to encode them one by one.
  const [text, encoding] = [items.join(GAP), type === 'bytea' ? 'latin1' : 'utf8'] as const
  const size = Buffer.byteLength(text, encoding)
  const start = items.length === 0 ? HEADER_BYTES : HEADER_BYTES + GAP.length
  const bytes = Buffer.allocUnsafe(start + size)
  bytes.write(text, start, encoding)
  // One dimension, no nulls, the type, the length, and the first index.
  let at = [1, 0, ELEMENT_TYPES[type], items.length, 1].reduce((offset, word) => bytes.writeInt32BE(word, offset), 0)
  for (const item of items) {
    const length = size === text.length ? item.length : Buffer.byteLength(item)
    at = bytes.writeInt32BE(length, at) + length
  }
  return bytes
}
