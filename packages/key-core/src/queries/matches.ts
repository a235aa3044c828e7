import { compareUtf8 } from '../bytes/utf8.js'
import type { Row } from '../contract/adapter.js'
import { KeytreeError } from '../errors.js'
import { BOOKKEEPING } from '../toolkit/bookkeeping.js'
import { contains } from '../io/ranges.js'
import { Pace, weigh } from '../io/weight.js'
import type { Key } from '../key/key.js'
import { depthOf } from '../key/order.js'
import { extended } from '../objects.js'
import { adviceFor, MIGRATE } from './advice.js'
import type { Candidate, Source, Walk } from './candidates.js'
import { matches, type Subject } from './filter.js'
import { Declined } from './native.js'
import { positionOf, reachedBy, sortText, textsIn } from './order.js'
import { isListed, plansFor } from './planner.js'
import type { Plans, Runner } from './plans.js'
import { nameOf } from './plans.js'
import type { Query } from './query.js'
import { sourceOf } from './sources.js'

/** An entity that is in the answer. It has a row if it had to be loaded, or if that was asked for. */
export interface Match {
  readonly key: Key
  readonly position: string
  readonly row?: Row | undefined
  readonly value?: unknown
}

/** What is asked of a run, beside the query. */
export interface Demand extends Omit<Walk, 'sorted'>, Plans, Pick<Runner, 'onUnreadable'> {
  readonly needsRows: boolean
  /** False if any order will do, so that nothing need be held to be sorted. */
  readonly needsOrder: boolean
}

const MAX_CHUNK = 512
/** Past this, the rows that wait to be sorted are let go, and are fetched again in their turn. */
const MAX_HELD_BYTES = 16 * 2 ** 20

/** The entities that match, from the seek on. Where a plan does too much in vain, the next takes over. */
export async function* matchesOf(demand: Demand): AsyncIterable<Match[]> {
  let { seek } = demand
  let canResume = true
  let refusal: unknown
  for (const plan of demand.plans) {
    const walk = extended(demand, { seek, sorted: plan.sorted })
    const source = sourceOf(walk, plan)
    // A backend that declines a plan leaves the scan.
    const scanned = () => matchesOf({ ...demand, seek, plans: plansFor(demand.query, []) })
    if (!source) return yield* scanned()
    demand.call.trace?.('plan', nameOf(plan))
    try {
      for await (const batch of sifted(walk, source, isListed(plan) ? Infinity : demand.query.maxScanned)) {
        const { key, position } = batch.at(-1)!
        seek = { texts: textsIn(position), key, isInclusive: false }
        canResume = demand.needsOrder
        yield batch
      }
      return
    } catch (error) {
      if (error instanceof Declined) return yield* scanned()
      if (!(error instanceof TooWasteful) || !canResume) throw error instanceof TooWasteful ? error.refusal : error
      refusal ??= error.refusal
    }
  }
  throw refusal
}

class TooWasteful {
  readonly refusal: KeytreeError

  constructor(demand: Demand, problem: string) {
    this.refusal = new KeytreeError(
      'LIMIT_EXCEEDED',
      `The query ${problem}. ${demand.awaitsMigration ? MIGRATE : adviceFor(demand.query, demand.catalog)}`,
    )
  }
}

/** Holds each match until no candidate that is still to come can go before it. */
async function* sifted(demand: Demand & Walk, source: Source, maxHeld: number): AsyncIterable<Match[]> {
  const { query, direction, needsOrder } = demand
  const isTotal = demand.sorted > query.order.length
  const compare = (a: string, b: string) => direction * compareUtf8(a, b)
  const isReached = reachedBy(demand.seek, direction)
  const held = new Map<string, Match>()
  const pace = new Pace()
  // A page is held whole in any case, so it need not start with a few rows to learn their weight.
  if (query.isPage) pace.rows = Math.max(pace.rows, demand.expected)
  let [inVain, heldBytes, last, passed] = [0, 0, undefined as string | undefined, '']

  async function* release(rank: string | undefined): AsyncIterable<Match[]> {
    const isDue = ({ position }: Match) =>
      rank === undefined ||
      (isTotal ? compare(position, rank) <= 0 : compare(position, rank) < 0 && !position.startsWith(rank))
    const due = [...held.values()].filter(isDue).sort((a, b) => compare(a.position, b.position))
    for (const { position, row } of due) if (held.delete(position) && row) heldBytes -= weigh(row.data)
    last = due.at(-1)?.position ?? last
    for (let size = Math.min(demand.expected, MAX_CHUNK); due.length > 0; size = Math.min(4 * size, MAX_CHUNK)) {
      const some = due.splice(0, demand.needsRows && !due.at(-1)!.row ? Math.min(size, pace.rows) : MAX_CHUNK)
      const loaded = demand.needsRows
        ? (await evaluated(demand, some, pace)).filter(
            (match, i): match is Match => match?.position === some[i]!.position,
          )
        : some
      if (loaded.length > 0) yield loaded
    }
  }

  for await (const chunk of chunked(source, demand.expected, () => pace.rows)) {
    const inRange = chunk.filter(
      ({ key }) => contains(query.range!, key) && depthOf(key) <= query.maxDepth && key.kind !== BOOKKEEPING,
    )
    // What is known to match, and is not yet due, is loaded only when it is.
    const found = await evaluated(demand, inRange, pace, demand.needsRows && isTotal)
    /** Those that need not be held: any order will do, or nothing can go before them. */
    const unheld: Match[] = []
    inVain += chunk.length - inRange.length
    for (const [i, match] of found.entries()) {
      const { rank, isSingle, mayBeEarly } = inRange[i]!
      if (match === undefined) inVain++
      // It has another entry at its own place, or has moved since this one was read.
      if (
        !match ||
        !(mayBeEarly || match.position === rank || match.position.startsWith(rank)) ||
        !isReached(match.position)
      )
        continue
      if (!needsOrder && isSingle) {
        unheld.push(match)
        continue
      }
      if ((held.size > 0 && held.has(match.position)) || (last !== undefined && compare(match.position, last) <= 0))
        continue
      if (isTotal && held.size === 0 && match.position === rank) {
        unheld.push(match)
        last = rank
      } else {
        const weight = match.row ? weigh(match.row.data) : 0
        const keeps = demand.needsRows && heldBytes + weight <= MAX_HELD_BYTES
        if (keeps) heldBytes += weight
        held.set(match.position, keeps ? match : { key: match.key, position: match.position })
      }
    }
    const ready =
      demand.needsRows && !unheld.every((match) => 'value' in match)
        ? (await evaluated(demand, unheld, pace)).filter((match): match is Match => !!match)
        : unheld
    if (ready.length > 0) yield ready
    const { rank } = chunk.at(-1)!
    if (held.size > 0 && (rank !== passed || isTotal)) yield* release(rank)
    passed = rank
    if (inVain > query.maxScanned)
      throw new TooWasteful(demand, `read more than ${query.maxScanned} entities that did not match`)
    if (held.size > maxHeld)
      throw new TooWasteful(demand, `would sort more than ${query.maxScanned} entities in memory`)
  }
  if (held.size > 0) yield* release(undefined)
}

/** The `matchOf` each. Those that are known to match are loaded only if `loadsAll`. */
async function evaluated(
  demand: Demand,
  items: readonly (Pick<Candidate, 'key' | 'row' | 'position'> & { value?: unknown })[],
  pace: Pace,
  loadsAll = true,
): Promise<(Match | undefined | null)[]> {
  const { reader, call } = demand
  const wanted = items.filter(({ row, position }) => !row && (loadsAll || position === undefined))
  const keys = wanted.map(({ key }) => key)
  const rows = keys.length > 0 ? await (reader.refresh?.(keys, call) ?? reader.read(keys, call)) : []
  pace.note(keys.length > 0 ? rows : items.map(({ row }) => row))
  let next = 0
  return items.map((item) => {
    const row = item === wanted[next] ? rows[next++] : (item.row ?? null)
    if (row === null || 'value' in item) return item as Match
    return row && matchOf(demand, item.key, row)
  })
}

/** The entity as a match, or `undefined` if it is none, or null if it has expired. */
function matchOf(demand: Demand, key: Key, row: Row): Match | undefined | null {
  const { query, catalog } = demand
  const subject = subjectOf(demand, query, key, row)
  if (!subject) return undefined
  const { value } = subject
  if (query.expiry === 'hidden' && catalog.isExpired(key, value)) return null
  const position = matchingPosition(query, subject)
  return position === undefined ? undefined : { key, position, row, value }
}

/** `undefined` if the value cannot be read, and the runner passes over such a one. */
export function subjectOf(
  { catalog, onUnreadable }: Pick<Runner, 'catalog' | 'onUnreadable'>,
  { localize }: Query,
  key: Key,
  row: Row,
): Subject | undefined {
  try {
    return { key, value: catalog.decode(key, row.data), localize }
  } catch (error) {
    if (!onUnreadable) throw error
    return void onUnreadable(key, error)
  }
}

/** `undefined` if the entity does not match. */
export function matchingPosition({ filter, distinct, order }: Query, subject: Subject): string | undefined {
  const isMatch = matches(filter, subject) && !distinct?.some((term) => sortText(term, subject) === undefined)
  return isMatch ? positionOf(order, subject) : undefined
}

/** Candidates in chunks that start at the size that is likely to be enough, so that one request loads each. */
async function* chunked(source: Source, expected: number, most: () => number): Source {
  let size = Math.min(expected, MAX_CHUNK)
  let due = expected
  let waiting: Candidate[] = []
  const wanted = () => Math.min(due > 0 ? due : size, MAX_CHUNK, most())
  for await (const batch of source) {
    waiting = waiting.concat(batch)
    for (; waiting.length >= wanted(); size = Math.min(4 * size, MAX_CHUNK)) {
      const chunk = waiting.splice(0, wanted())
      due -= chunk.length
      yield chunk
    }
  }
  if (waiting.length > 0) yield waiting
}
