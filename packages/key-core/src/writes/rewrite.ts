import type { Row } from '../contract/rows.js'
import type { KeytreeError } from '../errors.js'
import { type Call, checkSignal } from '../io/call.js'
import { conflictError, mayBeOfOne } from '../io/failures.js'
import type { Mutation } from '../io/mutation.js'
import { AGAIN, retrying } from '../io/retry.js'
import type { Key } from '../key/key.js'
import { inBatches } from './batcher.js'
import { commitRequests } from './commit.js'
import { Caller, Request, type RequestOptions } from './request.js'
import type { Services } from './services.js'

/** A key, with what was read there. */
export interface Read {
  readonly key: Key
  readonly row: Row | undefined
}

export interface Rewriting<Item> extends Pick<RequestOptions, 'onViolation'> {
  /** The write that follows from a row; `undefined` for none. It is asked again if the row has changed. */
  change(item: Item): Mutation | undefined | Promise<Mutation | undefined>
  /** Hears of each write that was applied, and of how many expired entities went with it. */
  onApplied?(item: Item, swept: number): void
  /** Hears of each write that was refused for a cause of its own, such as a constraint. */
  onRefused(item: Item, error: KeytreeError): void
}

/**
 * Writes many entities, each by itself and only over the row that was read. No key repeats. It takes no turns in a
 * store's queue, since a write in that queue may be waiting for it.
 */
export async function rewrite<Item extends Read>(
  services: Services,
  items: readonly Item[],
  work: Rewriting<Item>,
  call: Call,
): Promise<void> {
  const { backend } = services
  const callers = [new Caller(call)]
  let left = items

  async function attempt(count: number): Promise<undefined | typeof AGAIN> {
    if (count > 1) {
      const rows = await backend.read(
        left.map(({ key }) => key),
        call,
      )
      left = left.map((item, i) => ({ ...item, row: rows[i] }))
    }
    const { revivals } = backend.catalog
    const requests = new Map<Request, Item>()
    for (const item of left) {
      const mutation = await work.change(item)
      if (!mutation) continue
      const checks = [{ key: item.key, expected: item.row?.version ?? false }]
      const request = new Request([mutation], { callers, checks, revivals, onViolation: work.onViolation })
      request.answer.catch(() => {})
      requests.set(request, item)
    }
    const changed: Item[] = []
    for (const batch of inBatches(backend.manifest, [...requests.keys()])) {
      await commitRequests(services, batch)
      for (const request of batch) {
        const { outcome, swept } = request
        const item = requests.get(request)!
        if (outcome === true) work.onApplied?.(item, swept)
        else if (!outcome) changed.push(item)
        else if (isOfEntity(outcome.error)) work.onRefused(item, outcome.error)
        else throw outcome.error
      }
      checkSignal(call)
    }
    left = changed
    return left.length > 0 ? AGAIN : undefined
  }
  await retrying(
    attempt,
    (attempts) =>
      conflictError(
        left.map(({ key }) => key),
        attempts,
      ),
    call,
  )
}

function isOfEntity(error: unknown): error is KeytreeError {
  const { code, constraint } = error as KeytreeError
  return mayBeOfOne(error) && code !== 'UNAVAILABLE' && (code !== 'UNSUPPORTED' || constraint !== undefined)
}
