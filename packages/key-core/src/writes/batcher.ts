import type { Manifest } from '../contract/adapter.js'
import type { Check } from '../contract/commits.js'
import { hasCode, KeytreeError } from '../errors.js'
import { QUICK } from '../io/failures.js'
import type { Mutation } from '../io/mutation.js'
import { afterInput } from '../io/waiting.js'
import { identity } from '../key/collections.js'
import { MAX_COMMIT_KEYS } from '../limits.js'
import { commitRequests } from './commit.js'
import type { Request } from './request.js'
import type { Services } from './services.js'

// The most that atomic requests share a commit for. A larger one goes alone.
const MAX_ATOMIC_KEYS = 500
const MAX_ATOMIC_BYTES = 2 ** 19

/** Sends the requests that are waiting in as few commits as it can, so that they share round trips and syncs of the log. */
export class Batcher {
  readonly #services: Services
  #waiting: Request[] = []
  /** The keys of the atomic batches that are open or under way. Two commits with one key would only abort each other. */
  readonly #busy = new Map<string, Batch>()
  #underWay = 0
  #isDue = false

  constructor(services: Services) {
    this.#services = services
  }

  submit(request: Request): Promise<boolean> {
    this.#waiting.push(request)
    this.#flushSoon()
    return this.#services.backend.during(request.answer)
  }

  /** A server's answers come one at a time, so while commits are under way, more requests are about to follow. */
  #flushSoon(): void {
    if (this.#isDue) return
    this.#isDue = true
    const flush = () => this.#flush()
    if (this.#underWay > 0) afterInput(flush)
    else void Promise.resolve().then(flush)
  }

  #flush(): void {
    const batches: Batch[] = []
    /** The keys of those that go on waiting, which nobody behind them may take. */
    const promised = new Set<string>()
    this.#isDue = false
    this.#waiting = this.#waiting.filter((request) => {
      const ids = request.atomic ? idsOf(request) : []
      const [met, another] = new Set(ids.flatMap((id) => this.#busy.get(id) ?? []))
      const mayGo = met
        ? !another && batches.includes(met) && met.accepts(request)
        : !ids.some((id) => promised.has(id))
      if (!mayGo) {
        for (const id of ids) promised.add(id)
        return true
      }
      const batch =
        met ?? batches.findLast((each) => each.accepts(request)) ?? new Batch(this.#services.backend.manifest)
      if (batch.add(request) === 1) batches.push(batch)
      for (const id of ids) this.#busy.set(id, batch)
      return false
    })
    for (const batch of batches) this.#send(batch)
  }

  #send({ requests }: Batch): void {
    const started = performance.now()
    this.#underWay++
    void commitRequests(this.#services, requests).then(() => {
      this.#underWay--
      if (!requests[0]!.atomic) return
      for (const request of requests) for (const id of idsOf(request)) this.#busy.delete(id)
      if (this.#waiting.length === 0) return
      this.#answerWaiting(requests, performance.now() - started > QUICK)
      this.#flushSoon()
    })
  }

  /** Those that waited for these keys need not find out one by one that their reads are old, or that the server is dead. */
  #answerWaiting(ended: readonly Request[], wasSlow: boolean): void {
    const replaced = new Set(ended.flatMap(failingChecksOf).map(textOf))
    const stalled = new Set(ended.filter((request) => wasSlow && metNoServer(request)).flatMap(idsOf))
    this.#waiting = this.#waiting.filter((request) => {
      if (request.checks.some((check) => replaced.has(textOf(check)))) request.resolve(false)
      else if (stalled.size > 0 && request.atomic && idsOf(request).some((id) => stalled.has(id))) {
        request.fail(new KeytreeError('UNAVAILABLE', 'The backend did not answer an earlier commit of the same keys.'))
      }
      return request.outcome === undefined
    })
  }
}

/** Cuts a list of requests into runs that can each share a commit. */
export function inBatches(manifest: Manifest, requests: readonly Request[]): Request[][] {
  const batches: Batch[] = []
  for (const request of requests) {
    if (!batches.at(-1)?.accepts(request)) batches.push(new Batch(manifest))
    batches.at(-1)!.add(request)
  }
  return batches.map((batch) => batch.requests)
}

/** Requests that can share a commit. */
class Batch {
  readonly requests: Request[] = []
  readonly #manifest: Manifest
  readonly #load = { keys: 0, bytes: 0, entries: 0 }
  /** By identity, whether each key is written. It is filled only once a second request comes. */
  #keys: Map<string, boolean> | undefined

  constructor(manifest: Manifest) {
    this.#manifest = manifest
  }

  accepts(request: Request): boolean {
    const { maxBatchKeys, maxBatchBytes, crossNamespaceCommits } = this.#manifest
    const first = this.requests[0]!
    // Each of two requests might add to a range that the other has read.
    if (request.atomic !== first.atomic || request.ranges.length + first.ranges.length > 0) return false
    if (!crossNamespaceCommits && request.writes[0]!.key.namespace !== first.writes[0]!.key.namespace) return false
    const [load, more] = [this.#load, loadOf(request)]
    if (load.keys + more.keys > (first.atomic ? MAX_ATOMIC_KEYS : maxBatchKeys)) return false
    if (load.bytes + more.bytes > (first.atomic ? MAX_ATOMIC_BYTES : maxBatchBytes)) return false
    if (load.entries + more.entries > MAX_COMMIT_KEYS) return false
    this.#keys ??= enter(new Map(), first)
    const keys = this.#keys
    return (
      !request.writes.some(({ key }) => keys.has(identity(key))) &&
      !request.checks.some(({ key }) => keys.get(identity(key)))
    )
  }

  /** Returns how many it has. */
  add(request: Request): number {
    const { keys, bytes, entries } = loadOf(request)
    this.#load.keys += keys
    this.#load.bytes += bytes
    this.#load.entries += entries
    if (this.#keys) enter(this.#keys, request)
    return this.requests.push(request)
  }
}

export function entryCountOf({ tuples }: Mutation): number {
  return tuples?.length ?? 0
}

function loadOf({ writes, checks, atomic }: Request): { keys: number; bytes: number; entries: number } {
  const load = { keys: writes.length + (atomic ? checks.length : 0), bytes: 0, entries: 0 }
  for (const write of writes) {
    load.bytes += write.size
    load.entries += entryCountOf(write)
  }
  return load
}

function enter(keys: Map<string, boolean>, { checks, writes }: Request): Map<string, boolean> {
  for (const { key } of checks) keys.set(identity(key), false)
  for (const { key } of writes) if (key.isComplete) keys.set(identity(key), true)
  return keys
}

/** It leaves out automatic ids, which may change. */
function idsOf({ checks, writes }: Request): string[] {
  return [...checks, ...writes.filter(({ key, isNew }) => key.isComplete && !isNew)].map(({ key }) => identity(key))
}

/** The checks of versions that cannot hold any more, now that a request has been applied. */
function failingChecksOf({ outcome, checks, writes }: Request): Check[] {
  const written = new Set(outcome === true ? writes.map(({ key }) => identity(key)) : [])
  return checks.filter(({ key, expected }) => typeof expected === 'string' && written.has(identity(key)))
}

function metNoServer({ outcome }: Request): boolean {
  return (
    typeof outcome === 'object' && (hasCode(outcome.error, 'UNAVAILABLE') || hasCode(outcome.error, 'OUTCOME_UNKNOWN'))
  )
}

function textOf({ key, expected }: Check): string {
  return `${expected} ${identity(key)}`
}
