import type { Key } from '@keytree/key-core'
import { packedText } from '@keytree/key-core/adapter'
import type { Connection, Dialect, Program, Result } from '../dialect.js'
import { bytesOf, COLUMNS, type Entity, fieldsOf, idOf, kindColumn } from '../layout.js'
import { indexScanOn } from './index-scan.js'
import { MAX_HEX_BYTES } from './parameters.js'

/** Under MariaDB's default `max_allowed_packet`, 16 MiB, with room for base64. A plain batch never reaches it. */
const MAX_STATEMENT_BYTES = 11 * 2 ** 20
/** A longer IN list makes MariaDB build a temporary table, and in the end makes MySQL give up the index. */
const MAX_LIST = 999
const MAX_VERSION_BYTES = 32
/** A new entity seldom has more rows than this, with its entries. Each number of rows is a statement to prepare. */
const MAX_FREQUENT_ROWS = 10

/** The value is text, since MySQL's JSON type would rewrite its numbers and reorder its properties. */
export function schema(name: string): string[] {
  const columns = [
    'id VARBINARY(2048) NOT NULL PRIMARY KEY',
    'kind VARBINARY(255) NOT NULL',
    'label TEXT NOT NULL',
    `version VARBINARY(${MAX_VERSION_BYTES}) NOT NULL`,
    'value LONGTEXT NOT NULL',
    'INDEX by_kind (kind, id)',
  ]
  const options = 'ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE utf8mb4_bin'
  return [`CREATE TABLE IF NOT EXISTS \`${name}\` (${columns.join(', ')}) ${options}`]
}

export function mysqlDialect(name: string, connect: () => Promise<Connection>): Dialect {
  const table = `\`${name}\``
  const tableByKey = `${table} FORCE INDEX (PRIMARY)`
  const tableByKind = `${table} FORCE INDEX (by_kind)`
  // As bytes, a value does not pass through the connection's character set.
  const value = 'CAST(value AS BINARY)'
  const insertTexts: string[] = []

  function* insertAll(entities: readonly Entity[], onDuplicate: string): Program<void> {
    for (const part of bySize(entities)) {
      const sql = `INSERT INTO ${table} ${valuesText(part)} ON DUPLICATE KEY UPDATE ${onDuplicate}`
      yield { sql, parameters: fieldsOf(part), isFrequent: part.length === 1 }
    }
  }

  return {
    manifest: {
      name: 'MySQL',
      // An index entry holds 3,072 bytes, and the kind takes some of them.
      maxKeyBytes: 2048,
      maxValueBytes: 8 * 2 ** 20,
      maxBatchKeys: MAX_LIST,
      maxBatchBytes: 2 ** 20,
      crossNamespaceCommits: true,
    },
    table,
    tableByKey,
    tableByKind,
    value,
    valueBytes: 'LENGTH(value)',
    connect,
    isMissingTable: (cause) => (cause as { errno?: number } | undefined)?.errno === 1146,
    isRefusal: (cause) => Boolean(Object(cause).sqlState),

    *createTable() {
      for (const sql of schema(name)) yield { sql, parameters: [] }
    },

    *lookUp(keys, columns) {
      const ids = keys.map(packedText)
      const wanted = columns.map((column) => (column === 'value' ? `${value} AS value` : column))
      const selects = lists(ids).map((list) => `SELECT id, ${wanted} FROM ${tableByKey} WHERE id IN (${marks(list)})`)
      const { rows } = yield { sql: selects.join(' UNION ALL '), parameters: ids.map(bytesOf) }
      return byId(ids, rows)
    },

    scanIndex: indexScanOn(table),

    // InnoDB keeps values inside the primary index, so the other one is the smaller to search.
    *exists(keys) {
      const ids = keys.map(packedText)
      const groups = byKind(keys, ids.map(bytesOf))
      const conditions = groups.map(([, ...members]) => `kind = ? AND id IN (${marks(members)})`)
      const sql = `SELECT id FROM ${tableByKind} WHERE ${conditions.join(' OR ')}`
      return byId(ids, (yield { sql, parameters: groups.flat() }).rows).map((row) => row !== undefined)
    },

    upsert: (entities) => insertAll(entities, 'version = VALUES(version), value = VALUES(value)'),

    *insert(entity) {
      const sql = `INSERT IGNORE INTO ${table} ${valuesText([entity])}`
      return (yield { sql, parameters: fieldsOf([entity]), isFrequent: true }).changes === 1
    },

    *replace({ id, version, value }, expected) {
      const sql = `UPDATE ${table} SET version = ?, value = ? WHERE id = ? AND version = ?`
      return (yield { sql, parameters: [version, value, bytesOf(id), expected], isFrequent: true }).changes === 1
    },

    *remove(keys) {
      // Only this form takes an index hint. A scan of a small table would lock every row of it.
      for (const list of lists(keys.map(idOf))) {
        yield { sql: `DELETE ${table} FROM ${tableByKey} WHERE id IN (${marks(list)})`, parameters: list }
      }
    },

    putAll: {
      statements(rows, looksNew) {
        if (!looksNew || bySize(rows).length > 1) return undefined
        const isFrequent = rows.length <= MAX_FREQUENT_ROWS
        const sql = (isFrequent && insertTexts[rows.length]) || `INSERT INTO ${table} ${valuesText(rows)}`
        if (isFrequent) insertTexts[rows.length] = sql
        return [{ sql, parameters: fieldsOf(rows), isFrequent }]
      },
      isMismatch: (cause) => (cause as { errno?: number } | undefined)?.errno === 1062,
    },

    // The version that a row proposes tells what it expects: `spare`, anything; and "=" before a version, that one. The
    // server counts two for a row that it changes, and less for one that it inserts or leaves as it is.
    *replaceAll(rows, spare) {
      const proposed = rows.map((row) => ({ ...row, version: row.expected ? `=${row.expected}` : spare }))
      if (proposed.some(({ version, expected }) => expected === false || version.length > MAX_VERSION_BYTES))
        return false
      const holds = "VALUES(version) IN (?, CONCAT('=', version))"
      const update = `value = IF(${holds}, VALUES(value), value), version = IF(${holds}, ?, version)`
      for (const part of bySize(proposed)) {
        const { changes } = yield {
          sql: `INSERT INTO ${table} ${valuesText(part)} ON DUPLICATE KEY UPDATE ${update}`,
          parameters: [...fieldsOf(part), spare, spare, spare],
        }
        if (changes !== 2 * part.length) return false
      }
      return true
    },

    lock: (placeholders) => insertAll(placeholders, 'version = version'),

    // A level can be set only between transactions. It lasts for the next one.
    snapshot: ['ROLLBACK', 'SET TRANSACTION ISOLATION LEVEL REPEATABLE READ', 'START TRANSACTION'],
  }
}

function lists<Id>(ids: readonly Id[]): Id[][] {
  return Array.from({ length: Math.ceil(ids.length / MAX_LIST) }, (_, i) => ids.slice(i * MAX_LIST, (i + 1) * MAX_LIST))
}

function marks(items: readonly unknown[]): string {
  return `${'?,'.repeat(items.length - 1)}?`
}

function valuesText(entities: readonly Entity[]): string {
  return `(${COLUMNS}) VALUES ${entities.map(() => '(?,?,?,?,?)')}`
}

function bySize(entities: readonly Entity[]): Entity[][] {
  const parts: Entity[][] = []
  let room = 0
  for (const entity of entities) {
    const bytes = Buffer.byteLength(entity.value)
    const others = entity.id.length + entity.kind.length + Buffer.byteLength(entity.label)
    const size = (bytes > MAX_HEX_BYTES ? bytes : 2 * bytes) + 2 * others + 100
    if (size > room) {
      parts.push([])
      room = MAX_STATEMENT_BYTES
    }
    parts.at(-1)!.push(entity)
    room -= size
  }
  return parts
}

/** For each kind among the keys: its column, and then their ids. */
function byKind(keys: readonly Key[], ids: readonly Buffer[]): Buffer[][] {
  const groups = new Map<string, Buffer[]>()
  for (const [i, { namespace, kind }] of keys.entries()) {
    const label = `${namespace}/${kind}`
    if (!groups.has(label)) groups.set(label, [kindColumn(namespace, kind)])
    groups.get(label)!.push(ids[i]!)
  }
  return [...groups.values()]
}

function byId(ids: readonly string[], rows: Result['rows']): (Record<string, unknown> | undefined)[] {
  const found = new Map(rows.map((row) => [(row.id as Buffer).toString('latin1'), row]))
  return ids.map((id) => found.get(id))
}
