import type {
  Adapter,
  Check,
  IndexRow,
  KeyRange,
  Manifest,
  RangeCheck,
  Row,
  Scanned,
  Siblings,
} from '../contract/adapter.js'
import type { Selection } from '../contract/datastore.js'
import { hasCode, KeytreeError, messageOf, printable } from '../errors.js'
import type { Key } from '../key/key.js'
import { inParallel, joined, split } from './batching.js'
import { abortable, type Call, checkSignal, DETACHED } from './call.js'
import { closedError, isWorthIsolating, unknownOutcome } from './failures.js'
import { Failure, Merger } from './merging.js'
import type { Mutation } from './mutation.js'
import type { Reader, Stream } from './reader.js'
import { backOff, DEFAULT_ATTEMPTS, sleep } from './waiting.js'
import { PAGE_BYTES, Pace } from './weight.js'

type LookUp<Answer> = (adapter: Adapter, keys: readonly Key[]) => Promise<Answer[]>
const READ: LookUp<Row | undefined> = (adapter, keys) => adapter.read(keys)
const EXISTS: LookUp<boolean> = (adapter, keys) => adapter.exists(keys)

const MAX_PACES = 1000

/** Lookups of this size are merged with the others of their tick. */
function isSmall(keys: readonly Key[]): boolean {
  return keys.length > 0 && keys.length <= 8
}

function warn(message: string): void {
  console.warn(`Keytree: ${message}`)
}

/** The only caller of an adapter's I/O. It adds merging, signals, coded errors, the repeat after a deadlock, and closing. */
export class Backend implements Reader {
  readonly inTransaction = false
  readonly adapter: Adapter
  readonly manifest: Manifest
  readonly #reads = new Merger<Key, Row | undefined>((keys) => this.#lookUpEach(keys, READ))
  readonly #checks = new Merger<Key, boolean>((keys) => this.#lookUpEach(keys, EXISTS))
  readonly #paces = new Map<string | undefined, Pace>()
  readonly #onWarning: (message: string) => void
  readonly #warned = new Set<string>()
  #underWay = 0
  #closed = false

  constructor(adapter: Adapter, onWarning: (message: string) => void = warn) {
    this.#onWarning = onWarning
    this.adapter = adapter
    this.manifest = adapter.manifest
  }

  read(keys: readonly Key[], call: Call): Promise<(Row | undefined)[]> {
    return isSmall(keys) ? abortable(this.#reads.add(keys), call) : this.#lookUp(keys, READ, call)
  }

  exists(keys: readonly Key[], call: Call): Promise<boolean[]> {
    return isSmall(keys) ? abortable(this.#checks.add(keys), call) : this.#lookUp(keys, EXISTS, call)
  }

  async scan(range: KeyRange, limit: number, call: Call): Promise<Scanned> {
    const shortcuts = this.adapter.shortcuts?.(this.adapter)
    if (shortcuts?.scanBytes) return this.query(() => shortcuts.scanBytes!(range, limit, PAGE_BYTES), call)
    const pace = this.#paces.get(range.kind) ?? new Pace()
    if (this.#paces.set(range.kind, pace).size > MAX_PACES) this.#paces.clear()
    const size = Math.min(limit, pace.rows)
    const rows = await this.query((adapter) => adapter.scan(range, size), call)
    pace.note(rows)
    return { rows, more: rows.length === size }
  }

  scanKeys(range: KeyRange, limit: number, call: Call): Promise<Key[]> {
    return this.query((adapter) => adapter.scanKeys(range, limit), call)
  }

  scanIndex(range: KeyRange, limit: number, likely: Siblings | undefined, call: Call): Promise<IndexRow[]> | undefined {
    const shortcuts = this.adapter.shortcuts?.(this.adapter)
    return shortcuts?.scanIndex && this.query(() => shortcuts.scanIndex!(range, limit, likely), call)
  }

  count(range: KeyRange, limit: number, call: Call): Promise<number> {
    return this.query((adapter) => adapter.count(range, limit), call)
  }

  select(selection: Selection): Stream[] | undefined {
    return this.adapter
      .shortcuts?.(this.adapter)
      ?.select?.(selection)
      ?.map((stream) => (cursor, limit, call) => this.query(() => stream(cursor, limit), call))
  }

  /** Any other request that changes nothing. */
  query<T>(request: (adapter: Adapter) => Promise<T>, call: Call): Promise<T> {
    return this.#send(request, call, undefined)
  }

  /** Cuts writes into batches that the adapter takes. */
  batches(mutations: readonly Mutation[]): Mutation[][] {
    return split(mutations, this.manifest.maxBatchKeys, this.manifest.maxBatchBytes, (mutation) => mutation.size)
  }

  write(batch: readonly Mutation[], call: Call): Promise<void> {
    return this.#send((adapter) => adapter.write(batch), call, batch[0]!.key)
  }

  commit(checks: readonly Check[], writes: readonly Mutation[], call: Call): Promise<boolean> {
    return this.#send((adapter) => adapter.commit(checks, writes), call, writes[0]?.key)
  }

  /** `undefined` if the adapter cannot check ranges inside a commit. */
  commitRanges(
    checks: readonly Check[],
    writes: readonly Mutation[],
    ranges: readonly RangeCheck[],
    guards: readonly Key[],
    call: Call,
  ): Promise<boolean> | undefined {
    const shortcuts = this.adapter.shortcuts?.(this.adapter)
    if (!shortcuts?.commitRanges) return undefined
    return this.#send(() => shortcuts.commitRanges!(checks, writes, ranges, guards), call, writes[0]?.key)
  }

  warnOnce(topic: string, message: string): void {
    if (this.#warned.has(topic)) return
    this.#warned.add(topic)
    try {
      this.#onWarning(printable(message))
    } catch {
      // The call that is warned of may have written, and must not seem to have failed.
    }
  }

  /** Makes `close` wait for work that also spends time away from the adapter, as in a back-off. */
  during<T>(work: Promise<T>): Promise<T> {
    this.#underWay++
    return work.finally(() => this.#underWay--)
  }

  async close(): Promise<void> {
    // The next step of a long operation starts within a tick of the last, so only a quiet timer turn means done.
    do await sleep(1)
    while (this.#underWay > 0)
    this.#closed = true
    await this.adapter.close()
  }

  /** For callers who know nothing of each other, so that a key which the backend refuses fails its own alone. */
  #lookUpEach<Answer>(keys: readonly Key[], request: LookUp<Answer>): Promise<(Answer | Failure)[]> {
    if (keys.length === 1) return this.query((adapter) => request(adapter, keys), DETACHED)
    const started = performance.now()
    return this.#lookUp(keys, request, DETACHED).catch((error: unknown) => {
      if (!isWorthIsolating(error, started)) throw error
      const alone = (key: Key) => this.#lookUp([key], request, DETACHED)
      return Promise.all(
        keys.map((key) =>
          alone(key).then(
            ([answer]) => answer!,
            (own: unknown) => new Failure(own),
          ),
        ),
      )
    })
  }

  #lookUp<Answer>(keys: readonly Key[], request: LookUp<Answer>, call: Call): Promise<Answer[]> {
    const ask = (part: readonly Key[]) => this.query((adapter) => request(adapter, part), call)
    if (keys.length > 0 && keys.length <= this.manifest.maxBatchKeys) return ask(keys)
    return inParallel(split(keys, this.manifest.maxBatchKeys), ask).then(joined)
  }

  async #send<T>(request: (adapter: Adapter) => Promise<T>, call: Call, written: Key | undefined): Promise<T> {
    if (this.#closed) throw closedError()
    this.#underWay++
    try {
      for (let attempt = 1; ; attempt++) {
        checkSignal(call)
        try {
          const answer = request(this.adapter)
          if (written) call.requests?.push(answer)
          return await (call.signal ? abortable(answer, call, () => written) : answer)
        } catch (error) {
          if (!hasCode(error, 'CONFLICT') || attempt === DEFAULT_ATTEMPTS) throw this.#coded(error, written)
        }
        await backOff(attempt, call)
      }
    } finally {
      this.#underWay--
      if (this.adapter.warnings?.size) for (const message of this.adapter.warnings) this.warnOnce(message, message)
    }
  }

  #coded(error: unknown, written: Key | undefined): KeytreeError {
    const coded = error instanceof KeytreeError
    if (coded && error.code !== 'OUTCOME_UNKNOWN') return error
    const reason = coded ? error.message : `${this.manifest.name} failed: ${messageOf(error)}.`
    const cause = coded ? error.cause : error
    if (!written) return new KeytreeError('UNAVAILABLE', reason, { cause })
    return unknownOutcome(reason, written, cause)
  }
}
