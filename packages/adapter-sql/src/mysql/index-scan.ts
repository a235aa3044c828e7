import type { Dialect } from '../dialect.js'

// The last id comes after the last "#" or "$", and ends at a "!".
const NUMBER = "UNHEX(CONV(SUBSTRING(SUBSTRING_INDEX(SUBSTRING_INDEX(entry.id, x'23', -1), x'21', 1), 2), 10, 16))"
const PACKED_NUMBER = `x'00', CHAR(20 + LENGTH(${NUMBER})), ${NUMBER}`
const PACKED_NAME = "x'02', SUBSTRING_INDEX(SUBSTRING_INDEX(entry.id, x'24', -1), x'21', 1), x'00'"

/** It gives a row for each entry, since the server may cut a GROUP_CONCAT short. */
export function indexScanOn(table: string): Dialect['scanIndex'] {
  const textsOf = (packedId: string) =>
    ['ASC', 'DESC'].map(
      (direction) => `SELECT SUBSTRING(entry.id, ?, LENGTH(entry.id) - ?) AS name,
        IF(LENGTH(found.value) <= ?, CONCAT(found.version, x'20', CAST(found.value AS BINARY)), x'') AS entity
      FROM ${table} AS entry FORCE INDEX (PRIMARY)
      LEFT JOIN ${table} AS found FORCE INDEX (PRIMARY) ON found.id = CONCAT(?, ${packedId})
      WHERE entry.id >= ? AND entry.id < ? ORDER BY entry.id ${direction} LIMIT ?`,
    )
  const [forNames, forNumbers] = [textsOf(PACKED_NAME), textsOf(PACKED_NUMBER)]
  return function* ({ start, end, reverse, limit, nameStart, head, hasNames, maxBytes }) {
    const { rows } = yield {
      sql: (hasNames ? forNames : forNumbers)[Number(reverse)]!,
      parameters: [nameStart, nameStart, maxBytes, head, start, end, limit],
      isFrequent: true,
    }
    const textOf = (bytes: unknown) => (bytes as Buffer).toString()
    return { names: rows.map(({ name }) => textOf(name)), entities: rows.map(({ entity }) => textOf(entity)) }
  }
}
