import { hasCode, type KeytreeError } from '../errors.js'
import { groupedBy, split } from '../io/batching.js'
import { type Call, DETACHED } from '../io/call.js'
import { isWorthIsolating, mayBeOfOne, restated } from '../io/failures.js'
import type { Mutation } from '../io/mutation.js'
import { backOff, DEFAULT_ATTEMPTS } from '../io/waiting.js'
import { identity, KeyMap } from '../key/collections.js'
import type { Key } from '../key/key.js'
import { extended } from '../objects.js'
import { Attempt, type Services } from './attempt.js'
import type { Applied } from './blind.js'
import { commit, conflictError, wasMisled } from './commit.js'
import { type Job, sending } from './job.js'
import { commitAsNew, guessOf } from './new-parts.js'
import { MAX_PART_BYTES } from './pieces.js'

// Plain writes that concern the commit step. They are committed many at a time, and in halves after a conflict, so that
// a busy key holds up ever fewer others.

/** The most that one attempt writes. */
const MAX_ENTITIES = 1000

/** For each namespace, its items in parts that one commit is likely to hold. */
function partsOf<T>(items: readonly T[], mutationOf: (item: T) => Mutation): T[][][] {
  const groups = groupedBy(items, (item) => mutationOf(item).key.namespace)
  return groups.map((group) => split(group, MAX_ENTITIES, MAX_PART_BYTES, (item) => mutationOf(item).size))
}

function halves<T>(items: readonly T[]): T[][] {
  return split(items, Math.ceil(items.length / 2))
}

/**
 * Writes a batch in which no complete key repeats. A write that breaks a rule fails it. A batch of one part then writes
 * nothing, unless a conflict has had it halved.
 */
export async function commitBatch(
  shared: Services,
  batch: readonly Mutation[],
  applied: Applied,
  call: Call,
): Promise<void> {
  const hasAutomaticIds = batch.some(({ key }) => !key.isComplete)
  const services = hasAutomaticIds
    ? extended(shared, { chosen: new Set(batch.map(({ key }) => identity(key))) })
    : shared

  /** Returns the writes that may break a rule only because they were parted from the rest. */
  async function write(part: readonly Mutation[], isHalf: boolean, attempts: number): Promise<Mutation[]> {
    let keys: Key[] | undefined
    try {
      keys = await commitTogether(services, part, part.length > 1 ? attempts : DEFAULT_ATTEMPTS, call)
    } catch (error) {
      if (isHalf && (hasCode(error, 'ALREADY_EXISTS') || hasCode(error, 'BROKEN_REFERENCE'))) return [...part]
      const isContended = attempts === 1 && hasCode(error, 'CONFLICT')
      // A limit that one entity exceeds names its key.
      const isTooLarge = hasCode(error, 'LIMIT_EXCEEDED') && !error.key
      if (part.length === 1 || !(isContended || isTooLarge)) throw error
      const left: Mutation[] = []
      for (const half of halves(part)) left.push(...(await write(half, isHalf || isContended, attempts)))
      return left
    }
    applied.add(part, keys)
    return []
  }

  for (let parts of partsOf(batch, (mutation) => mutation)) {
    while (parts.length > 0) {
      if (services.novelty.expects(parts[0]!)) parts = await commitAsNew(services, parts, applied, call)
      let part = parts.shift() ?? []
      for (let before = Infinity; part.length > 0; ) {
        // Parting them is tried for as long as it gets some written.
        const attempts = part.length < before ? 1 : DEFAULT_ATTEMPTS
        before = part.length
        part = await write(part, false, attempts)
      }
    }
  }
}

/** Writes all or none. */
export async function commitTogether(
  services: Services,
  mutations: readonly Mutation[],
  attempts: number,
  call: Call,
): Promise<Key[]> {
  for (let count = 1; ; count++) {
    const attempt = new Attempt(services, call)
    const keys = await attempt.write(mutations, call)
    const [violation] = await attempt.judge()
    services.novelty.note(mutations, attempt.reads)
    if (violation && !(await wasMisled(attempt, call))) throw violation.error
    if (!violation && (await commit(attempt, call))) return keys
    if (count === attempts) throw conflictError(attempt, attempts)
    await backOff(count, call)
  }
}

/** Writes for callers who know nothing of each other. It answers them all, and never fails. */
export function commitMerged(services: Services, jobs: readonly Job[]): Promise<unknown> {
  if (jobs.length === 1) return commitEach(services, jobs)
  return Promise.all(
    partsOf(jobs, (job) => job.mutation).map(async (parts) => {
      for (const part of parts) await commitEach(services, part)
    }),
  )
}

async function commitEach(services: Services, part: readonly Job[]): Promise<void> {
  const jobs = part.filter((job) => !job.isOver)
  if (jobs.length === 0) return
  const { backend, novelty } = services
  const mutations = jobs.map((job) => job.mutation)
  const started = performance.now()
  let keys = jobs.map((job) => job.key)
  let again: Job[][]
  const isGuess = novelty.expects(mutations)
  try {
    if (isGuess) {
      const guess = await guessOf(services, mutations, DETACHED)
      if (jobs.some((job) => job.isOver)) return await commitEach(services, jobs)
      keys = guess?.keys ?? keys
      if (guess && (await sending(jobs, () => backend.commit(guess.request.checks, guess.request.writes, DETACHED)))) {
        for (const [i, job] of jobs.entries()) job.resolve([keys[i]])
        return
      }
      novelty.forget(mutations)
      return await commitEach(services, jobs)
    }
    const attempt = new Attempt(services, DETACHED)
    keys = await attempt.write(mutations, DETACHED)
    const refusals = await withoutViolations(attempt)
    novelty.note(mutations, attempt.reads)
    if (jobs.some((job) => job.isOver)) return await commitEach(services, jobs)
    if (await sending(jobs, () => commit(attempt, DETACHED))) {
      for (const [i, job] of jobs.entries())
        refusals.has(keys[i]!) ? job.fail(refusals.get(keys[i]!)) : job.resolve([keys[i]])
      return
    }
    again = halves(jobs)
    if (jobs.length === 1) {
      if (++jobs[0]!.conflicts === DEFAULT_ATTEMPTS) throw conflictError(attempt, DEFAULT_ATTEMPTS)
      await backOff(jobs[0]!.conflicts, DETACHED)
    }
  } catch (error) {
    if (isGuess && mayBeOfOne(error)) {
      // A guess writes every entry, where an attempt may write few, or find that a rule is broken.
      novelty.forget(mutations)
      return commitEach(services, jobs)
    }
    if (jobs.length === 1 || !isWorthIsolating(error, started)) {
      for (const [i, job] of jobs.entries()) job.fail(restated(error, keys[i]!))
      return
    }
    again = hasCode(error, 'LIMIT_EXCEEDED') ? halves(jobs) : jobs.map((job) => [job])
  }
  if (services.step.linksKeys) for (const some of again) await commitEach(services, some)
  else await Promise.all(again.map((some) => commitEach(services, some)))
}

/** Takes out each write that breaks a rule, and each that does once those are gone. */
export async function withoutViolations(attempt: Attempt): Promise<KeyMap<KeytreeError>> {
  const refusals = new KeyMap<KeytreeError>()
  for (let violations = await attempt.judge(); violations.length > 0; violations = await attempt.judge()) {
    for (const { key, error } of violations) {
      refusals.set(key, error)
      attempt.unstage(key)
    }
  }
  return refusals
}
