import { hasCode } from '../errors.js'
import type { Backend } from '../io/backend.js'
import { groupedBy, inParallel, split } from '../io/batching.js'
import { type Call, DETACHED } from '../io/call.js'
import { isWorthIsolating, mayBeOfOne, restated } from '../io/failures.js'
import type { Mutation } from '../io/mutation.js'
import type { Key } from '../key/key.js'
import type { Services } from './attempt.js'
import type { Job } from './job.js'

// A blind write replaces whatever is stored, so it needs no read and no attempt.

/** How far a batch has got. */
export class Applied {
  count = 0
  /** The keys of the new entities that have been written. */
  readonly created: Map<Mutation, Key> = new Map()
  /** The keys under which new entities were last sent. */
  readonly sent: Map<Mutation, Key> = new Map()

  add(mutations: readonly Mutation[], keys: readonly Key[]): void {
    for (const [i, mutation] of mutations.entries()) if (!mutation.key.isComplete) this.created.set(mutation, keys[i]!)
    this.count += mutations.length
  }
}

/** Writes a batch in which no complete key repeats. */
export async function writeBlind(
  services: Services,
  batch: readonly Mutation[],
  applied: Applied,
  call: Call,
): Promise<void> {
  const { backend } = services
  const fresh = batch.filter(({ key }) => !key.isComplete)
  // Complete keys go first, so that an automatic id steers clear of them.
  await inParallel(
    backend.batches(fresh.length > 0 ? batch.filter(({ key }) => key.isComplete) : batch),
    async (part) => {
      await backend.write(part, call)
      applied.count += part.length
    },
  )
  for (const part of groupedBy(fresh, ({ key }) => key.namespace).flatMap((group) => backend.batches(group))) {
    await create(services, part, applied, call)
  }
}

/**
 * Writes the last job of each list, for callers who know nothing of each other. It answers them all, and never fails.
 * Either all keys are complete, or all are new and in one namespace.
 */
export function writeMerged(services: Services, lists: readonly Job[][]): Promise<unknown> {
  if (lists.length === 1) return writePart(services, lists)
  const { maxBatchKeys, maxBatchBytes } = services.backend.manifest
  const parts = split(lists, maxBatchKeys, maxBatchBytes, (jobs) => jobs.at(-1)!.mutation.size)
  return inParallel(parts, (part) => writePart(services, part))
}

/** Writes a job whose key is complete, answers it, and then calls `done`. */
export function writeOne(backend: Backend, job: Job, done: () => void): void {
  job.isSent = true
  backend.write([job.mutation], DETACHED).then(
    () => {
      job.resolve([job.key])
      done()
    },
    (error: unknown) => {
      job.isSent = hasCode(error, 'OUTCOME_UNKNOWN')
      job.fail(error)
      done()
    },
  )
}

async function writePart(services: Services, part: readonly Job[][]): Promise<void> {
  const lists = part.map((jobs) => jobs.filter((job) => !job.isOver)).filter((jobs) => jobs.length > 0)
  if (lists.length === 0) return
  const mutations = lists.map((jobs) => jobs.at(-1)!.mutation)
  const applied = mutations[0]!.key.isComplete ? undefined : new Applied()
  const started = performance.now()
  try {
    for (const jobs of lists) for (const job of jobs) job.isSent = true
    await (applied ? create(services, mutations, applied, DETACHED) : services.backend.write(mutations, DETACHED))
    for (const jobs of lists) for (const job of jobs) job.resolve([applied?.created.get(job.mutation) ?? job.key])
  } catch (error) {
    const left = lists.filter(([job]) => {
      const key = applied?.created.get(job!.mutation)
      if (key) job!.resolve([key])
      return !key
    })
    for (const job of left.flat()) job.isSent = hasCode(error, 'OUTCOME_UNKNOWN')
    if (lists.length > 1 && isWorthIsolating(error, started)) {
      await Promise.all(left.map((jobs) => writePart(services, [jobs])))
    } else if (lists.length === 1 && mayBeOfOne(error)) {
      // Only the last value was sent, so those that it replaced have yet to be tried.
      lists[0]!.at(-1)!.fail(error)
      await writePart(services, lists)
    } else {
      for (const job of left.flat()) job.fail(restated(error, applied?.sent.get(job.mutation) ?? job.key))
    }
  }
}

/** Writes under new ids. They are nearly always free, so they are looked up only once a commit has said no. */
async function create(services: Services, batch: readonly Mutation[], applied: Applied, call: Call): Promise<unknown> {
  const { backend, ids } = services
  let keys = await ids.complete(
    batch.map(({ key }) => key),
    call,
  )
  for (;;) {
    const absent = keys.map((key) => ({ key, expected: false }))
    const completed = batch.map((mutation, i) => ({ ...mutation, key: keys[i]! }))
    try {
      if (await backend.commit(absent, completed, call)) {
        applied.count += batch.length
        return batch.map((each, i) => applied.created.set(each, keys[i]!))
      }
    } catch (error) {
      for (const [i, each] of batch.entries()) applied.sent.set(each, keys[i]!)
      if (batch.length === 1 || !(hasCode(error, 'UNSUPPORTED') || hasCode(error, 'LIMIT_EXCEEDED'))) throw error
      // The batch need not be atomic, so a backend with small transactions, or none, can take it one by one.
      return inParallel(batch, (mutation) => create(services, [mutation], applied, call))
    }
    keys = await ids.vacant(keys, (candidates) => backend.exists(candidates, call), call)
  }
}
