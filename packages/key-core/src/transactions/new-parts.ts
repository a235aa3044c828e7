import { hasCode } from '../errors.js'
import { joined } from '../io/batching.js'
import type { Call } from '../io/call.js'
import { mayBeOfOne } from '../io/failures.js'
import type { Mutation } from '../io/mutation.js'
import { sleep } from '../io/waiting.js'
import { identity } from '../key/collections.js'
import type { Key } from '../key/key.js'
import type { Services } from './attempt.js'
import type { Applied } from './blind.js'
import { checkLimits } from './commit.js'
import { Pieces } from './pieces.js'
import type { NewRequest } from './step.js'

const PIECES_IN_FLIGHT = 4

/** A commit that takes its entities to be new. */
interface Guess {
  /** The complete keys. */
  readonly keys: Key[]
  readonly request: NewRequest
}

/** `undefined` if the writes need an attempt. */
export async function guessOf(
  { backend, ids, step, chosen }: Services,
  mutations: readonly Mutation[],
  call: Call,
): Promise<Guess | undefined> {
  const incomplete = mutations.filter(({ key }) => !key.isComplete).map(({ key }) => key)
  const created = incomplete.length > 0 ? (await ids.complete(incomplete, call)).reverse() : []
  if (chosen && created.some((key) => chosen.has(identity(key)))) return undefined
  const complete = mutations.map((each) => (each.key.isComplete ? each : { ...each, key: created.pop()! }))
  const request = step.asNew(complete)
  if (request) checkLimits(backend, request)
  return request && { keys: complete.map(({ key }) => key), request }
}

/**
 * Commits the parts of a batch, all in one namespace, for as long as they are of new entities. It gives what is left of
 * each, in order. No read is needed, so a piece is got ready and sent while the backend is still at those before it.
 */
export async function commitAsNew(
  services: Services,
  parts: readonly Mutation[][],
  applied: Applied,
  call: Call,
): Promise<Mutation[][]> {
  const { backend, novelty } = services
  const all = joined(parts)
  const isDone = new Uint8Array(all.length)
  const failures: unknown[] = []
  const underWay = new Map<NewRequest, Promise<void>>()
  let isRefused = false
  const mayGoOn = (piece: Mutation[]) => !isRefused && failures.length === 0 && novelty.expects(piece)

  async function send(piece: Mutation[], start: number, { keys, request }: Guess): Promise<void> {
    try {
      if (await backend.commit(request.checks, request.writes, call)) {
        isDone.fill(1, start, start + piece.length)
        return applied.add(piece, keys)
      }
    } catch (error) {
      if (!mayBeOfOne(error)) return void failures.push(error)
    }
    isRefused = true
    novelty.forget(piece)
  }

  try {
    const pieces = new Pieces(backend)
    for (let start = 0; start < all.length; ) {
      // A batch of one part stays whole.
      const piece = parts.length > 1 ? pieces.from(all, start) : all
      const guess = mayGoOn(piece) && (await guessOf(services, piece, call))
      // Of two pieces with one unique value, the earlier must get it.
      if (!guess || [...underWay.keys()].some((other) => overlap(other, guess.request)) || !mayGoOn(piece)) break
      const { request } = guess
      const sent = send(piece, start, guess).finally(() => underWay.delete(request))
      underWay.set(request, sent)
      start += piece.length
      if (start === all.length) break
      // The driver gets the time to send it.
      await Promise.race([sent, sleep(0)])
      pieces.note(piece, request, underWay.size === 0)
      if (underWay.size === PIECES_IN_FLIGHT) await Promise.race(underWay.values())
    }
  } catch (error) {
    if (!hasCode(error, 'LIMIT_EXCEEDED')) failures.push(error)
  }
  await Promise.all(underWay.values())
  if (failures.length > 0) throw failures.find((error) => hasCode(error, 'OUTCOME_UNKNOWN')) ?? failures[0]
  let next = 0
  return parts.map((part) => part.filter(() => !isDone[next++])).filter((part) => part.length > 0)
}

function overlap(earlier: NewRequest, later: NewRequest): boolean {
  for (const id of later.ids) if (earlier.ids.has(id)) return true
  return false
}
