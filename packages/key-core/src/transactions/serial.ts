import { hasCode } from '../errors.js'
import { abortable, DETACHED } from '../io/call.js'
import { mayBeOfOne } from '../io/failures.js'
import type { Mutation } from '../io/mutation.js'
import { backOff, DEFAULT_ATTEMPTS } from '../io/waiting.js'
import { isPromise } from '../promises.js'
import { Attempt, type Services } from './attempt.js'
import { commit, conflictError, wasMisled } from './commit.js'
import { type Intent, type Job, sending } from './job.js'
import { guessOf } from './new-parts.js'
import type { Patience } from './patience.js'

/** A commit takes on no more jobs after so many milliseconds, so that a writer elsewhere seldom gets in first. */
const WINDOW = 20

/** The jobs of one key that are to be applied in order. */
export interface Line {
  readonly jobs: readonly Job[]
  readonly patience: Patience
  /** Hands the key to the jobs that are left, which are no longer this line's. */
  giveWay(rest: Job[]): void
}

/** Applies the jobs of one key one after the other, many to a commit. Each succeeds or fails by itself. */
export async function applyInOrder(services: Services, line: Line): Promise<void> {
  let jobs = [...line.jobs]
  const inserted = jobs.length === 1 ? insertedBy(jobs[0]!) : undefined
  if (inserted && services.novelty.expects([inserted]) && (await insertAsNew(services, jobs[0]!))) return
  const giveWay = () => line.giveWay(jobs.splice(1))
  for (let losses = 0; ; ) {
    jobs = jobs.filter((job) => !job.isOver)
    if (jobs.length === 0) return
    const attempt = new Attempt(services, DETACHED)
    const outcomes = new Map<Job, Outcome>()
    try {
      await applySome(attempt, jobs, outcomes, (result) => line.patience.with(result, giveWay))
      if (inserted) services.novelty.note([inserted], attempt.reads)
      const taken = [...outcomes.keys()]
      // Its caller has been told that it was not applied, and the jobs after it have built on it.
      if (taken.some((job) => job.isOver)) continue
      if (await conclude(attempt, outcomes)) {
        for (const [job, outcome] of outcomes)
          'error' in outcome ? job.fail(outcome.error) : job.resolve(outcome.answer)
        jobs = jobs.slice(taken.length)
        losses = 0
        continue
      }
      for (const job of taken) {
        if (++job.conflicts === (job.call.attempts ?? DEFAULT_ATTEMPTS)) job.fail(conflictError(attempt, job.conflicts))
      }
      if (jobs.some((job) => !job.isOver)) await backOff(++losses, DETACHED)
    } catch (error) {
      if (outcomes.size > 1 && mayBeOfOne(error)) {
        // The backend may have refused the value of only one of them.
        for (const job of jobs.splice(0, outcomes.size)) await applyInOrder(services, { ...line, jobs: [job] })
      } else {
        // Those who wait would each wait out the same dead server, though their fate is not in doubt.
        for (const job of hasCode(error, 'UNAVAILABLE') || outcomes.size === 0 ? jobs : outcomes.keys()) {
          const outcome = outcomes.get(job)
          job.fail(outcome && 'error' in outcome ? outcome.error : error)
        }
      }
    }
  }
}

function insertedBy(job: Job): Mutation | undefined {
  const intent = job.intent as Intent
  return intent.type === 'writeIf' && intent.expected === false ? intent.mutation : undefined
}

/** Inserts with no read, and tells whether the job has its answer. If it has none, nothing was written. */
async function insertAsNew(services: Services, job: Job): Promise<boolean> {
  const { backend, novelty } = services
  try {
    const guess = await guessOf(services, [job.mutation], DETACHED)
    if (job.isOver) return true
    if (guess && (await sending([job], () => backend.commit(guess.request.checks, guess.request.writes, DETACHED)))) {
      job.resolve(true)
      return true
    }
  } catch (error) {
    // Where the value was refused, a key that is taken is still the answer.
    if (!mayBeOfOne(error)) {
      job.fail(error)
      return true
    }
  }
  novelty.forget([job.mutation])
  return false
}

type Outcome = { readonly answer: unknown } | { readonly error: unknown }
type Patiently = <T>(result: T | Promise<T>) => T | Promise<T>

const LATE = Symbol('late')

/** Stages the first job, and as many more as fit in the window. It throws if the backend fails. */
async function applySome(
  attempt: Attempt,
  jobs: Job[],
  outcomes: Map<Job, Outcome>,
  patiently: Patiently,
): Promise<void> {
  let closesAt = Infinity
  for (const [i, job] of jobs.entries()) {
    // A job that limits how often its function runs is not made to share a commit's fate.
    const isAlone = (job.call.attempts ?? jobs[0]!.call.attempts) !== undefined
    if (i > 0 && (isAlone || performance.now() > closesAt)) return
    const before = attempt.stagedAt(job.key)
    let outcome = await apply(attempt, job, i === 0 ? patiently : (result) => until(closesAt, result))
    if (outcome === LATE) return
    if (i === 0) closesAt = outcome.started + WINDOW
    const [violation] = attempt.stagedAt(job.key) === before ? [] : await attempt.judge()
    if (violation) {
      outcome = { ...outcome, error: violation.error }
      if (before) attempt.stage(before)
      else attempt.unstage(job.key)
      await attempt.judge()
    }
    outcomes.set(job, outcome)
  }
}

async function apply(
  attempt: Attempt,
  { key, call, conflicts, intent: given }: Job,
  wait: <T>(result: T | Promise<T>) => T | Promise<T | typeof LATE>,
): Promise<(Outcome & { started: number }) | typeof LATE> {
  const intent = given as Intent
  if (intent.type !== 'update') {
    const answer =
      intent.type === 'write'
        ? [attempt.stage(intent.mutation).key]
        : await attempt.writeIf(intent.mutation, intent.expected, DETACHED)
    return { answer, started: performance.now() }
  }
  call.trace?.('attempts', conflicts + 1)
  const [row] = await attempt.read([key], DETACHED)
  const started = performance.now()
  try {
    const result = intent.change(row)
    const mutation = await wait(isPromise(result) ? abortable(result, call) : result)
    return mutation === LATE ? LATE : { answer: mutation ? attempt.stage(mutation) : row, started }
  } catch (error) {
    return { error, started }
  }
}

/** A function that is late may be waiting for a job before it. Those are committed, and it runs again. */
function until<T>(deadline: number, result: T | Promise<T>): T | Promise<T | typeof LATE> {
  if (!isPromise(result)) return result
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, Math.max(0, deadline - performance.now()), LATE)
    result.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}

async function conclude(attempt: Attempt, outcomes: ReadonlyMap<Job, Outcome>): Promise<boolean> {
  const [written] = attempt.writes.entries()
  if (!written && [...outcomes.values()].some((outcome) => 'error' in outcome))
    return !(await wasMisled(attempt, DETACHED))
  return sending([...outcomes.keys()], () => commit(attempt, DETACHED))
}
