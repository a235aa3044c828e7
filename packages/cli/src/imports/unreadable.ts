import { type Key, KeytreeError, type Store } from '@keytree/key-core'
import type { Problem, Progress } from '@keytree/key-core/copy'
import { report } from '../reports.js'
import { writable } from './row-keys.js'

/**
 * The entities that a source leaves out, which `load` never sees. A resumed run reads the source from its start, and
 * meets them all again, so they are kept out of the checkpoint.
 */
export class Unreadable {
  readonly #store: Store
  readonly #keys: Key[] = []
  #count = 0

  constructor(store: Store) {
    this.#store = store
  }

  note(problem: Problem): void {
    report(problem)
    this.#count++
    for (let key: Key | undefined = problem.key; key; key = key.parent) {
      if (key.integerId !== undefined && this.#isStorable(key)) this.#keys.push(key)
    }
  }

  /** Other entities may refer to them, so their ids stay spent. */
  async reserveIds(): Promise<void> {
    if (this.#keys.length > 0) await this.#store.reserveIds(this.#keys.splice(0))
  }

  addedTo(counts: Progress): Progress {
    return { ...counts, skipped: counts.skipped + this.#count }
  }

  #isStorable(key: Key): boolean {
    try {
      writable(this.#store.parse(String(key)))
      return true
    } catch (error) {
      if (error instanceof KeytreeError) return false
      throw error
    }
  }
}
