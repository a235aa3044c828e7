import { compareUtf8 } from '../bytes/utf8.js'
import type { KeyedRow } from '../contract/adapter.js'
import { messageOf } from '../errors.js'
import { poolName } from '../ids/allocator.js'
import { Pool, poolKey, poolsHeader } from '../ids/pool.js'
import { isRecord } from '../indexes/records.js'
import type { Backend } from '../io/backend.js'
import { BOOKKEEPING, bookkeepingKey } from '../toolkit/bookkeeping.js'
import type { Call } from '../io/call.js'
import { rowPages } from '../io/pages.js'
import { after, wholeRange } from '../io/ranges.js'
import type { Key } from '../key/key.js'
import { isGuard } from '../transactions/guards.js'
import type { Entity, Tally } from './progress.js'

export interface Stored extends Entity {
  /** As the source holds it. */
  readonly data?: unknown
}

export interface Page {
  readonly entities: Stored[]
  /** The last key that has been read; `undefined` for a page of pools. */
  readonly last: Key | undefined
}

/**
 * Everything in a backend, or in some of its namespaces, in key order from after `start`. A pool may come many times,
 * and all its values count.
 */
export async function* pagesOf(
  source: Backend,
  start: Key | undefined,
  tally: Tally,
  call: Call,
  namespaces: readonly string[] | undefined,
): AsyncIterable<Page> {
  function decoded(rows: readonly KeyedRow[]): Stored[] {
    return rows.flatMap(({ key, data }) => {
      try {
        return [{ key, data, value: source.adapter.decode(data) }]
      } catch (error) {
        tally.report(key, 'skipped', `Its value cannot be read: ${messageOf(error)}`)
        return []
      }
    })
  }

  async function* pools(namespace: string): AsyncIterable<Page> {
    const range = wholeRange(namespace, BOOKKEEPING, poolsHeader(namespace))
    for await (const rows of rowPages(source, [range], Infinity, call))
      yield { entities: decoded(rows), last: undefined }
  }

  const names = namespaces ?? (await source.query((adapter) => adapter.namespaces(), call))
  for (const namespace of [...new Set(names)].sort(compareUtf8)) {
    if (start && compareUtf8(namespace, start.namespace) < 0) continue
    const whole = wholeRange(namespace)
    // Pools go first, in case the copy stops; and last, for the ids that were leased while it ran.
    yield* pools(namespace)
    for await (const rows of rowPages(
      source,
      [start?.namespace === namespace ? after(whole, start)! : whole],
      Infinity,
      call,
    )) {
      const entities = decoded(rows.filter(({ key }) => isCarried(key)))
      yield { entities: source.adapter.ids ? [...reservations(rows), ...entities] : entities, last: rows.at(-1)!.key }
    }
    yield* pools(namespace)
  }
}

/** Whether the entity is carried as it is. Pools are merged instead, and the rest belong to their own backend. */
export function isCarried(key: Key): boolean {
  if (key.kind !== BOOKKEEPING) return true
  const { namespace } = key
  return (
    !key.equals(bookkeepingKey(namespace, 'format')) &&
    !isGuard(key) &&
    !isRecord(key) &&
    !poolsHeader(namespace).isAncestorOf(key)
  )
}

/** Pools that reserve the ids in these keys, which another allocator may have chosen. */
export function reservations(rows: readonly { readonly key: Key }[]): Entity[] {
  const pools = new Map<string, Key[]>()
  let ofOneKind: Key[] = []
  for (const row of rows) {
    for (let key: Key | undefined = row.key; key; key = key.parent) {
      if (key.integerId === undefined) continue
      if (key.kind !== ofOneKind[0]?.kind || key.namespace !== ofOneKind[0].namespace) {
        ofOneKind = pools.get(poolName(key)) ?? []
        pools.set(poolName(key), ofOneKind)
      }
      ofOneKind.push(key)
    }
  }
  return Array.from(pools.values(), (keys) => {
    const pool = new Pool()
    pool.reserve(keys.map((key) => [key.integerId!, key.integerId!]))
    return { key: poolKey(keys[0]!), value: pool.toValue() }
  })
}
