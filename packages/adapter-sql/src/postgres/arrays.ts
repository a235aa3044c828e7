const ELEMENT_TYPES = { bytea: 17, text: 25, json: 114 }
const HEADER_BYTES = 20

/**
 * An array parameter in PostgreSQL's binary format, which pg sends as it is. Nothing in it needs escaping. An item of
 * `bytea` has one character for each byte.
 */
export function binaryArray(type: keyof typeof ELEMENT_TYPES, items: readonly string[]): Buffer {
  const [text, encoding] = [items.join(''), type === 'bytea' ? 'latin1' : 'utf8'] as const
  const size = Buffer.byteLength(text, encoding)
  const bytes = Buffer.allocUnsafe(HEADER_BYTES + 4 * items.length + size)
  // To encode all at the end, and then move each to its place, costs less than to encode them one by one.
  let from = bytes.length - size
  bytes.write(text, from, encoding)
  // One dimension, no nulls, the type, the length, and the first index.
  let at = [1, 0, ELEMENT_TYPES[type], items.length, 1].reduce((offset, word) => bytes.writeInt32BE(word, offset), 0)
  for (const item of items) {
    const length = size === text.length ? item.length : Buffer.byteLength(item)
    at = bytes.writeInt32BE(length, at)
    bytes.copyWithin(at, from, from + length)
    at += length
    from += length
  }
  return bytes
}
