import { stateIn } from '../catalog/rules.js'
import type { Selection } from '../contract/datastore.js'
import type { IndexRow, KeyedRow, Row, Scanned } from '../contract/rows.js'
import type { Key } from '../key/key.js'
import { extended } from '../objects.js'
import type { Backend } from './backend.js'
import type { Call } from './call.js'
import { after, afterName, type ScanRange } from './ranges.js'
import type { EntryRange, Reader, Stream } from './reader.js'
import type { Serializer } from './serializer.js'
import { Pace } from './weight.js'

/** The most rows that are read at once only to learn whether they have expired. */
const MAX_ROWS = 512

/**
 * A reader to which an entity that has expired is absent. Where a kind's expiry is built, the backend passes over such
 * entities. Otherwise their values are read.
 */
export class Living implements Reader {
  readonly inTransaction: boolean
  readonly #source: Reader
  readonly #backend: Backend
  readonly #serializer: Serializer

  constructor(source: Reader, backend: Backend, serializer: Serializer) {
    this.inTransaction = source.inTransaction
    this.#source = source
    this.#backend = backend
    this.#serializer = serializer
  }

  read(keys: readonly Key[], call: Call): Promise<(Row | undefined)[]> {
    return this.#rows(keys, () => this.#source.read(keys, call), call)
  }

  refresh(keys: readonly Key[], call: Call): Promise<(Row | undefined)[]> {
    return this.#rows(keys, () => this.#source.refresh?.(keys, call) ?? this.#source.read(keys, call), call)
  }

  exists(keys: readonly Key[], call: Call): Promise<boolean[]> {
    return this.#underOneCatalog(call, () => {
      const mortal = this.#backend.catalog.hasExpiry ? keys.filter((key) => this.#expiryIn(key) !== 'none') : []
      return mortal.length === 0 ? this.#source.exists(keys, call) : this.#existsAmongMortal(keys, mortal, call)
    })
  }

  scan(range: ScanRange, limit: number, call: Call): Promise<Scanned> {
    return this.#underOneCatalog(call, () =>
      this.#expiryIn(range) === 'none' ? this.#source.scan(range, limit, call) : this.#scanMortal(range, limit, call),
    )
  }

  scanKeys(range: ScanRange, limit: number, call: Call): Promise<Key[]> {
    return this.#underOneCatalog(call, async () => {
      if (this.#expiryIn(range) !== 'in values') return this.#source.scanKeys(this.#timed(range), limit, call)
      const keys: Key[] = []
      for await (const found of this.#keysByValue(range, limit, call)) keys.push(...found)
      return keys
    })
  }

  scanIndex(range: EntryRange, limit: number, values: boolean, call: Call): Promise<Scanned<IndexRow>> {
    return this.#underOneCatalog(call, () =>
      this.#expiryIn(range) === 'in values'
        ? this.#scanMortalEntries(range, limit, call)
        : this.#source.scanIndex(this.#timed(range), limit, values, call),
    )
  }

  count(range: ScanRange | EntryRange, limit: number, call: Call): Promise<number> {
    return this.#underOneCatalog(call, async () => {
      if (this.#expiryIn(range) !== 'in values') return this.#source.count(this.#timed(range), limit, call)
      let count = 0
      for await (const found of this.#keysByValue(range, limit, call)) count += found.length
      return count
    })
  }

  select(selection: Selection): Stream[] | undefined {
    return this.#source.select(selection)?.map((stream) => async (...request) => {
      const page = await stream(...request)
      return page && { ...page, rows: this.#living(page.rows) }
    })
  }

  staged(range: ScanRange): KeyedRow[] {
    return this.#living(this.#source.staged?.(range) ?? [])
  }

  #expiryIn({ namespace, kind }: { namespace: string; kind: string | undefined }): 'none' | 'built' | 'in values' {
    const { catalog, manifest } = this.#backend
    if (!catalog.hasExpiry) return 'none'
    if (kind === undefined) return 'in values'
    const { expiry } = catalog.rulesOf(kind)
    if (!expiry) return 'none'
    const { stored } = expiry
    const isKept = stored && !manifest.hasOtherWriters && stored.pendingSince === undefined
    return isKept && stateIn(stored, namespace) !== 'building' ? 'built' : 'in values'
  }

  #timed<Range extends ScanRange | EntryRange>(range: Range): Range {
    return this.#expiryIn(range) === 'built' ? extended(range, { now: Date.now() }) : range
  }

  /** A request may bring a newer catalog, by which it should have been another request. */
  async #underOneCatalog<T>(call: Call, request: () => Promise<T>): Promise<T> {
    const { catalog } = this.#backend
    const loading = this.#backend.catalogLoaded(call)
    if (loading) await loading
    for (;;) {
      const { version, hasExpiry } = catalog
      const answer = await request()
      if (catalog.version === version || !(hasExpiry || catalog.hasExpiry)) return answer
    }
  }

  async #rows(
    keys: readonly Key[],
    read: () => Promise<(Row | undefined)[]>,
    call: Call,
  ): Promise<(Row | undefined)[]> {
    const loading = this.#backend.catalogLoaded(call)
    const rows = loading ? (await Promise.all([read(), loading]))[0] : await read()
    return this.#backend.catalog.hasExpiry ? rows.map((row, i) => this.#serializer.living(keys[i]!, row)) : rows
  }

  async #existsAmongMortal(keys: readonly Key[], mortal: readonly Key[], call: Call): Promise<boolean[]> {
    const source = this.#source
    const isBuilt = source.existsAt && mortal.every((key) => this.#expiryIn(key) === 'built')
    const isMortal = new Set(mortal)
    const immortal = keys.filter((key) => !isMortal.has(key))
    const [others, living] = await Promise.all([
      source.exists(immortal, call),
      isBuilt ? source.existsAt!(Date.now(), mortal, call) : this.#existsByValue(mortal, call),
    ])
    let [nextOther, nextMortal] = [0, 0]
    return keys.map((key) => (isMortal.has(key) ? living[nextMortal++]! : others[nextOther++]!))
  }

  async #existsByValue(keys: readonly Key[], call: Call): Promise<boolean[]> {
    const found: boolean[] = []
    for (const pace = new Pace(); found.length < keys.length; ) {
      const rows = await this.read(keys.slice(found.length, found.length + Math.min(pace.rows, 8 * MAX_ROWS)), call)
      pace.note(rows)
      found.push(...rows.map((row) => row !== undefined))
    }
    return found
  }

  /** The values are looked at even where the backend has passed over some, since a session may give an older row. */
  async #scanMortal(range: ScanRange, limit: number, call: Call): Promise<Scanned> {
    for (let rest: ScanRange | undefined = this.#timed(range), size = limit; rest; size = Math.max(size, MAX_ROWS)) {
      const { rows, more }: Scanned = await this.#source.scan(rest, size, call)
      const living = this.#living(rows)
      if (living.length > 0) return { rows: living.slice(0, limit), more: more || living.length > limit }
      rest = more ? after(rest, rows.at(-1)!.key) : undefined
    }
    return { rows: [], more: false }
  }

  async #scanMortalEntries(range: EntryRange, limit: number, call: Call): Promise<Scanned<IndexRow>> {
    for (let rest: EntryRange | undefined = range, size = limit; rest; size = Math.max(size, MAX_ROWS)) {
      const { rows, more }: Scanned<IndexRow> = await this.#source.scanIndex(rest, size, true, call)
      const living = rows.filter(({ key, row }) => this.#serializer.living(key, row))
      if (living.length > 0) return { rows: living.slice(0, limit), more: more || living.length > limit }
      rest = more ? afterName(rest, rows.at(-1)!.name) : undefined
    }
    return { rows: [], more: false }
  }

  async *#keysByValue(range: ScanRange | EntryRange, limit: number, call: Call): AsyncIterable<Key[]> {
    let left = limit
    for (let rest: typeof range | undefined = range; rest && left > 0; ) {
      const size = Math.min(left, MAX_ROWS)
      const { rows, more }: Scanned<{ key: Key; name?: string }> =
        'index' in rest ? await this.#scanMortalEntries(rest, size, call) : await this.#scanMortal(rest, size, call)
      yield rows.map(({ key }) => key)
      left -= rows.length
      if (!more) return
      rest = 'index' in rest ? afterName(rest, rows.at(-1)!.name!) : after(rest, rows.at(-1)!.key)
    }
  }

  #living(rows: KeyedRow[]): KeyedRow[] {
    return this.#backend.catalog.hasExpiry ? rows.filter((row) => !this.#serializer.hasExpired(row.key, row)) : rows
  }
}
