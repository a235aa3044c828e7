import { withDeadline } from '@keytree/key-core/adapter'
import type { ClientSession } from 'mongodb'
import type { Connection } from './connection.js'

/** The longest wait, in milliseconds, for the server to stop a request. */
const MAX_GRACE = 1000

/** The options of a command that must not outlive its call. */
export interface Bounds {
  readonly session: ClientSession
  readonly maxTimeMS: number
}

/** Awaits one request of the work, until the deadline. */
export type Awaiter = <T>(request: Promise<T>) => Promise<T>

/**
 * Runs work that writes, so that none of it is applied after its call has failed. The driver may hold a command for
 * long, while it waits for a primary or a connection, but it sends none whose session has ended. The server may hold
 * one behind a lock, until its time is up or its session is killed.
 */
export async function inSession<T>(
  { client, timeout }: Connection,
  work: (bounds: Bounds, answerTo: Awaiter) => Promise<T>,
): Promise<T> {
  const session = client.startSession({ causalConsistency: false })
  let mayBeRunning = false
  const answerTo: Awaiter = (request) =>
    withDeadline(request, timeout).catch((error: Error) => {
      mayBeRunning = error.name === 'Error' || /^Mongo(?:Network|OperationTimeout)/.test(error.name)
      throw error
    })
  try {
    return await work({ session, maxTimeMS: timeout }, answerTo)
  } finally {
    const { id } = session
    // It must not be lent to another call, which the kill would then hit.
    if (mayBeRunning) session.serverSession.isDirty = true
    // Ending the session aborts a transaction that is still open.
    const ended = session.endSession()
    const ending = mayBeRunning
      ? Promise.allSettled([ended, client.db('admin').command({ killSessions: [id] })])
      : ended
    await withDeadline<unknown>(ending, Math.min(timeout, MAX_GRACE)).catch(() => {})
  }
}
