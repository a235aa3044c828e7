import type { Row } from '../contract/adapter.js'
import { existsLiving } from '../indexes/expiry.js'
import type { Call } from '../io/call.js'
import type { Entry } from '../io/catalog.js'
import { flatten } from '../io/flatten.js'
import { batchesOf } from '../io/streams.js'
import type { Key } from '../key/key.js'
import type { CallOptions, Operations, SiftOptions } from './api.js'
import { begin, type Context, checkFunction, mapBatch } from './context.js'

type Reads = Pick<Operations, 'get' | 'getEntry' | 'getMany' | 'has' | 'hasMany' | 'existing' | 'missing'>

const STREAM_BATCH = 4000

export function reads(context: Context): Reads {
  const { scope, engine, catalog } = context
  const complete = (key: Key) => scope.complete(key)

  const exists = (keys: readonly Key[], call: Call) => existsLiving(engine, catalog, keys, call)

  function entryOf(key: Key, row: Row | undefined): Entry | undefined {
    const entry = row && context.entryOf(key, row)
    return entry && catalog.isExpired(key, entry.value) ? undefined : entry
  }

  /** Like the value of `entryOf`. Only a session needs the entry itself. */
  function valueAt(key: Key, row: Row | undefined): unknown {
    if (!row || context.observer) return entryOf(key, row)?.value
    const value = catalog.decode(key, row.data)
    return catalog.isExpired(key, value) ? undefined : value
  }

  async function* sift<K extends Key>(
    keys: Iterable<K> | AsyncIterable<K>,
    wanted: boolean,
    options: SiftOptions | undefined,
  ): AsyncGenerator<Key[]> {
    const call = begin(context, options, ['filter', 'signal'])
    const filter = options?.filter
    if (filter !== undefined) checkFunction(filter?.mayHave, 'filter is a KeyFilter, with a function mayHave')
    for await (const batch of batchesOf(keys, STREAM_BATCH, call)) {
      context.checkOpen()
      const placed = batch.map(complete)
      const possible = filter && placed.map((key) => filter.mayHave(key))
      const found = await exists(possible ? placed.filter((_, i) => possible[i]) : placed, call)
      let asked = 0
      yield placed.filter((_, i) => (possible?.[i] !== false && found[asked++]) === wanted)
    }
  }

  return {
    async get(input: Key, options?: CallOptions): Promise<unknown> {
      const call = begin(context, options)
      const key = complete(input)
      const row = (await engine.read([key], call))[0]
      return valueAt(key, row)
    },
    async getEntry(input: Key, options?: CallOptions): Promise<Entry | undefined> {
      const call = begin(context, options)
      const key = complete(input)
      const row = (await engine.read([key], call))[0]
      return entryOf(key, row)
    },
    async getMany(inputs: Iterable<Key>, options?: CallOptions): Promise<unknown[]> {
      const call = begin(context, options)
      const keys = mapBatch(inputs, complete)
      return (await engine.read(keys, call)).map((row, i) => valueAt(keys[i]!, row))
    },
    async has(key, options) {
      const call = begin(context, options)
      return (await exists([complete(key)], call))[0]!
    },
    async hasMany(keys, options) {
      const call = begin(context, options)
      return exists(mapBatch(keys, complete), call)
    },
    existing: (keys, options) => flatten(sift(keys, true, options), (key) => scope.outward(key), options),
    missing: (keys, options) => flatten(sift(keys, false, options), (key) => scope.outward(key), options),
  } as Reads
}
