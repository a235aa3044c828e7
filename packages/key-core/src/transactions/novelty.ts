import type { Mutation } from '../io/mutation.js'
import type { ReadSet } from './read-set.js'

/** A wrong guess costs a request, and a right one saves at least that. So it takes this many new entities in a row. */
const LEAST_RUN = 8

/**
 * Guesses whether plain writes are of new entities, with unique values that are free. Those need no reads: the commit
 * checks that all is absent, as it would after reading.
 */
export class Novelty {
  /** For each kind, how many of its latest writes found nothing stored. */
  readonly #runs = new Map<string, number>()

  expects(mutations: readonly Mutation[]): boolean {
    return mutations.every(({ key, data }) => data !== undefined && (this.#runs.get(key.kind) ?? 0) >= LEAST_RUN)
  }

  /** Learns from what an attempt has really read. */
  note(mutations: readonly Mutation[], { checks }: ReadSet): void {
    const wereNew = checks.every(({ expected }) => expected === false)
    for (const { key, data } of mutations) {
      if (data !== undefined) this.#runs.set(key.kind, wereNew ? (this.#runs.get(key.kind) ?? 0) + 1 : 0)
    }
  }

  forget(mutations: readonly Mutation[]): void {
    for (const { key } of mutations) this.#runs.delete(key.kind)
  }
}
