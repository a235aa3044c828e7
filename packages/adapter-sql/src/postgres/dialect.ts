import type { Key } from '@keytree/key-core'
import { packedText } from '@keytree/key-core/adapter'
import type { Connection, Dialect, Statement } from '../dialect.js'
import { bytesOf, COLUMNS, type Entity } from '../layout.js'
import { byPosition, flagsAt } from '../queries.js'
import { binaryArray } from './arrays.js'
import { indexScanOn } from './index-scan.js'
import { putAllOn } from './put-all.js'
import { sourceOf } from './rows.js'

/** `json` keeps its text as it is. `jsonb` could not hold a zero character. */
export function schema(name: string): string[] {
  const columns =
    'id bytea PRIMARY KEY, kind bytea NOT NULL, label text NOT NULL, version text NOT NULL, value json NOT NULL'
  return [
    `CREATE TABLE IF NOT EXISTS ${quoted(name)} (${columns})`,
    `CREATE INDEX IF NOT EXISTS "${name.split('.').at(-1)}_by_kind" ON ${quoted(name)} (kind, id)`,
  ]
}

export function postgresDialect(name: string, connect: () => Promise<Connection>): Dialect {
  const table = quoted(name)

  function insert(entities: readonly Entity[], onConflict: string): Statement {
    const { sql: rows, parameters } = sourceOf(entities)
    return { sql: `INSERT INTO ${table} (${COLUMNS}) ${rows} ON CONFLICT (id) DO ${onConflict}`, parameters }
  }

  /**
   * The LIMIT keeps the planner from turning the probes into a join, for which it might read the whole table.
   * It cannot count the keys in a subquery, and so keeps one plan for any number of them.
   */
  const probes = (columns: string) =>
    `FROM unnest((SELECT ?::bytea[])) WITH ORDINALITY AS wanted (id, position),
      LATERAL (SELECT ${columns} FROM ${table} WHERE id = wanted.id LIMIT 1) AS found`

  return {
    manifest: {
      name: 'PostgreSQL',
      // An index entry holds 2,704 bytes, and the kind takes some of them.
      maxKeyBytes: 2048,
      maxValueBytes: 32 * 2 ** 20,
      maxBatchKeys: 2000,
      maxBatchBytes: 8 * 2 ** 20,
      crossNamespaceCommits: true,
    },
    table,
    tableByKey: table,
    tableByKind: table,
    value: 'value',
    valueBytes: 'octet_length(value::text)',
    joinedIds: (order) => `string_agg(int2send(length(id)::int2) || id, '' ORDER BY ${order})`,
    connect,
    isMissingTable: (cause) => (cause as { code?: string } | undefined)?.code === '42P01',
    isRefusal: (cause) => Object(cause).severity !== undefined,

    *createTable() {
      // IF NOT EXISTS alone fails when two sessions run it at once.
      yield { sql: 'SELECT pg_advisory_xact_lock(hashtext(?))', parameters: [`keytree ${name}`] }
      for (const sql of schema(name)) yield { sql, parameters: [] }
    },

    *lookUp(keys, columns) {
      const sql = `SELECT position - 1 AS position, found.* ${probes(columns.join())}`
      return byPosition(keys.length, (yield { sql, parameters: [packedArray(keys)] }).rows)
    },

    scanIndex: indexScanOn(table),

    *exists(keys) {
      const sql = `SELECT json_agg(position - 1) AS positions ${probes('1')}`
      return flagsAt(keys.length, (yield { sql, parameters: [packedArray(keys)] }).rows[0]!.positions)
    },

    *upsert(entities) {
      yield insert(entities, 'UPDATE SET version = excluded.version, value = excluded.value')
    },

    *insert(entity) {
      return (yield insert([entity], 'NOTHING')).changes === 1
    },

    *replace({ id, version, value }, expected) {
      const sql = `UPDATE ${table} SET version = ?, value = ? WHERE id = ? AND version = ?`
      return (yield { sql, parameters: [version, value, bytesOf(id), expected] }).changes === 1
    },

    *remove(keys) {
      yield { sql: `DELETE FROM ${table} WHERE id = ANY (?::bytea[])`, parameters: [packedArray(keys)] }
    },

    putAll: putAllOn(table),

    *lock(placeholders) {
      // A row that the condition leaves unchanged is locked all the same.
      yield insert(placeholders, 'UPDATE SET version = excluded.version WHERE false')
    },

    snapshot: ['SET TRANSACTION ISOLATION LEVEL REPEATABLE READ'],
  }
}

/** The name may start with a schema and a dot. */
function quoted(name: string): string {
  return `"${name.replace('.', '"."')}"`
}

function packedArray(keys: readonly Key[]): Buffer {
  return binaryArray('bytea', keys.map(packedText))
}
