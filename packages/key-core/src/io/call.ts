import { KeytreeError } from '../errors.js'
import type { Key } from '../key/key.js'

/** What goes down with one call of the store, from the public method to the adapter. */
export interface Call {
  readonly signal?: AbortSignal | undefined
  /** How often the call's callback may run. */
  readonly attempts?: number | undefined
  readonly trace?: Trace | undefined
}

/** Sets an attribute on the call's span. */
export type Trace = (name: 'plan' | 'attempts', value: string | number) => unknown

/** For a call with no options, and for work that several calls share, which none of them may abort. */
export const DETACHED: Call = {}

export function checkSignal({ signal }: Call): void {
  if (signal?.aborted) throw aborted(signal, undefined)
}

/**
 * Stops waiting when the signal fires. The work itself cannot be called back, so `written` gives the key
 * of a write that may be under way.
 */
export function abortable<T>(work: Promise<T>, { signal }: Call, written?: () => Key | false | undefined): Promise<T> {
  if (!signal) return work
  return new Promise((resolve, reject) => {
    const stop = () => reject(aborted(signal, written?.()))
    const waiting = waitersOf(signal).add(stop)
    work.then(resolve, reject).finally(() => waiting.delete(stop))
    if (signal.aborted) stop()
  })
}

const waiters = new WeakMap<AbortSignal, Set<() => void>>()

/** One listener for each signal: Node warns of a leak when many calls share one and each adds its own. */
function waitersOf(signal: AbortSignal): Set<() => void> {
  let waiting = waiters.get(signal)
  if (!waiting) {
    const created = new Set<() => void>()
    signal.addEventListener('abort', () => {
      for (const stop of created) stop()
    })
    waiters.set(signal, created)
    waiting = created
  }
  return waiting
}

function aborted({ reason: cause }: AbortSignal, key: Key | false | undefined): KeytreeError {
  if (!key) return new KeytreeError('ABORTED', 'The call was aborted.', { cause })
  const message = 'The call was aborted while a write was under way, which may or may not be applied.'
  return new KeytreeError('OUTCOME_UNKNOWN', message, { cause, key })
}
