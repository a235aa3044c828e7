import type { Check, RangeCheck } from '../contract/commits.js'
import type { Call } from '../io/call.js'
import type { Mutation } from '../io/mutation.js'
import { identity } from '../key/collections.js'
import type { Key } from '../key/key.js'
import type { Finding } from './violations.js'

/** Whoever waits for a write. */
export class Caller {
  readonly call: Call
  /** Whether the write may have reached the backend, which decides what an abort is reported as. */
  isSent = false

  constructor(call: Call) {
    this.call = call
  }

  /** Whether the caller has been told that the write failed, so that it must not be sent. */
  get isOver(): boolean {
    return this.call.signal?.aborted === true
  }
}

export interface RequestOptions {
  readonly callers: readonly Caller[]
  readonly checks?: readonly Check[]
  readonly ranges?: readonly RangeCheck[]
  /** Without this it is a batch, and has no ranges, and checks only keys that it writes. */
  readonly atomic?: boolean
  /** For writes that follow from reads: the catalog's `revivals` before those. It is a condition too. */
  readonly revivals?: number | undefined
  /** The identities of further keys that no automatic id may make. */
  readonly chosen?: ReadonlySet<string> | undefined
  /** Set for a migration. It hears of the rules that an entity breaks and may go on breaking. */
  readonly onViolation?: ((finding: Finding) => void) | undefined
}

/** Writes that are to be committed under some conditions. No key is written twice. */
export class Request {
  /** A key that is incomplete is completed in place. */
  readonly writes: Mutation[]
  readonly callers: readonly Caller[]
  readonly checks: readonly Check[]
  readonly ranges: readonly RangeCheck[]
  readonly atomic: boolean
  readonly revivals: number | undefined
  readonly chosen: ReadonlySet<string> | undefined
  readonly onViolation: RequestOptions['onViolation']
  /** True once all is written. False if a condition failed or a caller has gone, and nothing is. */
  readonly answer: Promise<boolean>
  outcome: boolean | { readonly error: unknown } | undefined
  /** The identities of the keys that are written, while others are not. */
  applied: Set<string> | undefined
  /** How many entities that had expired were deleted beside its own writes. */
  swept = 0
  #resolve!: (isApplied: boolean) => void
  #reject!: (error: unknown) => void

  constructor(
    writes: Mutation[],
    { callers, checks = [], ranges = [], atomic = false, revivals, chosen, onViolation }: RequestOptions,
  ) {
    this.writes = writes
    this.callers = callers
    this.checks = checks
    this.ranges = ranges
    this.atomic = atomic
    this.revivals = revivals
    this.chosen = chosen
    this.onViolation = onViolation
    this.answer = new Promise((resolve, reject) => {
      this.#resolve = resolve
      this.#reject = reject
    })
  }

  get unapplied(): Mutation[] {
    const { applied, writes } = this
    return applied ? writes.filter(({ key }) => !key.isComplete || !applied.has(identity(key))) : writes
  }

  noteApplied(key: Key): void {
    this.applied ??= new Set()
    this.applied.add(identity(key))
  }

  markSent(isSent: boolean): void {
    for (const caller of this.callers) caller.isSent = isSent
  }

  resolve(isApplied: boolean): void {
    this.outcome ??= isApplied
    this.#resolve(isApplied)
  }

  fail(error: unknown): void {
    this.outcome ??= { error }
    this.#reject(error)
  }
}
