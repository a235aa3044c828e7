import { KeytreeError } from '../errors.js'
import type { IdAllocator } from '../ids/allocator.js'
import { headerStart, kindStartOf, ownerOf, referencesHeader } from '../indexes/entries.js'
import { Indexes } from '../indexes/indexes.js'
import { Readiness } from '../indexes/readiness.js'
import { indexStep } from '../indexes/step.js'
import type { Backend } from '../io/backend.js'
import { groupedBy, split } from '../io/batching.js'
import { BOOKKEEPING } from '../toolkit/bookkeeping.js'
import type { Call } from '../io/call.js'
import { Catalog } from '../io/catalog.js'
import { type Mutation, mutationOf } from '../io/mutation.js'
import type { Scope } from '../io/scope.js'
import type { AnyKind } from '../kinds/kind.js'
import { inParts } from '../maintenance/commits.js'
import type { Workshop } from '../maintenance/workshop.js'
import type { Attempt } from '../transactions/attempt.js'
import { Novelty } from '../transactions/novelty.js'
import { withoutViolations } from '../transactions/stepped.js'
import { sameValue } from '../values/equality.js'
import type { Tally } from './progress.js'

const MAX_ENTITIES = 500
const MAX_BYTES = 4 * 2 ** 20
/** The most memory that waiting entities may take, and what each takes beside its own size. */
const MAX_WAITING = 64 * 2 ** 20
const OVERHEAD = 1000

type Outcome = readonly [Mutation, 'written' | 'unchanged' | 'different' | KeytreeError]

/** Loads the entities of the listed kinds as a store writes them: through their schemas, and with their index entries. */
export class Admission {
  readonly #workshop: Workshop
  readonly #tally: Tally
  readonly #starts: Set<string | undefined>
  /** Those that refer to an entity which may yet come. */
  #waiting: Mutation[] = []
  #waitingBytes = 0

  constructor(backend: Backend, scope: Scope, ids: IdAllocator, kinds: readonly AnyKind[], tally: Tally, call: Call) {
    const catalog = new Catalog(backend, scope, backend.manifest.maxValueBytes, kinds)
    const indexes = new Indexes(catalog, scope, new Readiness(backend, catalog))
    const services = { backend, ids, step: indexStep(indexes, catalog), novelty: new Novelty() }
    this.#workshop = { services, catalog, indexes, call }
    this.#tally = tally
    this.#starts = new Set(catalog.definitions.map(({ name }) => headerStart(name)))
  }

  get isWaiting(): boolean {
    return this.#waiting.length > 0
  }

  lists(kind: string): boolean {
    return this.#workshop.catalog.listed(kind) !== undefined
  }

  /** Whether it is an index entry of a listed kind. Those are made anew from the entities. */
  derives({ key, data }: Mutation): boolean {
    if (key.kind !== BOOKKEEPING) return false
    if (!referencesHeader(key.namespace).equals(key.parent)) return this.#starts.has(kindStartOf(key))
    return this.lists(ownerOf(key.namespace, this.#workshop.catalog.decode(key, data) ?? key.id).kind)
  }

  /** The values come as they are stored, so they pass the codec and the upgrade first. */
  async write(given: readonly Mutation[], overwrite: boolean): Promise<void> {
    const { catalog } = this.#workshop
    const mutations: Mutation[] = []
    for (const { key, data } of given) {
      try {
        mutations.push(await mutationOf(catalog.patch(key, catalog.decode(key, data), [])))
      } catch (error) {
        if (!(error instanceof KeytreeError)) throw error
        this.#tally.report(key, 'skipped', error.message)
      }
    }
    await this.#commit(mutations, overwrite, true)
  }

  /** Tries those that wait for as long as some get written, and reports the rest. */
  async finish(overwrite: boolean): Promise<void> {
    for (let before = Infinity; this.isWaiting; ) {
      const waiting = this.#waiting
      this.#waiting = []
      this.#waitingBytes = 0
      await this.#commit(waiting.reverse(), overwrite, waiting.length < before)
      before = waiting.length
    }
  }

  async #commit(mutations: readonly Mutation[], overwrite: boolean, mayWait: boolean): Promise<void> {
    const groups = groupedBy(mutations, ({ key }) => key.namespace)
    for (const part of groups.flatMap((group) => split(group, MAX_ENTITIES, MAX_BYTES, ({ size }) => size))) {
      const outcomes = await inParts(
        this.#workshop,
        part,
        (attempt, some) => this.#stage(attempt, some, overwrite),
        (mutation, error): Outcome[] => [[mutation, error]],
      )
      for (const outcome of outcomes.flat()) this.#count(outcome, mayWait)
    }
  }

  async #stage(attempt: Attempt, some: readonly Mutation[], overwrite: boolean): Promise<Outcome[]> {
    const rows = await attempt.read(
      some.map(({ key }) => key),
      this.#workshop.call,
    )
    const states = some.map((mutation, i) => {
      if (rows[i] && this.#isSame(mutation, rows[i].data)) return 'unchanged'
      if (rows[i] && !overwrite) return 'different'
      attempt.stage(mutation)
      return 'written'
    })
    const refusals = await withoutViolations(attempt)
    return some.map((mutation, i) => [mutation, refusals.get(mutation.key) ?? states[i]!])
  }

  #isSame({ data }: Mutation, stored: unknown): boolean {
    const { adapter } = this.#workshop.services.backend
    try {
      return sameValue(adapter.decode(stored), adapter.decode(data))
    } catch {
      return false
    }
  }

  #count([mutation, outcome]: Outcome, mayWait: boolean): void {
    const { key, size } = mutation
    if (outcome === 'different') this.#tally.reportKept(key)
    else if (typeof outcome === 'string') this.#tally.counts[outcome]++
    else if (mayWait && outcome.code === 'BROKEN_REFERENCE' && this.#waitingBytes < MAX_WAITING) {
      this.#waiting.push(mutation)
      this.#waitingBytes += size + OVERHEAD
    } else this.#tally.report(key, 'skipped', outcome.message)
  }
}
