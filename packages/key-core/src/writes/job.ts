import type { Row } from '../contract/rows.js'
import { abortable, type Call } from '../io/call.js'
import type { Mutation } from '../io/mutation.js'
import type { Key } from '../key/key.js'
import { isPromise } from '../promises.js'
import { Caller } from './request.js'

/** Gives the write that follows from what is stored; `undefined` to leave it so. It may run a caller's function. */
export type Change = (row: Row | undefined) => Mutation | undefined | Promise<Mutation | undefined>

/** What a plain call wants done to one key. */
export type Intent =
  | { readonly type: 'write'; readonly mutation: Mutation }
  | { readonly type: 'writeIf'; readonly mutation: Mutation; readonly expected: string | false }
  | { readonly type: 'update'; readonly change: Change }

/** One plain call on one key, from when it is made until its caller has an answer. */
export class Job extends Caller {
  readonly key: Key
  readonly answer: Promise<unknown>
  /** A promise while the value is with its schema. */
  intent: Intent | Promise<unknown>
  conflicts = 0
  resolve!: (answer: unknown) => void
  #reject!: (error: unknown) => void
  #hasFailed = false

  constructor(key: Key, intent: Intent | Promise<Intent>, call: Call) {
    super(call)
    this.key = key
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

  override get isOver(): boolean {
    return this.#hasFailed || super.isOver
  }

  fail(error: unknown): void {
    this.#hasFailed = true
    this.#reject(error)
  }
}
