import type { Selection } from '../contract/datastore.js'
import type { IndexRow, Row, Scanned } from '../contract/rows.js'
import type { Backend } from '../io/backend.js'
import type { Call } from '../io/call.js'
import type { ScanRange } from '../io/ranges.js'
import type { EntryRange, Reader, Stream } from '../io/reader.js'
import type { Key } from '../key/key.js'
import type { Batcher } from '../writes/batcher.js'
import { WriteQueue } from '../writes/queue.js'
import type { Services } from '../writes/services.js'
import type { Engine, Transaction } from './engine.js'
import { runTransaction } from './transaction.js'

/** The engine outside a transaction. It is the queue of writes, with reads that go straight to the backend. */
export class PlainEngine extends WriteQueue implements Engine {
  readonly inTransaction = false
  readonly #services: Services
  readonly #backend: Backend
  readonly #batcher: Batcher

  constructor(services: Services, batcher: Batcher) {
    super(services, batcher)
    this.#services = services
    this.#backend = services.backend
    this.#batcher = batcher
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

  transaction<Result>(work: (tx: Transaction) => Promise<Result>, call: Call): Promise<Result> {
    return this.#backend.during(runTransaction(this.#services, this.#batcher, work, call))
  }
}
