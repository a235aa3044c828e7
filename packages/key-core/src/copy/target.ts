import { hasCode, messageOf } from '../errors.js'
import { IdAllocator } from '../ids/allocator.js'
import { Pool, poolsHeader } from '../ids/pool.js'
import { headerStart, isListEntry, isStamp, kindStartOf } from '../indexes/entries.js'
import { headersFrom } from '../indexes/recorded.js'
import { hasParts, isRecord, markUnbuilt, readRecords, recordKeysOf } from '../indexes/records.js'
import type { Backend } from '../io/backend.js'
import { groupedBy, inParallel } from '../io/batching.js'
import { BOOKKEEPING } from '../toolkit/bookkeeping.js'
import type { Call } from '../io/call.js'
import type { Mutation } from '../io/mutation.js'
import { Scope, writable } from '../io/scope.js'
import { identity } from '../key/collections.js'
import { asKey, type Key } from '../key/key.js'
import { checkedPartition, invalidKey } from '../key/rules.js'
import type { AnyKind } from '../kinds/kind.js'
import { isGuard } from '../transactions/guards.js'
import { ValueChecker } from '../values/check.js'
import { sameValue } from '../values/equality.js'
import { Admission } from './admission.js'
import type { Tally } from './progress.js'
import { reservations, type Stored } from './source.js'

type State = 'absent' | 'same' | 'different'

interface Setting {
  /** The backend that the entities come from. */
  readonly source?: Backend
  readonly kinds?: readonly AnyKind[] | undefined
}

/** Writes entities into a backend, and merges pools of ids. Unless their kind is listed, they pass by all its rules. */
export class Target {
  readonly #backend: Backend
  readonly #tally: Tally
  readonly #call: Call
  readonly #scope: Scope
  readonly #checker: ValueChecker
  readonly #ids: IdAllocator
  /** Whether the target had none of the last batch. The next is then tried with no read first. */
  #isNew = false
  readonly #source: Backend | undefined
  /** The kinds, with their namespaces, that have been searched for declarations. */
  readonly #searched = new Set<string>()
  /** The keys of values that `prepare` has refused. Other entities may refer to them, so their ids stay spent. */
  readonly #refused: { readonly key: Key }[] = []
  readonly admission: Admission | undefined

  constructor(backend: Backend, tally: Tally, call: Call, { source, kinds }: Setting = {}) {
    const { manifest } = backend
    this.#backend = backend
    this.#tally = tally
    this.#call = call
    this.#scope = new Scope(manifest, checkedPartition(manifest.project ?? '', manifest.database ?? '', ''))
    this.#checker = new ValueChecker(manifest.maxValueBytes, (key) => this.#scope.localize(key))
    this.#ids = new IdAllocator(backend, 'scattered')
    this.#source = source
    this.admission = kinds?.length ? new Admission(backend, this.#scope, this.#ids, kinds, tally, call) : undefined
  }

  async write(entities: readonly Stored[], overwrite: boolean): Promise<void> {
    await this.#store(this.prepare(entities), overwrite)
  }

  /** Like `write`, for prepared entities that may come without their pools. Gives one of the keys that it now has, if any. */
  async writeReserving(mutations: readonly Mutation[], overwrite: boolean): Promise<Key | undefined> {
    await inParallel(reservations([...mutations, ...this.#refused]), ({ key, value }) =>
      this.#ids.merge(key, new Pool(value)),
    )
    await this.#store(mutations, overwrite)
    // An entity of a listed kind may have been refused.
    const last = mutations.findLast((each) => !isPool(each))?.key
    return last && this.admission && !(await this.has(last)) ? undefined : last
  }

  async #store(mutations: readonly Mutation[], overwrite: boolean): Promise<void> {
    const { counts } = this.#tally
    for (const { key, data } of mutations.filter(isPool))
      await this.#ids.merge(key, new Pool(this.#backend.adapter.decode(data)))
    const latest = lastOfEach(mutations.filter((each) => !isPool(each)))
    await this.#ids.reserveNatively(
      [...latest, ...this.#refused.splice(0)].map(({ key }) => key),
      this.#call,
    )
    const { admission } = this
    const listed = latest.filter(({ key }) => admission?.lists(key.kind))
    const others = latest.filter((each) => !admission?.lists(each.key.kind) && !admission?.derives(each))
    const groups = groupedBy(others, ({ key }) => key.namespace)
    await inParallel(
      groups.flatMap((group) => this.#backend.batches(group)),
      async (batch) => {
        if (this.#isNew && !overwrite && (await this.#marking(batch, () => this.#insertAll(batch)))) {
          counts.written += batch.length
          return
        }
        let states: State[]
        do states = await this.#compare(batch)
        while (!(await this.#apply(batch, states, overwrite)))
        this.#isNew = states.every((state) => state === 'absent')
        for (const [i, state] of states.entries()) {
          if (state === 'same') counts.unchanged++
          else if (state === 'absent' || overwrite) counts.written++
          else this.#tally.reportKept(batch[i]!.key)
        }
      },
    )
    await admission?.write(listed, overwrite)
  }

  async has(key: Key): Promise<boolean> {
    return (await this.#backend.query((adapter) => adapter.exists([key]), this.#call))[0]!
  }

  async verify(entities: readonly Stored[]): Promise<void> {
    for (const [key, state] of await this.statesOf(entities)) {
      if (state === 'same') this.#tally.counts.verified++
      else this.#tally.report(key, 'unverified', `In the target it is ${state}.`)
    }
  }

  async statesOf(entities: readonly Stored[]): Promise<[Key, State][]> {
    const mutations = this.prepare(
      entities.filter((each) => !isPool(each)),
      'unverified',
    )
    return (await this.#compare(mutations)).map((state, i) => [mutations[i]!.key, state])
  }

  /** The entities that the backend can hold. The others are reported. */
  prepare(entities: readonly Stored[], problem: 'skipped' | 'unverified' = 'skipped'): Mutation[] {
    const mutations: Mutation[] = []
    for (const { key: input, value, data: previous } of entities) {
      const given = asKey(input)
      if (isGuard(given) || isRecord(given) || (this.#backend.manifest.nativeIndexes && isListEntry(given))) continue
      let key: Key | undefined
      try {
        key = given.root.kind === BOOKKEEPING ? ownKey(given) : writable(this.#scope.complete(given))
        const checked = this.#checker.check(key, value)
        if (isPool({ key })) new Pool(checked)
        mutations.push({ key, size: this.#checker.size, data: this.#backend.adapter.encode(checked), previous })
      } catch (error) {
        this.#tally.report(given, problem, messageOf(error))
        if (key && problem === 'skipped') this.#refused.push({ key })
      }
    }
    return mutations
  }

  async #compare(mutations: readonly Mutation[]): Promise<State[]> {
    const rows = await this.#backend.read(
      mutations.map(({ key }) => key),
      this.#call,
    )
    return rows.map((row, i) => (!row ? 'absent' : this.#isSame(mutations[i]!, row.data) ? 'same' : 'different'))
  }

  #isSame({ key, data, previous }: Mutation, stored: unknown): boolean {
    const { adapter } = this.#backend
    if (isStamp(key)) return true
    try {
      const extras = previous === undefined ? [] : adapter.extras!(key, previous)
      const kept = extras.length > 0 ? adapter.extras!(key, stored) : []
      return extras.every((extra) => kept.includes(extra)) && sameValue(adapter.decode(stored), adapter.decode(data))
    } catch {
      return false
    }
  }

  /** False if another writer has got in since the comparison. */
  async #apply(batch: readonly Mutation[], states: readonly State[], overwrite: boolean): Promise<boolean> {
    const writes = batch.filter((_, i) => states[i] === 'absent' || (overwrite && states[i] === 'different'))
    return writes.length === 0 || this.#marking(writes, () => this.#send(writes, overwrite))
  }

  /** These writes pass their kinds' declarations by. */
  async #marking<Result>(writes: readonly Mutation[], send: () => Promise<Result>): Promise<Result> {
    // One key stands for a run of its kind.
    const keys = writes.map(({ key }) => key).filter((key, i, all) => !isSameKind(key, all[i + 1]))
    // Before, in case the copy stops; and after, in case a migration has run meanwhile.
    await this.#mark(keys)
    return send().finally(() => this.#mark(keys))
  }

  async #mark(keys: readonly Key[]): Promise<void> {
    const { counts } = this.#tally
    const isMarked = await markUnbuilt(this.#backend, keys, this.#call)
    if (isMarked || (!counts.needsMigration && (await this.#haveDeclarations(keys)))) counts.needsMigration = true
  }

  /** Without a record in the target, they show in the source's record, or in the entries that either side has. */
  async #haveDeclarations(keys: readonly Key[]): Promise<boolean> {
    const searched = this.#searched
    if (keys.some((key) => key.kind === BOOKKEEPING && kindStartOf(key))) return true
    const firsts = keys.filter(({ namespace, kind }) => searched.size < searched.add(`${namespace} ${kind}`).size)
    if (firsts.length === 0) return false
    if (this.#source && (await readRecords(this.#source, recordKeysOf(firsts), this.#call)).some(hasParts)) return true
    for (const { namespace, kind } of firsts) {
      for await (const _ of headersFrom(this.#backend, namespace, headerStart(kind), this.#call)) return true
    }
    return false
  }

  async #send(writes: readonly Mutation[], overwrite: boolean): Promise<boolean> {
    if (overwrite) return this.#backend.write(writes, this.#call).then(() => true)
    return (
      (await this.#insertAll(writes)) ?? !(await inParallel(writes, (write) => this.#insert([write]))).includes(false)
    )
  }

  /** `undefined` if the backend cannot take these in one commit. */
  #insertAll(writes: readonly Mutation[]): Promise<boolean | undefined> {
    return this.#insert(writes).catch((error: unknown) => {
      if (hasCode(error, 'UNSUPPORTED') || hasCode(error, 'LIMIT_EXCEEDED')) return undefined
      throw error
    })
  }

  #insert(writes: readonly Mutation[]): Promise<boolean> {
    return this.#backend.commit(
      writes.map(({ key }) => ({ key, expected: false })),
      writes,
      this.#call,
    )
  }
}

/** Keys whose last ids differ need no closer look. */
function lastOfEach(mutations: Mutation[]): Mutation[] {
  const ids = new Set(mutations.map(({ key: { id } }) => (typeof id === 'bigint' ? Number(id) : id)))
  if (ids.size === mutations.length) return mutations
  return [...new Map(mutations.map((each) => [identity(each.key), each])).values()]
}

function isSameKind({ kind, namespace }: Key, other: Key | undefined): boolean {
  return kind !== BOOKKEEPING && kind === other?.kind && namespace === other.namespace
}

function isPool({ key }: { key: Key }): boolean {
  return key.kind === BOOKKEEPING && poolsHeader(key.namespace).equals(key.parent)
}

function ownKey(key: Key): Key {
  if (key.stringId !== undefined && key.project === '' && key.database === '') return key
  throw invalidKey(`${key} is of the kind ${BOOKKEEPING}, and is none of the store's own keys.`)
}
