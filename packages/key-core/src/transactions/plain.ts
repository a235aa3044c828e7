import type { Row, Scanned } from '../contract/adapter.js'
import type { Selection } from '../contract/datastore.js'
import type { Backend } from '../io/backend.js'
import type { Call } from '../io/call.js'
import { partlyApplied } from '../io/failures.js'
import { type Draft, finished, type Mutation } from '../io/mutation.js'
import type { ScanRange } from '../io/ranges.js'
import type { Reader, Stream } from '../io/reader.js'
import { DEFAULT_ATTEMPTS } from '../io/waiting.js'
import { identity } from '../key/collections.js'
import type { Key } from '../key/key.js'
import { inCallersContext } from './async-context.js'
import type { Services } from './attempt.js'
import { Applied, writeBlind } from './blind.js'
import type { Change, Engine, ReadWriter, Transaction } from './engine.js'
import { type Intent, Job } from './job.js'
import { WriteQueue } from './queue.js'
import { commitBatch, commitTogether } from './stepped.js'
import { runTransaction } from './transaction.js'

/** The engine outside a transaction. Reads go straight to the backend, and writes through the queue. */
export class PlainEngine implements Engine {
  readonly inTransaction = false
  readonly #services: Services
  readonly #backend: Backend
  readonly #queue: WriteQueue

  constructor(services: Services) {
    this.#services = services
    this.#backend = services.backend
    this.#queue = new WriteQueue(services)
  }

  read(keys: readonly Key[], call: Call): Promise<(Row | undefined)[]> {
    return this.#backend.read(keys, call)
  }

  exists(keys: readonly Key[], call: Call): Promise<boolean[]> {
    return this.#backend.exists(keys, call)
  }

  scan(range: ScanRange, limit: number, call: Call): Promise<Scanned> {
    return this.#backend.scan(range, limit, call)
  }

  scanKeys(range: ScanRange, limit: number, call: Call): Promise<Key[]> {
    return this.#backend.scanKeys(range, limit, call)
  }

  count(range: ScanRange, limit: number, call: Call): Promise<number> {
    return this.#backend.count(range, limit, call)
  }

  select(selection: Selection): Stream[] | undefined {
    return this.#backend.select(selection)
  }

  scanning<Result>(work: (reader: Reader) => Promise<Result>): Promise<Result> {
    return work(this.#backend)
  }

  write(drafts: readonly Draft[], call: Call): Promise<Key[]> {
    if (drafts.length === 1) return this.#add(drafts[0]!, toWrite, call)
    const ids = idsOf(drafts)
    return this.#queue.batch(drafts, ids, (mutations, inTurn) => this.#writeBatch(mutations, ids, inTurn), call)
  }

  async writeIf(draft: Draft, expected: string | false, call: Call): Promise<boolean> {
    // A version may have come from a request. Text that no entity has as one need not reach a backend.
    if (expected === false || /^[\w-]{1,64}$/.test(expected)) {
      return this.#add(draft, (mutation) => ({ type: 'writeIf', mutation, expected }), call)
    }
    await finished([draft])
    return false
  }

  update(key: Key, change: Change, call: Call): Promise<Row | undefined> {
    const job = new Job(key, { type: 'update', change: inCallersContext(change) }, call)
    this.#queue.add(job)
    return job.answer as Promise<Row | undefined>
  }

  withTree<Result>(root: Key, work: (tree: ReadWriter) => Promise<Result>, call: Call): Promise<Result> {
    const treeOf = (inTurn: Call): ReadWriter => ({
      inTransaction: false,
      read: (keys) => this.read(keys, inTurn),
      exists: (keys) => this.exists(keys, inTurn),
      scan: (range, limit) => this.scan(range, limit, inTurn),
      scanKeys: (range, limit) => this.scanKeys(range, limit, inTurn),
      count: (range, limit) => this.count(range, limit, inTurn),
      write: (mutations) => this.#writeBatch(mutations, idsOf(mutations), inTurn),
      writeAtomically: (mutations) => commitTogether(this.#services, mutations, DEFAULT_ATTEMPTS, inTurn),
    })
    return this.#backend.during(this.#queue.tree(root, (_, inTurn) => work(treeOf(inTurn)), call))
  }

  transaction<Result>(work: (tx: Transaction) => Promise<Result>, call: Call): Promise<Result> {
    return this.#backend.during(runTransaction(this.#services, work, call))
  }

  #add<Answer>(draft: Draft, intentOf: (mutation: Mutation) => Intent, call: Call): Promise<Answer> {
    const job = new Job(draft.key, 'mutation' in draft ? draft.mutation.then(intentOf) : intentOf(draft), call)
    this.#queue.add(job)
    return job.answer as Promise<Answer>
  }

  async #writeBatch(mutations: readonly Mutation[], ids: readonly string[], call: Call): Promise<Key[]> {
    const { step } = this.#services
    const distinct =
      new Set(ids).size === ids.length
        ? mutations
        : [...new Map(mutations.map((each, i) => [ids[i] || i, each])).values()]
    const stepped = distinct.filter((mutation) => step.concerns(mutation))
    const blind = stepped.length > 0 ? distinct.filter((mutation) => !step.concerns(mutation)) : distinct
    const applied = new Applied()
    try {
      // The blind writes go first, since the others may refer to them.
      await writeBlind(this.#services, blind, applied, call)
      if (stepped.length > 0) await this.#backend.during(commitBatch(this.#services, stepped, applied, call))
    } catch (error) {
      throw mutations.length > 1 ? partlyApplied(error, applied.count, distinct.length) : error
    }
    return mutations.map((mutation) => (mutation.key.isComplete ? mutation.key : applied.created.get(mutation)!))
  }
}

function toWrite(mutation: Mutation): Intent {
  return { type: 'write', mutation }
}

/** The identity of each key, or '' for one that is incomplete. */
function idsOf(drafts: readonly Draft[]): string[] {
  return drafts.map(({ key }) => (key.isComplete ? identity(key) : ''))
}
