import type { Row, Scanned } from '../contract/adapter.js'
import { holds } from '../toolkit/checks.js'
import { hasCode, KeytreeError } from '../errors.js'
import { BOOKKEEPING } from '../toolkit/bookkeeping.js'
import { abortable, type Call, checkSignal, DETACHED } from '../io/call.js'
import type { Draft, Mutation } from '../io/mutation.js'
import { contains, type ScanRange } from '../io/ranges.js'
import type { Reader } from '../io/reader.js'
import { backOff, DEFAULT_ATTEMPTS } from '../io/waiting.js'
import { identity } from '../key/collections.js'
import type { Key } from '../key/key.js'
import { Attempt, endedError, type Services } from './attempt.js'
import { commitGuarded, conflictError, wasMisled } from './commit.js'
import type { Change, Observer, ReadWriter, Transaction } from './engine.js'
import { type Access, type CallBack, CallOrder } from './order.js'
import { Turn } from './turns.js'
import { Calls } from './unawaited.js'
import { rowOf, type Staged } from './write-set.js'

type Work<Result> = (tx: Transaction) => Promise<Result>

const STRAY_WRITES =
  ' First check that its callback writes only through tx: a write through the store is made again in each attempt.'

/** Runs `work` until an attempt commits. Only a conflict is retried: a commit of unknown fate never is. */
export async function runTransaction<Result>(services: Services, work: Work<Result>, call: Call): Promise<Result> {
  const { attempts = DEFAULT_ATTEMPTS } = call
  for (let count = 1; ; count++) {
    checkSignal(call)
    call.trace?.('attempts', count)
    const attempt = new Attempt(services, call)
    const outcome = await new Run(attempt, undefined).outermost(work, call)
    if (outcome) return outcome.result
    if (count === attempts) throw conflictError(attempt, attempts, STRAY_WRITES)
    await backOff(count, call)
  }
}

/** One run of a callback. It puts the calls in order, and passes them to its attempt. */
class Run implements Transaction {
  readonly inTransaction = true
  readonly parent: Run | undefined
  state: Transaction['state'] = 'running'
  readonly #attempt: Attempt
  readonly #order = new CallOrder()
  readonly #calls = new Calls()
  readonly #end = new Turn(() => {})
  #observers: Set<Observer> | undefined

  constructor(attempt: Attempt, parent: Run | undefined) {
    this.#attempt = attempt
    this.parent = parent
  }

  get ended(): Promise<void> {
    return this.#end.ended
  }

  read(keys: readonly Key[], call: Call): Promise<(Row | undefined)[]> {
    return this.#inOrder('read', keys, call, () => this.#attempt.read(keys, call))
  }

  exists(keys: readonly Key[], call: Call): Promise<boolean[]> {
    return this.#inOrder('read', keys, call, () => this.#attempt.exists(keys, call))
  }

  scan(range: ScanRange, limit: number, call: Call): Promise<Scanned> {
    return this.scanning((reader) => reader.scan(range, limit, call))
  }

  scanKeys(range: ScanRange, limit: number, call: Call): Promise<Key[]> {
    return this.scanning((reader) => reader.scanKeys(range, limit, call))
  }

  count(range: ScanRange, limit: number, call: Call): Promise<number> {
    return this.scanning((reader) => reader.count(range, limit, call))
  }

  scanning<Result>(work: (reader: Reader) => Promise<Result>): Promise<Result> {
    return this.#inOrder('scan', [], DETACHED, () => work(this.#attempt))
  }

  withTree<Result>(_: Key, work: (tree: ReadWriter) => Promise<Result>, call: Call): Promise<Result> {
    return this.#inOrder('all', [], call, () => work(this.#attempt))
  }

  write(drafts: readonly Draft[], call: Call): Promise<Key[]> {
    this.#checkRunning()
    return this.#order.write(drafts, call, (mutations) => this.#attempt.write(mutations, call))
  }

  writeIf(draft: Draft, expected: string | false, call: Call): Promise<boolean> {
    this.#checkRunning()
    return this.#order.write([draft], call, ([mutation]) => this.#attempt.writeIf(mutation!, expected, call))
  }

  update(key: Key, change: Change, call: Call): Promise<Row | undefined> {
    return this.#inOrder('write', [key], call, async (callBack) => {
      // A slow change loses its place, and another call of the transaction may then write the key.
      for (let count = 0; count < (call.attempts ?? DEFAULT_ATTEMPTS); count++) {
        const [row] = await this.#attempt.read([key], call)
        const mutation = await callBack(() => change(row))
        const result = mutation ? this.#attempt.stageIf(mutation, row?.version ?? false) : row
        if (result || !mutation) return result
      }
      const message = `The transaction keeps writing ${key} while its own update of it is at work.`
      throw new KeytreeError('CONFLICT', message, { key, retryable: false })
    })
  }

  /** A nested transaction is an attempt whose backend is this one. What it reads is thereby read by this one too. */
  transaction<Result>(work: Work<Result>, call: Call): Promise<Result> {
    const outer = this.#attempt
    return this.#inOrder('all', [], call, async (callBack) => {
      // The calls that follow in this tick are then known not to come from inside the callback.
      await undefined
      for (let count = 0; count < (call.attempts ?? DEFAULT_ATTEMPTS); count++) {
        const { mark } = outer.writes
        const attempt = new Attempt(outer.services, call, outer)
        const nested = new Run(attempt, this)
        try {
          const result = await callBack(() => nested.#callBack(work, call))
          if (isOvertaken(attempt, outer.writes.since(mark))) continue
          for (const write of ownWrites(attempt)) outer.stage(write)
          nested.state = 'committed'
          return result
        } finally {
          nested.#close()
        }
      }
      const message = 'The outer transaction keeps writing what the nested one reads. Inside it, use its own tx.'
      throw new KeytreeError('CONFLICT', message, { retryable: false })
    })
  }

  watch<Result>(call: Promise<Result>): Promise<Result> {
    return this.state === 'running' ? this.#calls.watch(call) : call
  }

  observe(observer: Observer): void {
    if (this.parent) this.parent.observe(observer)
    else this.#observers = (this.#observers ?? new Set<Observer>()).add(observer)
  }

  /** Runs the callback and commits. It gives `undefined` after a conflict. */
  async outermost<Result>(work: Work<Result>, call: Call): Promise<{ result: Result } | undefined> {
    const attempt = this.#attempt
    let result: Result
    try {
      result = await this.#callBack(work, call)
      const [violation] = await attempt.judge()
      if (violation) throw violation.error
    } catch (error) {
      this.#close()
      if (await wasMisled(attempt, call)) return undefined
      throw error
    }
    try {
      if (!(await commitGuarded(attempt, call))) return undefined
      this.state = 'committed'
      this.#report()
      return { result }
    } catch (error) {
      if (hasCode(error, 'OUTCOME_UNKNOWN')) this.#report()
      throw error
    } finally {
      this.#close()
    }
  }

  #callBack<Result>(work: Work<Result>, call: Call): Promise<Result> {
    const whole = work(this).then(async (result) => {
      await this.#calls.finish(() => {
        if (this.state === 'running') this.state = 'committing'
      })
      return result
    })
    return abortable(whole, call)
  }

  #inOrder<T>(access: Access, keys: readonly Key[], call: Call, work: (callBack: CallBack) => Promise<T>): Promise<T> {
    this.#checkRunning()
    return this.#order.run(access, keys.map(identity), call, work)
  }

  #checkRunning(): void {
    if (this.state !== 'running') throw endedError()
  }

  #report(): void {
    for (const observer of this.#observers ?? []) observer.written(ownWrites(this.#attempt))
  }

  #close(): void {
    if (this.state !== 'committed') this.state = 'failed'
    this.#attempt.end()
    this.#end.end()
  }
}

function ownWrites({ writes }: Attempt): Mutation[] {
  return Array.from(writes.entries(), ([, write]) => write).filter(({ key }) => key.kind !== BOOKKEEPING)
}

/** Whether writes that the outer transaction made beside a nested one bear on what that has read. */
function isOvertaken({ reads, services }: Attempt, beside: readonly Staged[]): boolean {
  const usedIndex = () =>
    reads.checks.some(({ key }) => key.kind === BOOKKEEPING) ||
    reads.ranges.some(({ range }) => range.kind === BOOKKEEPING)
  return beside.some((write) => {
    if (write.key.kind === BOOKKEEPING) return false
    const seen = reads.get(identity(write.key))
    if (seen) return reads.isStale || !holds(seen, rowOf(write)?.version)
    return (
      reads.ranges.some(({ range }) => contains(range, write.key)) || (services.step.concerns(write) && usedIndex())
    )
  })
}
