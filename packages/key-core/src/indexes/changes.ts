import type { Row } from '../contract/adapter.js'
import type { KeytreeError } from '../errors.js'
import { joined } from '../io/batching.js'
import { DETACHED } from '../io/call.js'
import type { Catalog } from '../io/catalog.js'
import { KeyMap, KeySet } from '../key/collections.js'
import type { Key } from '../key/key.js'
import type { Tuple } from '../kinds/tuples.js'
import type { Derivation, Staging, Violation } from '../transactions/step.js'
import { entriesOf, type IndexEntry, isClaim, stampOf } from './entries.js'
import { existsLiving } from './expiry.js'
import { type Indexes, stampedAmong } from './indexes.js'
import { dangling, referenced, taken } from './violations.js'

/** What an attempt's write does to the index entries of its key. */
interface Change {
  readonly key: Key
  readonly added: readonly IndexEntry[]
  readonly removed: readonly IndexEntry[]
  readonly isDelete: boolean
  /** Set if a declaration failed on the key that a new entity was given. */
  readonly failure: KeytreeError | undefined
}

/** The entities of an attempt that take or give up one unique value. */
interface Contest {
  readonly key: Key
  readonly takers: Set<IndexEntry>
  readonly givers: KeySet
  /** The entity that had it before. */
  holder?: Key | undefined
}

/** Keeps the index entries of one attempt in step with its writes, at a cost that follows what has changed. */
export class EntryChanges implements Derivation {
  readonly #indexes: Indexes
  readonly #catalog: Catalog
  readonly #attempt: Staging
  readonly #changes = new KeyMap<Change>()
  readonly #contests = new Map<string, Contest>()
  #stamps: Key[] = []
  #latest: { readonly row: Row; readonly tuples: readonly Tuple[] } | undefined

  constructor(indexes: Indexes, catalog: Catalog, attempt: Staging) {
    this.#indexes = indexes
    this.#catalog = catalog
    this.#attempt = attempt
  }

  async derive(keys: readonly Key[]): Promise<void> {
    const attempt = this.#attempt
    const declared = keys.filter(({ kind }) => this.#catalog.declares(kind))
    const { readiness } = this.#indexes
    const puts = declared.filter((key) => attempt.stagedAt(key)?.data !== undefined)
    const preparing = new Set(puts.flatMap(({ namespace, kind }) => readiness.prepare(namespace, kind) ?? []))
    if (preparing.size > 0) await Promise.all(preparing)
    const rows = new Map((await attempt.readStored(declared)).map((row, i) => [declared[i], row]))
    const touched = new Set<Contest>()
    for (const key of keys) {
      this.#undo(key, touched)
      const write = attempt.stagedAt(key)
      if (!write) continue
      const failures: KeytreeError[] = []
      const tuples = write.awaitsId
        ? this.#catalog.completedTuples(key, write.data, (error) => failures.push(error))
        : write.tuples
      const row = rows.get(key)
      const { added, removed } = differences(key, this.#storedTuples(key, row), tuples ?? [], this.#revives(key, row))
      this.#apply({ key, added, removed, isDelete: write.data === undefined, failure: failures[0] }, touched)
    }
    const contests = [...touched]
    const claims = await attempt.readStored(contests.map(({ key }) => key))
    for (const [i, contest] of contests.entries()) {
      const { key, takers, givers } = contest
      contest.holder = claims[i] && this.#indexes.ownerAt(key, claims[i])
      if (takers.size > 0) this.#stage(key, [...takers].at(-1)!.value)
      else if (contest.holder && givers.has(contest.holder)) this.#stage(key, undefined)
      else attempt.unstage(key)
    }
  }

  async judge(): Promise<Violation[]> {
    const attempt = this.#attempt
    const changes = [...this.#changes.values()]
    if (this.#stamps.length === 0 && changes.every(isInert)) return []
    const added = joined(changes.map((change) => change.added))
    const references = added.filter(({ tuple }) => tuple.target)
    const deleted = this.#catalog.hasReferences ? changes.filter((each) => each.isDelete).map(({ key }) => key) : []
    const [kept, found, stamped] = await Promise.all([
      this.#keptClaims(added.filter(isClaim)),
      existsLiving(
        attempt,
        this.#catalog,
        references.map(({ tuple }) => tuple.target!),
        DETACHED,
      ),
      stampedAmong(deleted, (stamps) => attempt.readStored(stamps)),
    ])

    const missing = new Set(references.filter((_, i) => !found[i]))
    const violations: Violation[] = []
    for (const { key, added: own, failure } of changes) {
      const claims = own.filter(isClaim)
      const [lost, broken] = [claims.find(({ id }) => kept.has(id)), own.find((entry) => missing.has(entry))]
      if (failure || lost || broken)
        violations.push({ key, error: failure ?? (lost ? taken(lost) : dangling(broken!)) })
      else for (const { id } of claims) kept.add(id)
    }
    const released: Key[] = []
    for (const target of stamped) {
      const { value: referrer } = await this.#indexes
        .referrers(attempt, target, DETACHED, (key) => this.#bury(key))
        .next()
      if (!referrer) released.push(target)
      else if (!(await this.#hadExpired(target))) violations.push({ key: target, error: referenced(target, referrer) })
    }

    for (const stamp of this.#stamps) attempt.unstage(stamp)
    const targets = [...new KeySet(references.map(({ tuple }) => tuple.target!))]
    this.#stamps = [
      ...targets.map((target) => this.#stage(stampOf(target), this.#indexes.newToken())),
      ...released.map((target) => this.#stage(stampOf(target), undefined)),
    ]
    return violations
  }

  /** Whether the write puts a living entity in the place of one that has expired, so that all its references are new. */
  #revives(key: Key, row: Row | undefined): boolean {
    const catalog = this.#catalog
    const { data } = this.#attempt.stagedAt(key)!
    if (data === undefined || !catalog.hasReferences || !catalog.hasExpired(key, row)) return false
    return !catalog.hasExpired(key, { ...row!, data })
  }

  /** Many updates of one key may share a commit, and each is compared with the same row. */
  #storedTuples(key: Key, row: Row | undefined): readonly Tuple[] {
    if (!row) return []
    if (this.#latest?.row !== row) this.#latest = { row, tuples: this.#indexes.storedTuples(key, row) }
    return this.#latest.tuples
  }

  /** The claims whose holders still have the value. One may have given it up here, or through another application. */
  async #keptClaims(claims: readonly IndexEntry[]): Promise<Set<string>> {
    const holderOf = ({ id }: IndexEntry) => this.#contests.get(id)!.holder
    const held = claims.filter((claim) => holderOf(claim) && !claim.owner.equals(holderOf(claim)))
    const holders = held.map((claim) => holderOf(claim)!)
    const rows = await this.#attempt.read(holders, DETACHED)
    const kept = held.filter(({ tuple }, i) => {
      if (!this.#indexes.keepsClaim(holders[i]!, rows[i], tuple)) return false
      return !this.#catalog.hasExpired(holders[i]!, rows[i]) || this.#bury(holders[i]!)
    })
    return new Set(kept.map(({ id }) => id))
  }

  /** A commit that relies on an entity having expired deletes it. Otherwise a renewal could bring it back. */
  #bury(key: Key): void {
    this.#attempt.stage(this.#catalog.delete(key))
  }

  async #hadExpired(key: Key): Promise<boolean> {
    return this.#catalog.expires(key.kind) && !this.#catalog.living(key, (await this.#attempt.readStored([key]))[0])
  }

  #apply(change: Change, touched: Set<Contest>): void {
    this.#changes.set(change.key, change)
    for (const entry of change.removed) {
      if (isClaim(entry)) this.#contest(entry, touched).givers.add(entry.owner)
      else this.#stage(entry.key, undefined)
    }
    for (const entry of change.added) {
      if (isClaim(entry)) this.#contest(entry, touched).takers.add(entry)
      else this.#stage(entry.key, entry.value)
    }
  }

  #undo(key: Key, touched: Set<Contest>): void {
    const change = this.#changes.get(key)
    if (!change) return
    this.#changes.delete(key)
    for (const entry of [...change.added, ...change.removed]) {
      if (isClaim(entry)) {
        const { takers, givers } = this.#contest(entry, touched)
        takers.delete(entry)
        givers.delete(key)
      } else {
        this.#attempt.unstage(entry.key)
      }
    }
  }

  #contest({ id, key }: IndexEntry, touched: Set<Contest>): Contest {
    const contest = this.#contests.get(id) ?? { key, takers: new Set(), givers: new KeySet() }
    this.#contests.set(id, contest)
    touched.add(contest)
    return contest
  }

  #stage(key: Key, value: string | null | undefined): Key {
    this.#attempt.stage(this.#catalog.bookkeeping(key, value))
    return key
  }
}

/** Whether it can break no rule. */
function isInert({ added, isDelete, failure }: Change): boolean {
  return added.length === 0 && !isDelete && !failure
}

function differences(
  key: Key,
  before: readonly Tuple[],
  after: readonly Tuple[],
  refersAnew: boolean,
): Pick<Change, 'added' | 'removed'> {
  const isSame = (tuple: Tuple, i: number) =>
    tuple.declaration === before[i]!.declaration && tuple.text === before[i]!.text && tuple.marks === before[i]!.marks
  if (!refersAnew && before.length === after.length && after.every(isSame)) return { added: [], removed: [] }
  const old = entriesOf(key, before)
  const added = [...entriesOf(key, after).values()].filter(
    ({ id, tuple }) => !old.delete(id) || (refersAnew && tuple.target),
  )
  return { added, removed: [...old.values()] }
}
