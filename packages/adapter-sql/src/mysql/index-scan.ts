import type { IndexScan, Statement } from '../dialect.js'

// The last id comes after the last "#" or "$", and ends at a "!".
const NUMBER = "UNHEX(CONV(SUBSTRING(SUBSTRING_INDEX(SUBSTRING_INDEX(entry.id, x'23', -1), x'21', 1), 2), 10, 16))"
const PACKED_NUMBER = `x'00', CHAR(20 + LENGTH(${NUMBER})), ${NUMBER}`
const PACKED_NAME = "x'02', SUBSTRING_INDEX(SUBSTRING_INDEX(entry.id, x'24', -1), x'21', 1), x'00'"

/** It gives a row for each entry, since the server may cut a GROUP_CONCAT short. */
export function indexScanOn(table: string): (scan: IndexScan) => Statement {
  return ({ start, end, reverse, limit, nameStart, head, hasNames, maxBytes }) => ({
    sql: `SELECT SUBSTRING(entry.id, ?, LENGTH(entry.id) - ?) AS names,
        IF(LENGTH(found.value) <= ?, CONCAT(found.version, x'20', CAST(found.value AS BINARY)), x'') AS entities
      FROM ${table} AS entry FORCE INDEX (PRIMARY)
      LEFT JOIN ${table} AS found FORCE INDEX (PRIMARY) ON found.id = CONCAT(?, ${hasNames ? PACKED_NAME : PACKED_NUMBER})
      WHERE entry.id >= ? AND entry.id < ? ORDER BY entry.id ${reverse ? 'DESC' : 'ASC'} LIMIT ?`,
    parameters: [nameStart, nameStart, maxBytes, head, start, end, limit],
  })
}
