import type { Statement } from '../dialect.js'
import { type Entity, fieldsOf } from '../layout.js'
import { binaryArray } from './arrays.js'

/** By the number of rows. So few cost the server less as a list, and each size has a plan of its own to keep. */
const LISTS = Array.from({ length: 9 }, (_, count) => `VALUES ${Array(count).fill('(?, ?, ?, ?, ?)').join(', ')}`)

/** The rows of an INSERT. */
export function sourceOf(rows: readonly Entity[]): Statement {
  if (rows.length < LISTS.length) return { sql: LISTS[rows.length]!, parameters: fieldsOf(rows) }
  const column = (type: Parameters<typeof binaryArray>[0], read: (row: Entity) => string) =>
    binaryArray(type, rows.map(read))
  return {
    // In a FROM clause, the server would first copy each array into a store of rows.
    sql: 'SELECT unnest(?::bytea[]), unnest(?::bytea[]), unnest(?::text[]), unnest(?::text[]), unnest(?::json[])',
    parameters: [
      column('bytea', ({ id }) => id),
      column('bytea', ({ kind }) => kind),
      column('text', ({ label }) => label),
      column('text', ({ version }) => version),
      column('json', ({ value }) => value),
    ],
  }
}
