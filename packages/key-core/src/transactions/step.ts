import type { Check, Row } from '../contract/adapter.js'
import type { KeytreeError } from '../errors.js'
import type { Mutation } from '../io/mutation.js'
import type { Reader } from '../io/reader.js'
import type { Key } from '../key/key.js'

/** What a higher layer adds to each commit: entities of its own, and rules. */
export interface CommitStep {
  /** Whether a write can depend on another key's, so that the two must not race. */
  readonly linksKeys: boolean
  /** Whether a write needs the step, and so an attempt. */
  concerns(mutation: Mutation): boolean
  begin(attempt: Staging): Derivation
  /**
   * The request that an attempt would make of these puts, had it found all that it read to be absent. It is `undefined`
   * where only an attempt can tell. Their keys are complete.
   */
  asNew(mutations: readonly Mutation[]): NewRequest | undefined
}

/** What one commit sends. */
export interface Request {
  readonly checks: readonly Check[]
  readonly writes: readonly Mutation[]
}

export interface NewRequest extends Request {
  /** The identities of the keys that it checks, and perhaps of some others that it writes. */
  readonly ids: ReadonlySet<string>
}

/** An attempt, as its step sees it. */
export interface Staging extends Reader {
  /** Like `read`, as if the attempt had written nothing. */
  readStored(keys: readonly Key[]): Promise<(Row | undefined)[]>
  stagedAt(key: Key): Mutation | undefined
  stage(mutation: Mutation): void
  unstage(key: Key): void
}

/** The step's part in one attempt. */
export interface Derivation {
  /** Stages the bookkeeping for keys whose staged writes have changed. Calls do not overlap. */
  derive(keys: readonly Key[]): Promise<void>
  /** Completes the bookkeeping, and gives the writes that break a rule. */
  judge(): Promise<Violation[]>
}

/** An entity that breaks a declaration of its kind. */
export interface Violation {
  readonly key: Key
  /** What writing it would throw. */
  readonly error: KeytreeError
}
