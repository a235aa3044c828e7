// The common commits need no transaction of their own, and so take one round trip.

import { type Key, KeyMap, KeySet } from '@keytree/key-core'
import { BOOKKEEPING, type Check, isGuard, packedText } from '@keytree/key-core/adapter'
import { type Commit, inLockOrder } from './commits.js'
import type { Dialect, Program, Put } from './dialect.js'
import { entityOf } from './layout.js'

/** For an insert, or a replacement of the version that was read. */
export function ofOneRow(
  dialect: Dialect,
  { checks, writes }: Commit,
  version: string,
): (() => Program<boolean>) | undefined {
  if (checks.length !== 1 || writes.length !== 1) return undefined
  const { key, data } = writes[0]!
  const { expected } = checks[0]!
  if (data === undefined || expected === true || !key.equals(checks[0]!.key)) return undefined
  if (expected === false) return () => dialect.insert(entityOf(key, version, data))
  return () => dialect.replace(entityOf(key, version, data), expected)
}

export interface Puts {
  readonly rows: readonly Put[]
  /** Whether each commit is among the rows. One that checks what an earlier one writes must fail, if that one does not. */
  readonly included: boolean[]
  /** Whether it is likely that none of the rows is stored yet. */
  readonly looksNew: boolean
  /** Whether it is likely that all of them are. None is then expected to be absent. */
  readonly looksStored: boolean
}

/**
 * The rows of commits that delete nothing, and check only what they write; or with `takesAnyRow`, of those that expect the
 * rest to exist. `undefined` if there is any other.
 */
export function asPuts(commits: readonly Commit[], version: string, takesAnyRow: boolean): Puts | undefined {
  const rows: Put[] = []
  /** Where each key's row is. One commit repeats no key, and so needs none. */
  const places = commits.length > 1 ? new Map<string, number>() : undefined
  const included: boolean[] = []
  let [looksNew, looksStored] = [true, true]
  const isStoredEarlier = ({ key, expected }: Check) => {
    const earlier = rows[places!.get(packedText(key)) ?? rows.length]
    return earlier !== undefined && !earlier.instead && expected !== true
  }

  /** It fails where an earlier commit wants something else of the row, unless both store it. */
  function add(key: Key, data: string, expected: Put['expected'], instead?: Put['instead']): boolean {
    const { id, kind, label } = entityOf(key, version, data)
    const place = places?.get(id) ?? rows.length
    const earlier = rows[place]
    if (earlier && (earlier.instead || instead))
      return earlier.instead === 'keep' && instead === 'keep' && earlier.expected === expected
    places?.set(id, place)
    rows[place] = { id, kind, label, version, value: data, expected: expected ?? earlier?.expected, instead }
    return true
  }

  function hold(key: Key, expected: Check['expected'] | undefined, instead: Put['instead']): boolean {
    looksNew = looksStored = false
    // No read has shown that an unchecked entity exists, or that the pool's connections are alive. A transaction outlasts
    // both faults. An index entry is deleted only after a read of its entity.
    const isKnown = expected === undefined ? key.kind === BOOKKEEPING : expected !== false
    return takesAnyRow && isKnown && add(key, 'null', expected === true ? undefined : expected, instead)
  }

  for (const { checks, writes } of commits) {
    const isIncluded = !places?.size || !checks.some(isStoredEarlier)
    included.push(isIncluded)
    if (!isIncluded) continue
    const expectationOf = expectationsIn(checks, writes)
    let matched = 0
    for (const { key, data } of writes) {
      const own = expectationOf(key)
      if (own !== undefined) matched++
      if (!(data === undefined ? hold(key, own, 'delete') : own !== true && add(key, data, own))) return undefined
      if (own || isGuard(key)) looksNew = false
      if (own === false || (!own && !isGuard(key))) looksStored = false
    }
    if (matched === 0) looksNew = false
    if (matched === checks.length) continue
    const written = new KeySet(writes.map(({ key }) => key))
    if (!checks.every(({ key, expected }) => written.has(key) || hold(key, expected, 'keep'))) return undefined
  }
  return { rows: inLockOrder(rows), included, looksNew, looksStored }
}

/** Most checks have the very object that a write has, and are then found without a look at the key's path. */
function expectationsIn(
  checks: Commit['checks'],
  writes: Commit['writes'],
): (key: Key) => Check['expected'] | undefined {
  const byObject = new Map<Key, Check['expected']>()
  for (const { key, expected } of checks) byObject.set(key, expected)
  if (writes.filter(({ key }) => byObject.has(key)).length === checks.length) return (key) => byObject.get(key)
  const byValue = new KeyMap(byObject)
  return (key) => byValue.get(key)
}
