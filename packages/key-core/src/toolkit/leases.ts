import { type Adapter, ANY_CATALOG } from '../contract/adapter.js'
import type { Check, Commit, Refusal } from '../contract/commits.js'
import { hasCode, KeytreeError } from '../errors.js'
import type { Key } from '../key/key.js'
import type { Value } from '../values/value.js'
import { BOOKKEEPING, bookkeepingKey } from './bookkeeping.js'
import { staleCatalog } from './refusals.js'
import { failure } from './requests.js'
import { versionSource } from './versions.js'

// A fence for a backend that cannot check the catalog's version inside a request. It rests on time.
//
// A reader trusts the fence that it has read for half a second, and raising the fence waits that long. A writer also
// stores a lease before it reads the fence, and sends commits under that lease for one term at most. It gives the lease
// up once it is idle or has seen the fence rise. Raising the fence waits for the leases, so only a writer that dies, or
// loses the answer to a commit, costs a term and the whole deadline of a commit.

// In milliseconds.
const TRUSTED = 500
const POLL = 200
const IDLE = 2000
const TERM = 5000
/** How far the clocks of two processes may be apart. */
const SKEW = 60_000

const FENCE = bookkeepingKey('', 'fence')
const LEASES = bookkeepingKey('', 'leases')
const UNCHECKED = { catalog: ANY_CATALOG }

/** `done` is the highest version for which the wait has ended. */
type StoredFence = { readonly version: number; readonly done: number }
/** Its holder may commit under any catalog from `fence` up. No such commit lands after `until`, by the holder's clock. */
type StoredLease = { readonly fence: number; readonly until: number; readonly deadline: number }

interface Lease {
  readonly key: Key
  readonly fence: number
  /** Whether its term has ended. */
  isOld(): boolean
  /** Resolves once the lease is stored, and the fence has been read after that. */
  readonly ready: Promise<unknown>
  underWay: number
  used: number
  /** Set once a commit's fate is unknown. It may still land, so the lease must run out. */
  isInDoubt: boolean
}

type Unfenced<Data> = Pick<Adapter<Data>, 'encode' | 'decode' | 'get' | 'scan' | 'commit'>

export class LeasedFence<Data> {
  readonly #backend: Unfenced<Data>
  readonly #deadline: number
  readonly #nextName = versionSource()
  readonly #releases = new Set<Promise<unknown>>()
  #version = 0
  /** When the latest read of the fence that has been answered began. */
  #seenAt = -Infinity
  #reading: { readonly began: number; readonly answer: Promise<void> } | undefined
  #lease: Lease | undefined
  #timer: ReturnType<typeof setTimeout> | undefined

  /** `backend` ignores catalogs. No commit lands later than `deadline` milliseconds after the call that sends it. */
  constructor(backend: Unfenced<Data>, deadline: number) {
    this.#backend = backend
    this.#deadline = deadline
  }

  /** Makes a request that writes nothing. The fence is read beside it, and only where the last reading is too old. */
  async read<T>(catalog: number, request: () => Promise<T>): Promise<T> {
    if (catalog === ANY_CATALOG) return request()
    this.#seenSince(performance.now() - TRUSTED / 2)?.catch(() => {})
    const answer = await request()
    await this.#seenSince(performance.now() - TRUSTED)
    if (catalog < this.#version) throw staleCatalog()
    return answer
  }

  /** Makes a request that writes, under a lease. Nothing of it may land later than the deadline. */
  async write<T>(catalog: number, request: () => Promise<T>): Promise<T> {
    if (catalog === ANY_CATALOG) return request()
    const began = performance.now()
    for (;;) {
      if (catalog < this.#version) throw staleCatalog()
      if (this.#lease?.isOld()) this.#retire()
      this.#lease ??= this.#acquire()
      const lease = this.#lease
      lease.underWay++
      try {
        await lease.ready
        // Both may have changed during the wait, and nothing may come between this check and the request.
        if (lease.fence === this.#version && !lease.isOld()) return await request()
      } catch (error) {
        if (!(error instanceof KeytreeError) || hasCode(error, 'OUTCOME_UNKNOWN')) lease.isInDoubt = true
        throw error
      } finally {
        lease.used = performance.now()
        if (--lease.underWay === 0 && lease !== this.#lease) this.#release(lease)
      }
      if (performance.now() - began > TERM + this.#deadline) {
        throw new KeytreeError('UNAVAILABLE', `The backend takes over ${TERM} ms to store a writer's lease.`)
      }
    }
  }

  commit(commit: Commit<Data>): Promise<'ok' | Refusal> {
    const request = () => this.#backend.commit(commit)
    const changesNothing = commit.writes.length + commit.backfills.length === 0
    return changesNothing ? this.read(commit.catalog, request) : this.write(commit.catalog, request)
  }

  async raise(version: number): Promise<void> {
    const before = await this.#change((fence) => (fence.version < version ? { ...fence, version } : fence))
    if (before.done >= version) return
    const raised = performance.now()
    await Promise.all([this.#readFence(), sleep(TRUSTED)])
    // A lease that can still be used began before the fence rose, so no clock but this one is needed to outwait it.
    const isOver = ({ until, deadline }: StoredLease) =>
      performance.now() - raised > TERM + deadline || Date.now() > until + SKEW
    for (;;) {
      const older = (await this.#leases()).filter(({ lease }) => lease.fence < version)
      const over = older.filter(({ lease }) => isOver(lease))
      for (const { key } of over) await this.#store(key, undefined)
      if (over.length === older.length) break
      await sleep(POLL)
    }
    await this.#change((fence) => (fence.done < version ? { ...fence, done: version } : fence))
  }

  async close(): Promise<void> {
    this.#retire()
    await Promise.all(this.#releases)
  }

  #acquire(): Lease {
    const [key, fence, deadline] = [LEASES.child(BOOKKEEPING, this.#nextName()), this.#version, this.#deadline]
    const [began, date] = [performance.now(), Date.now()]
    // The first clock may stand still while the machine sleeps, and the second may be set back.
    const isOld = () => performance.now() - began > TERM || Date.now() - date > TERM
    const ready = this.#store(key, { fence, until: date + TERM + deadline, deadline })
      .then(() => this.#readFence())
      .catch((error: unknown) => {
        if (this.#lease === lease) this.#retire()
        // Whatever became of the lease, the caller's own commit has not begun.
        if (!hasCode(error, 'OUTCOME_UNKNOWN')) throw failure('UNAVAILABLE', 'The backend', error)
        throw new KeytreeError('UNAVAILABLE', error.message, { cause: error.cause })
      })
    const lease = { key, fence, ready, isOld, used: 0, underWay: 0, isInDoubt: false }
    this.#watch(lease)
    return lease
  }

  /** A holder keeps reading the fence, so that a migration need not wait until it is idle. */
  #watch(lease: Lease): void {
    this.#timer = setTimeout(() => {
      if (lease.underWay === 0 && performance.now() - lease.used > IDLE) return this.#retire()
      this.#seenSince(performance.now() - POLL)?.catch(() => {})
      this.#watch(lease)
    }, TRUSTED - POLL)
    Object(this.#timer).unref?.()
  }

  #retire(): void {
    const lease = this.#lease
    this.#lease = undefined
    clearTimeout(this.#timer)
    if (lease?.underWay === 0) this.#release(lease)
  }

  /** A lease that cannot be deleted runs out. */
  #release({ key, isInDoubt }: Lease): void {
    if (isInDoubt) return
    const released: Promise<unknown> = this.#store(key, undefined)
      .catch(() => {})
      .finally(() => this.#releases.delete(released))
    this.#releases.add(released)
  }

  /** Resolves once a read of the fence that began no earlier than this has been answered. */
  #seenSince(time: number): Promise<void> | undefined {
    if (this.#seenAt >= time) return undefined
    return this.#reading && this.#reading.began >= time ? this.#reading.answer : this.#readFence()
  }

  #readFence(): Promise<void> {
    const began = performance.now()
    const answer = this.#stored()
      .then(({ fence }) => {
        this.#version = Math.max(this.#version, fence.version)
        this.#seenAt = Math.max(this.#seenAt, began)
        if (this.#lease && this.#lease.fence < this.#version) this.#retire()
      })
      .finally(() => {
        if (this.#reading?.answer === answer) this.#reading = undefined
      })
    this.#reading = { began, answer }
    return answer
  }

  async #stored(): Promise<{ fence: StoredFence; check: Check }> {
    const [row] = await this.#backend.get([FENCE], UNCHECKED)
    const fence = row ? (this.#backend.decode(row.data) as StoredFence) : { version: 0, done: 0 }
    return { fence, check: { key: FENCE, expected: row?.version ?? false } }
  }

  /** Returns the fence as it was. */
  async #change(change: (fence: StoredFence) => StoredFence): Promise<StoredFence> {
    for (;;) {
      const { fence, check } = await this.#stored()
      const changed = change(fence)
      if (changed === fence || (await this.#store(FENCE, changed, [check])) === 'ok') return fence
    }
  }

  async #leases(): Promise<{ key: Key; lease: StoredLease }[]> {
    const found: { key: Key; lease: StoredLease }[] = []
    const range = { namespace: '', kind: BOOKKEEPING, ancestor: LEASES, end: undefined, reverse: false }
    for (let more = true; more; ) {
      const rest = { ...range, start: found.at(-1)?.key ?? LEASES, startExclusive: true }
      const page = await this.#backend.scan(rest, { ...UNCHECKED, limit: 500, maxBytes: 2 ** 20 })
      for (const { key, data } of page.rows) found.push({ key, lease: this.#backend.decode(data) as StoredLease })
      more = page.more
    }
    return found
  }

  async #store(key: Key, value: Value | undefined, checks: readonly Check[] = []): Promise<'ok' | Refusal> {
    const writes = [{ key, data: value === undefined ? undefined : this.#backend.encode(value) }]
    return this.#backend.commit({ ...UNCHECKED, atomic: false, checks, ranges: [], writes, backfills: [] })
  }
}

function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds))
}
