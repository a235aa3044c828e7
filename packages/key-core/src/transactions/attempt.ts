import { compareUtf8 } from '../bytes/utf8.js'
import type { Selection } from '../contract/datastore.js'
import type { IndexRow, KeyedRow, Row, Scanned } from '../contract/rows.js'
import { KeytreeError } from '../errors.js'
import type { Call } from '../io/call.js'
import type { Mutation } from '../io/mutation.js'
import { after, afterName, type ScanRange, throughKey, throughName, wholeRange } from '../io/ranges.js'
import type { EntryRange, Reader, Stream } from '../io/reader.js'
import { identity, pathOf } from '../key/collections.js'
import type { Key } from '../key/key.js'
import { MAX_COMMIT_KEYS } from '../limits.js'
import { tooLarge } from '../writes/commit-draft.js'
import type { Services } from '../writes/services.js'
import { rowOf, type Staged } from '../writes/uncommitted.js'
import { ReadSet } from './read-set.js'
import { type Listed, WriteSet } from './write-set.js'

type Fetch<Range> = (range: Range, size: number) => Promise<Scanned<IndexRow>>

/** One run of a transaction. It notes what is read, holds writes back, and shows them to its own reads. */
export class Attempt implements Reader {
  readonly inTransaction = true
  readonly reads: ReadSet = new ReadSet()
  readonly writes: WriteSet = new WriteSet()
  readonly services: Services
  /** The catalog's, before anything was read. */
  readonly revivals: number
  readonly #source: Reader
  readonly #call: Call
  #ended = false

  /** `source` is the attempt around a nested one. */
  constructor(services: Services, call: Call, source: Reader = services.backend) {
    this.services = services
    this.revivals = services.backend.catalog.revivals
    this.#source = source
    this.#call = call
  }

  async read(keys: readonly Key[], call: Call): Promise<(Row | undefined)[]> {
    const ids = this.#idsOf(keys)
    const unknown = keys.filter((_, i) => !this.writes.get(ids[i]!) && !this.reads.knowsValue(ids[i]!))
    const passing = unknown.length > 0 ? await this.#fetch(unknown, call) : undefined
    return ids.map((id) => {
      const staged = this.writes.get(id)
      if (staged) return rowOf(staged)
      return this.reads.knowsValue(id) ? this.reads.get(id)!.row : passing?.get(id)
    })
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

  async scan(range: ScanRange, limit: number, call: Call): Promise<Scanned> {
    const fetch: Fetch<ScanRange> = async (part, size) => {
      const { rows, more } = await this.#source.scan(part, size, this.#within(call))
      return { rows: rows.map((row) => ({ name: pathOf(row.key), key: row.key, row })), more }
    }
    const { rows, more } = await this.#overlaid(range, limit, fetch, false)
    return { rows: rows.map(({ row }) => row as KeyedRow), more }
  }

  async scanKeys(range: ScanRange, limit: number, call: Call): Promise<Key[]> {
    const fetch: Fetch<ScanRange> = async (part, size) => {
      const keys = await this.#source.scanKeys(part, size, this.#within(call))
      return { rows: keys.map((key) => ({ name: pathOf(key), key })), more: keys.length === size }
    }
    return (await this.#filled(range, limit, fetch)).map(({ key }) => key)
  }

  scanIndex(range: EntryRange, limit: number, values: boolean, call: Call): Promise<Scanned<IndexRow>> {
    return this.#overlaid(
      range,
      limit,
      (part, size) => this.#source.scanIndex(part, size, values, this.#within(call)),
      values,
    )
  }

  async count(range: ScanRange | EntryRange, limit: number, call: Call): Promise<number> {
    // The attempt's own writes are among those counted, and they have a limit of their own.
    const most = Math.min(limit, MAX_COMMIT_KEYS + 1)
    const { length } = await ('index' in range
      ? this.#filled(range, most, (part, size) => this.#source.scanIndex(part, size, false, this.#within(call)))
      : this.scanKeys(range, most, call))
    if (length > MAX_COMMIT_KEYS) throw tooLarge(`counts more than ${MAX_COMMIT_KEYS} keys`)
    return length
  }

  select(selection: Selection): Stream[] | undefined {
    const range = wholeRange(selection.namespace, selection.kind, selection.ancestor)
    return this.#source.select(selection)?.map((stream) => async (cursor, limit, call) => {
      this.#checkOpen()
      const page = await stream(cursor, limit, this.#within(call))
      if (!page) return undefined
      const found = new Set(page.rows.map(({ key }) => identity(key)))
      // Only a write to the kind makes the indexes decline what they have served.
      const repeat = async () =>
        (await stream(cursor, limit, this.#call))?.rows.every(({ key }) => found.has(identity(key))) ?? false
      this.reads.addRange({ range, found: [], repeat })
      // Those that it has written since are checked too, as each has kept another off the page.
      for (const row of page.rows) this.reads.addScanned(row.key, row)
      return { ...page, rows: page.rows.filter(({ key }) => !this.stagedAt(key)) }
    })
  }

  staged(range: ScanRange): KeyedRow[] {
    const outer = (this.#source.staged?.(range) ?? []).filter(({ key }) => !this.stagedAt(key))
    for (const row of outer) this.reads.addScanned(row.key, row)
    return [...outer, ...Array.from(this.writes.within(range), ({ write }) => write)]
  }

  async write(mutations: readonly Mutation[], call: Call): Promise<Key[]> {
    this.#checkOpen()
    const { ids, serializer } = this.services
    const incomplete = mutations.map(({ key }) => key).filter((key) => !key.isComplete)
    let created: Key[] = []
    if (incomplete.length > 0) {
      const explicit = new Set(mutations.map(({ key }) => identity(key)))
      const taken = async (keys: readonly Key[]) =>
        (await this.exists(keys, call)).map((found, i) => found || explicit.has(identity(keys[i]!)))
      created = await ids.vacant(await ids.complete(incomplete, this.#within(call)), taken, this.#within(call))
    }
    let next = 0
    const complete = mutations.map((each) =>
      each.key.isComplete ? each : serializer.withNewKey(each, created[next++]!),
    )
    return complete.map((each) => this.stage(each).key)
  }

  async writeIf(mutation: Mutation, expected: string | false, call: Call): Promise<boolean> {
    const { key } = mutation
    const isAbsent = expected === false && !(await this.exists([key], call))[0]
    const [row] = isAbsent ? [] : await this.readLiving(key, call)
    if ((row?.version ?? false) !== expected) return false
    this.stage(mutation)
    return true
  }

  /** The entity unless it has expired, and its version in any case. */
  async readLiving(key: Key, call: Call): Promise<[row: Row | undefined, version: string | false]> {
    const { backend, serializer } = this.services
    const [[row]] = await Promise.all([this.read([key], call), backend.catalogLoaded(call)])
    return [serializer.living(key, row), row?.version ?? false]
  }

  /** Stages a write unless another has been staged since the key was read with this version. */
  stageIf(mutation: Mutation, version: string | false): Staged | undefined {
    const id = identity(mutation.key)
    const staged = this.writes.get(id)
    const actual = staged ? (rowOf(staged)?.version ?? false) : this.reads.get(id)!.expected
    return actual === version ? this.stage(mutation) : undefined
  }

  stagedAt(key: Key): Staged | undefined {
    return this.writes.get(identity(key))
  }

  stage(mutation: Mutation): Staged {
    this.#checkOpen()
    return this.writes.set(mutation)
  }

  /** From now on, reads and writes are refused. */
  end(): void {
    this.#ended = true
  }

  /** Rows that may be the finds of a search count as scanned. They are returned, since they may not be kept. */
  async #fetch(keys: readonly Key[], call: Call): Promise<Map<string, Row> | undefined> {
    const passing = this.reads.ranges.length > 0 ? new Map<string, Row>() : undefined
    const rows = await this.#source.read(keys, this.#within(call))
    for (const [i, key] of keys.entries()) {
      const row = rows[i]
      if (row && passing?.set(identity(key), row)) this.reads.addScanned(key, row)
      else this.reads.add(key, row?.version ?? false, row)
    }
    return passing
  }

  /** Like `#overlaid`, with fewer than `limit` only where the range has no more. */
  async #filled<Range extends ScanRange | EntryRange>(
    range: Range,
    limit: number,
    fetch: Fetch<Range>,
  ): Promise<IndexRow[]> {
    let found: IndexRow[] = []
    for (let rest: Range | undefined = range; rest && found.length < limit; ) {
      const { rows, more }: Scanned<IndexRow> = await this.#overlaid(rest, limit - found.length, fetch, false)
      found = found.concat(rows)
      rest = more ? past(rest, rows.at(-1)!) : undefined
    }
    return found
  }

  /**
   * The first items of the range, as they are with this attempt's writes applied. An item's name is its path, or the name
   * of its entry. `hasValues` tells that an item without a row has no entity.
   */
  async #overlaid<Range extends ScanRange | EntryRange>(
    range: Range,
    limit: number,
    fetch: Fetch<Range>,
    hasValues: boolean,
  ): Promise<Scanned<IndexRow>> {
    const compare = (a: IndexRow, b: IndexRow) => (range.reverse ? -1 : 1) * compareUtf8(a.name, b.name)
    for (let rest: Range | undefined = range, size = limit; rest; size = Math.min(4 * size, MAX_COMMIT_KEYS)) {
      this.#checkOpen()
      const stored: Scanned<IndexRow> = await fetch(rest, size)
      const last: IndexRow | undefined = stored.more ? stored.rows.at(-1) : undefined
      const own = this.#ownItems(rest, limit + 1).filter((item) => !last || compare(item, last) <= 0)
      const merged = [...stored.rows.filter(({ key }) => !this.stagedAt(key)), ...own].sort(compare)
      const rows = merged.slice(0, limit)
      const edge = merged.length > limit || (last && rows.length > 0) ? rows.at(-1) : last

      const seen = stored.rows.filter((item) => !edge || compare(item, edge) <= 0)
      this.reads.addRange({ range: edge ? through(rest, edge) : rest, found: seen.map(({ name }) => name) })
      for (const { key, row } of seen) {
        if (row && !this.stagedAt(key)) this.reads.addScanned(key, row)
        else this.reads.add(key, row !== undefined || !hasValues)
      }
      if (rows.length > 0 || !last) return { rows, more: edge !== undefined }
      rest = past(rest, last)
    }
    return { rows: [], more: false }
  }

  #ownItems(range: ScanRange | EntryRange, limit: number): IndexRow[] {
    const { backend, serializer } = this.services
    const rule =
      'index' in range && backend.catalog.rulesOf(range.kind).all.find(({ stored }) => stored.index === range.index)
    const listed: Iterable<Listed> =
      'index' in range ? (rule ? this.writes.entriesWithin(range, rule, serializer) : []) : this.writes.within(range)
    const items: IndexRow[] = []
    for (const { name, write } of listed) {
      if (items.length === limit) break
      if (range.now === undefined || !serializer.hasExpired(write.key, write))
        items.push({ name, key: write.key, row: write })
    }
    return items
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

function past<Range extends ScanRange | EntryRange>(range: Range, { name, key }: IndexRow): Range | undefined {
  return ('index' in range ? afterName(range as EntryRange, name) : after(range, key)) as Range | undefined
}

function through(range: ScanRange | EntryRange, { name, key }: IndexRow): ScanRange | EntryRange {
  return 'index' in range ? throughName(range, name) : throughKey(range, key)
}

export function endedError(): KeytreeError {
  return new KeytreeError('CLOSED', 'The transaction has ended. Make its calls inside its callback, and await them.')
}
