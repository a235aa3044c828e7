// A whole commit in one statement. Only an error undoes the rows that a statement has written, so where a row is not as
// expected, a cast raises one.

import type { Dialect, Put, Statement } from '../dialect.js'
import { COLUMNS } from '../layout.js'
import { binaryArray } from './arrays.js'
import { sourceOf } from './rows.js'

const MISMATCH = 'Keytree met a conflict, and will try again'

export function putAllOn(table: string): NonNullable<Dialect['putAll']> {
  function putNew(rows: readonly Put[]): Statement {
    const { sql: source, parameters } = sourceOf(rows)
    return { sql: `INSERT INTO ${table} (${COLUMNS}) ${source}`, parameters }
  }

  /**
   * A row that is replaced gets `spare`. The rows to keep or to delete take their turn in the insert too, which locks and
   * checks them but changes nothing, so all locks are taken in one order. A row that comes back with its "=" or "~" was absent.
   */
  function putChecked(rows: readonly Put[], spare: string): Statement {
    const { sql: source, parameters } = sourceOf(rows.map((row) => ({ ...row, version: proposal(row, spare) })))
    const verdict = `CASE WHEN excluded.version IN (?, '=' || stored.version) THEN 'true'
      WHEN excluded.version IN ('~', '~' || stored.version) THEN 'false' ELSE '${MISMATCH}' END`
    const written = `WITH written AS (
      INSERT INTO ${table} AS stored (${COLUMNS}) ${source}
      ON CONFLICT (id) DO UPDATE SET version = ?, value = excluded.value WHERE CAST(${verdict} AS boolean) RETURNING version)`
    const absent = "FROM written WHERE left(version, 1) IN ('=', '~')"
    const counted = `SELECT CAST(CASE count(*) WHEN ? THEN '0' ELSE '${MISMATCH}' END AS int)`
    const ids = rows.filter(({ instead }) => instead === 'delete').map(({ id }) => id)
    if (ids.length === 0)
      return { sql: `${written} ${counted} ${absent}`, parameters: [...parameters, spare, spare, 0] }
    // The delete waits for the whole insert. It misses a row that is newer than the statement, which then fails too.
    const deleted = `DELETE FROM ${table} WHERE id = ANY (CAST((SELECT ?::bytea[] WHERE NOT EXISTS (SELECT ${absent})) AS bytea[]))`
    return {
      sql: `${written}, deleted AS (${deleted} RETURNING 1) ${counted} FROM deleted`,
      parameters: [...parameters, spare, spare, binaryArray('bytea', ids), ids.length],
    }
  }

  return {
    takesAnyRow: true,
    statements: (rows, looksNew, spare) => [looksNew ? putNew(rows) : putChecked(rows, spare)],
    isMismatch(cause) {
      const { code, message = '' } = Object(cause) as { code?: string; message?: string }
      return code === '23505' || (code === '22P02' && message.includes(MISMATCH))
    },
    // At a stricter default level of isolation, even a guard that another commit rewrites fails the statement. A table
    // with a rule allows no change inside a WITH.
    isUnsuited: (cause) => ['40001', '0A000'].includes(Object(cause).code),
  }
}

/**
 * The version that a row proposes tells what it expects: its own, no row; `spare`, anything; and "=" before a version,
 * that one. With "~" for the "=", the row is not to be replaced, and "~" alone expects any version.
 */
function proposal({ expected, version, instead }: Put, spare: string): string {
  if (instead) return `~${expected ?? ''}`
  return expected ? `=${expected}` : expected === false ? version : spare
}
