import { checksum } from '../bytes/checksum.js'
import { ByteWriter } from '../bytes/writer.js'
import type { KeyRange } from '../contract/adapter.js'
import { versionSource } from '../toolkit/versions.js'
import type { Backend } from '../io/backend.js'
import { BOOKKEEPING, bookkeepingKey } from '../toolkit/bookkeeping.js'
import type { Mutation } from '../io/mutation.js'
import { pathOf } from '../key/collections.js'
import type { Key } from '../key/key.js'
import type { RangeRead } from './read-set.js'

// A commit can check keys, and not ranges. So a transaction that stores an entity also rewrites the guard of its place,
// without reading it, and one that has scanned checks the guards of every place that it has looked at. A delete needs
// no guard: whoever saw the entity checks its key.
//
// A place is a kind and a root. Places share a fixed number of guards, by hashes that are part of the stored format.

const HEADER = 'guards'
const KIND_STRIPES = 16
const ROOT_STRIPES = 64

const nextToken = versionSource()
const bytes = new ByteWriter()

/** Transactions rewrite guards without reading them, so a write of one nearly always replaces another. */
export function isGuard(key: Key): boolean {
  return key.kind === BOOKKEEPING && key.parent?.id === HEADER && key.root === key.parent
}

/** The writes of the guards of these mutations' places. */
export function guardWrites(backend: Backend, mutations: readonly Mutation[]): Mutation[] {
  const puts = mutations.filter(({ key, data }) => data !== undefined && key.kind !== BOOKKEEPING)
  const keys = guardsOf(puts.map(({ key }) => ({ namespace: key.namespace, kind: key.kind, ancestor: key })))
  const data = keys.length > 0 && backend.adapter.encode(nextToken())
  return keys.map((key) => ({ key, data, size: 0 }))
}

/** The guards that a transaction would have rewritten, had it added to one of these ranges. */
export function guardsOver(reads: readonly RangeRead[]): Key[] {
  return guardsOf(reads.map(({ range }) => ({ namespace: range.namespace, ...(range.indexed ?? range) })))
}

/** Whether the range is one that guards protect. Other bookkeeping has keys of its own to check. */
export function isGuarded({ range }: RangeRead): boolean {
  return range.kind !== BOOKKEEPING || range.indexed !== undefined
}

function guardsOf(places: readonly Pick<KeyRange, 'namespace' | 'kind' | 'ancestor'>[]): Key[] {
  const guards = new Map<string, Key>()
  const done = new Set<string>()
  for (const { namespace, kind, ancestor } of places) {
    const root = ancestor && pathOf(ancestor.root)
    const [rows, columns] = [stripes(kind, KIND_STRIPES), stripes(root, ROOT_STRIPES)]
    if (done.size === done.add(`${rows[1] ? '' : rows[0]}-${columns[1] ? '' : columns[0]} ${namespace}`).size) continue
    for (const row of rows) {
      for (const column of columns)
        guards.set(`${row}-${column} ${namespace}`, bookkeepingKey(namespace, HEADER, `${row}-${column}`))
    }
  }
  return [...guards.values()]
}

/** The stripe of a text; or all of them, where there is none. */
function stripes(text: string | undefined, count: number): number[] {
  if (text === undefined) return Array.from({ length: count }, (_, i) => i)
  bytes.reset().utf8(text)
  const hash = checksum(bytes.bytes.subarray(0, bytes.length))
  return [((hash >>> 16) ^ (hash & 0xffff)) % count]
}
