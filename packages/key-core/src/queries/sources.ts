import { compareUtf8 } from '../bytes/utf8.js'
import { claimKey, entryText, headerOf, marksOf, ownerOf } from '../indexes/entries.js'
import { textsOf } from '../indexes/slices.js'
import { joined } from '../io/batching.js'
import { aroundBookkeeping } from '../io/ranges.js'
import { keyPages, rowPages } from '../io/pages.js'
import type { ScanRange } from '../io/ranges.js'
import { after, from } from '../io/ranges.js'
import { type Key, relocated } from '../key/key.js'
import { checkedPartition } from '../key/rules.js'
import { extended } from '../objects.js'
import { fieldOf, MISSING } from '../values/fields.js'
import { KEY_PATH } from '../values/paths.js'
import type { Candidate, Source, Walk } from './candidates.js'
import { merged, prefixesOf, rankOf } from './candidates.js'
import { matches } from './filter.js'
import { shallowKeyPages } from './levels.js'
import { selected } from './native.js'
import { encoded, positionOf, recoded, textsIn } from './order.js'
import type { Fit, Plan } from './planner.js'
import { slicesAhead } from './slices.js'

/** The least that each of many merged streams is first asked for. With fewer, one would often be asked twice. */
const LEAST_SHARE = 4

/** The candidates of a plan, by rank; `undefined` if the backend declines it. */
export function sourceOf(walk: Walk, { fits }: Plan): Source | undefined {
  if (!fits) return scanned(walk)
  const parts = joined(fits.map((fit) => prefixesOf(fit).map((prefix) => ({ fit, prefix }))))
  const share =
    parts.length > 1
      ? Math.max(LEAST_SHARE, Math.ceil((2 * Math.min(walk.expected, 512)) / parts.length))
      : walk.expected
  const shared = extended(walk, { expected: Math.min(share, walk.expected), sideBySide: parts.length })
  const sources = parts.map(({ fit, prefix }) => {
    if (fit.type === 'native') return selected(shared, fit, prefix)
    return fit.type === 'unique' ? [claimed(walk, fit, prefix)] : indexed(shared, fit, prefix, fits.length === 1)
  })
  if (sources.includes(undefined)) return undefined
  return merged(
    [
      ...joined(sources as Source[][]),
      ...(walk.reader.staged && fits.some(({ type }) => type !== 'index') ? [staged(walk)] : []),
    ],
    walk.direction,
  )
}

async function* scanned(walk: Walk): Source {
  const { query, reader, call, seek, sorted, expected } = walk
  const reverse = sorted > 0 && walk.direction === -1
  const whole: ScanRange | undefined = query.range && extended(query.range, { reverse, isFresh: true })
  const range = sorted > 0 && seek?.key ? (seek.isInclusive ? from(whole, seek.key) : after(whole, seek.key)) : whole
  const ranges = range ? aroundBookkeeping(range) : []
  const rank = (key: Key) => rankOf(walk, [], key)
  const named = query.filter.find(
    (each) => each.type === 'comparison' && each.isEquality && each.path.text === KEY_PATH,
  )
  const isShallow = query.maxDepth < Infinity
  const keysDecide =
    query.order.length === 0 &&
    !query.distinct &&
    !query.expiry &&
    query.filter.every((each) => each.type === 'comparison' && each.path.text === KEY_PATH)
  if (named?.type === 'comparison') {
    const partition = checkedPartition('', '', query.namespace)
    const keys = named.intervals.map(({ start }) => relocated(fieldOf(start) as Key, partition))
    yield (reverse ? keys.reverse() : keys).map((key) => ({ key, rank: rank(key), isSingle: true }))
  } else if (keysDecide || isShallow) {
    // Only those that their keys do not rule out need be loaded.
    for await (const keys of isShallow
      ? shallowKeyPages(reader, ranges, query.maxDepth, call)
      : keyPages(reader, ranges, Infinity, call, expected)) {
      const isMatch = (key: Key) =>
        keysDecide && matches(query.filter, { key, value: undefined, localize: query.localize })
      yield keys.map((key) => ({
        key,
        rank: rank(key),
        isSingle: true,
        position: isMatch(key) ? entryText('', key) : undefined,
      }))
    }
  } else {
    for await (const rows of rowPages(reader, ranges, Infinity, call, sorted > 0 ? expected : Infinity)) {
      yield rows.map((row) => ({ key: row.key, rank: rank(row.key), row, isSingle: true }))
    }
  }
}

/** The entries that start with these fields, as a source for each interval of the next column. */
function indexed(walk: Walk, fit: Fit, prefix: readonly string[], isOnly: boolean): Source[] {
  const { query } = walk
  const { columns, declaration } = fit
  const slices = slicesAhead(walk, fit, prefix)
  const places = query.order.map(({ path }) => columns.findIndex((each) => each.path.text === path.text))
  // Of an array, the entry's element is surely the one that counts only if the query allows no other.
  const isSure = (at: number, i: number, marks: string) => {
    const { comparison } = query.order[i]!
    return !marks.includes(`${at}`) || (comparison === fit.fixed[at] && comparison?.intervals.length === 1)
  }
  const missing = columns.map((column) => encoded(column, MISSING))
  function candidateOf(entry: string): Candidate | undefined {
    const fields = textsIn(entry).slice(declaration!.list!.isScoped ? 1 : 0)
    const [key, marks] = [ownerOf(query.namespace, entry), marksOf(entry)]
    if (places.some((at) => at >= 0 && fields[at] === missing[at])) return undefined
    const texts = places.map((at, i) => (at < 0 ? '' : recoded(columns[at]!, query.order[i]!, fields[at]!)))
    const isKnown = fit.isCovering && places.every((at, i) => isSure(at, i, marks))
    const rank = rankOf(walk, texts, key)
    const position = !isKnown ? undefined : walk.sorted > texts.length ? rank : entryText(texts.join(''), key)
    return { key, rank, position, isSingle: isOnly && marks === '' }
  }
  return slices.map(async function* (slice) {
    for await (const entries of textsOf(walk.reader, walk.catalog, slice, walk.expected, walk.call, walk.sideBySide)) {
      yield entries.map(candidateOf).filter((each) => each !== undefined)
    }
  })
}

async function* claimed(
  { query, reader, catalog, call }: Walk,
  { declaration }: Fit,
  fields: readonly string[],
): Source {
  const key = claimKey(headerOf(query.namespace, query.kind!, declaration!), fields.join(''))
  const [claim] = await reader.read([key], call)
  if (claim) yield [{ key: ownerOf(query.namespace, catalog.decode(key, claim.data)), rank: '' }]
}

/** A transaction's own writes, which neither the backend's indexes nor a claim can be relied on to show. */
async function* staged(walk: Walk): Source {
  const { query, reader, catalog, direction } = walk
  const rows = query.range ? (reader.staged?.(query.range) ?? []) : []
  const candidates = rows.flatMap((row) => {
    const position = positionOf(query.order, {
      key: row.key,
      value: catalog.decode(row.key, row.data),
      localize: query.localize,
    })
    return position === undefined ? [] : [{ key: row.key, row, rank: rankOf(walk, textsIn(position), row.key) }]
  })
  yield candidates.sort((a, b) => direction * compareUtf8(a.rank, b.rank))
}
