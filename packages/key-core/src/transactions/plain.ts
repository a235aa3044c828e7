import type { Selection } from '../contract/datastore.js'
import type { IndexRow, Row, Scanned } from '../contract/rows.js'
import { inCallersContext } from '../io/async-hooks.js'
import type { Backend } from '../io/backend.js'
import type { Call } from '../io/call.js'
import { type Draft, finished, type Mutation } from '../io/mutation.js'
import type { ScanRange } from '../io/ranges.js'
import type { EntryRange, Reader, Stream } from '../io/reader.js'
import type { Key } from '../key/key.js'
import type { Batcher } from '../writes/batcher.js'
import { type Change, type Intent, Job } from '../writes/job.js'
import { WriteQueue } from '../writes/queue.js'
import type { Services } from '../writes/services.js'
import type { Engine, Transaction, TreeWork } from './engine.js'
import { runTransaction } from './transaction.js'

/** The engine outside a transaction. Reads go straight to the backend, and writes through the queue. */
export class PlainEngine implements Engine {
  readonly inTransaction = false
  readonly #services: Services
  readonly #backend: Backend
  readonly #batcher: Batcher
  readonly #queue: WriteQueue

  constructor(services: Services, batcher: Batcher) {
    this.#services = services
    this.#backend = services.backend
    this.#batcher = batcher
    this.#queue = new WriteQueue(services, batcher)
  }

  read(keys: readonly Key[], call: Call): Promise<(Row | undefined)[]> {
    return this.#backend.read(keys, call)
  }

  exists(keys: readonly Key[], call: Call): Promise<boolean[]> {
    return this.#backend.exists(keys, call)
  }

  existsAt(now: number, keys: readonly Key[], call: Call): Promise<boolean[]> {
    return this.#backend.existsAt(now, keys, call)
  }

  scan(range: ScanRange, limit: number, call: Call): Promise<Scanned> {
    return this.#backend.scan(range, limit, call)
  }

  scanKeys(range: ScanRange, limit: number, call: Call): Promise<Key[]> {
    return this.#backend.scanKeys(range, limit, call)
  }

  scanIndex(range: EntryRange, limit: number, values: boolean, call: Call): Promise<Scanned<IndexRow>> {
    return this.#backend.scanIndex(range, limit, values, call)
  }

  count(range: ScanRange | EntryRange, limit: number, call: Call): Promise<number> {
    return this.#backend.count(range, limit, call)
  }

  select(selection: Selection): Stream[] | undefined {
    return this.#backend.select(selection)
  }

  scanning<Result>(work: (reader: Reader) => Promise<Result>): Promise<Result> {
    return work(this.#backend)
  }

  write(drafts: readonly Draft[], call: Call): Promise<Key[]> {
    return drafts.length === 1
      ? this.#add(drafts[0]!, toWrite, call)
      : this.#backend.during(this.#queue.bulk(drafts, call))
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

  withTree<Result>(root: Key, work: TreeWork<Result>, call: Call): Promise<Result> {
    return this.#backend.during(this.#queue.tree(root, (writer) => work(this.#backend, writer), call))
  }

  transaction<Result>(work: (tx: Transaction) => Promise<Result>, call: Call): Promise<Result> {
    return this.#backend.during(runTransaction(this.#services, this.#batcher, work, call))
  }

  #add<Answer>(draft: Draft, intentOf: (mutation: Mutation) => Intent, call: Call): Promise<Answer> {
    const job = new Job(draft.key, 'mutation' in draft ? draft.mutation.then(intentOf) : intentOf(draft), call)
    this.#queue.add(job)
    return job.answer as Promise<Answer>
  }
}

function toWrite(mutation: Mutation): Intent {
  return { type: 'write', mutation }
}
