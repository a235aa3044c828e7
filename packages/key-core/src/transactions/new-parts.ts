import { hasCode } from '../errors.js'
import type { Call } from '../io/call.js'
import type { Mutation } from '../io/mutation.js'
import { sleep } from '../io/waiting.js'
import type { Key } from '../key/key.js'
import type { Services } from './attempt.js'
import type { Applied } from './blind.js'
import { checkLimits } from './commit.js'
import type { NewRequest } from './step.js'

/** A commit that takes its entities to be new. */
interface Guess {
  /** The complete keys. */
  readonly keys: Key[]
  readonly request: NewRequest
}

/** A part whose commit is under way. */
interface Sent {
  readonly request: NewRequest
  /** It never rejects. */
  readonly ended: Promise<void>
}

/** `undefined` if the writes need an attempt. */
export async function guessOf(
  { backend, ids, step }: Services,
  mutations: readonly Mutation[],
  call: Call,
): Promise<Guess | undefined> {
  const incomplete = mutations.filter(({ key }) => !key.isComplete).map(({ key }) => key)
  const created = incomplete.length > 0 ? (await ids.complete(incomplete, call)).reverse() : []
  const complete = mutations.map((each) => (each.key.isComplete ? each : { ...each, key: created.pop()! }))
  const request = step.asNew(complete)
  if (request) checkLimits(backend, request)
  return request && { keys: complete.map(({ key }) => key), request }
}

/**
 * Commits the parts of a batch for as long as they are of new entities, and gives those that are left, in order. A part
 * needs no reads, so it is got ready and sent while the backend is still at the one before it.
 */
export async function commitAsNew(
  services: Services,
  parts: readonly Mutation[][],
  applied: Applied,
  call: Call,
): Promise<Mutation[][]> {
  const { backend, novelty } = services
  const done = new Set<Mutation[]>()
  const failures: unknown[] = []
  let previous: Sent | undefined
  let isRefused = false
  const mayGoOn = (part: Mutation[]) => !isRefused && failures.length === 0 && novelty.expects(part)
  function settle(part: Mutation[], keys: readonly Key[] | undefined): void {
    if (keys) {
      done.add(part)
      applied.add(part, keys)
    } else {
      isRefused = true
      novelty.forget(part)
    }
  }

  try {
    for (const part of parts) {
      // The driver gets the time to send the part before.
      if (previous) await Promise.race([previous.ended, sleep(0)])
      if (!mayGoOn(part)) break
      const { keys, request } = (await guessOf(services, part, call)) ?? {}
      // Of two parts with one unique value, the earlier must get it.
      if (!request || (previous && overlap(previous.request, request)) || !mayGoOn(part)) break
      const ended = backend.commit(request.checks, request.writes, call).then(
        (isApplied) => settle(part, isApplied ? keys : undefined),
        (error: unknown) => (hasCode(error, 'LIMIT_EXCEEDED') ? settle(part, undefined) : void failures.push(error)),
      )
      await previous?.ended
      previous = { request, ended }
    }
  } catch (error) {
    if (!hasCode(error, 'LIMIT_EXCEEDED')) failures.push(error)
  }
  await previous?.ended
  if (failures.length > 0) throw failures.find((error) => hasCode(error, 'OUTCOME_UNKNOWN')) ?? failures[0]
  return parts.filter((part) => !done.has(part))
}

function overlap(earlier: NewRequest, later: NewRequest): boolean {
  for (const id of later.ids) if (earlier.ids.has(id)) return true
  return false
}
