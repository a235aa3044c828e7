import { hasAt } from '../bytes/utf8.js'
import type { IndexRow, Siblings } from '../contract/adapter.js'
import { overflowStart, ownerOf, withoutMarks } from '../indexes/entries.js'
import { isExact, rangeOf } from '../indexes/slices.js'
import { after, type ScanRange } from '../io/ranges.js'
import { internals } from '../key/key.js'
import { checkedPartition } from '../key/rules.js'
import { fieldText } from '../values/fields.js'
import { elementsAt } from '../values/paths.js'
import type { Subject } from './filter.js'
import { type Match, matchingPosition, subjectOf } from './matches.js'
import { equalMatches } from './native-page.js'
import { encoded, reachedBy } from './order.js'
import { type Fit, fitOf, keepsToAncestor } from './planner.js'
import { declaredIndexes, type Runner } from './plans.js'
import type { Query } from './query.js'
import { headOf, slicesAhead } from './slices.js'

// A list screen usually shows one run of one index, in the index's own order. Nothing then has to be planned, merged or
// sorted: the entries are read, with their entities where the backend can do that in one request.

const MAX_LIMIT = 512
/** A page that takes more requests than this for its entries meets many that do not count. The general way bounds that. */
const MAX_ROUNDS = 2

/** The matches that `answerTo` would give, with their rows; `undefined` if the query is not that simple. */
export function straightMatches(runner: Runner, query: Query): Promise<Match[] | undefined> | undefined {
  if (!isOneRun(query)) return undefined
  return runner.catalog.hasNativeIndexes ? equalMatches(runner, query) : listedMatches(runner, query)
}

async function listedMatches(runner: Runner, query: Query): Promise<Match[] | undefined> {
  const { reader, call } = runner
  const { namespace, limit, cursor, direction } = query
  const fit = straightFit(runner, query)
  if (!fit) return undefined
  const prefix = fit.fixed.map(({ intervals }) => intervals[0]!.start)
  const [slice, other] = slicesAhead({ query, seek: cursor, direction }, fit, prefix)
  if (!slice || other || !isExact(slice)) return undefined
  // An entry has its entity's position from here on, and then perhaps marks.
  const start = headOf(query, fit, prefix.slice(0, fit.columns.length - query.order.length)).length
  const hasOnlyFieldsOf = fieldsCheck(query, fit)
  const isReached = reachedBy(cursor, direction)
  const likely = likelySiblings(runner, query)
  call.trace?.('plan', 'index')

  const found: Match[] = []
  let mayRepeat = false
  for (let range = rangeOf(slice), round = 1; range; round++) {
    if (round > MAX_ROUNDS) return undefined
    const entries: IndexRow[] = await (reader.scanIndex?.(range, limit, likely, call) ??
      entriesAlone(runner, range, limit))
    if (entries.some(({ name }) => overflowStart(name) !== undefined)) return undefined
    const owners = entries.map(({ name }) => ownerOf(namespace, name))
    const rest = owners.filter((_, i) => !entries[i]!.row)
    const restRows = rest.length > 0 ? await (reader.refresh?.(rest, call) ?? reader.read(rest, call)) : []
    for (let i = 0, next = 0; i < entries.length && found.length < limit; i++) {
      const { name, row = restRows[next++] } = entries[i]!
      const subject = row && subjectOf(runner, query, owners[i]!, row)
      const position = withoutMarks(name).slice(start)
      // Two entries with one position differ in their marks.
      mayRepeat ||= start + position.length < name.length
      if (!subject || !hasOnlyFieldsOf(name, subject)) {
        const actual = subject && matchingPosition(query, subject)
        if (actual === undefined && query.maxScanned < MAX_ROUNDS * limit) return undefined
        // An entity with another position has another entry there, or has moved since this one was read.
        if (actual !== position) continue
      }
      if (isReached(position) && !(mayRepeat && position === found.at(-1)?.position))
        found.push({ key: owners[i]!, position, row, value: subject!.value })
    }
    if (entries.length < limit || found.length === limit) break
    range = after(range, slice.header.child(slice.header.kind, entries.at(-1)!.name))
  }
  return found
}

/** Tells whether an entity has one field for each column, and its entry has the same. It then matches as the entry does. */
function fieldsCheck(query: Query, fit: Fit): (entry: string, subject: Subject) => boolean {
  const start = headOf(query, fit, []).length
  // In a fixed column all entries have one text, so a field that was right there once is right again.
  const known: { readonly element: unknown; readonly end: number }[] = []
  return (entry, { key, value, localize }) => {
    let at = start
    for (let i = 0; i < fit.columns.length; i++) {
      const elements = elementsAt(fit.columns[i]!.path, key, value)
      if (elements.length !== 1) return false
      if (i < known.length && known[i]!.element === elements[0]) {
        at = known[i]!.end
        continue
      }
      const field = fieldText(elements[0], localize)
      const text = field && encoded(fit.columns[i]!, field)
      if (!text || !hasAt(entry, text, at)) return false
      at += text.length
      if (i < fit.fixed.length) known[i] ??= { element: elements[0], end: at }
    }
    return true
  }
}

/** The query's entities, if they may be right below its ancestor. */
function likelySiblings({ catalog }: Runner, { namespace, kind, ancestor }: Query): Siblings | undefined {
  const { parents, id } = catalog.listed(kind!)!
  if (!parents.some((parent) => parent?.name === ancestor?.kind)) return undefined
  const key = internals.bound(checkedPartition('', '', namespace), ancestor, kind!, undefined)
  return { key, hasNames: id !== 'integer' && id !== 'any' }
}

async function entriesAlone({ reader, call }: Runner, range: ScanRange, limit: number): Promise<IndexRow[]> {
  return (await reader.scanKeys(range, limit, call)).map(({ id }) => ({ name: id as string, row: undefined }))
}

/** Whether only the conditions, the ancestor and a cursor select from the order. */
function isOneRun(query: Query): boolean {
  const { range, limit, offset, window, distinct, maxDepth, cursor } = query
  const hasWholeRange = range !== undefined && range.start === query.ancestor && !range.startExclusive && !range.end
  const skips = offset > 0 || window !== undefined || distinct !== undefined || maxDepth < Infinity
  return hasWholeRange && !skips && limit <= MAX_LIMIT && !cursor?.isBackward
}

/** An index whose entries alone tell the answer, and whose last columns are the order. */
function straightFit({ catalog, readiness }: Runner, query: Query): Fit | undefined {
  const { namespace, kind, order } = query
  for (const index of kind === undefined ? [] : declaredIndexes(catalog.listed(kind), query)) {
    const fit = index.type === 'index' ? fitOf(query, query.filter, index, 1) : undefined
    if (!fit?.isCovering || fit.sorted <= order.length || (query.ancestor && !keepsToAncestor(fit))) continue
    const first = fit.columns.length - order.length
    const endsInOrder = order.every(({ path, isDescending }, i) => {
      const column = fit.columns[first + i]
      return column?.path.text === path.text && column.isDescending === isDescending
    })
    if (endsInOrder && first <= fit.fixed.length && readiness.isKnownBuilt(namespace, kind!, index.declaration!))
      return fit
  }
  return undefined
}
