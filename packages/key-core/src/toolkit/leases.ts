import { type Adapter, ANY_CATALOG } from '../contract/adapter.js'
import type { Check, Commit, Refusal } from '../contract/commits.js'
import { hasCode, KeytreeError } from '../errors.js'
import type { Key } from '../key/key.js'
import type { Value } from '../values/value.js'
import { BOOKKEEPING, bookkeepingKey } from './bookkeeping.js'
import { staleCatalog } from './refusals.js'
import { versionSource } from './versions.js'

// A fence for a backend that cannot check the catalog's version inside a request. It rests on time.
//
// A reader trusts the fence that it has read for half a second, and raising the fence waits that long. A writer also
// stores a lease before it reads the fence, and gives the lease up once it is idle or has seen the fence rise. Raising
// the fence waits for the leases, so only a writer that dies while it writes costs the whole deadline of a commit.

// In milliseconds.
const TRUSTED = 500
const POLL = 200
const IDLE = 2000
const TERM = 10_000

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
  readonly began: number
  readonly stored: Promise<unknown>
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

  async commit(commit: Commit<Data>): Promise<'ok' | Refusal> {
    const { catalog, writes, backfills } = commit
    if (catalog === ANY_CATALOG || writes.length + backfills.length === 0) {
      return this.read(catalog, () => this.#backend.commit(commit))
    }
    for (;;) {
      if (this.#lease && performance.now() - this.#lease.began > TERM) this.#retire()
      this.#lease ??= this.#acquire()
      const lease = this.#lease
      lease.underWay++
      try {
        await lease.stored
        await this.#seenSince(performance.now() - this.#deadline)
        if (catalog < this.#version) throw staleCatalog()
        if (lease.fence === this.#version) return await this.#backend.commit(commit)
      } catch (error) {
        if (hasCode(error, 'OUTCOME_UNKNOWN')) lease.isInDoubt = true
        throw error
      } finally {
        lease.used = performance.now()
        if (--lease.underWay === 0 && lease !== this.#lease) this.#release(lease)
      }
    }
  }

  async raise(version: number): Promise<void> {
    const before = await this.#change((fence) => (fence.version < version ? { ...fence, version } : fence))
    if (before.done >= version) return
    const raised = performance.now()
    await this.#seenSince(raised)
    await sleep(TRUSTED)
    for (;;) {
      const older = (await this.#leases()).filter(({ lease }) => lease.fence < version)
      // A holder may act on a reading that is one deadline old, and its commit may take another.
      const isOver = ({ until, deadline }: StoredLease) => Date.now() > until || performance.now() - raised > 2 * deadline
      const over = older.filter(({ lease }) => isOver(lease))
      for (const { key } of over) await this.#write(key, undefined)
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
    const stored = this.#write(key, { fence, until: Date.now() + TERM + 2 * deadline, deadline })
      .then(() => this.#seenSince(performance.now()))
      .catch((error: unknown) => {
        if (this.#lease === lease) this.#retire()
        // Whatever became of the lease, the caller's own commit has not begun.
        throw hasCode(error, 'OUTCOME_UNKNOWN') ? new KeytreeError('UNAVAILABLE', error.message, { cause: error.cause }) : error
      })
    const lease = { key, fence, stored, began: performance.now(), used: 0, underWay: 0, isInDoubt: false }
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
  #release({ key, isInDoubt, stored }: Lease): void {
    if (isInDoubt) return
    const released: Promise<unknown> = stored
      .then(() => this.#write(key, undefined))
      .catch(() => {})
      .finally(() => this.#releases.delete(released))
    this.#releases.add(released)
  }

  /** Resolves once a read of the fence that began no earlier than this has been answered. */
  #seenSince(time: number): Promise<void> | undefined {
    if (this.#seenAt >= time) return undefined
    if (this.#reading && this.#reading.began >= time) return this.#reading.answer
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
      if (changed === fence || (await this.#write(FENCE, changed, [check])) === 'ok') return fence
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

  #write(key: Key, value: Value | undefined, checks: readonly Check[] = []): Promise<'ok' | Refusal> {
    const writes = [{ key, data: value === undefined ? undefined : this.#backend.encode(value) }]
    return this.#backend.commit({ ...UNCHECKED, atomic: false, checks, ranges: [], writes, backfills: [] })
  }
}

function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds))
}
