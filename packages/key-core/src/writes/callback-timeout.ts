import { isPromise } from '../promises.js'

const FIRST_WAIT = 1000

/**
 * How long a caller's function may hold up a line. It may be waiting for a call that is behind it, and nothing tells
 * that from its being slow. So it loses its place after a second, and the next in that line after half as long.
 */
export class CallbackTimeout {
  #wait = FIRST_WAIT

  /** Passes on what the function gave, and calls `giveWay` if that is too long in coming. */
  with<T>(result: T | Promise<T>, giveWay: () => void): T | Promise<T> {
    if (!isPromise(result)) return result
    const wait = this.#wait
    const timer = setTimeout(() => {
      this.#wait = wait / 2
      giveWay()
    }, wait)
    return result.finally(() => clearTimeout(timer))
  }
}
