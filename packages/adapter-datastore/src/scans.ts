import type { Key } from '@keytree/key-core'
import {
  type IndexRange,
  type IndexRow,
  type KeyedRow,
  type KeyRange,
  keyFromPathText,
  type Row,
  type Scanned,
  type ScanOptions,
} from '@keytree/key-core/adapter'
import type { Connection } from './connection.js'
import { ownerPathOf } from './entries.js'
import { contended } from './failures.js'
import { unfolded } from './folding.js'
import { fromKeyMessage, type Home } from './keys.js'
import { entryNameOf, entryRange } from './layout.js'
import { lookUp } from './lookups.js'
import type { EntityResult, Properties, ValueMessage } from './messages.js'
import { KEYS_ONLY, scan } from './queries.js'

const FIRST_BATCH = 32
const MAX_BATCH = 300
const MAX_KINDS = 1000
/** Roughly what a decoded value takes in memory, beside its text or its bytes. */
const VALUE_BYTES = 64
/** How often an index is scanned again, when its first entry changes before that entry's entity is read. */
const MAX_ROUNDS = 16

function rowOf({ entity, version }: EntityResult): Row<Properties> {
  return { data: unfolded(entity.properties), version }
}

export function keyedRowOf(home: Home, result: EntityResult): KeyedRow<Properties> {
  const { data, version } = rowOf(result)
  return { key: fromKeyMessage(home, result.entity.key), data, version }
}

export async function rowsAt(connection: Connection, keys: readonly Key[]): Promise<(Row<Properties> | undefined)[]> {
  return (await lookUp(connection, keys)).map((result) => result && rowOf(result))
}

/** One batch of a scan. The hosted service ends a batch that has grown large, and to ask for the rest would undo that bound. */
export async function scanRows(
  connection: Connection,
  range: KeyRange,
  { limit, maxBytes }: ScanOptions,
): Promise<Scanned<KeyedRow<Properties>>> {
  const length = batchLength(connection, range.kind, maxBytes)
  const results: EntityResult[] = []
  let more = false

  function room(): number {
    more = results.length > 0
    return more ? 0 : length
  }

  await scan(connection, range, limit, {}, (result) => results.push(result), room)
  const fitting = results.slice(0, countWithin(connection, range.kind, results, maxBytes))
  return {
    rows: fitting.map((each) => keyedRowOf(connection.home, each)),
    more: more || fitting.length < results.length,
  }
}

export async function scanKeys(connection: Connection, range: KeyRange, limit: number): Promise<Key[]> {
  const keys: Key[] = []
  await scan(connection, range, limit, KEYS_ONLY, ({ entity }) =>
    keys.push(fromKeyMessage(connection.home, entity.key)),
  )
  return keys
}

export async function scanIndex(
  connection: Connection,
  range: IndexRange,
  { limit, maxBytes, values }: ScanOptions & { readonly values: boolean },
): Promise<Scanned<IndexRow<Properties>>> {
  const length = values ? Math.min(limit, batchLength(connection, range.kind, maxBytes)) : limit
  for (let round = 1; round <= MAX_ROUNDS; round++) {
    const entries: EntityResult[] = []
    await scan(connection, entryRange(range), length, {}, (entry) => entries.push(entry))
    const rows = entries.map((entry) => ({
      name: entryNameOf(entry.entity.key),
      key: keyFromPathText(range.namespace, ownerPathOf(entry)),
    }))
    if (!values || rows.length === 0) return { rows, more: rows.length === length }

    const owners = await ownersOf(connection, entries, rows)
    const fitting = owners.slice(0, countWithin(connection, range.kind, owners, maxBytes))
    if (fitting.length === 0) continue
    return {
      rows: fitting.map((owner, i) => ({ ...rows[i]!, row: owner && rowOf(owner) })),
      more: rows.length === length || fitting.length < rows.length,
    }
  }
  throw contended()
}

/**
 * The entities of the entries, up to the first entry that has changed since it was scanned. One answer to a lookup is
 * of one moment. Where there are several, the entries are read once more, after all of the entities.
 */
async function ownersOf(
  connection: Connection,
  entries: readonly EntityResult[],
  rows: readonly IndexRow[],
): Promise<(EntityResult | undefined)[]> {
  let answers = 0
  const call: Connection['call'] = (method, request) => {
    answers++
    return connection.call(method, request)
  }
  const entryKeys = entries.map(({ entity }) => fromKeyMessage(connection.home, entity.key))
  const found = await lookUp({ ...connection, call }, [...rows.map(({ key }) => key), ...entryKeys])
  const later = answers === 1 ? found.slice(rows.length) : await lookUp(connection, entryKeys)
  const firstChanged = entries.findIndex(({ version }, i) => later[i]?.version !== version)
  return found.slice(0, firstChanged < 0 ? rows.length : firstChanged)
}

/** Emulators never end an answer for its size, so its length is guessed from the last batch of the kind. */
function batchLength({ learned }: Connection, kind: string | undefined, maxBytes: number): number {
  const known = learned.entityBytes.get(kind)
  return known ? Math.min(Math.ceil(maxBytes / known), MAX_BATCH) : FIRST_BATCH
}

/** How many of a batch it takes to reach `maxBytes`. It notes their size for the next batch. */
function countWithin(
  { learned: { entityBytes } }: Connection,
  kind: string | undefined,
  results: readonly (EntityResult | undefined)[],
  maxBytes: number,
): number {
  let [count, bytes, largest] = [0, 0, 0]
  for (const result of results) {
    const size = result ? sizeOf({ entityValue: result.entity }) : 0
    if (bytes < maxBytes) count++
    bytes += size
    largest = Math.max(largest, size)
  }
  if (entityBytes.size === MAX_KINDS) entityBytes.clear()
  if (largest > 0) entityBytes.set(kind, largest)
  return count
}

function sizeOf({ stringValue, blobValue, arrayValue, entityValue }: ValueMessage): number {
  let size = VALUE_BYTES + (stringValue ?? blobValue ?? '').length
  for (const item of arrayValue?.values ?? []) size += sizeOf(item)
  for (const [name, inner] of Object.entries(entityValue?.properties ?? {})) size += name.length + sizeOf(inner)
  return size
}
