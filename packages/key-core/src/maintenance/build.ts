import { headerOf } from '../indexes/entries.js'
import type { Part } from '../indexes/records.js'
import { BOOKKEEPING } from '../toolkit/bookkeeping.js'
import { rowPages } from '../io/pages.js'
import { after, contains, wholeRange } from '../io/ranges.js'
import { Pace } from '../io/weight.js'
import { KeySet } from '../key/collections.js'
import type { Key } from '../key/key.js'
import type { Filled, Filling } from './fill.js'
import { fill } from './fill.js'
import { deleteStale } from './stale.js'
import type { Workshop } from './workshop.js'

/** The building of some parts of one kind. */
export interface Building extends Filling {
  readonly kind: string
}

/** What one page of the work did. */
export interface Step extends Filled {
  /** How many entities and entries it looked at, and how many of those were entities. */
  readonly count: number
  readonly entities: number
  readonly last: Key
}

/** Brings entries into line with entities in one namespace, a page at a time, from after `start`. */
export async function* build(
  workshop: Workshop,
  building: Building,
  namespace: string,
  start: Key | undefined,
  limit: number,
): AsyncIterable<Step> {
  const { kind, declarations, rehearsed } = building
  const headers = rehearsed ? [] : [...new KeySet(declarations.map((each) => headerOf(namespace, kind, each)))]
  // Stale entries go first, so that an interrupted build leaves none behind the entities that it has done.
  const stages = [...headers.map((header) => wholeRange(namespace, BOOKKEEPING, header)), wholeRange(namespace, kind)]
  const at = start ? stages.findIndex((range) => contains(range, start)) : -1
  const ranges =
    at < 0 ? stages : [after(stages[at], start!), ...stages.slice(at + 1)].filter((range) => range !== undefined)
  const pace = new Pace()
  // A page of entities is got ready while the backend commits the one before, and is committed once that is reported.
  let committing: Promise<Step> | undefined
  try {
    for await (const rows of rowPages(workshop.services.backend, ranges, limit, workshop.call)) {
      const [count, last] = [rows.length, rows.at(-1)!.key]
      if (last.kind === BOOKKEEPING) {
        await deleteStale(workshop, kind, rows, pace)
        yield { count, last, entities: 0, violations: [], upgraded: 0, unupgraded: 0 }
        continue
      }
      let giveTurn = () => {}
      const turn = new Promise<void>((resolve) => {
        giveTurn = resolve
      })
      const next = fill(workshop, building, rows, turn).then((filled) => ({ count, last, entities: count, ...filled }))
      next.catch(() => {})
      if (committing) yield await committing
      giveTurn()
      committing = next
    }
    if (committing) yield await committing
  } finally {
    await committing?.catch(() => {})
  }
}

/** A violation that names no declaration, such as a value that cannot be read, is of them all. */
export function isFlawed({ declaration }: Part, { violations, unupgraded }: Omit<Filled, 'upgraded'>): boolean {
  if (!declaration) return unupgraded > 0
  return violations.some(({ error }) => (error.constraint ?? declaration.name) === declaration.name)
}
