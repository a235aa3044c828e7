import type { Key } from '@keytree/key-core'
import type { Connection, Dialect, Parameter, Statement } from '../dialect.js'
import { bytesOf, COLUMNS, type Entity, fieldsOf, idOf } from '../layout.js'
import { byPosition, flagsAt } from '../queries.js'
import { indexScanOn } from './index-scan.js'

/** The most rows to a statement. One of each size is kept prepared. */
const ROWS = 25

export function sqliteDialect(name: string, connect: () => Promise<Connection>): Dialect {
  const table = `"${name}"`

  function inserts(ending: string): (entities: readonly Entity[]) => Statement[] {
    const texts: string[] = []
    return (entities) =>
      Array.from({ length: Math.ceil(entities.length / ROWS) }, (_, i) => {
        const part = entities.slice(i * ROWS, (i + 1) * ROWS)
        texts[part.length] ??= `INSERT INTO ${table} (${COLUMNS}) VALUES ${part.map(() => '(?, ?, ?, ?, ?)')}${ending}`
        return { sql: texts[part.length]!, parameters: fieldsOf(part) }
      })
  }
  const [insertNew, insertOrSkip] = [inserts(''), inserts(' ON CONFLICT (id) DO NOTHING')]
  const upserts = inserts(' ON CONFLICT (id) DO UPDATE SET version = excluded.version, value = excluded.value')
  const probes = `FROM json_each(?) AS wanted CROSS JOIN ${table} AS found ON found.id = substr(?, wanted.value >> 16, wanted.value & 65535)`
  return {
    manifest: {
      name: 'SQLite',
      maxKeyBytes: Infinity,
      maxValueBytes: 64 * 2 ** 20,
      maxBatchKeys: 2000,
      maxBatchBytes: 8 * 2 ** 20,
      crossNamespaceCommits: true,
    },
    table,
    tableByKey: table,
    tableByKind: `${table} INDEXED BY "${name}_by_kind"`,
    value: 'value',
    valueBytes: 'length(CAST(value AS BLOB))',
    // SQLite compiles a statement anew each time that a bare parameter of its LIMIT is bound.
    limit: 'CAST(? AS INTEGER)',
    // An aggregate takes no ORDER BY before SQLite 3.44. It gets the rows of a subquery with a LIMIT in their order.
    joinedIds: () => "unhex(group_concat(printf('%04x', length(id)) || hex(id), ''))",
    connect,
    isMissingTable: (cause) => /^no such table/.test(Object(cause).message),
    // node:sqlite gives the number of SQLITE_CONSTRAINT.
    isRefusal: (cause) => /^SQLITE_CONSTRAINT/.test(Object(cause).code) || (Object(cause).errcode & 0xff) === 19,

    // A rowid table keeps keys in an index of their own, so an existence check never pages in a value.
    *createTable() {
      const columns =
        'id BLOB NOT NULL PRIMARY KEY, kind BLOB NOT NULL, label TEXT NOT NULL, version TEXT NOT NULL, value TEXT NOT NULL'
      yield { sql: `CREATE TABLE IF NOT EXISTS ${table} (${columns})`, parameters: [] }
      yield { sql: `CREATE INDEX IF NOT EXISTS "${name}_by_kind" ON ${table} (kind, id)`, parameters: [] }
    },

    *lookUp(keys, columns) {
      const sql = `SELECT wanted.key AS position, ${columns.map((column) => `found.${column}`)} ${probes}`
      return byPosition(keys.length, (yield { sql, parameters: probesFor(keys) }).rows)
    },

    scanIndex: indexScanOn(table),

    *exists(keys) {
      const { rows } = yield {
        sql: `SELECT json_group_array(wanted.key) AS positions ${probes}`,
        parameters: probesFor(keys),
      }
      return flagsAt(keys.length, rows[0]!.positions)
    },

    *upsert(entities) {
      for (const statement of upserts(entities)) yield statement
    },

    *insert(entity) {
      return (yield insertOrSkip([entity])[0]!).changes === 1
    },

    *replace({ id, version, value }, expected) {
      const sql = `UPDATE ${table} SET version = ?, value = ? WHERE id = ? AND version = ?`
      return (yield { sql, parameters: [version, value, bytesOf(id), expected] }).changes === 1
    },

    *remove(keys) {
      const sql = `DELETE FROM ${table} WHERE id = ?`
      for (const key of keys) yield { sql, parameters: [idOf(key)] }
    },

    putAll: {
      statements: (rows, looksNew) => (looksNew ? insertNew(rows) : undefined),
      isMismatch: (cause) => /^UNIQUE constraint failed: \w+\.id$/.test(Object(cause).message),
    },
  }
}

/** The packed keys end to end, and before that a list of where each starts and how long it is. */
function probesFor(keys: readonly Key[]): Parameter[] {
  const ids = keys.map((key) => key.pack())
  let end = 1
  const spans = ids.map(({ length }) => {
    end += length
    return (end - length) * 65_536 + length
  })
  return [JSON.stringify(spans), Buffer.concat(ids)]
}
