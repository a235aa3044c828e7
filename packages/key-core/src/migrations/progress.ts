import type { Backend } from '../io/backend.js'
import { changeOwn, readOwn } from '../io/bookkeeping.js'
import type { Call } from '../io/call.js'
import { Key } from '../key/key.js'
import { bookkeepingKey } from '../toolkit/bookkeeping.js'
import { isPlainObject } from '../values/value.js'

/** How far a migration of one kind has come, so that one which is interrupted can go on from there. */
export class Progress {
  readonly #backend: Backend
  readonly #key: Key
  readonly #work: string

  /** `work` tells one migration from another. */
  constructor(backend: Backend, kind: string, work: string) {
    this.#backend = backend
    this.#key = bookkeepingKey('', 'progress', kind)
    this.#work = work
  }

  /** The last entity that is done. */
  async load(call: Call): Promise<Key | undefined> {
    const stored = await readOwn(this.#backend, this.#key, call)
    const { work, last } = isPlainObject(stored) ? stored : { work: undefined, last: undefined }
    return work === this.#work && last instanceof Key ? last : undefined
  }

  /** With no key, it records that there is nothing to go on with. */
  save(last: Key | undefined): Promise<void> {
    return changeOwn(this.#backend, this.#key, 'the progress of a migration', () => last && { work: this.#work, last })
  }
}
