import { KeytreeError } from '@keytree/key-core'
import { failure } from '@keytree/key-core/adapter'
import type { MongoBulkWriteError, MongoError } from 'mongodb'

/** Unauthorized, AuthenticationFailed, and the code that Atlas gives to both. */
const DENIALS = [13, 18, 8000]
const INVALID_DOCUMENT = 121
const DUPLICATE_KEY = 11000

/** The server's error for one operation of a request. */
export interface Rejection {
  /** The operation's position. */
  readonly index: number
  readonly code: number
  readonly message: string
}

export function codeOf(error: unknown): number {
  return Number((error as MongoError | undefined)?.code)
}

/** Whether the server has refused a password or a permission. */
export function isDenial(error: unknown): boolean {
  return DENIALS.includes(codeOf(error))
}

/** Whether a query has named an index that does not exist. */
export function lacksIndex(error: unknown): boolean {
  return /hint provided does not correspond to an existing index/.test((error as Error).message)
}

/** The error of a request that changed nothing. */
export function unavailable(error: unknown): KeytreeError {
  const lasting = isDenial(error) || codeOf(error) === INVALID_DOCUMENT || /certificate/.test((error as Error).message)
  return failure('UNAVAILABLE', 'MongoDB', error, { retryable: !lasting })
}

/** The operations of a write that the server is known to have turned down. */
export function rejectionsIn(error: unknown): Rejection[] {
  const { name, message, result } = error as Partial<MongoBulkWriteError> & Error
  if (name === 'MongoServerError') return [{ index: 0, code: codeOf(error), message }]
  const errors = result?.getWriteErrors?.() ?? []
  return errors.map(({ index, code, errmsg = '' }) => ({ index: Number(index), code: Number(code), message: errmsg }))
}

/** Whether a write's error is all rejections: the server has answered each of its requests, and met its write concern. */
export function isAnswered(error: unknown): boolean {
  const { name, result, writeErrors = [] } = error as Partial<MongoBulkWriteError>
  return name === 'MongoServerError' || ([writeErrors].flat().length > 0 && !result?.getWriteConcernError())
}

/** Whether an index or a validator has turned a document down, so that nothing of it was stored. */
export function isFinal({ code }: Rejection): boolean {
  return code === DUPLICATE_KEY || code === INVALID_DOCUMENT
}

/** The name of the unique index that a document has clashed in. Only the message has it in every sort of answer. */
export function clashIn({ code, message }: Rejection): string | undefined {
  return code === DUPLICATE_KEY ? (/ index: (\S+)/.exec(message)?.[1] ?? '_id_') : undefined
}

/** The error for a document that a validator, or a unique index of the user's own, has turned down. */
export function brokenRule(rejection: Rejection): KeytreeError {
  const cause = Object.assign(new Error(rejection.message), { code: rejection.code })
  const index = clashIn(rejection)
  if (index === undefined) return unavailable(cause)
  const message = `The collection's own unique index ${index} refused the write: ${cause.message}.`
  return new KeytreeError('ALREADY_EXISTS', message, { cause })
}
