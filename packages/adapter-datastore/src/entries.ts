// Turns the entries of a commit into checks and writes of bookkeeping entities. What it reads for that is checked by the
// commit, so an entry exists exactly while its owner's record lists it.

import { type Key, KeyMap, KeySet } from '@keytree/key-core'
import { type Backfill, type Check, pathText, type Write } from '@keytree/key-core/adapter'
import type { Connection } from './connection.js'
import type { Home } from './keys.js'
import { entryKey, recordKey } from './layout.js'
import { lookUp } from './lookups.js'
import type { EntityResult, Properties } from './messages.js'
import { type EntryRecord, entryIn, lineOf, recordFrom, recordWrites, sourceOf } from './records.js'

export type Change = Write<Properties> | Backfill

/** What a change needs beside the write of its entity. */
export interface Upkeep {
  readonly checks: readonly Check[]
  readonly writes: readonly Write<Properties>[]
}

const NO_UPKEEP: Upkeep = { checks: [], writes: [] }

/**
 * Answers by position, with `undefined` for a change that needs a name which is taken. If the changes are committed
 * `together`, one of them may take a name that another gives up.
 */
export async function upkeepOf(
  connection: Connection,
  changes: readonly Change[],
  { together }: { readonly together: boolean },
): Promise<(Upkeep | undefined)[]> {
  const indexed = changes.filter(({ entries }) => entries !== undefined)
  const keys = indexed.flatMap(keysToRead)
  const results = await lookUp(connection, keys)
  const found = new KeyMap(keys.map((key, i) => [key, results[i]] as const))
  const records = new Map<Change, EntryRecord>()
  for (const change of indexed) {
    records.set(change, await recordFrom(connection, change.key, found.get(recordKey(change.key))))
  }

  const handedOver = new KeySet()
  if (together) {
    const dropped = [...records].flatMap(([change, record]) => droppedBy(change, record).map(keyOfLine(change.key)))
    for (const key of dropped) if (found.has(key)) handedOver.add(key)
  }
  return changes.map((change) => {
    const record = records.get(change)
    return record ? upkeepFor(connection.home, change, record, found, handedOver) : NO_UPKEEP
  })
}

/** A backfill does not come with the value, whose hash the record keeps. */
function keysToRead(change: Change): Key[] {
  const { key, entries = [] } = change
  const claims = entries.filter(({ unique }) => unique).map(({ index, name }) => entryKey(key.namespace, index, name))
  return [recordKey(key), ...claims, ...('indexes' in change && entries.length > 0 ? [key] : [])]
}

function upkeepFor(
  home: Home,
  change: Change,
  record: EntryRecord,
  found: KeyMap<EntityResult | undefined>,
  handedOver: KeySet,
): Upkeep | undefined {
  const { key: owner, entries = [] } = change
  const data = { owner: { stringValue: pathText(owner) } }
  const checks: Check[] = [{ key: recordKey(owner), expected: record.version }]
  const writes: Write<Properties>[] = []
  for (const entry of entries) {
    const key = entryKey(owner.namespace, entry.index, entry.name)
    const isListed = record.lines.has(lineOf(entry))
    if (entry.unique && !handedOver.has(key)) {
      const holder = found.get(key)
      if (holder && ownerPathOf(holder) !== data.owner.stringValue) return undefined
      if (holder && isListed) continue
      checks.push({ key, expected: holder?.version ?? false })
    }
    // A backfill writes even what is listed, and so restores an entry that someone has deleted by hand.
    if (entry.unique || !isListed || 'indexes' in change) writes.push({ key, data })
  }

  const dropped = droppedBy(change, record)
  const lines = new Set([...record.lines, ...entries.map(lineOf)])
  for (const line of dropped) lines.delete(line)
  const deleted = dropped.map(keyOfLine(owner)).filter((key) => !handedOver.has(key))
  const deletes = deleted.map((key) => ({ key, data: undefined }))
  const value = 'indexes' in change ? found.get(owner)?.entity.properties : change.data
  // Entries that a backfill leaves alone are still those of the earlier value.
  const source = lines.size > entries.length ? record.source : sourceOf(home, value)
  return { checks, writes: [...writes, ...deletes, ...recordWrites(owner, record, { lines, source })] }
}

export function ownerPathOf({ entity }: EntityResult): string {
  return entity.properties.owner?.stringValue ?? ''
}

/** The lines of the entries that the entity has, and will not have. */
function droppedBy(change: Change, { lines }: EntryRecord): string[] {
  const wanted = new Set(change.entries?.map(lineOf))
  const isReplaced = (line: string) => !('indexes' in change) || change.indexes.includes(entryIn(line).index)
  return [...lines].filter((line) => !wanted.has(line) && isReplaced(line))
}

function keyOfLine({ namespace }: Key): (line: string) => Key {
  return (line) => {
    const { index, name } = entryIn(line)
    return entryKey(namespace, index, name)
  }
}
