import { compareUtf8 } from '../bytes/utf8.js'
import { entryText, FIRST, LAST, pastFields } from '../catalog/entries.js'
import type { Rule } from '../catalog/rules.js'
import { pathBounds } from '../toolkit/bounds.js'
import { descendingBound, fieldText } from '../values/fields.js'
import { type Start, seekWithin } from './candidates.js'
import type { Slice } from './entries.js'
import type { Interval } from './intervals.js'
import { EVERY_FIELD, earlier, later } from './intervals.js'
import { encoded } from './order.js'
import { type Fit, keepsToAncestor } from './planner.js'
import type { Query } from './query.js'

/** The text that the entries with these leading fields start with. */
function headOf(query: Query, { columns, declaration }: Fit, texts: readonly string[]): string {
  const scope = declaration!.list!.isScoped ? fieldText(query.ancestor ?? null, query.localize)! : ''
  return scope + texts.map((text, i) => encoded(columns[i]!, text)).join('')
}

/** The parts of an index that hold the query's entries with these leading fields, in ascending order. */
export function slicesOf(query: Query, fit: Fit, prefix: readonly string[]): Slice[] {
  const { namespace } = query
  const ancestor = keepsToAncestor(fit) ? query.ancestor : undefined
  const fields = prefix.length === fit.columns.length ? headOf(query, fit, prefix) : undefined
  const spans = spansOf(query, fit, prefix).sort((a, b) => compareUtf8(a.start, b.start))
  return spans.map(({ start, end }) => ({ rule: fit.rule!, namespace, ancestor, start, end, reverse: false, fields }))
}

/** The same from where a walk starts, each in the direction in which it is read. */
export function slicesAhead(walk: Start, fit: Fit, prefix: readonly string[]): Slice[] {
  const { query, seek } = walk
  const within = seekWithin(walk, fit, prefix)
  if (!within || !query.range) return []
  const reverse = (walk.direction === -1) !== fit.isFlipped
  let rest: Interval = { start: FIRST, end: LAST }
  if (seek) {
    const fields = headOf(query, fit, [...prefix, ...within.texts])
    const key = within.isWhole && seek.key
    const [low, high] = key
      ? [entryText(fields, key), `${entryText(fields, key)}!`]
      : [fields || FIRST, pastFields(fields)]
    const isPast = within.isWhole && !seek.isInclusive
    rest = reverse ? { start: FIRST, end: isPast ? low : high } : { start: isPast ? high : low, end: LAST }
  }
  return slicesOf(query, fit, prefix)
    .map((slice) => ({ ...slice, start: later(slice.start, rest.start), end: earlier(slice.end, rest.end), reverse }))
    .filter(({ start, end }) => compareUtf8(start, end) < 0)
}

/** The texts that a search has yet to read, from where a walk starts. */
export function searchedSpan({ query, seek, direction }: Start): Interval {
  const { start, end } = query.search!
  if (!seek) return { start, end }
  const isPast = seek.isInclusive === (direction === -1)
  const edge = entryText(seek.texts.join(''), seek.key!) + (isPast ? '!' : '')
  return direction === 1 ? { start: later(start, edge), end } : { start, end: earlier(end, edge) }
}

export function searchedSlice(walk: Start, rule: Rule): Slice {
  const { namespace, search } = walk.query
  return {
    rule,
    namespace,
    ancestor: undefined,
    reverse: walk.direction === -1,
    fields: search!.fields,
    ...searchedSpan(walk),
  }
}

function spansOf(query: Query, fit: Fit, prefix: readonly string[]): Interval[] {
  const head = headOf(query, fit, prefix)
  const column = fit.columns[prefix.length]
  if (!column) {
    // After an exclusive start come the marks of its own entry, which its key then rules out.
    const { start, end } = pathBounds(query.range!)
    return [{ start: `${head}#${start}`, end: end === undefined ? `${head}$` : `${head}#${end}` }]
  }
  const sortedBy = query.order.find(({ path }) => path.text === column.path.text)
  const intervals = (fit.ranged ?? sortedBy?.comparison)?.intervals ?? (sortedBy && [EVERY_FIELD])
  if (!intervals) return [{ start: head || FIRST, end: pastFields(head) }]
  // A condition that was left out of the plan has too many intervals to read each by itself.
  const spans =
    fit.ranged || intervals.length === 0 ? intervals : [{ start: intervals[0]!.start, end: intervals.at(-1)!.end }]
  return spans.map(({ start, end }) =>
    column.isDescending
      ? { start: head + descendingBound(end), end: head + descendingBound(start) }
      : { start: head + start, end: head + end },
  )
}
