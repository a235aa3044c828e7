import type { Check } from '../contract/commits.js'
import type { Row } from '../contract/rows.js'
import { hasCode, KeytreeError } from '../errors.js'
import { abortable, DETACHED } from '../io/call.js'
import { mayBeOfOne } from '../io/failures.js'
import { type Mutation, replacing } from '../io/mutation.js'
import { AGAIN, DEFAULT_ATTEMPTS, retrying } from '../io/retry.js'
import type { Key } from '../key/key.js'
import { isPromise } from '../promises.js'
import type { Batcher } from './batcher.js'
import type { CallbackTimeout } from './callback-timeout.js'
import { conditionsHold } from './commit.js'
import { IndexedWrite } from './indexing.js'
import type { Intent, Job } from './job.js'
import { Request } from './request.js'
import type { Services } from './services.js'
import { rowOf, staged } from './uncommitted.js'

/** A commit takes on no more jobs after so many milliseconds, so that a writer elsewhere seldom gets in first. */
const WINDOW = 20
const LATE = Symbol('late')
/** Each job has its own limit. */
const UNLIMITED = { attempts: Infinity }

/** The jobs of one key that are to be applied in order. */
export interface Line {
  jobs: Job[]
  readonly timeout: CallbackTimeout
  /** Hands the key to the jobs that are left, which are no longer this line's. */
  giveWay(rest: Job[]): void
}

type Outcome = { readonly answer: unknown } | { readonly error: unknown }

/** Applies the jobs of one key one after the other, many to a commit. Each succeeds or fails by itself. */
export async function applyInOrder(services: Services, batcher: Batcher, line: Line): Promise<void> {
  async function attempt(): Promise<undefined | typeof AGAIN> {
    for (line.jobs = line.jobs.filter(isOpen); line.jobs.length > 0; line.jobs = line.jobs.filter(isOpen)) {
      const run = new Run(services, line)
      try {
        await run.stage()
        const taken = [...run.outcomes.keys()]
        if (await run.commit(batcher)) line.jobs = line.jobs.slice(taken.length)
        // A caller has been told that its job was not applied, and the jobs after it have built on it.
        else if (taken.every(isOpen)) return countConflict(taken)
      } catch (error) {
        if (run.outcomes.size > 1 && mayBeOfOne(error)) {
          for (const job of line.jobs.splice(0, run.outcomes.size))
            await applyInOrder(services, batcher, { ...line, jobs: [job] })
        } else {
          // Those who wait would each wait out the same dead server, though their fate is not in doubt.
          for (const job of hasCode(error, 'UNAVAILABLE') || run.outcomes.size === 0
            ? line.jobs
            : run.outcomes.keys()) {
            const outcome = run.outcomes.get(job)
            job.fail(outcome && 'error' in outcome ? outcome.error : error)
          }
        }
      }
    }
    return undefined
  }
  await retrying(attempt, () => undefined, UNLIMITED)
}

/** The first jobs of a line, as one write. */
class Run {
  readonly outcomes = new Map<Job, Outcome>()
  readonly #services: Services
  readonly #line: Line
  readonly #key: Key
  /** What the jobs rely on, and the row if that was read. */
  #check: (Check & { readonly row?: Row | undefined }) | undefined
  #isRead = false
  #write: Mutation | undefined
  #closesAt = Infinity

  constructor(services: Services, line: Line) {
    this.#services = services
    this.#line = line
    this.#key = line.jobs[0]!.key
  }

  /** Takes the first job, and as many more as fit in the window. It throws if the backend fails. */
  async stage(): Promise<void> {
    const { jobs } = this.#line
    const { backend, registrar } = this.#services
    const loading = backend.catalogLoaded(DETACHED)
    if (loading) await loading
    for (const [i, job] of jobs.entries()) {
      // A job that limits how often its function runs is not made to share a commit's fate.
      const isAlone = (job.call.attempts ?? jobs[0]!.call.attempts) !== undefined
      if (i > 0 && (isAlone || performance.now() > this.#closesAt)) return
      const intent = job.intent as Intent
      const before = this.#write
      const outcome =
        intent.type === 'write' ? this.#put(intent.mutation, [job.key]) : await this.#decide(job, intent, i === 0)
      if (outcome === LATE) return
      // Only the last write is judged. That does for the others if they have the same unique values and references.
      if (before && this.#write !== before) {
        const preparing = registrar.prepare([before, this.#write!], false)
        if (preparing) await preparing.catch(() => {})
        if (this.#constrainedIn(before) !== this.#constrainedIn(this.#write!)) {
          this.#write = before
          return
        }
      }
      this.outcomes.set(job, outcome)
    }
  }

  /** Answers the jobs, unless what they relied on has changed. */
  async commit(batcher: Batcher): Promise<boolean> {
    const { backend } = this.#services
    const callers = [...this.outcomes.keys()]
    const checks = this.#check ? [this.#check] : []
    const request = this.#write && new Request([replacing(this.#check?.row, this.#write)], { callers, checks })
    const hasFailed = !request && [...this.outcomes.values()].some((outcome) => 'error' in outcome)
    if (request && !(await batcher.submit(request))) {
      // The one job had its condition checked by the commit, so this is its answer.
      const isAnswer = this.#check && !this.#isRead && callers.every(isOpen) && !this.#mayExpire()
      if (isAnswer) callers[0]!.resolve(false)
      return isAnswer === true
    }
    if (hasFailed && !(await conditionsHold(backend, { checks, ranges: [] }, DETACHED))) return false
    for (const [job, outcome] of this.outcomes) {
      if ('error' in outcome) job.fail(outcome.error)
      else job.resolve(job.key.isComplete ? outcome.answer : [request!.writes[0]!.key])
    }
    return true
  }

  #put(mutation: Mutation, answer: unknown): Outcome {
    this.#write = mutation
    return { answer }
  }

  async #decide(
    job: Job,
    intent: Exclude<Intent, { type: 'write' }>,
    isFirst: boolean,
  ): Promise<Outcome | typeof LATE> {
    if (intent.type === 'writeIf' && isFirst && this.#line.jobs.length === 1 && !this.#mayExpire()) {
      this.#check = { key: this.#key, expected: intent.expected }
      return this.#put(intent.mutation, true)
    }
    const row = await this.#living()
    this.#closesAt = Math.min(this.#closesAt, performance.now() + WINDOW)
    if (intent.type === 'writeIf')
      return (row?.version ?? false) === intent.expected ? this.#put(intent.mutation, true) : { answer: false }
    job.call.trace?.('attempts', job.conflicts + 1)
    try {
      const result = intent.change(row)
      const mutation = isPromise(result) ? await this.#waitFor(abortable(result, job.call), isFirst) : result
      if (mutation === LATE) return LATE
      const write = mutation && staged(mutation)
      return write ? this.#put(write, rowOf(write)) : { answer: row }
    } catch (error) {
      return { error }
    }
  }

  /** The entity as the jobs so far have left it. */
  async #living(): Promise<Row | undefined> {
    const { backend, serializer } = this.#services
    if (!this.#write && !this.#isRead) {
      const [row] = await backend.read([this.#key], DETACHED)
      this.#check = { key: this.#key, expected: row?.version ?? false, row }
      this.#isRead = true
    }
    return serializer.living(this.#key, this.#write ? rowOf(staged(this.#write)) : this.#check!.row)
  }

  /** A later function that is late may be waiting for a job before it. Those are committed, and it runs again. */
  #waitFor<T>(result: Promise<T>, isFirst: boolean): T | Promise<T | typeof LATE> {
    const line = this.#line
    if (isFirst) return line.timeout.with(result, () => line.giveWay(line.jobs.splice(1)))
    return new Promise((resolve, reject) => {
      const timer = setTimeout(resolve, Math.max(0, this.#closesAt - performance.now()), LATE)
      result.then(resolve, reject).finally(() => clearTimeout(timer))
    })
  }

  #mayExpire(): boolean {
    return this.#services.backend.catalog.rulesOf(this.#key.kind).expiry !== undefined
  }

  /** The same for two writes only if no rule could refuse one and not the other. */
  #constrainedIn(mutation: Mutation): unknown {
    const { serializer, backend } = this.#services
    const rules = backend.catalog.rulesOf(this.#key.kind)
    if (mutation.data === undefined) return backend.catalog.references.length > 0 || rules.hasEntries ? undefined : ''
    const { refusal, constrained } = new IndexedWrite(serializer, rules, mutation)
    return refusal ?? constrained.map(({ rule, tuple }) => `${rule.stored.index} ${tuple.fields}`).join(' ')
  }
}

function isOpen(job: Job): boolean {
  return !job.isOver
}

function countConflict(jobs: readonly Job[]): undefined | typeof AGAIN {
  for (const job of jobs) {
    if (++job.conflicts === (job.call.attempts ?? DEFAULT_ATTEMPTS)) job.fail(conflictError([job.key], job.conflicts))
  }
  return AGAIN
}

export function conflictError(keys: readonly Key[], attempts: number, hint = ''): KeytreeError {
  const subject = keys.length === 0 ? '' : ` on ${keys[0]}${keys.length > 1 ? ` and ${keys.length - 1} more` : ''}`
  const problem = `The transaction${subject} met a conflict in each of its ${attempts} attempts, and did not commit`
  const key = keys.length === 1 ? keys[0] : undefined
  return new KeytreeError('CONFLICT', `${problem}. Allow more attempts, or spread the writes.${hint}`, { key })
}
