import { createHash } from 'node:crypto'
import { type Key, KeytreeError } from '@keytree/key-core'
import { type KeyRange, packedBounds, packedText } from '@keytree/key-core/adapter'

/** One row of the table. */
export interface Entity {
  /** The packed key. Like `kind`, it is bytes, with one character for each. */
  readonly id: string
  readonly kind: string
  /** The key's GQL literal, for people. Nothing reads it. */
  readonly label: string
  readonly version: string
  readonly value: string
}

export const COLUMNS = 'id, kind, label, version, value'
export const COLUMN_COUNT = 5
export const FORMAT = 1

/** The row that holds the format version. Its `id` and `kind` sort before those of every entity. */
export const FORMAT_ROW: Entity = {
  id: '\0',
  kind: '\0',
  label: 'format',
  version: '',
  value: String(FORMAT),
}

export function bytesOf(text: string): Buffer {
  return Buffer.from(text, 'latin1')
}

/** Drivers take a Buffer from Node's pool several times faster than a small array of its own. */
export function idOf(key: Key): Buffer {
  return bytesOf(packedText(key))
}

/** The `packedBounds` of a range. Those of a part of an index are long, and are made in Node's pool. */
export function boundsOf(range: KeyRange): { start: Uint8Array; end: Uint8Array } {
  const { start, startExclusive, end } = range
  if (!start || !end) return packedBounds(range)
  return { start: bytesOf(packedText(start) + (startExclusive ? '\0' : '')), end: idOf(end) }
}

export function entityOf(key: Key, version: string, value: string): Entity {
  return { id: packedText(key), kind: kindText(key.namespace, key.kind), label: key.toString(), version, value }
}

/** The rows' fields end to end, in the order of COLUMNS. */
export function fieldsOf(entities: readonly Entity[]): (Buffer | string)[] {
  const fields: (Buffer | string)[] = []
  for (const [i, { id, kind, label, version, value }] of entities.entries()) {
    const kindBytes = i > 0 && kind === entities[i - 1]!.kind ? fields.at(-4)! : bytesOf(kind)
    fields.push(bytesOf(id), kindBytes, label, version, value)
  }
  return fields
}

const WHOLE_KIND_BYTES = 223
const NON_ASCII = /[^\0-\x7f]/
let latest = { namespace: '', kind: '', text: '' }

export function kindColumn(namespace: string, kind: string): Buffer {
  return bytesOf(kindText(namespace, kind))
}

/** `namespace/kind`. A long one is cut and ends in its SHA-256, so that it fits in an index entry beside a key. */
function kindText(namespace: string, kind: string): string {
  if (kind !== latest.kind || namespace !== latest.namespace) {
    let text = `${namespace}/${NON_ASCII.test(kind) ? Buffer.from(kind).toString('latin1') : kind}`
    if (text.length > WHOLE_KIND_BYTES)
      text = text.slice(0, WHOLE_KIND_BYTES) + createHash('sha256').update(text, 'latin1').digest('binary')
    latest = { namespace, kind, text }
  }
  return latest.text
}

/** The name goes into SQL text, and its indexes' names must fit in PostgreSQL's 63 bytes. */
export function checkedTable(table: unknown = 'keytree'): string {
  if (typeof table === 'string' && /^[a-z_][a-z\d_]{0,47}$/.test(table)) return table
  const rule = 'up to 48 lower-case letters, digits and underscores, not starting with a digit'
  throw new KeytreeError('INVALID_ARGUMENT', `${JSON.stringify(String(table))} is not a table name: use ${rule}.`)
}
