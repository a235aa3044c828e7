import type { IndexScan, Statement } from '../dialect.js'

/** What lies between the last two "!" of an entry's key. */
const FIELD = "SUBSTRING_INDEX(SUBSTRING_INDEX(entry.id, x'21', -2), x'21', 1)"
const NUMBER = `UNHEX(CONV(SUBSTRING(${FIELD}, 3), 10, 16))`
const ID = `IF(ASCII(${FIELD}) = 35,
  CONCAT(x'00', CHAR(20 + LENGTH(${NUMBER})), ${NUMBER}), CONCAT(x'02', SUBSTRING(${FIELD}, 2), x'00'))`

/** It gives a row for each entry, since the server may cut a GROUP_CONCAT short. */
export function indexScanOn(table: string): (scan: IndexScan) => Statement {
  return ({ start, end, reverse, limit, nameStart, head, maxBytes }) => ({
    sql: `SELECT SUBSTRING(entry.id, ?, LENGTH(entry.id) - ?) AS names,
        IF(LENGTH(found.value) <= ?, CONCAT(found.version, x'20', CAST(found.value AS BINARY)), x'') AS entities
      FROM ${table} AS entry FORCE INDEX (PRIMARY)
      LEFT JOIN ${table} AS found FORCE INDEX (PRIMARY) ON found.id = CONCAT(?, ${ID})
      WHERE entry.id >= ? AND entry.id < ? ORDER BY entry.id ${reverse ? 'DESC' : 'ASC'} LIMIT ?`,
    parameters: [nameStart, nameStart, maxBytes, head, start, end, limit],
  })
}
