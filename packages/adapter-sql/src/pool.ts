import { setTimeout as sleep } from 'node:timers/promises'
import { KeytreeError } from '@keytree/key-core'
import { failure, withDeadline } from '@keytree/key-core/adapter'
import type { Access, Connection, Program, Rows, Statement } from './dialect.js'
import { inTurn } from './reads.js'

/** A driver's pool of connections to a server. */
export interface Pool {
  readonly name: string
  /** The commands that start a transaction. */
  begin(level: 'READ COMMITTED' | 'REPEATABLE READ'): readonly string[]
  acquire(): Promise<Session>
  /** How many connections it has now. */
  size(): number
  /**
   * What an error says of its statement: it lost a race, it was refused, or the connection broke. `unfit` is a refusal that
   * another connection may not give, as that of a standby.
   */
  verdict(error: unknown): 'conflict' | 'refused' | 'unfit' | 'broken'
  /** Whether only a person can mend the cause, as with a wrong password or a missing permission. */
  isLasting(error: unknown): boolean
  close(): Promise<void>
}

export interface Session {
  /** A request that a new connection needs before any other. It changes no data. */
  readonly setUp?: (() => Promise<unknown>) | undefined
  /** A command to run before a transaction. After it, `inTransaction` is up to date. */
  readonly prelude?: string | undefined
  /** Undoes the prelude. */
  readonly postlude?: string | undefined
  /** Runs a text with no parameters and no rows. */
  command(sql: string): Promise<unknown>
  execute(statement: Statement): Promise<Rows>
  /** A way to send these statements as one request and one transaction, if the server allows that. */
  together(statements: readonly Statement[]): (() => Promise<unknown>) | undefined
  /** What the server last said. */
  inTransaction(): boolean
  /** Asks the server, on another connection, to stop the latest statement. It gives up after `timeout` milliseconds. */
  cancel(timeout: number): Promise<unknown>
  release(): void
  /** Ends the connection, and so rolls back its transaction. */
  destroy(): void
}

/** The longest wait, in milliseconds, for a statement to stop. */
const MAX_GRACE = 1000

const NOT_NESTED =
  'The pool gave Keytree a connection on which your own code has a transaction open, which Keytree will not commit. ' +
  'End it first, or give Keytree a pool of its own.'

/** An attempt changed nothing, and the fault may lie with its connection alone. */
class Stale {
  readonly error: KeytreeError

  constructor(error: KeytreeError) {
    this.error = error
  }
}

/** Runs each program on a connection of its own, within `timeout` milliseconds for the wait and for each statement. */
export function connectionOn(pool: Pool, timeout: number): Connection {
  const unavailable = (error: unknown) =>
    failure('UNAVAILABLE', pool.name, error, { retryable: !pool.isLasting(error) })

  async function acquire(): Promise<Session> {
    const acquiring = pool.acquire()
    try {
      return await withDeadline(acquiring, timeout)
    } catch (error) {
      acquiring.then((late) => late.release()).catch(() => {})
      throw unavailable(error)
    }
  }

  /** After a restart or a failover, every connection of the pool may have to be found out in turn. */
  async function run<T>(start: () => Program<T>, access: Access, whole?: readonly Statement[]): Promise<T> {
    const deadline = performance.now() + timeout
    for (let repeats: number | undefined; ; repeats--) {
      const session = await acquire()
      repeats ??= pool.size()
      const outcome = await attempt(session, start, access, whole)
      if (!(outcome instanceof Stale)) return outcome
      if (repeats <= 0 || performance.now() > deadline) throw outcome.error
    }
  }

  /** `whole` is all that the program would yield, where that is known beforehand. */
  async function attempt<T>(
    session: Session,
    start: () => Program<T>,
    access: Access,
    whole: readonly Statement[] | undefined,
  ): Promise<T | Stale> {
    let latest: Promise<unknown> | undefined
    function awaited<Answer>(request: Promise<Answer>, isLong = false): Promise<Answer> {
      latest = request
      return isLong ? request : withDeadline(request, timeout)
    }
    const command = (sql: string) => awaited(session.command(sql))
    const isOwn = access !== 'read'
    const handBack = () =>
      isOwn && session.postlude ? command(session.postlude).then(session.release, session.destroy) : session.release()
    let begun = false
    let mayApply = false
    try {
      if (session.setUp) await awaited(session.setUp())
      if (isOwn && session.prelude !== undefined) await command(session.prelude)
      if (isOwn && session.inTransaction()) throw new KeytreeError('UNAVAILABLE', NOT_NESTED)
      const request = whole && session.together(whole)
      if (request) {
        mayApply = true
        await awaited(request())
        void handBack()
        return undefined as T
      }
      if (isOwn) {
        begun = true
        for (const sql of pool.begin(access === 'snapshot' ? 'REPEATABLE READ' : 'READ COMMITTED')) await command(sql)
      }
      const program = start()
      let step = program.next()
      while (!step.done) step = program.next(await awaited(session.execute(step.value), step.value.isLong))
      mayApply = access === 'transaction'
      if (begun) await command('COMMIT')
      void handBack()
      return step.value
    } catch (error) {
      const verdict = error instanceof KeytreeError ? 'refused' : pool.verdict(error)
      if (verdict === 'broken') {
        // The server would go on with the statement, and might apply it over a later write.
        const isLate = /^no answer|timeout/.test((error as Error).message)
        const undone = !latest || ((isLate || mayApply) && (await cancel(session, latest)))
        session.destroy()
        if (mayApply && !undone) throw failure('OUTCOME_UNKNOWN', pool.name, error)
        if (isLate) throw unavailable(error)
        return new Stale(unavailable(error))
      }
      if (verdict === 'unfit' && (begun || !session.inTransaction())) {
        session.destroy()
        return new Stale(unavailable(error))
      }
      await (begun ? command('ROLLBACK').then(handBack, session.destroy) : handBack())
      throw verdict === 'conflict' ? failure('CONFLICT', pool.name, error) : unavailable(error)
    }
  }

  /**
   * Stops a statement, and tells whether the server has said that it changed nothing. A success that comes now is no
   * acknowledgement: a cancel also ends the wait for a synchronous standby.
   */
  async function cancel(session: Session, statement: Promise<unknown>): Promise<boolean> {
    let undone: boolean | undefined
    const ended = statement.then(
      () => (undone = false),
      (error: unknown) => (undone = pool.verdict(error) !== 'broken'),
    )
    const grace = Math.min(timeout, MAX_GRACE)
    const deadline = performance.now() + grace
    // A pooler passes over a cancel for a statement that is still in its queue, so it is sent again.
    do {
      await session.cancel(Math.max(1, deadline - performance.now())).catch(() => {})
      await Promise.race([ended, sleep(grace / 10)])
    } while (undone === undefined && performance.now() < deadline)
    return undone === true
  }

  async function close(): Promise<void> {
    // Idle connections do not keep the process alive, and it must live to see them closed.
    const alive = setInterval(() => {}, timeout)
    await withDeadline(pool.close(), timeout).catch(() => {})
    clearInterval(alive)
  }

  return { run, apply: (statements) => run(() => inTurn(statements), 'transaction', statements), close }
}
