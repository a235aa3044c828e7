import { KeytreeError } from '../errors.js'
import { type AsyncLocalStorage, asyncHooks } from '../io/async-hooks.js'
import type { Transaction } from './engine.js'

/** Knows which transaction's callback a call is made from. */
export class Ambient {
  readonly #storage: AsyncLocalStorage<Transaction | undefined>

  constructor() {
    const { AsyncLocalStorage } = asyncHooks()
    if (!AsyncLocalStorage) {
      const message =
        "transactions: 'ambient' needs AsyncLocalStorage, which this runtime lacks. Pass tx to your helpers."
      throw new KeytreeError('UNSUPPORTED', message)
    }
    this.#storage = new AsyncLocalStorage()
  }

  /** A call that is left from a transaction that has committed belongs to whatever is around that one. */
  get current(): Transaction | undefined {
    let tx = this.#storage.getStore()
    while (tx?.state === 'committed') tx = tx.parent
    return tx
  }

  run<Result>(tx: Transaction | undefined, work: () => Result): Result {
    return this.#storage.run(tx, work)
  }

  /** On Node 20, each storage slows every promise of the process until then. */
  close(): void {
    this.#storage.disable?.()
  }
}
