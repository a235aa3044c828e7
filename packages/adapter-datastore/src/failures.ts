import { KeytreeError } from '@keytree/key-core'
import { failure } from '@keytree/key-core/adapter'

/** Google's canonical codes, each at the position of its number in gRPC. */
const STATUSES = [
  'OK',
  'CANCELLED',
  'UNKNOWN',
  'INVALID_ARGUMENT',
  'DEADLINE_EXCEEDED',
  'NOT_FOUND',
  'ALREADY_EXISTS',
  'PERMISSION_DENIED',
  'RESOURCE_EXHAUSTED',
  'FAILED_PRECONDITION',
  'ABORTED',
  'OUT_OF_RANGE',
  'UNIMPLEMENTED',
  'INTERNAL',
  'UNAVAILABLE',
  'DATA_LOSS',
  'UNAUTHENTICATED',
] as const

type Status = (typeof STATUSES)[number]

/** These come before any mutation is tried. */
const REFUSALS: readonly Status[] = ['INVALID_ARGUMENT', 'PERMISSION_DENIED', 'UNAUTHENTICATED']
/** These may come from one mutation, after others. */
const FAILURES: readonly Status[] = ['ABORTED', 'NOT_FOUND', 'ALREADY_EXISTS', 'FAILED_PRECONDITION']
/** Google advises against repeating a call that got one of these, until someone has removed the cause. */
const LASTING: readonly Status[] = ['PERMISSION_DENIED', 'UNAUTHENTICATED', 'NOT_FOUND', 'FAILED_PRECONDITION']
/** What versions of Google's client call a failure of their own. The last comes once they have tired of repeating it. */
const UNANSWERED: readonly Status[] = ['UNKNOWN', 'UNAVAILABLE', 'DEADLINE_EXCEEDED']
/** Credentials that are missing, damaged or revoked fail in the client, so there is no status to go by. */
const BAD_CREDENTIALS =
  /load the default credentials|ENOENT|EACCES|not valid JSON|in JSON at|does not contain a|key(?:File)? must be|DECODER routines|Unknown certificate type|client_email are required|invalid_(?:grant|client)|unauthorized_client/
/** The client found no connection or no token for the call, and so has not sent it. */
const UNSENT = /^\d+ \w+: (?:No connection established|Getting metadata from plugin failed)/

function statusOf(error: unknown): Status {
  const { code, message } = error as { code?: unknown; message?: string }
  if (typeof code === 'number' && code < STATUSES.length) return STATUSES[code] ?? 'UNKNOWN'
  // Over REST the code is HTTP's, where 409 is both ABORTED and ALREADY_EXISTS. The message is the answer's JSON.
  const name = /"status":\s*"(\w+)"/.exec(message ?? '')?.[1]
  return STATUSES.find((status) => status === name) ?? 'UNKNOWN'
}

/** Whether the server answered with this status and such a message. The error is Google's, or has that as its cause. */
export function answered(error: unknown, status: Status, message: RegExp = /^/): boolean {
  const cause = error instanceof KeytreeError ? error.cause : error
  return cause instanceof Error && statusOf(cause) === status && message.test(cause.message)
}

/** Google's error from a call that has changed nothing. */
export function refusal(error: unknown): KeytreeError {
  // No status says that a transaction has expired, and each server has its own words for it.
  const expired = answered(error, 'INVALID_ARGUMENT', /transaction.*(?:expired|no longer valid|invalid or closed)/i)
  if (expired || answered(error, 'ABORTED')) return failure('CONFLICT', 'Datastore', error)
  if (error instanceof KeytreeError) return error
  // Google's client appends the error of every attempt that it made, which the cause still has.
  const message = failure('UNAVAILABLE', 'Datastore', error).message.replace(/ : Previous errors : .*/s, '')
  if (!answered(error, 'INVALID_ARGUMENT') && !isOversized(error)) {
    const lasting =
      LASTING.includes(statusOf(error)) || UNANSWERED.some((status) => answered(error, status, BAD_CREDENTIALS))
    return new KeytreeError('UNAVAILABLE', message, { cause: error, retryable: !lasting })
  }
  // Some emulators still keep a commit to 500 writes.
  if (/more than 500 entities/.test(message)) return new KeytreeError('UNSUPPORTED', message, { cause: error })
  const advice = /too many entity groups/i.test(message)
    ? " In the concurrency mode OPTIMISTIC_WITH_ENTITY_GROUPS a transaction spans 25 root keys, the store's own included."
    : ''
  const code = /too (?:big|large|long|many)|longer than|exceeds/i.test(message) ? 'LIMIT_EXCEEDED' : 'INVALID_ARGUMENT'
  return new KeytreeError(code, message + advice, { cause: error })
}

export function refuse(error: unknown): never {
  throw refusal(error)
}

/** Google's error from a commit, which was sent once. One that is not `atomic` may have been applied in part. */
export function failedCommit(error: unknown, atomic: boolean): KeytreeError {
  const status = statusOf(error)
  const refused = REFUSALS.includes(status) || isOversized(error) || (atomic && FAILURES.includes(status))
  return refused || answered(error, status, UNSENT) ? refusal(error) : failure('OUTCOME_UNKNOWN', 'Datastore', error)
}

/** For a call that rivals have kept from its end. It has changed nothing, and the store repeats it. */
export function contended(): KeytreeError {
  return new KeytreeError('CONFLICT', 'Datastore was busy with other writes to the same entities. Try again.')
}

export function isUnknown(error: unknown): error is KeytreeError {
  return error instanceof KeytreeError && error.code === 'OUTCOME_UNKNOWN'
}

/** For a failed write of the adapter's own. Whatever became of it, the caller's write has not begun. */
export function notBegun(error: unknown): never {
  throw isUnknown(error) ? new KeytreeError('UNAVAILABLE', error.message, { cause: error.cause }) : error
}

/** Whether a commit was refused for the number of its entity groups or of its mutations. */
export function isCrowded(error: unknown): error is KeytreeError {
  return (
    error instanceof KeytreeError &&
    answered(error, 'INVALID_ARGUMENT', /too many entity groups|more than 500 entities/i)
  )
}

/** Whether a smaller commit might pass. */
export function isTooLarge(error: unknown): boolean {
  return (error instanceof KeytreeError && error.code === 'LIMIT_EXCEEDED') || isCrowded(error)
}

function isOversized(error: unknown): boolean {
  return answered(error, 'RESOURCE_EXHAUSTED', /gRPC message exceeds maximum size/)
}
