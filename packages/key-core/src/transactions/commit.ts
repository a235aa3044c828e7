import type { RangeCheck } from '../contract/adapter.js'
import { hasCode, KeytreeError, show } from '../errors.js'
import type { Backend } from '../io/backend.js'
import { inParallel } from '../io/batching.js'
import { BOOKKEEPING } from '../toolkit/bookkeeping.js'
import type { Call } from '../io/call.js'
import { compareIn } from '../io/ranges.js'
import { backOff, DEFAULT_ATTEMPTS } from '../io/waiting.js'
import { identity } from '../key/collections.js'
import type { Key } from '../key/key.js'
import { MAX_COMMIT_BYTES, MAX_COMMIT_KEYS } from '../limits.js'
import type { Attempt } from './attempt.js'
import { guardsOver, guardWrites, isGuarded } from './guards.js'
import { type RangeRead, tooLarge } from './read-set.js'
import type { Request } from './step.js'

/** The most ranges that an adapter is given to check, since it may hold locks while it scans them. */
const MAX_RANGE_CHECKS = 100

/** Applies the writes of an attempt if the keys that it read are unchanged, and tells whether they were. */
export async function commit(attempt: Attempt, call: Call): Promise<boolean> {
  const request = await requestOf(attempt)
  return request !== undefined && send(attempt.services.backend, request, call)
}

/** Like `commit`, if the ranges that it read are unchanged too. It rewrites the guards of where it writes. */
export async function commitGuarded(attempt: Attempt, call: Call): Promise<boolean> {
  const request = await requestOf(attempt)
  return request !== undefined && sendGuarded(attempt, request, call)
}

/** Whether an attempt that failed had read anything that has since changed, so that it deserves another. */
export async function wasMisled(attempt: Attempt, call: Call): Promise<boolean> {
  const { reads, services } = attempt
  const { checks } = reads
  if (reads.isStale) return true
  try {
    checkLimits(services.backend, { checks, writes: [] })
    if (reads.ranges.length > MAX_COMMIT_KEYS) return false
    if (reads.ranges.some(isGuarded)) return !(await sendGuarded(attempt, { checks, writes: [] }, call))
    return checks.length > 0 && !(await services.backend.commit(checks, [], call))
  } catch {
    // The attempt's own error says more than a failure to second-guess it.
    return false
  }
}

export function conflictError({ reads }: Attempt, attempts: number, hint = ''): KeytreeError {
  const keys = reads.checks.map(({ key }) => key).filter(({ kind }) => kind !== BOOKKEEPING)
  const subject = keys.length === 0 ? '' : ` on ${keys[0]}${keys.length > 1 ? ` and ${keys.length - 1} more` : ''}`
  const problem = `The transaction${subject} met a conflict in each of its ${attempts} attempts, and did not commit`
  const key = keys.length === 1 ? keys[0] : undefined
  return new KeytreeError('CONFLICT', `${problem}. Allow more attempts, or spread the writes.${hint}`, { key })
}

/** `undefined` if the attempt's reads disagree with each other. */
async function requestOf(attempt: Attempt): Promise<Request | undefined> {
  const { reads, services } = attempt
  attempt.end()
  const staged = [...attempt.writes.entries()]
  if (services.backend.adapter.extras && reads.ranges.length > 0) {
    // Such a backend needs what each write replaces, and a long scan has let that go.
    const lost = staged.filter(([id, { data }]) => data !== undefined && typeof reads.get(id)?.expected === 'string')
    await attempt.readStored(lost.map(([, { key }]) => key))
  }
  if (reads.isStale) return undefined
  if (reads.ranges.length > MAX_COMMIT_KEYS) throw tooLarge(`makes more than ${MAX_COMMIT_KEYS} scans`)
  const writes = staged.map(([id, { key, data, size }]) => ({ key, data, size, previous: reads.get(id)?.row?.data }))
  const request = { checks: reads.checks, writes }
  checkLimits(services.backend, request)
  return request
}

function send(backend: Backend, { checks, writes }: Request, call: Call): Promise<boolean> | boolean {
  return (writes.length === 0 && checks.length <= 1) || backend.commit(checks, writes, call)
}

/**
 * Reads the guards, scans the ranges again, and commits if the guards are still as they were. A transaction that added
 * to a range before the guards were read shows in the scan, and one that does so later fails the commit.
 *
 * Where writers keep the guards changing, that might never succeed. So from the second round on, an adapter that can
 * is asked to check the ranges themselves.
 */
async function sendGuarded({ reads, services }: Attempt, request: Request, call: Call): Promise<boolean> {
  const { backend } = services
  const ranges = reads.ranges.filter(isGuarded)
  const watched = guardsOver(ranges)
  const writes = [...request.writes, ...guardWrites(backend, request.writes)]
  const mustConfirm = backend.manifest.provisionalReads && writes.length === 0 && request.checks.length === 1
  if (reads.ranges.length === 0 && writes.length === request.writes.length) {
    return mustConfirm ? backend.commit(request.checks, [], call) : send(backend, request, call)
  }

  for (let round = 1; ; round++) {
    const guards = watched.length > 0 ? await backend.read(watched, call) : []
    const scans = ranges.length > 0 ? await inParallel(ranges, (read) => scanAgain(backend, read, call)) : []
    if (reads.isStale || scans.some(({ keys }, i) => hasGrown(ranges[i]!, keys))) return false
    const checks = [...request.checks, ...watched.map((key, i) => ({ key, expected: guards[i]?.version ?? false }))]
    try {
      checkOneNamespace(backend, { checks, writes })
      const mayDelegate = round > 1 && ranges.length <= MAX_RANGE_CHECKS && !ranges.some(({ repeat }) => repeat)
      const delegated = mayDelegate ? backend.commitRanges(request.checks, writes, scans, watched, call) : undefined
      if (await (delegated ?? backend.commit(checks, writes, call))) return true
    } catch (error) {
      if (!hasCode(error, 'UNSUPPORTED') && !hasCode(error, 'LIMIT_EXCEEDED')) throw error
      return sendUnguarded(backend, request, error, call)
    }
    // A guard also changes for writes to other places, and those are no reason to run the callback again.
    if (watched.length === 0 || round === DEFAULT_ATTEMPTS) return false
    if (request.checks.length > 0 && !(await backend.commit(request.checks, [], call))) return false
    if (round > 1) await backOff(Math.min(round - 1, 4), call)
  }
}

/** A backend may take a transaction's own keys, and not its guards too. Such a transaction is served as well as can be. */
async function sendUnguarded(backend: Backend, request: Request, refusal: KeytreeError, call: Call): Promise<boolean> {
  const committed = await send(backend, request, call)
  const risk = 'so a scan in one transaction may miss an entity that another adds at the same moment'
  backend.warnOnce('guards', `A transaction was committed without its guards, ${risk}. ${refusal.message}`)
  return committed
}

async function scanAgain(backend: Backend, { range, found, repeat }: RangeRead, call: Call): Promise<RangeCheck> {
  const limit = found.size + 1
  return { range, limit, keys: await (repeat?.(call) ?? backend.scanKeys(range, limit, call)) }
}

function hasGrown({ range, found, through }: RangeRead, keys: readonly Key[]): boolean {
  return keys.some((key) => !found.has(identity(key)) && (!through || compareIn(range, key, through) <= 0))
}

export function checkLimits(backend: Backend, request: Request): void {
  const { checks, writes } = request
  if (checks.length + writes.length > MAX_COMMIT_KEYS)
    throw tooLarge(`has more than ${MAX_COMMIT_KEYS} reads and writes`)
  if (writes.length > 1 && writes.reduce((bytes, { size }) => bytes + size, 0) > MAX_COMMIT_BYTES) {
    throw tooLarge(`writes more than ${MAX_COMMIT_BYTES} bytes`)
  }
  checkOneNamespace(backend, request)
}

function checkOneNamespace({ manifest }: Backend, { checks, writes }: Request): void {
  if (manifest.crossNamespaceCommits) return
  const [first, ...others] = [...checks, ...writes].map(({ key }) => key)
  const stranger = others.find((key) => key.namespace !== first!.namespace)
  if (!stranger) return
  const names = `${show(first!.namespace)} and ${show(stranger.namespace)}`
  throw new KeytreeError(
    'UNSUPPORTED',
    `A transaction on ${manifest.name} stays in one namespace, and this has ${names}.`,
  )
}
