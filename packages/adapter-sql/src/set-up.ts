import { KeytreeError } from '@keytree/key-core'
import { checkFormat, FORMAT, needsUpgrade } from '@keytree/key-core/adapter'
import type { Connection, Dialect, Statement } from './dialect.js'
import { catalogBytes, entriesTable, FENCE, FORMAT_KEY } from './layout.js'
import { inTurn, rowsOf } from './reads.js'

/** What a database holds under the store's name. */
export interface Tables {
  /** Those of the entities' table. There are none if it does not exist. */
  readonly columns: readonly string[]
  readonly hasEntries: boolean
  /** The first write records these two together. */
  readonly format: string | undefined
  readonly hasFence: boolean
}

export async function columnsOf(dialect: Dialect, connection: Connection, name: string): Promise<string[]> {
  return (await connection.run(() => rowsOf(dialect.columnsOf(name)), 'read')).map(([column]) => String(column))
}

/** It only reads, and the entries' table last, since that is made first. */
export async function inspect(dialect: Dialect, connection: Connection): Promise<Tables> {
  const columns = await columnsOf(dialect, connection, dialect.name)
  const hasEntries = (await columnsOf(dialect, connection, entriesTable(dialect.name))).length > 0
  const hasEntities = columns.includes('packed_key')
  const format = hasEntities ? `(SELECT ${dialect.value} FROM ${dialect.foundByKey} WHERE packed_key = ?)` : 'NULL'
  const fence = hasEntries ? `(SELECT 1 FROM ${dialect.entries} WHERE entry = '${FENCE}')` : 'NULL'
  const statement = {
    sql: `SELECT ${format} AS format, ${fence} AS fence`,
    parameters: hasEntities ? [FORMAT_KEY] : [],
  }
  const [row] = await connection.run(() => rowsOf(statement), 'read')
  return { columns, hasEntries, format: row![0] === null ? undefined : String(row![0]), hasFence: row![1] !== null }
}

/** Makes the tables if there are none, refuses any that are not a whole store, and tells whether it has been written to. */
export async function setUp(
  dialect: Dialect,
  connection: Connection,
  create: boolean,
  isEarlier: (columns: readonly string[]) => boolean,
): Promise<boolean> {
  let tables = await inspect(dialect, connection)
  if (tables.columns.length === 0 && !tables.hasFence) {
    if (!create) throw new KeytreeError('INVALID_ARGUMENT', `This database has no table ${dialect.table}.`)
    const statements = dialect.schema.map((sql) => ({ sql, parameters: [] }))
    await connection.run(
      () => inTurn(dialect.schemaLock ? [dialect.schemaLock, ...statements] : statements),
      'transaction',
    )
  }
  // Another process may have made the tables meanwhile, and written to them.
  if (tables.columns.length === 0) tables = await inspect(dialect, connection)

  const { columns, hasEntries, format, hasFence } = tables
  const [table, entries] = [`The table ${dialect.table}`, `The table ${dialect.entries}`]
  if (isEarlier(columns)) throw needsUpgrade(table)
  if (format !== undefined) checkFormat(format, table)
  if (columns.length === 0) throw incomplete(dialect, `${table} is missing, or this role may not use it`)
  if (!columns.includes('packed_key')) throw unusable(`${table} does not have the columns of a Keytree store.`)
  if (!hasEntries) throw incomplete(dialect, `${entries} is missing, or this role may not use it`)
  if (hasFence !== (format !== undefined)) throw incomplete(dialect, `${hasFence ? table : entries} has lost its rows`)
  return hasFence
}

function incomplete({ table, entries }: Dialect, fault: string): KeytreeError {
  return unusable(
    `${fault}. A store is two tables, ${table} and ${entries}. Grant, restore, empty or drop them together.`,
  )
}

function unusable(message: string): KeytreeError {
  return new KeytreeError('UNAVAILABLE', message, { retryable: false })
}

/** Adds the rows of the entries' table that are no entries. */
export function fenceInsert({ entries, guardRows = [], insertMissing }: Dialect): Statement {
  const names = [FENCE, ...guardRows]
  return {
    sql: insertMissing(`${entries} (entry, owner) VALUES ${names.map((name) => `('${name}', ?)`).join(', ')}`),
    parameters: names.map(() => catalogBytes(0)),
  }
}

export function recordFormat(dialect: Dialect, connection: Connection): Promise<unknown> {
  const row = `(packed_key, kind, label, version, value) VALUES (?, ?, 'format', '', '${FORMAT}')`
  const format = { sql: dialect.insertMissing(`${dialect.table} ${row}`), parameters: [FORMAT_KEY, FORMAT_KEY] }
  return connection.apply([fenceInsert(dialect), format])
}

/** Whatever became of the set-up, the caller's own call has not begun. */
export function beforeTheCall(error: unknown): never {
  if (!(error instanceof KeytreeError && error.code === 'OUTCOME_UNKNOWN')) throw error
  throw new KeytreeError('UNAVAILABLE', error.message, { cause: error.cause })
}
