import type { Result, Statement } from '../dialect.js'

// To parse and plan a short statement takes the server longer than to run it. So a busy connection names its statements,
// and the server keeps their plans. That has two dangers:
// - A pooler may send each statement to another of the server's processes, which does not know the name.
// - A plan that suited a small table reads all of it, and is kept while the table grows.

/** A connection is busy if it runs so many statements within `PERIOD`. */
const BUSY = 100
/** No plan is used for longer than this, in milliseconds. */
const PERIOD = 2000

const IDENTIFY = 'SELECT pg_backend_pid() AS pid'
const DISCARD = 'DISCARD PLANS'

/** Knows when one connection may use prepared statements. */
export class Plans {
  readonly #processId: unknown
  readonly #names = new Map<string, string>()
  #route: 'unknown' | 'direct' | 'pooled' = 'unknown'
  #periodEnd = 0
  #count = 0
  #arePrepared = false

  /** `processId` is the one in the server's greeting. A pooler makes one up. */
  constructor(processId: unknown) {
    this.#processId = processId
  }

  /** Is called each time that the connection is lent. It gives a statement to run first, if one is due. */
  upkeep(): string | undefined {
    if (this.#route === 'pooled') return undefined
    const now = performance.now()
    if (now > this.#periodEnd) {
      const isStillBusy = this.#count >= BUSY && now < this.#periodEnd + PERIOD
      this.#periodEnd = now + PERIOD
      this.#count = 0
      this.#arePrepared = false
      if (isStillBusy && this.#route === 'direct') return DISCARD
    }
    if (this.#arePrepared || this.#count < BUSY) return undefined
    if (this.#route === 'direct') return DISCARD
    // So it stays, unless the answer says otherwise.
    this.#route = 'pooled'
    return IDENTIFY
  }

  /** The name to prepare a statement under, if it may have one. */
  nameOf({ sql, parameters, needsOwnPlan }: Statement): string | undefined {
    this.#count++
    if (!this.#arePrepared || needsOwnPlan || parameters.length === 0) return undefined
    if (!this.#names.has(sql)) this.#names.set(sql, `keytree_${this.#names.size}`)
    return this.#names.get(sql)
  }

  /** Hears the answer to a statement of upkeep. */
  note(sql: string, rows: Result['rows']): void {
    if (sql === IDENTIFY && Number(rows[0]?.pid) === this.#processId) this.#route = 'direct'
    this.#arePrepared = this.#route === 'direct'
  }
}

/** Whether a driver's error says that a prepared statement is gone, or no longer fits the table. */
export function isOutdated({ code, routine }: { code?: string; routine?: string }): boolean {
  return code === '26000' || code === '42P05' || (code === '0A000' && routine === 'RevalidateCachedQuery')
}
