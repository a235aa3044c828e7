import type { Backend } from '../io/backend.js'
import { split } from '../io/batching.js'
import type { Mutation } from '../io/mutation.js'
import { MAX_COMMIT_KEYS } from '../limits.js'
import type { Request } from './step.js'

/** The most bytes of a batch that go in one commit. */
export const MAX_PART_BYTES: number = 4 * 2 ** 20
/** In entities. The sooner a server gets its first work, the longer it works beside the client. */
const SMALL = 250
const LARGE = MAX_COMMIT_KEYS / 2
/** It leaves room for entities that have more entries than those before them. */
const MARGIN = 4 / 3

/** A backend that works in this thread gains nothing from small pieces, and pays for each. */
const inThisThread = new WeakSet<Backend>()

/** Cuts a batch of new entities into pieces that one commit holds. */
export class Pieces {
  readonly #backend: Backend
  #most: number
  /** What an entity is taken to add to a commit, where its entries depend on an id that it does not have yet. */
  #guessedKeys = MAX_COMMIT_KEYS / SMALL

  constructor(backend: Backend) {
    this.#backend = backend
    this.#most = inThisThread.has(backend) ? LARGE : SMALL
  }

  from(batch: readonly Mutation[], start: number): Mutation[] {
    const [light] = split(batch.slice(start, start + this.#most), Infinity, MAX_PART_BYTES, ({ size }) => size)
    return split(light!, Infinity, MAX_COMMIT_KEYS, (each) => (each.awaitsId ? this.#guessedKeys : keysOf(each)))[0]!
  }

  /** Learns from a piece that was sent. `isIdle` tells that the backend has already ended all its work. */
  note(piece: readonly Mutation[], { checks, writes }: Request, isIdle: boolean): void {
    if (isIdle) {
      inThisThread.add(this.#backend)
      this.#most = LARGE
    } else {
      inThisThread.delete(this.#backend)
    }
    const known = piece.filter(({ awaitsId }) => !awaitsId)
    if (known.length === piece.length) return
    const keys = known.reduce((rest, each) => rest - keysOf(each), checks.length + writes.length)
    this.#guessedKeys = (MARGIN * keys) / (piece.length - known.length)
  }
}

/** An entity and a claim are each checked and written. */
function keysOf({ tuples = [] }: Mutation): number {
  return tuples.reduce((sum, { declaration }) => sum + (declaration.sort === 'unique' ? 2 : 1), 2)
}
