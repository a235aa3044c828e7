import { compareUtf8 } from '../bytes/utf8.js'
import type { Selection } from '../contract/datastore.js'
import { after, contains, from } from '../io/ranges.js'
import { extended } from '../objects.js'
import { fieldOf } from '../values/fields.js'
import { KEY_PATH } from '../values/paths.js'
import { type Match, matchingPosition, subjectOf } from './matches.js'
import { stored } from './native.js'
import type { Runner } from './plans.js'
import type { Query } from './query.js'

/**
 * The first matches of a query that has only equalities and no order, from one request for each of the backend's streams.
 * It gives `undefined` for any other query, and where a stream's rows do not simply all match.
 */
export async function equalMatches(runner: Runner, query: Query): Promise<Match[] | undefined> {
  const { reader, catalog, call } = runner
  const { kind, cursor, limit } = query
  const equalities = equalitiesOf(query)
  if (kind === undefined || !equalities || reader.inTransaction) return undefined
  const definition = catalog.listed(kind)
  // A reversed query in descending order of keys runs forward, though its range says otherwise.
  const whole = extended(query.range!, { reverse: false })
  const range = cursor ? (cursor.isInclusive ? from : after)(whole, cursor.key) : whole
  if (!range || definition?.codec || definition?.upgrade) return undefined
  const streams = reader.select?.(extended(range, { kind, equalities }))
  if (!streams) return undefined
  call.trace?.('plan', 'native')

  const found = new Map<string, Match>()
  for (const page of await Promise.all(streams.map((stream) => stream(undefined, limit, call)))) {
    if (!page) return undefined
    const before = found.size
    for (const row of page.rows) {
      const subject = subjectOf(runner, query, row.key, row)
      const position = subject && matchingPosition(query, subject)
      if (position === undefined || !contains(range, row.key)) return undefined
      found.set(position, { key: row.key, position, row, value: subject!.value })
    }
    // What comes next in this stream might belong on the page.
    if (page.cursor !== undefined && found.size - before < limit) return undefined
  }
  return [...found.values()].sort((a, b) => compareUtf8(a.position, b.position)).slice(0, limit)
}

function equalitiesOf(query: Query): Selection['equalities'] | undefined {
  const { filter, order, direction, expiry } = query
  if (filter.length === 0 || order.length > 0 || direction === -1 || expiry) return undefined
  const equalities: Selection['equalities'][number][] = []
  for (const each of filter) {
    if (each.type !== 'comparison' || !each.isEquality || each.intervals.length !== 1) return undefined
    const { text: path } = each.path
    if (path === KEY_PATH || equalities.some((other) => other.path === path)) return undefined
    equalities.push({ path, value: stored(query, fieldOf(each.intervals[0]!.start)!) })
  }
  return equalities
}
