import type { Key } from '@keytree/key-core'
import { packedText } from '@keytree/key-core/adapter'
import type { Connection, Dialect, Parameter, Put, Statement } from '../dialect.js'
import { bytesOf, COLUMNS, type Entity, fieldsOf } from '../layout.js'
import { byPosition, flagsAt } from '../queries.js'
import { binaryArray } from './arrays.js'

const MISMATCH = 'Keytree met a conflict, and will try again'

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
    const [rows, parameters] =
      entities.length === 1 ? ['VALUES (?, ?, ?, ?, ?)', fieldsOf(entities)] : manyRows(entities)
    return { sql: `INSERT INTO ${table} (${COLUMNS}) ${rows} ON CONFLICT (id) DO ${onConflict}`, parameters }
  }

  /**
   * The version that a row proposes tells what it expects: its own, no row; `spare`, anything; and "=" before a version,
   * that one. A row that is replaced gets `spare`. So all is well if every row comes back, and none with its "=". Only
   * an error undoes the others, and the cast raises one.
   */
  function putChecked(rows: readonly Put[], spare: string): Statement {
    const proposed = ({ expected, version }: Put) => (expected ? `=${expected}` : expected === false ? version : spare)
    const [source, parameters] = manyRows(rows, proposed)
    const sql = `WITH written AS (
        INSERT INTO ${table} AS stored (${COLUMNS}) ${source}
        ON CONFLICT (id) DO UPDATE SET version = ?, value = excluded.value
        WHERE excluded.version IN (?, '=' || stored.version) RETURNING version)
      SELECT CAST(CASE count(*) WHEN ? THEN '0' ELSE '${MISMATCH}' END AS int) FROM written WHERE version NOT LIKE '=%'`
    return { sql, parameters: [...parameters, spare, spare, rows.length] }
  }

  function putNew(rows: readonly Put[]): Statement {
    const [source, parameters] = manyRows(rows)
    return { sql: `INSERT INTO ${table} (${COLUMNS}) ${source}`, parameters }
  }

  /** The LIMIT keeps the planner from turning the probes into a join, for which it might read the whole table. */
  const probes = (columns: string) =>
    `FROM unnest(?::bytea[]) WITH ORDINALITY AS wanted (id, position),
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

    putAll: {
      statements: (rows, looksNew, spare) => [looksNew ? putNew(rows) : putChecked(rows, spare)],
      isMismatch(cause) {
        const { code, message = '' } = Object(cause) as { code?: string; message?: string }
        return code === '23505' || (code === '22P02' && message.includes(MISMATCH))
      },
    },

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

function manyRows<Row extends Entity>(
  rows: readonly Row[],
  versionOf: (row: Row) => string = ({ version }) => version,
): [string, Parameter[]] {
  const column = (type: Parameters<typeof binaryArray>[0], read: (row: Row) => string) =>
    binaryArray(type, rows.map(read))
  return [
    'SELECT * FROM unnest(?::bytea[], ?::bytea[], ?::text[], ?::text[], ?::json[])',
    [
      column('bytea', ({ id }) => id),
      column('bytea', ({ kind }) => kind),
      column('text', ({ label }) => label),
      column('text', versionOf),
      column('json', ({ value }) => value),
    ],
  ]
}
