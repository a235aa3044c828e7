import type { Row } from '../contract/adapter.js'
import { versionSource } from '../toolkit/versions.js'
import type { Call } from '../io/call.js'
import type { Catalog } from '../io/catalog.js'
import type { Reader } from '../io/reader.js'
import type { Scope } from '../io/scope.js'
import type { Key } from '../key/key.js'
import { type Tuple, textIn } from '../kinds/tuples.js'
import { ownerOf, referencesHeader, stampOf } from './entries.js'
import type { Readiness } from './readiness.js'
import { pastFields, textsOf } from './slices.js'

/** Reads a store's index entries, and what its entities say that those should be. */
export class Indexes {
  readonly newToken: () => string = versionSource()
  readonly readiness: Readiness
  readonly #catalog: Catalog
  readonly #scope: Scope

  /** `scope` is that of the whole store. */
  constructor(catalog: Catalog, scope: Scope, readiness: Readiness) {
    this.readiness = readiness
    this.#catalog = catalog
    this.#scope = scope
  }

  /** Those that have expired go to `onExpired` instead. */
  async *referrers(
    reader: Reader,
    target: Key,
    call: Call,
    onExpired?: (key: Key) => void,
  ): AsyncIterableIterator<Key> {
    if (reader.inTransaction) await reader.read([stampOf(target)], call)
    const start = textIn(this.#scope, target.namespace, [target])
    const slice = { header: referencesHeader(target.namespace), start, end: pastFields(start), reverse: false }
    for await (const texts of textsOf(reader, this.#catalog, slice, 16, call)) {
      const keys = texts.map((text) => ownerOf(target.namespace, text))
      // Another application may have deleted a referrer, and left its entry. A session's memory may be older than either.
      const mayExpire = keys.some(({ kind }) => this.#catalog.expires(kind))
      const found = await (reader.refresh?.(keys, call) ??
        (mayExpire ? reader.read(keys, call) : reader.exists(keys, call)))
      for (const [i, key] of keys.entries()) {
        const row = found[i]
        if (row === true || (row && this.#catalog.living(key, row))) yield key
        else if (row) onExpired?.(key)
      }
    }
  }

  ownerAt(key: Key, row: Row): Key {
    return ownerOf(key.namespace, this.#catalog.decode(key, row.data) ?? key.id)
  }

  /** Whether the holder of a claim still has its value. One that cannot be read keeps it: the fault may be an upgrade's. */
  keepsClaim(key: Key, row: Row | undefined, { declaration, text }: Tuple): boolean {
    if (!row) return false
    const tuples = this.#catalog.tuples(key, row.data, () => {}, [declaration])
    return tuples.some((each) => each.text === text) || !this.#catalog.isReadable(key, row)
  }

  /** What the declarations say of a stored entity. It may be older than they are, so one that fails says nothing. */
  storedTuples(key: Key, row: Row | undefined): Tuple[] {
    return row ? this.#catalog.tuples(key, row.data, () => {}) : []
  }
}

/** Those of the keys that have ever been referred to. */
export async function stampedAmong(keys: readonly Key[], look: (stamps: Key[]) => Promise<unknown[]>): Promise<Key[]> {
  const found = await look(keys.map(stampOf))
  return keys.filter((_, i) => found[i])
}
