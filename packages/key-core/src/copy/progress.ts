import type { Manifest } from '../contract/adapter.js'
import { groupedBy } from '../io/batching.js'
import type { Key } from '../key/key.js'
import type { Value } from '../values/value.js'

export interface Entity {
  readonly key: Key
  readonly value: Value
  /** Set by a reader of a backend's own files, where they hold more than the value shows. */
  readonly origin?: Origin | undefined
}

export interface Origin {
  /** The name in the manifest of the backend. */
  readonly backend: string
  /** The entity as a backend of that name stores it, in that backend's project. */
  dataFor(target: Pick<Manifest, 'project' | 'database'>): unknown
  /** What any other backend loses, for the report. */
  extras(): readonly string[]
}

export interface Problem {
  readonly key: Key
  /**
   * - `different`: the target has another value, which was kept.
   * - `skipped`: the entity cannot be read, the target cannot hold it, or its kind refuses it.
   * - `inexact`: the value was carried, without something else that the source stores with it.
   * - `unverified`: afterwards, the target did not have the source's value.
   */
  readonly type: 'different' | 'skipped' | 'inexact' | 'unverified'
  readonly message: string
}

/** Counts of entities, the store's own bookkeeping among them. It is plain JSON. */
export interface Progress extends Readonly<Record<Problem['type'], number>> {
  readonly written: number
  /** The target had them already. */
  readonly unchanged: number
  readonly verified: number
  /** Counted only by a sync. */
  readonly deleted?: number
  /** Set if it wrote a kind that has declarations, and did not keep them. The target then needs `store.migrate()`. */
  readonly needsMigration?: true
  /** Where the copy has got to. */
  readonly cursor?: string | undefined
  /** The counts as they were at the cursor, if they have moved on since. A resume counts on from these. */
  readonly atCursor?: Handled
}

type Handled = Pick<Progress, 'written' | 'unchanged' | 'different' | 'skipped' | 'inexact'>

export type OnProblem = (problem: Problem) => void

const FEW = 3

export class Tally {
  readonly counts: { -readonly [Name in keyof Progress]: Progress[Name] }
  readonly #onProblem: OnProblem | undefined
  #atCursor: Handled
  #latest: { readonly extras: readonly string[]; readonly message: string } | undefined

  constructor(onProblem: OnProblem | undefined, resume?: Progress) {
    const { atCursor, ...earlier } = resume ?? {}
    this.counts = {
      written: 0,
      unchanged: 0,
      different: 0,
      skipped: 0,
      inexact: 0,
      ...earlier,
      ...atCursor,
      verified: 0,
      unverified: 0,
    }
    this.#atCursor = handledIn(this.counts)
    this.#onProblem = onProblem
  }

  /** All that has been counted must lie before it. */
  moveCursor(cursor: string): void {
    this.counts.cursor = cursor
    this.#atCursor = handledIn(this.counts)
  }

  progress(): Progress {
    const [counts, atCursor] = [{ ...this.counts }, { ...this.#atCursor }]
    const isAhead = Object.entries(atCursor).some(([name, count]) => counts[name as keyof Handled] !== count)
    return isAhead ? { ...counts, atCursor } : counts
  }

  report(key: Key, type: Problem['type'], message: string): void {
    this.counts[type]++
    this.#onProblem?.({ key, type, message })
  }

  /** A list may hold for every entity of a kind, and its message is then made once. */
  reportExtras(key: Key, extras: readonly string[]): void {
    if (extras.length === 0) return
    if (this.#latest?.extras !== extras)
      this.#latest = { extras, message: `Its value is carried, without these details: ${listed(extras)}.` }
    this.report(key, 'inexact', this.#latest.message)
  }

  reportKept(key: Key): void {
    this.report(key, 'different', 'The target has another value, which was kept.')
  }
}

/** What holds for more than a few properties is said once, with their names. */
function listed(extras: readonly string[]): string {
  if (extras.length <= FEW) return extras.join('; ')
  const endingOf = (extra: string) => (extra.startsWith('that ') ? extra.slice(extra.lastIndexOf(' is ')) : extra)
  return groupedBy(extras, endingOf)
    .map((alike) => {
      if (alike.length <= FEW) return alike.join('; ')
      const ending = endingOf(alike[0]!)
      return `that each of ${alike.map((extra) => extra.slice('that '.length, -ending.length)).join(', ')}${ending}`
    })
    .join('; ')
}

function handledIn({ written, unchanged, different, skipped, inexact }: Progress): Handled {
  return { written, unchanged, different, skipped, inexact }
}
