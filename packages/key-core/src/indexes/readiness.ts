import { hasCode, KeytreeError } from '../errors.js'
import type { Backend } from '../io/backend.js'
import { inParallel } from '../io/batching.js'
import type { Call } from '../io/call.js'
import { DETACHED } from '../io/call.js'
import type { Catalog } from '../io/catalog.js'
import { wholeRange } from '../io/ranges.js'
import type { Declaration } from '../kinds/declarations.js'
import { headerName } from './entries.js'
import type { BuildRecord, Part } from './records.js'
import { partsOf, readRecords, recordKey, recordWrite, UPGRADE, withParts } from './records.js'

/**
 * - `flawed`: built, though some entities break it.
 * - `assumed`: a function that release 1, which left no record, may have built.
 * - `outdated`: built for an earlier version of the kind.
 */
export type Status = 'built' | 'flawed' | 'assumed' | 'outdated' | 'unbuilt'

/** A store learns within so many milliseconds that what was built is no longer. */
const MAX_AGE = 60_000
const MAX_REMEMBERED = 20_000
/** With more namespaces than this, a new kind is recorded as built for one at a time. */
const FEW_NAMESPACES = 16

export function statusOf({ id, level, declaration }: Part, records: readonly BuildRecord[]): Status {
  const entries = records.flatMap(({ parts }) => parts[id] ?? [])
  const current = entries.filter((entry) => entry.level !== null && entry.level >= level)
  if (current.length > 0) return current.every(({ flawed }) => flawed) ? 'flawed' : 'built'
  if (entries.some((entry) => entry.level !== null)) return 'outdated'
  return entries.length === 0 && declaration?.derive && level === 0 ? 'assumed' : 'unbuilt'
}

/** By the id of the part. */
type Statuses = ReadonlyMap<string, Status>

/** Knows which declarations are built, from the records that it has read. A kind with no entities has nothing to build. */
export class Readiness {
  readonly #backend: Backend
  readonly #catalog: Catalog
  /** By the kind, where all of it is built everywhere; and else by the kind and the namespace. */
  readonly #known = new Map<string, { statuses: Statuses; at: number }>()
  readonly #preparing = new Map<string, Promise<void>>()
  /** The kinds that could not be recorded for all namespaces at once. */
  readonly #spread = new Set<string>()
  #building = 0

  constructor(backend: Backend, catalog: Catalog) {
    this.#backend = backend
    this.#catalog = catalog
  }

  /** That of a declaration; or, without one, of the storing of upgraded values. */
  async status(namespace: string, kind: string, declaration: Declaration | undefined, call: Call): Promise<Status> {
    const id = declaration ? headerName(kind, declaration) : UPGRADE
    let status = this.#recent(namespace, kind, id)
    // The other answer is a scan, which costs more than to ask again.
    if (status === undefined || status === 'unbuilt' || status === 'outdated') {
      status = (await this.#load(namespace, kind, call)).statuses?.get(id) ?? 'built'
    }
    if (status === 'assumed') this.#warn(kind, this.#recalled(namespace, kind)?.statuses)
    return status
  }

  /** Whether a declaration is built, as far as that is known without a request. */
  isKnownBuilt(namespace: string, kind: string, declaration: Declaration): boolean {
    return this.#recent(namespace, kind, headerName(kind, declaration)) === 'built'
  }

  /** Comes before the first write of a kind in a namespace, while it can still be seen that it has no entities. */
  prepare(namespace: string, kind: string): Promise<void> | undefined {
    const place = placeOf(namespace, kind)
    if (!this.#preparing.has(place) && !this.#recalled(namespace, kind)) {
      this.#preparing.set(
        place,
        this.#prepare(namespace, kind).finally(() => this.#preparing.delete(place)),
      )
    }
    return this.#preparing.get(place)
  }

  isPrepared(namespace: string, kind: string): boolean {
    return this.#recalled(namespace, kind) !== undefined && !this.#preparing.has(placeOf(namespace, kind))
  }

  /** Runs work that changes the records. Nobody is told meanwhile to run a migration. */
  async whileBuilding<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#building++
    try {
      return await work()
    } finally {
      this.#building--
      this.#known.clear()
    }
  }

  /** Whether a kind has more than so many entities. It is no read of any transaction's. */
  async exceeds(namespace: string, kind: string, count: number, call: Call): Promise<boolean> {
    return count < Infinity && (await this.#backend.count(wholeRange(namespace, kind), count + 1, call)) > count
  }

  async #prepare(namespace: string, kind: string): Promise<void> {
    const { statuses, records } = await this.#load(namespace, kind, DETACHED)
    if (statuses) return this.#warn(kind, statuses)
    const parts = partsOf(this.#catalog, kind)
    const isNew = !this.#spread.has(kind) && (await this.#isEmptyEverywhere(kind))
    if (!isNew) this.#spread.add(kind)
    const record = withParts(records[isNew ? 0 : 1]!, this.#catalog.listed(kind)!, parts, ({ level }) => ({ level }))
    const write = recordWrite(this.#backend, recordKey(kind, isNew ? undefined : namespace), record)
    // Of two processes with different declarations, the later wins. Neither keeps the other's, so the earlier has none built.
    await this.#backend.write([write], DETACHED).catch((cause: unknown) => {
      if (!hasCode(cause, 'OUTCOME_UNKNOWN')) throw cause
      throw new KeytreeError(
        'UNAVAILABLE',
        `The record of the kind ${kind} could not be written, so nothing else was.`,
        { cause },
      )
    })
    this.#remember(
      isNew ? placeOf(undefined, kind) : placeOf(namespace, kind),
      new Map(parts.map(({ id }) => [id, 'built'])),
    )
  }

  /** It gives no statuses where they are not all recorded as built, but the namespace has no entity of the kind. */
  async #load(namespace: string, kind: string, call: Call): Promise<{ statuses?: Statuses; records: BuildRecord[] }> {
    const parts = partsOf(this.#catalog, kind)
    const read = () => readRecords(this.#backend, [recordKey(kind, undefined), recordKey(kind, namespace)], call)
    const isWhole = (some: BuildRecord[]) => parts.every((part) => statusOf(part, some) === 'built')
    let records = await read()
    if (!isWhole(records)) {
      if (await this.#isEmpty(namespace, kind, call)) {
        this.#known.delete(placeOf(undefined, kind))
        this.#known.delete(placeOf(namespace, kind))
        return { records }
      }
      // Whoever wrote the first entity had written the record, perhaps since it was read.
      records = await read()
    }
    const statuses = new Map(parts.map((part) => [part.id, statusOf(part, records)]))
    this.#known.delete(placeOf(undefined, kind))
    this.#remember(placeOf(isWhole(records.slice(0, 1)) ? undefined : namespace, kind), statuses)
    return { statuses, records }
  }

  async #isEmpty(namespace: string, kind: string, call: Call): Promise<boolean> {
    return (await this.#backend.scanKeys(wholeRange(namespace, kind), 1, call)).length === 0
  }

  async #isEmptyEverywhere(kind: string): Promise<boolean> {
    const names = await this.#backend.query((adapter) => adapter.namespaces(), DETACHED).catch(() => undefined)
    if (!names || names.length > FEW_NAMESPACES) return false
    return !(await inParallel(names, (name) => this.#isEmpty(name, kind, DETACHED))).includes(false)
  }

  #recent(namespace: string, kind: string, id: string): Status | undefined {
    const known = this.#recalled(namespace, kind)
    return known && performance.now() - known.at < MAX_AGE ? known.statuses.get(id) : undefined
  }

  #recalled(namespace: string, kind: string): { statuses: Statuses; at: number } | undefined {
    return this.#known.get(placeOf(undefined, kind)) ?? this.#known.get(placeOf(namespace, kind))
  }

  #remember(place: string, statuses: Statuses): void {
    if (this.#known.size >= MAX_REMEMBERED) this.#known.clear()
    this.#known.set(place, { statuses, at: performance.now() })
  }

  #warn(kind: string, statuses: Statuses | undefined): void {
    const doubtful = partsOf(this.#catalog, kind).filter(({ id, declaration }) => {
      const status = statuses?.get(id)
      return status === 'assumed' || (status !== 'built' && declaration && declaration.sort !== 'indexes')
    })
    if (doubtful.length === 0 || this.#building > 0) return
    const labels = doubtful.map(({ label }) => label).join(', ')
    this.#backend.warnOnce(
      `unbuilt ${kind}`,
      `It is not yet assured that ${labels} holds for the entities that were stored earlier. Run store.migrate().`,
    )
  }
}

/** No namespace has a space, or is called "*". */
function placeOf(namespace: string | undefined, kind: string): string {
  return `${namespace ?? '*'} ${kind}`
}
