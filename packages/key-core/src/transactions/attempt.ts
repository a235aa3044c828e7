import type { KeyedRow, Row, Scanned } from '../contract/adapter.js'
import type { Selection } from '../contract/datastore.js'
import { KeytreeError } from '../errors.js'
import type { IdAllocator } from '../ids/allocator.js'
import type { Backend } from '../io/backend.js'
import { BOOKKEEPING } from '../toolkit/bookkeeping.js'
import { type Call, DETACHED } from '../io/call.js'
import type { Mutation } from '../io/mutation.js'
import { after, compareIn, type ScanRange, wholeRange } from '../io/ranges.js'
import type { Reader, Stream } from '../io/reader.js'
import { identity, KeySet } from '../key/collections.js'
import type { Key } from '../key/key.js'
import { MAX_COMMIT_KEYS } from '../limits.js'
import type { ReadWriter } from './engine.js'
import type { Novelty } from './novelty.js'
import { ReadSet, tooLarge } from './read-set.js'
import type { CommitStep, Derivation, Staging, Violation } from './step.js'
import { rowOf, type Staged, WriteSet } from './write-set.js'

/** What all attempts of one store work with. */
export interface Services {
  readonly backend: Backend
  readonly ids: IdAllocator
  readonly step: CommitStep
  readonly novelty: Novelty
  /** The identities of the complete keys of a batch that takes several commits. No automatic id may make one of them. */
  readonly chosen?: ReadonlySet<string>
}

/** One try at a commit. It notes what is read, holds writes back, and shows them to its own reads. */
export class Attempt implements Staging, ReadWriter {
  readonly inTransaction = true
  readonly reads: ReadSet = new ReadSet()
  readonly writes: WriteSet = new WriteSet()
  readonly services: Services
  readonly #source: Reader
  readonly #call: Call
  #derivation: Derivation | undefined
  /** The keys whose bookkeeping is behind their writes. */
  #underived: Key[] = []
  #deriving: Promise<void> | undefined
  #ended = false

  /** `source` is the attempt around a nested one. */
  constructor(services: Services, call: Call, source: Reader = services.backend) {
    this.services = services
    this.#source = source
    this.#call = call
  }

  async read(keys: readonly Key[], call: Call): Promise<(Row | undefined)[]> {
    if (keys[0]?.kind === BOOKKEEPING) await this.#derived()
    const ids = this.#idsOf(keys)
    const unknown = keys.filter((_, i) => !this.writes.get(ids[i]!) && !this.reads.knowsValue(ids[i]!))
    const passing = unknown.length > 0 ? await this.#fetch(unknown, call, this.reads.ranges.length > 0) : undefined
    return ids.map((id) => {
      const staged = this.writes.get(id)
      if (staged) return rowOf(staged)
      return this.reads.knowsValue(id) ? this.reads.get(id)!.row : passing?.get(id)
    })
  }

  async readStored(keys: readonly Key[]): Promise<(Row | undefined)[]> {
    const ids = keys.map(identity)
    const unknown = keys.filter((_, i) => !this.reads.knowsValue(ids[i]!))
    if (unknown.length > 0) await this.#fetch(unknown, DETACHED, false)
    return ids.map((id) => this.reads.get(id)!.row)
  }

  async exists(keys: readonly Key[], call: Call): Promise<boolean[]> {
    const ids = this.#idsOf(keys)
    const unknown = keys.filter((_, i) => !this.writes.get(ids[i]!) && !this.reads.get(ids[i]!))
    const found = await this.#source.exists(unknown, this.#within(call))
    for (const [i, key] of unknown.entries()) this.reads.add(key, found[i]!)
    return ids.map((id) => {
      const staged = this.writes.get(id)
      return staged ? staged.data !== undefined : this.reads.get(id)!.expected !== false
    })
  }

  scan(range: ScanRange, limit: number, call: Call): Promise<Scanned> {
    const fetch = (part: ScanRange, size: number) => this.#source.scan(part, size, this.#within(call))
    return this.#overlaid(range, limit, fetch, (row) => this.reads.addScanned(row))
  }

  async scanKeys(range: ScanRange, limit: number, call: Call): Promise<Key[]> {
    const fetch = async (part: ScanRange, size: number) => {
      const keys = await this.#source.scanKeys(part, size, this.#within(call))
      return { rows: keys.map((key) => ({ key, data: undefined, version: '' })), more: keys.length === size }
    }
    const { rows } = await this.#overlaid(range, limit, fetch, ({ key }) => this.reads.add(key, true))
    return rows.map((row) => row.key)
  }

  async count(range: ScanRange, limit: number, call: Call): Promise<number> {
    // The attempt's own writes are among those counted, and they have a limit of their own.
    const count = (await this.scanKeys(range, Math.min(limit, MAX_COMMIT_KEYS + 1), call)).length
    if (count > MAX_COMMIT_KEYS) throw tooLarge(`counts more than ${MAX_COMMIT_KEYS} keys`)
    return count
  }

  select(selection: Selection): Stream[] | undefined {
    const range = wholeRange(selection.namespace, selection.kind, selection.ancestor)
    return this.#source.select?.(selection)?.map((stream) => async (cursor, limit, call) => {
      this.#checkOpen()
      const page = await stream(cursor, limit, this.#within(call))
      if (!page) return undefined
      const found = new Set(page.rows.map(({ key }) => identity(key)))
      const repeat = async (later: Call) => {
        const again = await stream(cursor, limit, later)
        // Only a write to the kind makes the indexes decline what they have served.
        if (!again) this.reads.isStale = true
        return again?.rows.map(({ key }) => key) ?? []
      }
      this.reads.addRange({ range, found, through: undefined, repeat })
      // Those that it has written since are checked too, as each has kept another off the page.
      for (const row of page.rows) this.reads.addScanned(row)
      return { ...page, rows: page.rows.filter(({ key }) => !this.stagedAt(key)) }
    })
  }

  staged(range: ScanRange): KeyedRow[] {
    const outer = (this.#source.staged?.(range) ?? []).filter(({ key }) => !this.stagedAt(key))
    for (const row of outer) this.reads.addScanned(row)
    return [...outer, ...this.writes.within(range).filter(({ data }) => data !== undefined)]
  }

  async write(mutations: readonly Mutation[], call: Call): Promise<Key[]> {
    this.#checkOpen()
    const incomplete = mutations.map(({ key }) => key).filter((key) => !key.isComplete)
    let created: Key[] = []
    if (incomplete.length > 0) {
      const { ids, chosen } = this.services
      const explicit = chosen ?? new Set(mutations.map(({ key }) => identity(key)))
      const taken = async (keys: readonly Key[]) =>
        (await this.exists(keys, call)).map((found, i) => found || explicit.has(identity(keys[i]!)))
      created = await ids.vacant(await ids.complete(incomplete, this.#within(call)), taken, this.#within(call))
    }
    let next = 0
    return mutations.map((each) => this.stage(each.key.isComplete ? each : { ...each, key: created[next++]! }).key)
  }

  writeAtomically(mutations: readonly Mutation[], call: Call): Promise<Key[]> {
    return this.write(mutations, call)
  }

  async writeIf(mutation: Mutation, expected: string | false, call: Call): Promise<boolean> {
    const { key } = mutation
    await (expected === false ? this.exists([key], call) : this.read([key], call))
    return this.stageIf(mutation, expected) !== undefined
  }

  /** Like `writeIf`, for a key that has been read or written. */
  stageIf(mutation: Mutation, expected: string | false): Staged | undefined {
    const id = identity(mutation.key)
    const staged = this.writes.get(id)
    const actual = staged ? (rowOf(staged)?.version ?? false) : this.reads.get(id)!.expected
    return actual === expected ? this.stage(mutation) : undefined
  }

  stagedAt(key: Key): Staged | undefined {
    return this.writes.get(identity(key))
  }

  stage(mutation: Mutation): Staged {
    this.#checkOpen()
    this.#noteChange(mutation)
    return this.writes.set(mutation)
  }

  unstage(key: Key): void {
    const staged = this.stagedAt(key)
    if (staged) this.#noteChange(staged)
    this.writes.delete(key)
  }

  /** The writes that break a rule. Only the end of a transaction is judged, so that values can be swapped. */
  async judge(): Promise<Violation[]> {
    for (;;) {
      await this.#derived()
      const violations = (await this.#derivation?.judge()) ?? []
      // Judging may itself delete entities.
      if (this.#underived.length === 0) return violations
    }
  }

  /** From now on, reads and writes are refused. */
  end(): void {
    this.#ended = true
  }

  #noteChange(mutation: Mutation): void {
    const { key } = mutation
    if (key.kind === BOOKKEEPING) return
    const { step } = this.services
    const before = this.#derivation && this.stagedAt(key)
    if (step.concerns(mutation) || (before && step.concerns(before))) this.#underived.push(key)
  }

  /** Resolves once the bookkeeping has caught up with the writes. After a failure it stays rejected. */
  #derived(): Promise<void> | undefined {
    if (this.#underived.length === 0) return this.#deriving
    const keys = [...new KeySet(this.#underived)]
    this.#underived = []
    this.#derivation ??= this.services.step.begin(this)
    this.#deriving = Promise.resolve(this.#deriving).then(() => this.#derivation!.derive(keys))
    return this.#deriving
  }

  /** Rows that may be the finds of a search count as scanned. They are returned, since they may not be kept. */
  async #fetch(keys: readonly Key[], call: Call, asScanned: boolean): Promise<Map<string, Row> | undefined> {
    const rows = await this.#source.read(keys, this.#within(call))
    const passing = asScanned ? new Map<string, Row>() : undefined
    for (const [i, key] of keys.entries()) {
      const row = rows[i]
      if (row && passing?.set(identity(key), row)) this.reads.addScanned({ key, data: row.data, version: row.version })
      else this.reads.add(key, row?.version ?? false, row)
    }
    return passing
  }

  /** The first rows of the range, as they are with this attempt's writes applied. */
  async #overlaid(
    range: ScanRange,
    limit: number,
    fetch: (range: ScanRange, size: number) => Promise<Scanned>,
    observe: (row: KeyedRow) => void,
  ): Promise<Scanned> {
    if (range.kind === BOOKKEEPING) await this.#derived()
    this.#checkOpen()
    const staged = this.writes.within(range).filter(({ key }) => key.kind !== BOOKKEEPING || range.kind === BOOKKEEPING)
    const puts = staged.filter(({ data }) => data !== undefined)
    // Each delete may hide one stored row, so this many more are sure to fill the page.
    const stored = await fetch(range, limit + staged.length - puts.length)
    const last = stored.more ? stored.rows.at(-1)!.key : undefined
    const hidden = new KeySet(staged.map(({ key }) => key))
    const own = new Set<KeyedRow>(
      puts.slice(0, limit + 1).filter(({ key }) => !last || compareIn(range, key, last) <= 0),
    )
    const merged = [...stored.rows.filter(({ key }) => !hidden.has(key)), ...own]
    const rows = merged.sort((a, b) => compareIn(range, a.key, b.key)).slice(0, limit)
    const more = stored.more || merged.length > limit

    const found = new Set(stored.rows.map(({ key }) => identity(key)))
    this.reads.addRange({ range, found, through: more ? (rows.at(-1)?.key ?? last) : undefined })
    for (const row of rows) if (!own.has(row)) observe(row)
    const rest = more && rows.length === 0 && after(range, last!)
    return rest ? this.#overlaid(rest, limit, fetch, observe) : { rows, more: more && rows.length > 0 }
  }

  #idsOf(keys: readonly Key[]): string[] {
    this.#checkOpen()
    return keys.map(identity)
  }

  #within(call: Call): Call {
    return call.signal ? call : this.#call
  }

  #checkOpen(): void {
    if (this.#ended) throw endedError()
  }
}

export function endedError(): KeytreeError {
  return new KeytreeError('CLOSED', 'The transaction has ended. Make its calls inside its callback, and await them.')
}
