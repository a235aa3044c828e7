// A commit on a server is two-phase locking, in statements that are all sent at once.
//
// It first inserts a row for each of its keys, in key order, so that writers do not deadlock. Where the key has a row, the
// insert locks that one instead. Where it has none, any other writer of the key waits on the primary key until this
// transaction ends. So a key that is only checked or deleted gets a placeholder, which is deleted before the end.
//
// No answer is read between the statements. A condition that fails raises an error, which undoes them all.

import type { Key } from '@keytree/key-core'
import {
  type Backfill,
  type Check,
  type Commit,
  packedText,
  touchedGuards,
  type Write,
  watchedGuards,
} from '@keytree/key-core/adapter'

/**
 * The version that a row proposes tells the server what to do if the key is taken. A row to store proposes one of the
 * commit's `Versions`, or else this, before the version that it expects or alone for any.
 */
export const REPLACE = '='
/** The same, for a row that must exist and is only locked. */
export const KEEP = '~'
/** Placeholders: for a key that must be absent, and for one that may be. */
export const ABSENT = '!'
export const EITHER = '*'

export const IS_PLACEHOLDER: string = `found.version IN ('${ABSENT}', '${EITHER}')`

export interface Versions {
  /** For new rows that nobody checks, and for those that had to be absent. */
  readonly unchecked: string
  readonly inserted: string
  /** For rows that take the place of another. */
  readonly replaced: string
}

export interface Proposal {
  readonly key: Key
  /** The packed key, with one character for each byte. */
  readonly id: string
  readonly version: string
  /** Set if the row is to be stored, or if it exists and is to be backfilled. */
  readonly write?: Write<string> | undefined
  readonly backfill?: Backfill | undefined
}

export interface LockPlan {
  readonly versions: Versions
  /** Only where the locks come first. They lock and check every key, and change nothing that a range would see. */
  readonly locks: readonly Proposal[]
  readonly proposals: readonly Proposal[]
  /** The packed keys to delete, and those that only have a placeholder to remove. */
  readonly deleted: readonly string[]
  readonly placeholders: readonly string[]
}

type Part = Omit<Proposal, 'version'> & { readonly expected: Check['expected'] | undefined }

/** `locksFirst` is for a commit that has something to do between taking its locks and storing its rows. */
export function lockPlanOf(commit: Commit<string>, nextVersion: () => string, locksFirst: boolean): LockPlan {
  const { atomic, checks, writes, backfills } = commit
  const versions = { unchecked: nextVersion(), inserted: nextVersion(), replaced: nextVersion() }
  const checksLeft = new Map(checks.map((check) => [packedText(check.key), check]))
  const parts: Part[] = []
  const [deleted, placeholders]: [string[], string[]] = [[], []]
  for (const write of writes) {
    const id = packedText(write.key)
    const expected = checks.length > 0 ? checksLeft.get(id)?.expected : undefined
    if (expected !== undefined) checksLeft.delete(id)
    if (write.data === undefined) deleted.push(id)
    parts.push({ key: write.key, id, expected, write: write.data === undefined ? undefined : write })
  }
  const backfillsById = new Map(backfills.map((backfill) => [packedText(backfill.key), backfill]))
  for (const [id, { key, expected }] of checksLeft) {
    if (expected === false) placeholders.push(id)
    parts.push({ key, id, expected, backfill: expected === false ? undefined : backfillsById.get(id) })
  }

  // Where nothing depends on the rows that go, the delete's own locks are enough.
  const onlyDeletes = !atomic && checks.length === 0 && deleted.length === writes.length
  if (onlyDeletes && writes.every(({ entries }) => !entries)) parts.length = 0
  parts.sort((a, b) => (a.id < b.id ? -1 : 1))

  function proposalOf({ key, id, write, backfill }: Part, expected: Part['expected']): Proposal {
    return { key, id, version: write ? toStore(expected, versions) : toHold(expected), write, backfill }
  }
  const locks = locksFirst ? parts.map(({ key, id, expected }) => ({ key, id, version: toHold(expected) })) : []
  const proposals = locksFirst
    ? parts.filter((part) => part.write || part.backfill).map((part) => proposalOf(part, part.write ? undefined : true))
    : parts.map((part) => proposalOf(part, part.expected))
  return { versions, locks, proposals, deleted, placeholders }
}

function toStore(expected: Check['expected'] | undefined, { unchecked, inserted }: Versions): string {
  if (expected === undefined) return unchecked
  return expected === false ? inserted : REPLACE + wanted(expected)
}

function toHold(expected: Check['expected'] | undefined): string {
  if (expected === undefined) return EITHER
  return expected === false ? ABSENT : KEEP + wanted(expected)
}

/** A text that no row has as its version might be misread, or not fit in the column. A full stop matches none either. */
function wanted(expected: string | true): string {
  return expected === true ? '' : /^[\w-]{1,31}$/.test(expected) ? expected : '.'
}

/** Whether the row must exist. If it is inserted, a check has failed. */
export function needsRow({ version }: Proposal): boolean {
  return version[0] === REPLACE || version[0] === KEEP
}

/** Few enough that a server has room for all their locks. Places that share one only wait for each other's commits. */
export const GUARD_COUNT = 256

/**
 * The guards to lock before any row, in order. A commit with ranges takes them alone, and others share them. So no atomic
 * commit adds to a range between its check and the end of the commit that checked it.
 */
export function guardsOf(commit: Commit): number[] {
  if (!commit.atomic) return []
  const guards = [...touchedGuards(commit), ...watchedGuards(commit)]
  const numbers = guards.map(({ namespace, stripe }) => (stripe + offsetOf(namespace)) % GUARD_COUNT)
  return [...new Set(numbers)].sort((a, b) => a - b)
}

/** It spreads the same place of different tenants over the guards. */
function offsetOf(namespace: string): number {
  let offset = 0
  for (let i = 0; i < namespace.length; i++) offset = (31 * offset + namespace.charCodeAt(i)) % GUARD_COUNT
  return offset
}
