import type { Key } from '@keytree/key-core'
import { type Commit, type Guard, touchedGuards, watchedGuards } from '@keytree/key-core/adapter'
import type { AnyBulkWriteOperation } from 'mongodb'
import type { Job } from './job.js'
import { GUARD, type Stored } from './layout.js'
import { inSession } from './requests.js'

// MongoDB finds conflicts only between writes. So a transaction writes the guards of its ranges, and those of the
// entities that it moves into or out of any range.
//
// The first to write a document wins, and one that needs the many guards of a range would always lose to a stream of
// others that need one each. It therefore marks its guards as wanted, and the others stand back. A mark decides only who
// goes first, so one that is lost or left behind breaks nothing.

/** For how many milliseconds a mark counts. */
const MAX_WANTED = 1000

export function watchedBy(commit: Commit): string[] {
  return watchedGuards(commit).map(idOf)
}

/** Deletes and backfills count as puts, since a range may have found an entity whose key nobody checks. */
export function touchedBy(commit: Commit, moved: readonly { key: Key }[]): string[] {
  return touchedGuards({ ...commit, writes: moved.map(({ key }) => ({ key, data: null })) }).map(idOf)
}

export function touchOf(_id: string): AnyBulkWriteOperation<Stored> {
  return { updateOne: { filter: { _id }, update: { $inc: { guards: 1 }, $unset: { wanted: '' } }, upsert: true } }
}

export function isWanted(guard: Stored | undefined): boolean {
  return guard?.wanted !== undefined && Math.abs(Date.now() - guard.wanted) < MAX_WANTED
}

/** Being outside a transaction, it waits for each guard's holder. */
export async function want({ connection, ends }: Job, guards: readonly string[], isWanted: boolean): Promise<void> {
  const update = isWanted ? { $set: { wanted: Date.now() } } : { $unset: { wanted: '' as const } }
  const marks = guards.map((_id) => ({ updateOne: { filter: { _id }, update, upsert: isWanted } }))
  await inSession(connection, ends, (send) =>
    send((bounds) => connection.collection.bulkWrite(marks, { ordered: false, ...bounds })),
  ).catch(() => {})
}

function idOf({ namespace, stripe }: Guard): string {
  return `${GUARD}${namespace}/${stripe}`
}
