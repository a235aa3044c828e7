import { abortable, type Call } from './call.js'
import { sleep } from './waiting.js'

/** Each lost race is another writer's success, so this many writers of one key all get through. */
export const DEFAULT_ATTEMPTS = 64

/** What an attempt gives when it has lost a race, and is worth repeating. */
export const AGAIN: unique symbol = Symbol('again')

/**
 * Repeats an attempt for as long as it loses, and then throws what `giveUp` gives. The pauses are random, and their bound
 * doubles each time, so that rivals fall out of step.
 */
export async function retrying<Result>(
  attempt: (count: number) => Promise<Result | typeof AGAIN>,
  giveUp: (attempts: number) => unknown,
  call: Call,
): Promise<Result> {
  for (let count = 1; ; count++) {
    const result = await attempt(count)
    if (result !== AGAIN) return result
    if (count === (call.attempts ?? DEFAULT_ATTEMPTS)) throw giveUp(count)
    await abortable(sleep(Math.random() * Math.min(2 ** count, 500)), call)
  }
}
