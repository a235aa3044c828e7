// What the dialects' commits share.

import { type Key, KeySet } from '@keytree/key-core'
import { type Commit, holds, type RangeCheck, type Refusal, type Row } from '@keytree/key-core/adapter'
import type { Program, Statement, Syntax } from './dialect.js'
import { catalogBytes, entryPrefix, idOf } from './layout.js'
import { current, fenced, type RowReader } from './reads.js'
import { rangeItems } from './scans.js'

/** Judges a commit's conditions by reading. That is enough in one snapshot, or with the database to itself. */
export function* judge(dialect: Syntax, read: RowReader, commit: Commit): Program<'ok' | Refusal> {
  const keys = commit.checks.map(({ key }) => key)
  return yield* judgeRows(dialect, commit, keys.length > 0 ? yield* read(keys, commit.catalog) : undefined)
}

/** `rows` start with those of the checked keys. Without them, nothing has checked the catalog yet. */
export function* judgeRows(
  dialect: Syntax,
  { catalog, checks, ranges }: Commit,
  rows: readonly (Row | undefined)[] | undefined,
): Program<'ok' | Refusal> {
  if (!rows) current(yield { sql: fenced(dialect, 'SELECT 1', 1), parameters: [catalogBytes(catalog)] })
  const changed = checks.filter((check, i) => !holds(check, rows![i]?.version)).map(({ key }) => key)
  if (changed.length > 0) return refusal({ changed })
  for (const range of ranges) if (!(yield* rangeHolds(dialect, range))) return refusal({})
  return 'ok'
}

function* rangeHolds(dialect: Syntax, check: RangeCheck): Program<boolean> {
  const { sql, parameters, expected } = rangeItems(dialect, check)
  const item = 'index' in check.range ? 'item' : dialect.hex('item')
  const rows = yield { sql: `SELECT ${item} FROM (${sql}) AS items`, parameters }
  const isSame = (found: string, wanted: string | Buffer) =>
    typeof wanted === 'string' ? found === wanted : found.toLowerCase() === wanted.toString('hex')
  return rows.length === expected.length && rows.every(([found], i) => isSame(String(found), expected[i]!))
}

export function refusal({ changed = [], taken = [] }: Partial<Refusal>): Refusal {
  return { applied: [], changed, taken }
}

/** A server tells only that some check has failed. */
export function refusalForCheck({ checks, ranges }: Commit): Refusal {
  return refusal({ changed: checks.length === 1 && ranges.length === 0 ? [checks[0]!.key] : [] })
}

/** A database tells only that some entry exists. */
export function refusalForEntry({ writes, backfills }: Commit): Refusal {
  const suspects = [...writes, ...backfills].filter(({ entries }) => entries?.some(({ unique }) => unique))
  return refusal({ taken: suspects.length === 1 ? [suspects[0]!.key] : [] })
}

/**
 * For a layout in which an entity lists its own entries. One that was deleted by hand has taken that list with it, so a
 * backfill of an absent key searches the whole of its indexes.
 */
export function strayDeletes(dialect: Syntax, { checks, backfills }: Commit): Statement[] {
  if (backfills.length === 0) return []
  const absent = new KeySet(checks.filter(({ expected }) => expected === false).map(({ key }) => key))
  const inIndex = (key: Key, prefix: string) => ({
    sql: `DELETE FROM ${dialect.entries} WHERE entry >= ? AND entry < ? AND owner = ?`,
    // "0" is the character after "/".
    parameters: [prefix, `${prefix.slice(0, -1)}0`, idOf(key)],
  })
  return backfills
    .filter(({ key }) => absent.has(key))
    .flatMap(({ key, indexes }) => indexes.map((index) => inIndex(key, entryPrefix(key.namespace, index))))
}
