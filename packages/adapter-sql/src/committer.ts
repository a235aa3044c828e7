import { setImmediate } from 'node:timers'
import { KeytreeError } from '@keytree/key-core'
import { allHold, type Commit, checkAndWrite } from './commits.js'
import type { Connection, Dialect, Program, Statement } from './dialect.js'
import { asPuts, ofOneRow, type Puts } from './single-statements.js'

// The most that is committed together. A larger commit goes alone.
const MAX_KEYS = 500
const MAX_CHARACTERS = 2 ** 19

/** A request that failed sooner than this, in milliseconds, was refused. A slower one may have met a server in trouble. */
const QUICK = 1000

/**
 * A server's answers come one at a time, so commits that follow from them are gathered until the event loop has taken all
 * that it has. It is the function as it was before a test could fake it.
 */
const soon = setImmediate

interface Waiter extends Commit {
  resolve(applied: boolean | Promise<boolean>): void
}

interface Trial extends Pick<Puts, 'included'> {
  /** Whether the rows were as expected, and so are stored. `undefined` if the statement does not suit the database. */
  readonly outcome: Promise<boolean | undefined>
}

/** Applies the commits of one turn of the event loop together, so that they share their round trips and one sync of the server's log. */
export function committer(
  dialect: Dialect,
  run: Connection['run'],
  nextVersion: () => string,
): (commit: Commit) => Promise<boolean> {
  let waiting: Waiter[] = []
  let isUnsuited = false
  let underWay = 0
  /** Whether the latest commit met another. A lone writer has nothing to gain from waiting for more. */
  let hadCompany = true

  async function apply(commits: readonly Commit[]): Promise<boolean[]> {
    const version = nextVersion()
    const single = commits.length === 1 && ofOneRow(dialect, commits[0]!, version)
    if (single) return [await run(single, 'write')]
    const { included, outcome } = tried(commits, version) ?? {}
    const wereAsExpected = outcome && (await outcome)
    if (wereAsExpected) return included!
    // It does not tell which row was not as expected, or whether that was one which nobody checks.
    if (wereAsExpected === false && commits.length === 1) {
      if (!(await run(() => allHold(dialect, commits[0]!.checks), 'read'))) return [false]
    }
    return (await run(() => checkAndWrite(dialect, commits, version), 'transaction')) || commits.map(() => false)
  }

  /**
   * Stores the rows with no read, if they are all as expected. `undefined` if there is no way to. It is not async, so that
   * the rows are garbage once they are in a statement. To keep them for the server's answer would slow the collector.
   */
  function tried(commits: readonly Commit[], version: string): Trial | undefined {
    const { putAll, replaceAll } = dialect
    const puts = putAll && asPuts(commits, version, putAll.takesAnyRow === true)
    if (!puts || (isUnsuited && !puts.looksNew)) return undefined
    const { rows, looksNew, looksStored, included } = puts
    const statements = putAll.statements(rows, looksNew, nextVersion())
    if (statements) return { included, outcome: sent(statements) }
    if (replaceAll && looksStored)
      return { included, outcome: run(() => replaceAll(rows, nextVersion()), 'transaction') }
    return undefined
  }

  async function sent(statements: readonly Statement[]): Trial['outcome'] {
    const { putAll } = dialect
    try {
      return await run(() => inTurn(statements), 'commit')
    } catch (error) {
      const { cause } = error as Error
      if (putAll!.isMismatch(cause)) return false
      if (!putAll!.isUnsuited?.(cause)) throw error
      isUnsuited = true
      return undefined
    }
  }

  function start(group: readonly Waiter[]): void {
    const started = performance.now()
    const together = apply(group)
    const end = () => underWay--
    underWay++
    together.then(end, end)
    for (const [i, waiter] of group.entries()) {
      const alone = (error: unknown) =>
        group.length > 1 && mayBeOfOne(dialect, error, started)
          ? apply([waiter]).then(([own]) => own!)
          : Promise.reject(error)
      waiter.resolve(together.then((applied) => applied[i]!, alone))
    }
  }

  function flush(): void {
    const groups = grouped(waiting)
    hadCompany = waiting.length > 1 || underWay > 0
    waiting = []
    for (const group of groups) start(group)
  }

  return ({ checks, writes }) =>
    new Promise((resolve) => {
      if (waiting.push({ checks, writes, resolve }) > 1) return
      if (dialect.lock && (hadCompany || underWay > 0)) soon(flush)
      else void Promise.resolve().then(flush)
    })
}

function* inTurn(statements: readonly Statement[]): Program<true> {
  for (const statement of statements) yield statement
  return true
}

/** Whether a request changed nothing, for a cause that may lie with only one of its commits. */
function mayBeOfOne(dialect: Dialect, error: unknown, started: number): boolean {
  if (!(error instanceof KeytreeError) || error.code === 'OUTCOME_UNKNOWN') return false
  if (error.code === 'CONFLICT' || !error.retryable || dialect.isRefusal(error.cause)) return true
  return performance.now() - started < QUICK
}

function grouped(waiters: readonly Waiter[]): Waiter[][] {
  const groups: Waiter[][] = []
  let room = 0
  for (const waiter of waiters) {
    const { checks, writes } = waiter
    const characters = writes.reduce((sum, { data }) => sum + (data?.length ?? 0), 0)
    const share = Math.max((checks.length + writes.length) / MAX_KEYS, characters / MAX_CHARACTERS)
    if (share > room) {
      groups.push([])
      room = 1
    }
    groups.at(-1)!.push(waiter)
    room -= share
  }
  return groups
}
