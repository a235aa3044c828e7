// Adapters that misbehave or count.

import { ANY_CATALOG } from '../src/adapter.js'
import { memoryAdapter } from '../src/index.js'

const REQUESTS = ['get', 'exists', 'scan', 'scanKeys', 'scanIndex', 'count', 'commit']

export const isOwn = (key) => key.root.kind === '_keytree'

/** `around` gets the name of each request, its input, and a function that sends it. */
export function wrapped(adapter, around) {
  const method = (name) => [name, async (...input) => around(name, input, () => adapter[name](...input))]
  return { ...adapter, ...Object.fromEntries(REQUESTS.map(method)) }
}

/** `commit` takes the place of the adapter's own, but for the catalog and the pools of ids. */
export function committing(adapter, commit) {
  const isBookkeeping = ({ writes }) => writes.length > 0 && writes.every(({ key }) => isOwn(key))
  return { ...adapter, commit: (request) => (isBookkeeping(request) ? adapter.commit(request) : commit(request)) }
}

/** Stores text as it is, which need not be JSON. */
export function storeRaw(adapter, entries) {
  const writes = entries.map(([key, data]) => ({ key, data }))
  return adapter.commit({ catalog: ANY_CATALOG, atomic: false, checks: [], ranges: [], writes, backfills: [] })
}

/** An adapter, and a way to learn what some work asks of it. `keys` counts the keys and entries that were listed. */
export function metered(inner = memoryAdapter()) {
  let tally = { calls: 0, entities: 0, keys: 0, largest: 0 }
  const adapter = wrapped(inner, async (name, [, options], send) => {
    const answer = await send()
    const { length = 0 } = answer.rows ?? answer
    tally.calls++
    if (name === 'get' || name === 'scan' || options?.values) tally.entities += length
    if (name === 'scanKeys' || name === 'scanIndex') tally.keys += length
    tally.largest = Math.max(tally.largest, length)
    return answer
  })
  async function cost(work) {
    tally = { calls: 0, entities: 0, keys: 0, largest: 0 }
    const answer = await work()
    return { ...tally, answer }
  }
  return { adapter, cost }
}
