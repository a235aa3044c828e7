import type { Key } from '@keytree/key-core'
import type { AnyBulkWriteOperation } from 'mongodb'
import { upsertOf } from './batches.js'
import type { Job } from './job.js'
import { backfillOf, documentOf, ENTRY, entriesOf, entryOf, idOf, indexStart, type Stored } from './layout.js'
import { lookUp, type Source } from './reads.js'

// What a transaction does to each entity and its entries, worked out from the entities in its snapshot.

type Operation = AnyBulkWriteOperation<Stored>

export interface Change {
  readonly key: Key
  readonly _id: string
  /** `undefined` deletes the entity. */
  readonly operation: Operation | undefined
  /** Its entries afterwards. */
  readonly entries: ReadonlySet<string>
  readonly added: readonly string[]
  readonly removed: readonly string[]
  /** Those of the added entries that another entity may have. */
  readonly claimed: readonly string[]
  /** Whether it may join or leave a range. */
  readonly moves: boolean
}

export function changesOf(job: Job, found: ReadonlyMap<string, Stored>): Change[] {
  const { layout } = job.connection

  function changeOf(
    { key, entries: given = [], expires }: Job['writes' | 'backfills'][number],
    _id: string,
    after: readonly string[],
    operation: Operation | undefined,
  ): Change {
    const before = found.get(_id)
    const [had, entries] = [new Set(before?.entries), new Set(after)]
    const [added, removed] = [after.filter((entry) => !had.has(entry)), [...had].filter((entry) => !entries.has(entry))]
    const unique = given.filter((entry) => entry.unique).map((entry) => entryOf(key.namespace, entry))
    const moves = !before !== !operation || before?.expires !== expires || added.length + removed.length > 0
    return { key, _id, operation, entries, added, removed, claimed: unique.filter((entry) => !had.has(entry)), moves }
  }

  const written = job.writes.map((write) => {
    if (write.data === undefined) return changeOf({ key: write.key, data: undefined }, idOf(write.key), [], undefined)
    const document = documentOf(write, job.version, layout)
    return changeOf(write, document._id, document.entries ?? [], upsertOf(document))
  })
  const filled = job.backfills.flatMap((backfill) => {
    const { key, indexes, entries, expires } = backfill
    const before = found.get(idOf(key))
    if (!before) return []
    const starts = indexes.map((index) => indexStart(key.namespace, index))
    const kept = before.entries?.filter((entry) => !starts.some((start) => entry.startsWith(start))) ?? []
    const after = [...kept, ...entriesOf(key, entries)]
    // An update that changes nothing would not conflict with a rival's.
    const update = [...backfillOf({ $literal: after }, expires, layout), { $set: { guards: (before.guards ?? 0) + 1 } }]
    return changeOf(backfill, before._id, after, { updateOne: { filter: { _id: before._id }, update } })
  })
  return [...written, ...filled]
}

/** MongoDB checks a unique index at each operation, so an entity that hands an entry on gives up its own first. */
export function releasesOf(changes: readonly Change[]): Operation[] {
  const claimed = new Set(changes.flatMap(({ claimed }) => claimed))
  return changes
    .filter(({ removed }) => removed.some((entry) => claimed.has(entry)))
    .map(({ _id }) => ({ updateOne: { filter: { _id }, update: { $unset: { entries: '' } } } }))
}

/** In the sharded layout: the changes that claim an entry which another entity will still have. */
export async function takenAmong(source: Source, changes: readonly Change[]): Promise<Change[]> {
  const ids = changes.flatMap(({ claimed }) => claimed.map((entry) => ENTRY + entry))
  const documents = await lookUp(source, ids, { projection: { owner: 1 } })
  const entriesOfHolders = new Map(changes.map(({ _id, entries }) => [_id, entries]))
  const others = [...documents.values()].map(({ owner }) => owner!).filter((owner) => !entriesOfHolders.has(owner))
  for (const [id, { entries }] of await lookUp(source, others, { projection: { entries: 1 } })) {
    entriesOfHolders.set(id, new Set(entries))
  }
  return changes.filter(({ _id, claimed }) =>
    claimed.some((entry) => {
      const holder = documents.get(ENTRY + entry)?.owner
      return holder !== undefined && holder !== _id && entriesOfHolders.get(holder)?.has(entry)
    }),
  )
}

/** In the sharded layout. A document has the version so that storing it is a write, even where one was left behind. */
export function entryDocumentsOf(
  changes: readonly Change[],
  version: string,
): { puts: Operation[]; gone: Operation[] } {
  return {
    puts: changes.flatMap(({ _id, added }) =>
      added.map((entry) => upsertOf({ _id: ENTRY + entry, owner: _id, version })),
    ),
    gone: changes.flatMap(({ _id, removed }) =>
      removed.map((entry) => ({ deleteOne: { filter: { _id: ENTRY + entry, owner: _id } } })),
    ),
  }
}
