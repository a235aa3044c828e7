import type { Check } from '../contract/adapter.js'
import type { Catalog } from '../io/catalog.js'
import type { Mutation } from '../io/mutation.js'
import { identity } from '../key/collections.js'
import type { Key } from '../key/key.js'
import type { NewRequest } from '../transactions/step.js'
import { entryOf } from './entries.js'
import type { Readiness } from './readiness.js'

/**
 * A short way to what `EntryChanges` stages where nothing is stored: each entity and all its entries. It leaves to that
 * class whatever may break a rule, which is a reference, or a key or a unique value that comes twice.
 */
export function newEntities(
  catalog: Catalog,
  readiness: Readiness,
  mutations: readonly Mutation[],
): NewRequest | undefined {
  const checks: Check[] = []
  const writes = [...mutations]
  const ids = new Set<string>()
  const isRepeat = (key: Key) => ids.size === ids.add(identity(key)).size
  let before: Key | undefined
  let hasFailed = false
  const fail = () => {
    hasFailed = true
  }

  for (const { key, data, tuples = [], awaitsId } of mutations) {
    const isNextKind = key.kind !== before?.kind || key.namespace !== before.namespace
    if ((isNextKind && !readiness.isPrepared(key.namespace, key.kind)) || isRepeat(key)) return undefined
    before = key
    checks.push({ key, expected: false })
    for (const tuple of awaitsId ? catalog.completedTuples(key, data, fail) : tuples) {
      const entry = entryOf(key, tuple)
      const { sort, list } = tuple.declaration
      // A list of properties gives each tuple once, and a function may not.
      if (tuple.target || ((sort === 'unique' || !list) && isRepeat(entry.key))) return undefined
      if (sort === 'unique') checks.push({ key: entry.key, expected: false })
      writes.push(catalog.bookkeeping(entry.key, entry.value))
    }
  }
  return hasFailed ? undefined : { checks, writes, ids }
}
