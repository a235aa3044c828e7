import type { Dialect } from '../dialect.js'
import { itemsIn } from '../queries.js'

// `rest` is the name of an entry from the last id on. The packed id is written in hexadecimal, after the parameter.
const LENGTHS = [1, 2, 3, 4, 5, 6, 7].map(
  (n) => `WHEN rest < ${2n ** BigInt(8 * n)} THEN '%s00${(20 + n).toString(16)}%0${2 * n}x'`,
)
const PACKED_NUMBER = `printf(CASE ${LENGTHS.join(' ')} ELSE '%s001c%016x' END, ?, rest)`
const PACKED_NAME = "? || '02' || hex(substr(rest, 1, instr(rest, x'21') - 1)) || '00'"
const REST = 'substr(id, ? + instr(substr(id, ?), ?))'

/** A value costs much more to cross the driver than its bytes do, so the whole page comes in one row. */
export function indexScanOn(table: string): Dialect['scanIndex'] {
  const textsOf = (rest: string, packedId: string) =>
    ['ASC', 'DESC'].map(
      (direction) => `SELECT hex('a') AS letter, group_concat(name, char(1)) AS names,
        group_concat(iif(length(CAST(value AS BLOB)) <= ?, version || ' ' || value, ''), char(1)) AS entities
      FROM (
        SELECT substr(id, ?, length(id) - ?) AS name, ${rest} AS rest FROM ${table}
        WHERE id >= ? AND id < ? ORDER BY id ${direction} LIMIT CAST(? AS INTEGER)
      ) LEFT JOIN ${table} ON id = unhex(${packedId})`,
    )
  const [forNames, forNumbers] = [textsOf(REST, PACKED_NAME), textsOf(`CAST(${REST} AS INTEGER)`, PACKED_NUMBER)]

  return function* ({ start, end, reverse, limit, nameStart, mark, head, hasNames, maxBytes }) {
    // Digits come after a letter that counts them.
    const skipped = nameStart - 1 + mark.length + (hasNames ? 0 : 1)
    const { rows } = yield {
      sql: (hasNames ? forNames : forNumbers)[Number(reverse)]!,
      parameters: [maxBytes, nameStart, nameStart, skipped, nameStart, mark, start, end, limit, head.toString('hex')],
    }
    const { letter, names, entities } = rows[0]!
    // The statement reads bytes as text, which is right only where the database's text is UTF-8.
    return letter === '61' ? { names: itemsIn(names), entities: itemsIn(entities) } : undefined
  }
}
