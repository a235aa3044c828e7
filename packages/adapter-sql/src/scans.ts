import type { KeyRange, Scanned } from '@keytree/key-core/adapter'
import type { Dialect, Program, Statement } from './dialect.js'
import { keyedRowOf, selectRange } from './queries.js'

const MAX_KINDS = 1000

type Scan = (range: KeyRange, limit: number, maxBytes: number) => Program<Scanned<string>>

/**
 * Scans that stop at a size in bytes. The server withholds the values that do not fit, and the page ends before the
 * first of them.
 *
 * A value always fits if it is within its share, `maxBytes / limit`. Judging a larger one takes a running total, which
 * makes a short query a third slower. So that is asked for only in a kind where a larger value has been met.
 */
export function boundedScans(dialect: Dialect): Scan {
  const kindsWithLargeValues = new Set<string | undefined>()

  return function* scan(range, limit, maxBytes): Program<Scanned<string>> {
    const addsUp = kindsWithLargeValues.has(range.kind)
    const late = addsUp ? isPastBudget(dialect, range, limit, maxBytes) : { sql: 'TRUE', parameters: [] }
    const value = `CASE WHEN ${dialect.valueBytes} > ? AND ${late.sql} THEN NULL ELSE ${dialect.value} END`
    const { sql, parameters, needsOwnPlan } = selectRange(dialect, `id, version, ${value} AS value`, range, limit)
    const { rows } = yield {
      sql,
      parameters: [Math.ceil(maxBytes / limit), ...late.parameters, ...parameters],
      needsOwnPlan,
    }

    const withheld = rows.findIndex((row) => row.value === null)
    if (withheld >= 0 && !addsUp) {
      if (kindsWithLargeValues.size === MAX_KINDS) kindsWithLargeValues.clear()
      kindsWithLargeValues.add(range.kind)
      return yield* scan(range, limit, maxBytes)
    }
    const page = withheld < 0 ? rows : rows.slice(0, withheld)
    return {
      rows: page.map(keyedRowOf),
      more: withheld >= 0 || rows.length === limit,
    }
  }
}

/** The condition that a row comes after the one with which the values reach `maxBytes`. The first row never does. */
function isPastBudget(dialect: Dialect, range: KeyRange, limit: number, maxBytes: number): Statement {
  const [order, after] = range.reverse ? ['ORDER BY id DESC', '<'] : ['ORDER BY id', '>']
  const sizes = selectRange(dialect, `id, ${dialect.valueBytes} AS size`, range, limit)
  const totals = `SELECT id, sum(size) OVER (${order} ROWS UNBOUNDED PRECEDING) AS total FROM (${sizes.sql}) AS sizes`
  return {
    sql: `id ${after} (SELECT id FROM (${totals}) AS totals WHERE total >= ? ${order} LIMIT 1)`,
    parameters: [...sizes.parameters, maxBytes],
  }
}
