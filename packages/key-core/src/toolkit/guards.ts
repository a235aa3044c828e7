import { checksum } from '../bytes/checksum.js'
import { ByteWriter } from '../bytes/writer.js'
import type { Commit } from '../contract/commits.js'
import type { KeyRange } from '../contract/rows.js'
import { pathOf } from '../key/collections.js'
import { BOOKKEEPING } from './bookkeeping.js'

// For a backend that can lock or check single items, and not ranges. An atomic commit that stores an entity touches the
// guard of its place, and one with ranges watches the guards of every place that they cover. A delete needs no guard:
// whoever saw the entity checks its key.
//
// A place is a kind and a root. Places share a fixed number of guards, by hashes that are part of the stored format.

const KIND_STRIPES = 16
const ROOT_STRIPES = 64

export interface Guard {
  readonly namespace: string
  /** From 0 to 1,023. */
  readonly stripe: number
}

/** The guards of where a commit stores entities. */
export function touchedGuards({ atomic, writes }: Commit): Guard[] {
  const puts = atomic ? writes.filter(({ key, data }) => data !== undefined && key.kind !== BOOKKEEPING) : []
  return guardsOf(puts.map(({ key }) => ({ namespace: key.namespace, kind: key.kind, ancestor: key })))
}

/** The guards that another commit would touch, if it added to one of this one's ranges. */
export function watchedGuards({ ranges }: Commit): Guard[] {
  return guardsOf(ranges.map(({ range }) => range))
}

function guardsOf(places: readonly Pick<KeyRange, 'namespace' | 'kind' | 'ancestor'>[]): Guard[] {
  const byNamespace = new Map<string, Set<number>>()
  for (const { namespace, kind, ancestor } of places) {
    const found = byNamespace.get(namespace) ?? new Set()
    byNamespace.set(namespace, found)
    const columns = stripes(ancestor && pathOf(ancestor.root), ROOT_STRIPES)
    for (const row of stripes(kind, KIND_STRIPES)) for (const column of columns) found.add(row * ROOT_STRIPES + column)
  }
  return [...byNamespace].flatMap(([namespace, found]) => Array.from(found, (stripe) => ({ namespace, stripe })))
}

const bytes = new ByteWriter()

/** The stripe of a text; or all of them, where there is none. */
function stripes(text: string | undefined, count: number): number[] {
  if (text === undefined) return Array.from({ length: count }, (_, i) => i)
  bytes.reset().utf8(text)
  const hash = checksum(bytes.bytes.subarray(0, bytes.length))
  return [((hash >>> 16) ^ (hash & 0xffff)) % count]
}
