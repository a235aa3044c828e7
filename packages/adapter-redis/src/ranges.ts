import { type IndexRange, type KeyRange, pathBounds, type RangeCheck } from '@keytree/key-core/adapter'
import { entryText, type Layout, type NamespaceKeys } from './layout.js'

/** A range as a stretch of a sorted set. The bounds are as ZRANGE takes them, so `from` is the greater in reverse. */
export interface Span {
  readonly names: NamespaceKeys
  readonly set: string
  readonly from: string
  readonly to: string
  readonly reverse: boolean
  readonly now: number | undefined
}

/** What one request has found of a span. */
export interface Step {
  readonly members: string[]
  /** The row of each member, if they were asked for. */
  readonly rows: string[]
  /** Where the span goes on, unless it has no more. */
  readonly next: string | undefined
}

export function spanOf(layout: Layout, range: KeyRange | IndexRange): Span {
  const names = layout.of(range.namespace)
  const { reverse, now } = range
  const [min, max] = boundsOf(range)
  const set = 'index' in range ? names.entries : range.kind === undefined ? names.paths : names.kind(range.kind)
  return { names, set, from: reverse ? max : min, to: reverse ? min : max, reverse, now }
}

function boundsOf(range: KeyRange | IndexRange): [min: string, max: string] {
  if ('index' in range) {
    const { index, start, end } = range
    return [`[${entryText({ index, name: start })}`, `(${entryText({ index, name: end })}`]
  }
  const { start, end } = pathBounds(range)
  // The empty member is no path.
  return [start ? `[${start}` : '(', end ? `(${end}` : '+']
}

/** What a range check expects, as `entryIn` gives it of each member. */
export function expectedOf({ range, found }: RangeCheck): readonly string[] {
  return 'index' in range ? found.map((name) => entryText({ index: range.index, name })) : found
}
