import { headerStart, listHeaderStart, referencesHeader } from '../indexes/entries.js'
import { headersFrom } from '../indexes/recorded.js'
import type { BuildRecord } from '../indexes/records.js'
import { labelOf, partsOf, recordKey, updateRecord } from '../indexes/records.js'
import { inParallel } from '../io/batching.js'
import { BOOKKEEPING } from '../toolkit/bookkeeping.js'
import { keyPages, rowPages } from '../io/pages.js'
import { wholeRange } from '../io/ranges.js'
import { Pace } from '../io/weight.js'
import type { Key } from '../key/key.js'
import { deleteStale } from './stale.js'
import type { Workshop } from './workshop.js'
import { namespacesOf } from './workshop.js'

/** Drops the entries of what the listed kinds no longer declare, and gives its names. */
export async function prune(
  workshop: Workshop,
  given: readonly string[] | undefined,
  isDryRun: boolean,
): Promise<string[]> {
  const { services, catalog, call } = workshop
  const { backend } = services
  const pruned = new Set<string>()
  const namespaces = await namespacesOf(workshop, given)
  for (const { name: kind } of catalog.definitions) {
    const declared = new Set(partsOf(catalog, kind).map(({ id }) => id))
    const note = (id: string) => pruned.add(labelOf(kind, id))
    function withoutOthers(record: BuildRecord): BuildRecord {
      const kept = Object.entries(record.parts).filter(([id]) => declared.has(id) || !note(id))
      // An unfinished migration may have been building what is dropped, and must then start again.
      return isDryRun || kept.length === Object.keys(record.parts).length
        ? record
        : { ...record, parts: Object.fromEntries(kept), resume: undefined }
    }
    // The records go first, so that nobody comes to trust entries that are half gone.
    await inParallel([undefined, ...namespaces], (place) =>
      updateRecord(backend, recordKey(kind, place), withoutOthers, call),
    )
    for (const namespace of namespaces) {
      for await (const header of headersOf(workshop, namespace, kind)) {
        if (declared.has(header.stringId!) || !note(header.stringId!) || isDryRun) continue
        for await (const keys of keyPages(backend, [wholeRange(namespace, BOOKKEEPING, header)], Infinity, call)) {
          const deletes = keys.map((key) => catalog.bookkeeping(key, undefined))
          await inParallel(backend.batches(deletes), (batch) => backend.write(batch, call))
        }
      }
      // The references of all kinds are in one list.
      const references = isDryRun ? [] : [wholeRange(namespace, BOOKKEEPING, referencesHeader(namespace))]
      const pace = new Pace()
      for await (const rows of rowPages(backend, references, Infinity, call))
        await deleteStale(workshop, kind, rows, pace)
    }
  }
  return [...pruned]
}

async function* headersOf({ services, call }: Workshop, namespace: string, kind: string): AsyncIterable<Key> {
  yield* headersFrom(services.backend, namespace, listHeaderStart(kind), call)
  yield* headersFrom(services.backend, namespace, headerStart(kind), call)
}
