import { compareUtf8 } from '../bytes/utf8.js'
import type { Backend } from '../io/backend.js'
import type { Call } from '../io/call.js'
import { keyPages } from '../io/pages.js'
import { aroundBookkeeping, wholeRange } from '../io/ranges.js'
import type { Key } from '../key/key.js'
import { Tally } from './progress.js'
import { isPool, pagesOf } from './source.js'
import { Target } from './target.js'

export interface Difference {
  readonly key: Key
  /**
   * - `missing`: only the source has an entity at the key.
   * - `extra`: only the target has one.
   * - `different`: both have one, and the values differ or cannot be read.
   */
  readonly type: 'missing' | 'extra' | 'different'
}

/** Two backends, and the namespaces in which they are compared; `undefined` for all. */
export interface Sides {
  readonly source: Backend
  readonly target: Backend
  readonly namespaces: readonly string[] | undefined
  readonly call: Call
}

/** What the source has and the target has not, or not the same. */
export async function* shortfalls(sides: Sides): AsyncIterable<Difference> {
  const { source, namespaces, call } = sides
  const troubled: Key[] = []
  const tally = new Tally(({ key }) => troubled.push(key))
  const target = new Target(sides.target, tally, call)
  for await (const { entities } of pagesOf(source, undefined, tally, call, namespaces)) {
    for (const [key, state] of await target.statesOf(entities)) {
      if (state !== 'same') yield { key, type: state === 'absent' ? 'missing' : 'different' }
    }
    // What the source cannot read, or the target cannot hold, is not the same in the two.
    const keys = troubled.splice(0).filter((key) => !isPool(key))
    const found = await existence(sides.target, keys, call)
    for (const [i, key] of keys.entries()) yield { key, type: found[i] ? 'different' : 'missing' }
  }
}

/** The keys that only the target has, some at a time. The source is asked for each, so no order is relied on. */
export async function* surplus({ source, target, namespaces, call }: Sides): AsyncIterable<Key[]> {
  for (const namespace of await namesIn(target, namespaces, call)) {
    for await (const keys of keyPages(target, aroundBookkeeping(wholeRange(namespace)), Infinity, call)) {
      const found = await existence(source, keys, call)
      yield keys.filter((_, i) => !found[i])
    }
  }
}

/** Whether a backend has no entity in these namespaces, beside the store's own. */
export async function isEmpty(
  backend: Backend,
  namespaces: readonly string[] | undefined,
  call: Call,
): Promise<boolean> {
  for (const namespace of await namesIn(backend, namespaces, call)) {
    for await (const _ of keyPages(backend, aroundBookkeeping(wholeRange(namespace)), 1, call)) return false
  }
  return true
}

async function namesIn(backend: Backend, given: readonly string[] | undefined, call: Call): Promise<string[]> {
  return [...new Set(given ?? (await backend.query((adapter) => adapter.namespaces(), call)))].sort(compareUtf8)
}

/** A key that is too long for a backend is not in it, and must not be sent to it. */
async function existence(backend: Backend, keys: readonly Key[], call: Call): Promise<boolean[]> {
  const fits = keys.map((key) => key.pack().length <= backend.manifest.maxKeyBytes)
  const found = await backend.exists(
    keys.filter((_, i) => fits[i]),
    call,
  )
  let next = 0
  return fits.map((asked) => asked && found[next++]!)
}
