import type { Dialect } from '../dialect.js'
import { itemsIn } from '../queries.js'

/** To plan this statement takes longer than to run it. It is written so that the server keeps one plan for all pages. */
export function indexScanOn(table: string): Dialect['scanIndex'] {
  const texts = new Map<string, string>()
  return function* ({ start, end, reverse, limit, nameStart, mark, head, hasNames, maxBytes }) {
    // With no limit that it can see, the planner would expect so many rows of a large table that it compiled the statement.
    const most = 2 ** Math.ceil(Math.log2(limit))
    const shape = `${reverse} ${hasNames} ${most}`
    if (!texts.has(shape)) texts.set(shape, textOf(table, `ORDER BY id ${reverse ? 'DESC' : 'ASC'}`, hasNames, most))
    // Digits come after a letter that counts them.
    const skipped = mark.length + (hasNames ? 0 : 1)
    const parameters = [nameStart, start, end, mark, skipped, limit, head, maxBytes]
    const { rows } = yield { sql: texts.get(shape)!, parameters }
    return { names: itemsIn(rows[0]!.names), entities: itemsIn(rows[0]!.entities) }
  }
}

const [ZERO, ONE, TWO] = ['00', '01', '02'].map((hex) => `decode('${hex}', 'hex')`)
const DIGITS_AS_HEX = `CASE WHEN length(field) BETWEEN 1 AND 18 AND ltrim(field, '0123456789') = '' THEN to_hex(field::int8) END`
const PACKED_NUMBER = `int2send((20 + (length(hex) + 1) / 2)::int2) || decode(repeat('0', length(hex) % 2) || hex, 'hex')`
const PACKED_NAME = `${TWO} || decode(field, 'escape') || ${ZERO}`

/** The order of each step keeps the planner from working its columns out anew wherever they are used. */
function textOf(table: string, order: string, hasNames: boolean, most: number): string {
  return `WITH entries AS (
      SELECT id, substr(substr(id, 1, length(id) - 1), ?) AS name FROM ${table}
      WHERE id >= (SELECT ?::bytea) AND id < (SELECT ?::bytea) ${order} LIMIT ${most}),
    fields AS (SELECT *, split_part(encode(substr(name, position(? IN name) + ?), 'escape'), '!', 1) AS field FROM entries ${order} LIMIT ?),
    ids AS (${hasNames ? 'TABLE fields' : `SELECT *, ${DIGITS_AS_HEX} AS hex FROM fields ${order}`}),
    page AS (
      SELECT name, version, value::text FROM ids LEFT JOIN LATERAL (
        SELECT version, value FROM ${table} WHERE id = ? || ${hasNames ? PACKED_NAME : PACKED_NUMBER} LIMIT 1
      ) AS found ON true ${order})
    SELECT convert_from(string_agg(name, ${ONE}), 'UTF8') AS names,
      string_agg(CASE WHEN octet_length(value) <= ? THEN version || ' ' || value ELSE '' END, chr(1)) AS entities FROM page`
}
