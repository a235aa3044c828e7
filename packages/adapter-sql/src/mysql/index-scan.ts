import type { Dialect } from '../dialect.js'

// The last id comes after the last "#" or "$", and ends at a "!". CONV stops there by itself.
const NUMBER = "UNHEX(CONV(SUBSTRING(SUBSTRING_INDEX(entry.id, x'23', -1), 2), 10, 16))"
const PACKED_NUMBER = `x'00', CHAR(20 + LENGTH(${NUMBER})), ${NUMBER}`
const PACKED_NAME = "x'02', SUBSTRING_INDEX(SUBSTRING_INDEX(entry.id, x'24', -1), x'21', 1), x'00'"

/** It gives a row for each entry, since the server may cut a GROUP_CONCAT short. */
export function indexScanOn(table: string): Dialect['scanIndex'] {
  const textsOf = (packedId: string) =>
    ['ASC', 'DESC'].map(
      (direction) => `SELECT CONCAT(SUBSTRING(entry.id, ?, LENGTH(entry.id) - ?), x'01',
        IF(LENGTH(found.value) <= ?, CONCAT(found.version, x'20', CAST(found.value AS BINARY)), x'')) AS listed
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
    const [names, entities]: [string[], string[]] = [[], []]
    for (const { listed } of rows) {
      // No name has the character 1.
      const text = (listed as Buffer).toString()
      const end = text.indexOf('\x01')
      names.push(text.slice(0, end))
      entities.push(text.slice(end + 1))
    }
    return { names, entities }
  }
}
