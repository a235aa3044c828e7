import { product } from '../bytes/arrays.js'
import { compareUtf8 } from '../bytes/utf8.js'
import { entryText } from '../catalog/entries.js'
import type { Row } from '../contract/rows.js'
import type { Key } from '../key/key.js'
import type { Seek } from './order.js'
import { decoded, encoded } from './order.js'
import type { Fit } from './planner.js'
import type { Query } from './query.js'
import type { Runner } from './runner.js'

/** An entity that may be in the answer. */
export interface Candidate {
  readonly key: Key
  /** The start of its position, as far as its source is sorted. No later candidate of the source comes before it. */
  readonly rank: string
  readonly row?: Row | undefined
  /** Its whole position, if it is known to match. That holds for its `row` too. */
  readonly position?: string | undefined
  /** Whether its source gives it only once. */
  readonly isSingle?: boolean
  /** Whether it may come only here, before its place. */
  readonly mayBeEarly?: boolean
}

export type Source = AsyncIterable<Candidate[]>

/** What a source is asked for. */
export interface Walk {
  readonly query: Query
  readonly runner: Runner
  /** Whether the answer comes with its entities. */
  readonly needsRows: boolean
  readonly direction: 1 | -1
  /** A source may start before it. */
  readonly seek: Seek | undefined
  /** How many terms a rank has; one more if it has the key. */
  readonly sorted: number
  /** How many candidates are likely to be used. */
  readonly expected: number
  /** How many sources are merged, this one among them. */
  readonly sideBySide?: number
}

/** Where a walk starts, and which way it goes. */
export type Start = Pick<Walk, 'query' | 'seek' | 'direction'>

export function rankOf({ query, sorted }: Walk, texts: readonly string[], key: Key): string {
  return sorted > query.order.length ? entryText(texts.join(''), key) : texts.slice(0, sorted).join('')
}

/** Each way to pick one field for every fixed column. */
export function prefixesOf({ fixed }: Fit): string[][] {
  if (fixed.every(({ intervals }) => intervals.length === 1)) return [fixed.map(({ intervals }) => intervals[0]!.start)]
  return product(fixed.map(({ intervals }) => intervals.map(({ start }) => start)))
}

/**
 * What a seek means for the entries that start with these fields: the fields of the next columns to go on from, and
 * whether those are all of the seek. It gives `undefined` if all the entries are before it.
 */
export function seekWithin(
  walk: Start,
  fit: Fit,
  prefix: readonly string[],
): { texts: string[]; isWhole: boolean } | undefined {
  const { seek, query, direction } = walk
  const texts: string[] = []
  for (const [i, text] of seek?.texts.slice(0, fit.sorted).entries() ?? []) {
    const term = query.order[i]!
    const own = prefix[fit.columns.findIndex(({ path }) => path.text === term.path.text)]
    const order = own === undefined ? 0 : direction * compareUtf8(encoded(term, own), text)
    if (order < 0 && texts.length === 0) return undefined
    if (order !== 0) return { texts, isWhole: false }
    if (own === undefined) texts.push(decoded(term, text))
  }
  return { texts, isWhole: seek !== undefined && fit.sorted >= seek.texts.length + (seek.key ? 1 : 0) }
}

/** Merges sources by rank. They are read side by side, and each only when its candidates are needed. */
export function merged(sources: readonly Source[], direction: 1 | -1): Source {
  return sources.length === 1 ? sources[0]! : interleaved(sources, direction)
}

async function* interleaved(sources: readonly Source[], direction: 1 | -1): Source {
  const compare = (a: string, b: string) => direction * compareUtf8(a, b)
  let heads = sources.map((source) => ({ pages: source[Symbol.asyncIterator](), held: [] as Candidate[] }))
  for (;;) {
    await Promise.all(
      heads.map(async (head) => {
        while (head.held.length === 0) {
          const next = await head.pages.next()
          if (next.done) return
          head.held = next.value
        }
      }),
    )
    heads = heads.filter(({ held }) => held.length > 0)
    if (heads.length === 0) return
    const bound = heads.map(({ held }) => held.at(-1)!.rank).reduce((a, b) => (compare(a, b) <= 0 ? a : b))
    const ready = heads.flatMap(({ held }) => {
      const end = held.findIndex(({ rank }) => compare(rank, bound) > 0)
      return held.splice(0, end < 0 ? held.length : end)
    })
    yield ready.sort((a, b) => compare(a.rank, b.rank))
  }
}
