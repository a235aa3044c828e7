import { KeytreeError } from '@keytree/key-core'
import { checkFormat } from '@keytree/key-core/adapter'
import type { Connection, Dialect } from './dialect.js'
import { bytesOf, FORMAT, FORMAT_ROW } from './layout.js'
import { rowsOf } from './queries.js'

/** Tells whether the table has its format row. It reads first, so that a role with no right to create needs none. */
export function setUp(dialect: Dialect, connection: Connection, create: boolean): Promise<boolean> {
  return hasFormat(dialect, connection).catch(async (error: Error) => {
    if (!dialect.isMissingTable(error.cause)) throw error
    if (!create) throw new KeytreeError('INVALID_ARGUMENT', `This database has no table ${dialect.table}.`)
    await connection.run(() => dialect.createTable(), 'transaction')
    return hasFormat(dialect, connection)
  })
}

export async function recordFormat(dialect: Dialect, connection: Connection): Promise<void> {
  if (!(await connection.run(() => dialect.insert(FORMAT_ROW), 'write'))) await hasFormat(dialect, connection)
}

/** Whatever became of the set-up, the caller's own call has not begun. */
export function beforeTheCall(error: unknown): unknown {
  if (!(error instanceof KeytreeError && error.code === 'OUTCOME_UNKNOWN')) return error
  return new KeytreeError('UNAVAILABLE', error.message, { cause: error.cause })
}

/** Throws if the format is another one. */
async function hasFormat(dialect: Dialect, connection: Connection): Promise<boolean> {
  const sql = `SELECT ${dialect.value} AS value FROM ${dialect.table} WHERE id = ?`
  const [row] = await connection.run(() => rowsOf({ sql, parameters: [bytesOf(FORMAT_ROW.id)] }), 'read')
  if (row) checkFormat(String(row.value), FORMAT, `The table ${dialect.table}`)
  return row !== undefined
}
