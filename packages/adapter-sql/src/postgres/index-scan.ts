import type { IndexScan, Statement } from '../dialect.js'

/** To plan this statement takes longer than to run it. It is written so that the server keeps one plan for all pages. */
export function indexScanOn(table: string): (scan: IndexScan) => Statement {
  const texts = new Map<string, string>()
  return ({ start, end, reverse, limit, nameStart, mark, head, maxBytes }) => {
    // With no limit that it can see, the planner would expect so many rows of a large table that it compiled the statement.
    const order = `ORDER BY id ${reverse ? 'DESC' : 'ASC'}`
    const ending = `${order} LIMIT ${2 ** Math.ceil(Math.log2(limit))}`
    if (!texts.has(ending)) texts.set(ending, textOf(table, order, ending))
    return { sql: texts.get(ending)!, parameters: [nameStart, start, end, mark, mark.length, limit, head, maxBytes] }
  }
}

/** The order of each step keeps the planner from working its columns out anew wherever they are used. */
function textOf(table: string, order: string, ending: string): string {
  return `WITH entries AS (
      SELECT id, substr(substr(id, 1, length(id) - 1), ?) AS name FROM ${table}
      WHERE id >= (SELECT ?::bytea) AND id < (SELECT ?::bytea) ${ending}),
    tails AS (SELECT *, substr(name, position(? IN name) + ?) AS tail FROM entries ${order} LIMIT ?),
    fields AS (SELECT *, substr(tail, 2, greatest(position('!'::bytea IN tail) - 2, 0)) AS field FROM tails ${order}),
    numbers AS (
      SELECT *, CASE WHEN length(field) BETWEEN 2 AND 19 AND btrim(substr(field, 2), '0123456789') = ''
        THEN to_hex(encode(substr(field, 2), 'escape')::int8) END AS hex FROM fields ${order}),
    page AS (
      SELECT name, version, value::text FROM numbers LEFT JOIN LATERAL (
        SELECT version, value FROM ${table} WHERE id = ? || CASE substr(tail, 1, 1)
          WHEN '#' THEN int2send((20 + (length(hex) + 1) / 2)::int2) || decode(repeat('0', length(hex) % 2) || hex, 'hex')
          ELSE decode('02', 'hex') || field || decode('00', 'hex') END
        LIMIT 1) AS found ON true ${order})
    SELECT string_agg(name, decode('01', 'hex')) AS names,
      string_agg(CASE WHEN octet_length(value) <= ? THEN version || ' ' || value ELSE '' END, chr(1)) AS entities FROM page`
}
