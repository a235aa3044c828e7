import type { Check, RangeCheck, Refusal } from '../contract/commits.js'
import { hasCode, KeytreeError } from '../errors.js'
import type { Backend } from '../io/backend.js'
import { joined, split } from '../io/batching.js'
import { type Call, DETACHED } from '../io/call.js'
import { isWorthIsolating, restated } from '../io/failures.js'
import type { EntryRange } from '../io/reader.js'
import { AGAIN, retrying } from '../io/retry.js'
import { identity, KeySet } from '../key/collections.js'
import type { Key } from '../key/key.js'
import { CommitDraft } from './commit-draft.js'
import { checkReferences } from './references.js'
import type { Request } from './request.js'
import type { Services } from './services.js'
import { checkUniqueValues } from './unique.js'

/**
 * Commits requests together, of which none writes what another checks or writes. It answers them all, and never fails.
 * Where the commit fails and does not show for whom, each half of the requests tries by itself.
 */
export async function commitRequests(services: Services, requests: readonly Request[]): Promise<void> {
  const started = performance.now()
  const round = new Round(services, requests)
  try {
    await retrying(() => round.run(), contendedError, DETACHED)
  } catch (error) {
    const open = round.open
    if (open.length > 1 && isWorthIsolating(error, started)) round.halves.push(...halves(open))
    else for (const request of open) request.fail(restated(error, request.unapplied[0]!.key))
  }
  if (round.halves.length + round.refused.length === 0) return
  // The refused go last, or one would take the unique value of the earlier write that it lost to.
  for (const groups of [round.halves, round.refused]) {
    // One may refer to what an earlier one writes.
    if (services.backend.catalog.references.length === 0)
      await Promise.all(groups.map((some) => commitRequests(services, some)))
    else for (const some of groups) await commitRequests(services, some)
  }
}

/** Whether conditions hold now. It writes nothing. */
export async function conditionsHold(
  backend: Backend,
  { checks, ranges }: { readonly checks: readonly Check[]; readonly ranges: readonly RangeCheck[] },
  call: Call,
): Promise<boolean> {
  while (checks.length + ranges.length > 0) {
    if (ranges.some(isOutdated)) return false
    const commit = { catalog: backend.catalog.version, atomic: true, checks, ranges, writes: [], backfills: [] }
    const outcome = await backend.commit(commit, call)
    if (outcome !== 'stale') return outcome === 'ok'
  }
  return true
}

/** The tries at one commit, and what they have shown. */
class Round {
  /** Groups of requests that have been taken out, to be committed afterwards. */
  readonly halves: Request[][] = []
  readonly refused: Request[][] = []
  readonly #services: Services
  #requests: readonly Request[]
  /** The identities of the keys whose claims the backend has refused. */
  readonly #refused = new Set<string>()
  /** Whether an automatic id may have turned out to be taken. */
  #doubtsIds = false

  constructor(services: Services, requests: readonly Request[]) {
    this.#services = services
    this.#requests = requests
  }

  get open(): Request[] {
    return this.#requests.filter(({ outcome }) => outcome === undefined)
  }

  /** Goes on for as long as each commit teaches something. `AGAIN` tells that one lost a race instead. */
  async run(): Promise<undefined | typeof AGAIN> {
    const { backend, registrar } = this.#services
    for (let open = this.#unanswered(); open.length > 0; open = this.#unanswered()) {
      const writes = joined(open.map((request) => request.unapplied))
      const waiting =
        registrar.prepare(writes, open[0]!.onViolation !== undefined) ??
        (this.#doubtsIds || writes.some(({ key }) => !key.isComplete) ? this.#giveIds(open) : undefined)
      if (waiting) {
        await waiting
        continue
      }
      const draft = new CommitDraft(this.#services, open)
      const checking = [checkUniqueValues(draft, this.#refused), checkReferences(draft)]
      if (checking.some(Boolean)) await Promise.all(checking)
      if (draft.writes.some(({ refusal }) => refusal)) {
        await this.#refuse(draft)
        continue
      }
      if (this.#unanswered().length < open.length) continue
      const commit = draft.toCommit()
      let outcome: 'ok' | 'stale' | Refusal = { applied: [], changed: [], taken: [] }
      for (const request of open) request.markSent(true)
      try {
        if (commit) outcome = await backend.commit(commit, DETACHED)
      } catch (error) {
        for (const request of open) request.markSent(hasCode(error, 'OUTCOME_UNKNOWN'))
        throw error
      }
      if (outcome === 'ok') return accept(draft, open)
      for (const request of open) request.markSent(false)
      if (outcome !== 'stale' && !(await this.#learn(draft, outcome))) return AGAIN
    }
    return undefined
  }

  /** It first answers those that can no longer be applied. */
  #unanswered(): Request[] {
    const { revivals } = this.#services.backend.catalog
    for (const request of this.#requests) {
      const isVoid = (request.revivals ?? revivals) !== revivals || request.ranges.some(isOutdated)
      if (isVoid || request.callers.some(({ isOver }) => isOver)) request.resolve(false)
    }
    return this.open
  }

  /** New ids are nearly always free, so they are looked up only once a commit has been refused. */
  async #giveIds(requests: readonly Request[]): Promise<void> {
    const { backend, ids, serializer } = this.#services
    const doubts = this.#doubtsIds
    this.#doubtsIds = false
    const explicit = new KeySet()
    const places = requests.flatMap((request) => {
      const unapplied = new Set(request.unapplied)
      return request.writes.flatMap((write, i) => {
        if (write.key.isComplete && !write.isNew) explicit.add(write.key)
        return !write.key.isComplete || (doubts && write.isNew && unapplied.has(write)) ? [{ request, write, i }] : []
      })
    })
    const chosen = [...new Set(requests.flatMap((request) => request.chosen ?? []))]
    async function areTaken(keys: readonly Key[]): Promise<boolean[]> {
      const found = doubts ? await backend.exists(keys, DETACHED) : []
      return keys.map((key, i) => found[i] || explicit.has(key) || chosen.some((some) => some.has(identity(key))))
    }
    const proposed = places.map(({ write }) => write.key)
    const keys = await ids.vacant(
      doubts ? proposed : await ids.complete(proposed, DETACHED, requests.length),
      areTaken,
      DETACHED,
    )
    for (const [n, { request, write, i }] of places.entries()) {
      try {
        if (keys[n] !== write.key) request.writes[i] = serializer.withNewKey(write, keys[n]!)
      } catch (error) {
        request.fail(error)
      }
    }
  }

  /** A write may break a rule only because of another in the draft, which may yet fail. So each is judged again alone. */
  async #refuse({ requests, writesOf, catalog }: CommitDraft): Promise<void> {
    const refusals = requests.map((request) => writesOf.get(request)!.find(({ refusal }) => refusal)?.refusal)
    if (requests.length > 1)
      return this.#postpone(
        this.refused,
        requests.filter((_, i) => refusals[i]).map((request) => [request]),
      )
    // No commit has shown that the catalog is current, and the rule may have been pruned.
    const { backend } = this.#services
    await backend.reloadCatalog(DETACHED)
    if (backend.catalog.version !== catalog) return
    // What it would write may follow from a read that is out of date.
    const [request] = requests as [Request]
    if (await conditionsHold(backend, request, DETACHED)) request.fail(refusals[0])
    else request.resolve(false)
  }

  /** Tells whether the next commit will be another one. */
  async #learn(draft: CommitDraft, { applied, changed, taken }: Refusal): Promise<boolean> {
    const [done, failed, known] = [new KeySet(applied), new KeySet(changed), this.#refused.size]
    for (const key of taken) this.#refused.add(identity(key))
    for (const request of draft.requests) {
      for (const { key } of request.writes) if (done.has(key)) request.noteApplied(key)
      if (request.unapplied.length === 0) accept(draft, [request])
      else if (request.checks.some(({ key }) => failed.has(key))) request.resolve(false)
    }
    const { open } = this
    const isExplained = applied.length > 0 || this.#refused.size > known || open.length < draft.requests.length
    this.#doubtsIds = draft.writes.some(
      ({ mutation }) => mutation.isNew && (failed.has(mutation.key) || (!isExplained && failed.size === 0)),
    )
    if (isExplained) return true
    if (open.length > 1) {
      this.#postpone(this.halves, halves(open))
      return true
    }

    const [request] = open as [Request]
    const mayBeOwn = request.checks.length + request.ranges.length > 0
    if (mayBeOwn && !(draft.hasOwnConditions && (await conditionsHold(this.#services.backend, request, DETACHED)))) {
      request.resolve(false)
    }
    if (changed.length === 0) for (const { mutation } of draft.writes) this.#refused.add(identity(mutation.key))
    return request.outcome !== undefined
  }

  #postpone(list: Request[][], groups: readonly Request[][]): void {
    const leaving = new Set(groups.flat())
    this.#requests = this.#requests.filter((request) => !leaving.has(request))
    list.push(...groups)
  }
}

function accept(draft: CommitDraft, requests: readonly Request[]): undefined {
  requests[0]!.swept += draft.swept
  for (const request of requests) {
    const { onViolation } = request
    if (onViolation)
      for (const { tolerated = [] } of draft.writesOf.get(request)!) for (const each of tolerated) onViolation(each)
    request.markSent(true)
    request.resolve(true)
  }
}

/** An index that has been dropped, or has gained pending entities, no longer shows what a range holds. */
function isOutdated({ range }: RangeCheck): boolean {
  return (range as EntryRange).rules?.isCurrent === false
}

function halves<T>(items: readonly T[]): T[][] {
  return split(items, Math.ceil(items.length / 2))
}

function contendedError(attempts: number): KeytreeError {
  const message = `The write met a conflict in each of its ${attempts} attempts, over what its constraints depend on. Try again.`
  return new KeytreeError('CONFLICT', message)
}
