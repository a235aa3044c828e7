import type { Key } from '@keytree/key-core'
import { BOOKKEEPING, type KeyedRow, type KeyRange, keyFromPacked, type Row } from '@keytree/key-core/adapter'
import { pack } from '@keytree/key-core/tuple'
import type { Dialect, Parameter, Program, Result, Statement } from './dialect.js'
import { boundsOf, kindColumn } from './layout.js'

export function* rowsOf(statement: Statement): Program<Result['rows']> {
  return (yield statement).rows
}

/** The items of an aggregate that has the character 1 between them. No name has that, and no sound value. */
export function itemsIn(column: unknown): string[] {
  return column === null ? [] : String(column).split('\x01')
}

/** Puts each row where its `position` column says. */
export function byPosition(count: number, rows: Result['rows']): (Record<string, unknown> | undefined)[] {
  const found = new Array<Record<string, unknown> | undefined>(count).fill(undefined)
  for (const row of rows) found[Number(row.position)] = row
  return found
}

/** True at each position in a JSON list. One such list crosses a driver faster than a row for each key. */
export function flagsAt(count: number, positions: unknown): boolean[] {
  const found = new Array<boolean>(count).fill(false)
  for (const position of JSON.parse(String(positions ?? '[]')) as number[]) found[position] = true
  return found
}

/** Selects the rows of a range in its order: one run of the index on keys, or of that on kinds and keys. */
export function selectRange(dialect: Dialect, columns: string, range: KeyRange, limit: number): Statement {
  const { sql, parameters } = fromRange(dialect, range, columns === 'id' ? dialect.tableByKey : dialect.table)
  const direction = range.reverse ? ' DESC' : ''
  const order = `ORDER BY id${direction} LIMIT ${dialect.limit ?? '?'}`
  // The rows of a rare kind are best found by its index, and only bookkeeping has a place of its own in the other.
  const needsOwnPlan = range.kind !== undefined && range.ancestor?.kind !== BOOKKEEPING
  return { sql: `SELECT ${columns} ${sql} ${order}`, parameters: [...parameters, limit], needsOwnPlan }
}

/** What `read` makes of each packed key of a range. One long value crosses a driver faster than a row for each key. */
export function* idsIn<Item>(
  dialect: Dialect,
  range: KeyRange,
  limit: number,
  read: (bytes: Buffer, start: number, end: number) => Item,
): Program<Item[]> {
  const { sql, parameters, needsOwnPlan } = selectRange(dialect, 'id', range, limit)
  const joined = dialect.joinedIds?.(range.reverse ? 'id DESC' : 'id')
  const { rows } = yield {
    sql: joined ? `SELECT ${joined} AS ids FROM (${sql}) AS page` : sql,
    parameters,
    needsOwnPlan,
  }
  if (!joined) return rows.map(({ id }) => read(id as Buffer, 0, (id as Buffer).length))
  // node:sqlite gives a plain array of bytes.
  const { buffer, byteOffset, length } = (rows[0]!.ids as Uint8Array | null) ?? new Uint8Array()
  const ids = Buffer.from(buffer, byteOffset, length)
  const items: Item[] = []
  for (let start = 2, end = 0; start < ids.length; start = end + 2) {
    end = start + 256 * ids[start - 2]! + ids[start - 1]!
    items.push(read(ids, start, end))
  }
  return items
}

export function countRange(dialect: Dialect, range: KeyRange, limit: number): Statement {
  const { sql, parameters } = fromRange(dialect, range, dialect.tableByKey)
  if (limit === Infinity) return { sql: `SELECT count(*) AS total ${sql}`, parameters, needsOwnPlan: true }
  const head = `(SELECT 1 ${sql} LIMIT ?) AS head`
  return { sql: `SELECT count(*) AS total FROM ${head}`, parameters: [...parameters, limit], needsOwnPlan: true }
}

export function fromRange(dialect: Dialect, range: KeyRange, table: string): Statement {
  const { start, end } = boundsOf(range)
  if (range.kind === undefined) return { sql: `FROM ${table} WHERE id >= ? AND id < ?`, parameters: [start, end] }
  return {
    sql: `FROM ${dialect.tableByKind} WHERE kind = ? AND id >= ? AND id < ?`,
    parameters: [kindColumn(range.namespace, range.kind), start, end],
  }
}

// The two lists hop through an index, one probe for each name, where DISTINCT would read every row.

export function* listNamespaces(dialect: Dialect): Program<string[]> {
  const names: string[] = []
  for (let past: Parameter = pack([null]); ; ) {
    const sql = `SELECT id FROM ${dialect.tableByKey} WHERE id > ? ORDER BY id LIMIT 1`
    const [row]: Result['rows'] = yield* rowsOf({ sql, parameters: [past] })
    if (!row) return names
    const { namespace } = keyOf(row)
    names.push(namespace)
    past = Uint8Array.of(...pack([namespace]), 0xff)
  }
}

export function* listKinds(dialect: Dialect, namespace: string): Program<string[]> {
  const kinds: string[] = []
  // "0" is the character after "/".
  const end = Buffer.from(`${namespace}0`)
  for (let past: Parameter = Buffer.from(`${namespace}/`); ; ) {
    const sql = `SELECT id, kind FROM ${dialect.tableByKind} WHERE kind > ? AND kind < ? ORDER BY kind, id LIMIT 1`
    const [row]: Result['rows'] = yield* rowsOf({ sql, parameters: [past, end] })
    if (!row) return kinds
    kinds.push(keyOf(row).kind)
    past = row.kind as Uint8Array
  }
}

export function rowOf({ version, value }: Record<string, unknown>): Row<string> {
  return { version: String(version), data: String(value) }
}

export function keyedRowOf(row: Record<string, unknown>): KeyedRow<string> {
  return { key: keyOf(row), version: String(row.version), data: String(row.value) }
}

export function keyOf(row: Record<string, unknown>): Key {
  return keyFromPacked(row.id as Uint8Array)
}
