import { hasCode } from '../errors.js'
import { abortable, type Call } from '../io/call.js'
import type { Mutation } from '../io/mutation.js'
import type { Key } from '../key/key.js'
import { isPromise } from '../promises.js'
import type { Change } from './engine.js'

/** What a plain call wants done to one key. */
export type Intent =
  | { readonly type: 'write'; readonly mutation: Mutation }
  | { readonly type: 'writeIf'; readonly mutation: Mutation; readonly expected: string | false }
  | { readonly type: 'update'; readonly change: Change }

/** One plain call on one key, from when it is made until its caller has an answer. */
export class Job {
  readonly key: Key
  readonly call: Call
  readonly answer: Promise<unknown>
  /** A promise while the value is with its schema. */
  intent: Intent | Promise<unknown>
  /** Whether its write may have reached the backend. */
  isSent = false
  conflicts = 0
  resolve!: (answer: unknown) => void
  #reject!: (error: unknown) => void
  #hasFailed = false

  constructor(key: Key, intent: Intent | Promise<Intent>, call: Call) {
    this.key = key
    this.call = call
    const answer = new Promise((resolve, reject) => {
      this.resolve = resolve
      this.#reject = reject
    })
    this.answer = call.signal ? abortable(answer, call, () => this.isSent && key) : answer
    this.intent = intent
    if (!isPromise(intent)) return
    this.intent = intent.then(
      (known) => {
        this.intent = known
      },
      (error: unknown) => this.fail(error),
    )
  }

  /** Whether its caller has been told that it failed, so that it must not be applied. */
  get isOver(): boolean {
    return this.#hasFailed || this.call.signal?.aborted === true
  }

  /** Only for a write whose value is known. */
  get mutation(): Mutation {
    return (this.intent as { mutation: Mutation }).mutation
  }

  fail(error: unknown): void {
    this.#hasFailed = true
    this.#reject(error)
  }
}

/**
 * Sends one commit for some jobs, and marks them unless it is known not to have been applied. The mark outlasts the
 * request, since a signal may fire before the answer has reached the caller.
 */
export async function sending(jobs: readonly Job[], request: () => Promise<boolean>): Promise<boolean> {
  let mayBeApplied = true
  for (const job of jobs) job.isSent = true
  try {
    mayBeApplied = await request()
    return mayBeApplied
  } catch (error) {
    mayBeApplied = hasCode(error, 'OUTCOME_UNKNOWN')
    throw error
  } finally {
    for (const job of jobs) job.isSent = mayBeApplied
  }
}
