import { type Key, KeyMap, KeySet } from '@keytree/key-core'
import { type Check, holds, type RangeCheck, type Write } from '@keytree/key-core/adapter'
import type { Dialect, Program } from './dialect.js'
import { type Entity, entityOf } from './layout.js'
import { fromRange, keyOf } from './queries.js'

/** The version of a row that stands in for an absent one, to be locked. It never outlives its transaction. */
const PLACEHOLDER = ''

export interface Commit {
  readonly checks: readonly Check[]
  readonly writes: readonly Write<string>[]
}

export function* applyWrites(dialect: Dialect, writes: readonly Write<string>[], version: string): Program<void> {
  const entities: Entity[] = []
  const deleted: Key[] = []
  for (const { key, data } of writes) {
    if (data === undefined) deleted.push(key)
    else entities.push(entityOf(key, version, data))
  }
  if (entities.length > 0) yield* dialect.upsert(inLockOrder(entities))
  if (deleted.length > 0) yield* dialect.remove(deleted)
}

/**
 * Applies each commit whose checks hold, in order, and tells which did; or gives false, if none did.
 *
 * It is two-phase locking. A database cannot lock a row that is absent, so a placeholder is inserted there: any other
 * writer of that key, a plain put too, then waits on the unique index until this transaction ends. A range is
 * locked by way of its guards.
 */
export function* checkAndWrite(
  dialect: Dialect,
  commits: readonly Commit[],
  version: string,
  ranges: readonly RangeCheck[] = [],
  guards: readonly Key[] = [],
): Program<boolean[] | false> {
  const read = [...commits.flatMap(({ checks }) => checks.map(({ key }) => key)), ...guards]
  const locked = dialect.lock ? [...new KeySet([...read, ...commits.flatMap(writtenBy)])] : []
  if (dialect.lock) yield* dialect.lock(inLockOrder(locked.map((key) => entityOf(key, PLACEHOLDER, 'null'))))
  // A commit that fails beside others leaves placeholders where it would have written, so those are looked for too.
  const keys = dialect.lock && commits.length > 1 ? locked : read
  const rows = keys.length > 0 ? yield* dialect.lookUp(keys, ['version']) : []
  if (!(yield* rangesHold(dialect, ranges))) return false

  const versions = new KeyMap<string | undefined>()
  const pending = new KeyMap<Write<string>>()
  for (const [i, key] of keys.entries()) {
    const found = rows[i] && String(rows[i].version)
    if (found === PLACEHOLDER) pending.set(key, { key, data: undefined })
    else if (found !== undefined) versions.set(key, found)
  }
  const applied = commits.map(({ checks, writes }, i) => {
    if (!checks.every((check) => holds(check, versions.get(check.key)))) return false
    for (const write of writes) {
      pending.set(write.key, write)
      if (i < commits.length - 1) versions.set(write.key, write.data === undefined ? undefined : version)
    }
    return true
  })
  if (!applied.includes(true)) return false
  yield* applyWrites(dialect, [...pending.values()], version)
  return applied
}

function writtenBy({ writes }: Commit): Key[] {
  return writes.map(({ key }) => key)
}

/** With nothing to write, one snapshot does as well as locks, and needs no right to write. */
export function* holdInSnapshot(
  dialect: Dialect,
  checks: readonly Check[],
  ranges: readonly RangeCheck[],
): Program<boolean> {
  for (const sql of dialect.snapshot ?? []) yield { sql, parameters: [] }
  return (yield* allHold(dialect, checks)) && (yield* rangesHold(dialect, ranges))
}

function* rangesHold(dialect: Dialect, ranges: readonly RangeCheck[]): Program<boolean> {
  for (const { range, limit, keys } of ranges) {
    const { sql, parameters } = fromRange(dialect, range, dialect.tableByKey)
    const { rows } = yield {
      sql: `SELECT id ${sql} AND version <> ? ORDER BY id${range.reverse ? ' DESC' : ''} LIMIT ?`,
      parameters: [...parameters, PLACEHOLDER, limit],
      needsOwnPlan: true,
    }
    if (rows.length !== keys.length || rows.some((row, i) => !keyOf(row).equals(keys[i]))) return false
  }
  return true
}

/** One statement reads one snapshot, so a commit with no writes needs no lock. */
export function* allHold(dialect: Dialect, checks: readonly Check[]): Program<boolean> {
  if (checks.length === 0) return true
  const keys = checks.map(({ key }) => key)
  const rows = yield* dialect.lookUp(keys, ['version'])
  return checks.every((check, i) => {
    const version = rows[i] && String(rows[i].version)
    return holds(check, version === PLACEHOLDER ? undefined : version)
  })
}

/** Writers that take their locks in one order do not deadlock. */
export function inLockOrder<Row extends Entity>(entities: Row[]): Row[] {
  return entities.sort((a, b) => (a.id < b.id ? -1 : 1))
}
