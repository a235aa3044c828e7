import { KeytreeError, messageOf } from '../errors.js'

interface Waiter {
  readonly deadline: number
  reject(error: Error): void
}

/** For each timeout, those who wait, in the order of their deadlines. They share a timer: setting one is costly. */
const queues = new Map<number, Set<Waiter>>()

/** Stops waiting after `timeout` milliseconds. The work goes on unless the caller ends it. */
export function withDeadline<T>(work: Promise<T>, timeout: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const waiter = { deadline: performance.now() + timeout, reject }
    const queue = (queues.get(timeout) ?? startQueue(timeout)).add(waiter)
    work.then(
      (result) => {
        queue.delete(waiter)
        resolve(result)
      },
      (error: unknown) => {
        queue.delete(waiter)
        reject(error)
      },
    )
  })
}

function startQueue(timeout: number): Set<Waiter> {
  const queue = new Set<Waiter>()
  // What is waited for keeps the process alive, and the timer must not do so after it.
  const wakeIn = (delay: number) => Object(setTimeout(expire, delay)).unref?.()
  function expire(): unknown {
    for (const waiter of queue) {
      const left = waiter.deadline - performance.now()
      if (left > 0) return wakeIn(left)
      queue.delete(waiter)
      waiter.reject(new Error(`no answer within ${timeout} ms`))
    }
    return queues.delete(timeout)
  }
  queues.set(timeout, queue)
  wakeIn(timeout)
  return queue
}

/**
 * A driver's error as the contract wants it. One that is coded already stays as it is.
 * Pass `retryable: false` for what only a person can mend, such as a wrong password.
 */
export function failure(
  code: 'UNAVAILABLE' | 'OUTCOME_UNKNOWN' | 'CONFLICT',
  backend: string,
  cause: unknown,
  options?: { readonly retryable?: boolean | undefined },
): KeytreeError {
  if (cause instanceof KeytreeError) return cause
  return new KeytreeError(code, `${backend} failed: ${messageOf(cause).replace(/\.$/, '')}.`, { ...options, cause })
}
