import type { Parameter, Statement } from '../dialect.js'
import { bytesOf } from '../layout.js'

const ELEMENT_TYPES = { bytea: 17, text: 25, json: 114 }
const HEADER_BYTES = 20
const GAP = '\0\0\0\0'

/** So few rows cost the server less as a list, and each size has a plan of its own to keep. */
const MAX_LISTED = 4

/** A field of `bytea` has one character for each byte. */
export type Column<Row> = readonly [
  type: keyof typeof ELEMENT_TYPES | 'bigint',
  read: (row: Row) => string | number | null | undefined,
]

/**
 * Makes a statement that is given rows. `around` gets a query of them, with the columns in this order, and its own parameters
 * come after theirs.
 */
export function withRows<Row>(
  columns: readonly Column<Row>[],
  around: (source: string) => string,
): (rows: readonly Row[], ...others: Parameter[]) => Statement {
  const listed = `(${columns.map(([type]) => `?::${type}`).join(', ')})`
  // In a FROM clause, the server would first copy each array into a store of rows.
  const unnested = `SELECT ${columns.map(([type]) => `unnest(?::${type}[])`).join(', ')}`
  const texts = Array.from({ length: MAX_LISTED + 1 }, (_, count) =>
    around(count === 0 ? unnested : `VALUES ${Array(count).fill(listed).join(', ')}`),
  )
  return (rows, ...others) => {
    const parameters: Parameter[] = []
    if (rows.length > MAX_LISTED) {
      for (const [type, read] of columns) parameters.push(arrayOf(type, rows.map(read)))
      return { sql: texts[0]!, parameters: [...parameters, ...others] }
    }
    for (const row of rows) {
      for (const [type, read] of columns)
        parameters.push(type === 'bytea' ? bytesOf(read(row) as string) : (read(row) ?? null))
    }
    return { sql: texts[rows.length]!, parameters: [...parameters, ...others] }
  }
}

function arrayOf(type: Column<never>[0], items: readonly (string | number | null | undefined)[]): Parameter {
  // Beside longer arrays, `unnest` pads this with NULLs.
  if (items.every((item) => item === null || item === undefined)) return null
  return type === 'bigint' ? `{${items.map((item) => item ?? 'NULL')}}` : binaryArray(type, items as (string | null)[])
}

/** An array parameter in PostgreSQL's binary format, which pg sends as it is. Nothing in it needs escaping. */
export function binaryArray(type: keyof typeof ELEMENT_TYPES, items: readonly (string | null | undefined)[]): Buffer {
  // To encode all at once, with gaps for their lengths, costs less than to encode them one by one.
  const [text, encoding] = [items.join(GAP), type === 'bytea' ? 'latin1' : 'utf8'] as const
  const size = Buffer.byteLength(text, encoding)
  const start = items.length === 0 ? HEADER_BYTES : HEADER_BYTES + GAP.length
  const bytes = Buffer.allocUnsafe(start + size)
  bytes.write(text, start, encoding)
  // One dimension, whether there are nulls, the type, the length, and the first index.
  const header = [1, Number(items.some((item) => typeof item !== 'string')), ELEMENT_TYPES[type], items.length, 1]
  let at = header.reduce((offset, word) => bytes.writeInt32BE(word, offset), 0)
  for (const item of items) {
    const length = typeof item !== 'string' ? -1 : size === text.length ? item.length : Buffer.byteLength(item)
    at = bytes.writeInt32BE(length, at) + Math.max(length, 0)
  }
  return bytes
}
