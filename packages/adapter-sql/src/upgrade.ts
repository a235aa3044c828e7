// Format 1 was one table, whose key was the column `id`. Every statement of its programs names that column, so to rename it
// shuts them out. No row is rewritten, and the row of the format says 1 until the store has finished its own part.

import { KeytreeError } from '@keytree/key-core'
import { FORMAT } from '@keytree/key-core/adapter'
import type { Connection, Dialect, Program } from './dialect.js'
import { FORMAT_KEY } from './layout.js'
import { columnsOf, fenceInsert, inspect } from './set-up.js'

const ALTERATIONS: Readonly<Record<string, (dialect: Dialect) => string[]>> = {
  // In a subquery of release 2, a missing `id` would mean the outer one, and match every row. Nothing can be compared with
  // an `id` of the type json.
  PostgreSQL: ({ table, schema }) => [
    `ALTER TABLE ${table} RENAME id TO packed_key`,
    `ALTER TABLE ${table} ADD expires bigint, ADD details text, ADD entries text, ADD id json`,
    `DROP INDEX IF EXISTS ${table.replace(/"$/, '_by_kind"')}`,
    schema.at(-1)!,
  ],
  SQLite: ({ table }) =>
    ['RENAME id TO packed_key', 'ADD expires INTEGER', 'ADD details TEXT', 'ADD entries TEXT'].map(
      (change) => `ALTER TABLE ${table} ${change}`,
    ),
  // One statement, since no transaction can hold two of these.
  MySQL: ({ table }) => [
    `ALTER TABLE ${table} CHANGE id packed_key VARBINARY(2048) NOT NULL, ADD expires BIGINT, ADD details LONGTEXT`,
  ],
}

export function isEarlier(columns: readonly string[]): boolean {
  return (
    ['id', 'kind', 'label', 'version', 'value'].every((name) => columns.includes(name)) &&
    !columns.includes('packed_key')
  )
}

/** Converts the layout, and tells whether the store has its own part left to do. */
export async function convert(dialect: Dialect, connection: Connection): Promise<boolean> {
  const needsAltering = async () => isEarlier(await columnsOf(dialect, connection, dialect.name))
  if (await needsAltering()) {
    const statements = [dialect.schema[0]!, ...ALTERATIONS[dialect.manifest.name]!(dialect)]
    try {
      await connection.run(() => alter(dialect, statements), 'transaction')
    } catch (error) {
      // On MySQL, another upgrade may have come between the look and the change.
      if (await needsAltering()) throw forAdministrator(dialect, statements, error)
    }
  }
  if ((await inspect(dialect, connection)).format !== '1') return false
  await connection.apply([fenceInsert(dialect)])
  return true
}

function* alter(dialect: Dialect, [create, ...changes]: readonly string[]): Program<void> {
  if (dialect.schemaLock) yield dialect.schemaLock
  if (!isEarlier((yield dialect.columnsOf(dialect.name)).map(([column]) => String(column)))) return
  yield { sql: create!, parameters: [] }
  // This fails if the name was taken by a table of the user's, before the old programs are shut out.
  yield { sql: `SELECT entry, owner FROM ${dialect.entries} LIMIT 1`, parameters: [] }
  // The last may have to go through every row.
  for (const sql of changes) yield { sql, parameters: [], isLong: sql === changes.at(-1) }
}

function forAdministrator({ entries }: Dialect, statements: readonly string[], error: unknown): unknown {
  if (!(error instanceof KeytreeError) || error.code !== 'UNAVAILABLE' || error.retryable) return error
  const advice = `If this role may not alter the table, have an administrator run these statements and grant it the same rights on ${entries}. Then migrate again.`
  const message = [`${error.message} ${advice}`, ...statements.map((sql) => `${sql};`)].join('\n')
  return new KeytreeError('UNAVAILABLE', message, { cause: error.cause, retryable: false })
}

export async function finish({ table }: Dialect, connection: Connection): Promise<void> {
  await connection.apply([
    { sql: `UPDATE ${table} SET value = '${FORMAT}' WHERE packed_key = ?`, parameters: [FORMAT_KEY] },
  ])
}
