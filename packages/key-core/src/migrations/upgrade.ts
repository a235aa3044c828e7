import { toBase64Url } from '../bytes/base64.js'
import { sha256 } from '../bytes/sha256.js'
import { Catalog } from '../catalog/catalog.js'
import { add, kindIn } from '../catalog/changes.js'
import { declarationOf, type StoredKind } from '../catalog/stored.js'
import { sortableString } from '../formats/sortable.js'
import { Backend } from '../io/backend.js'
import { inParallel, split } from '../io/batching.js'
import { changeCatalog, deleteOwn } from '../io/bookkeeping.js'
import type { Call } from '../io/call.js'
import { keyPages, rowPages } from '../io/pages.js'
import { wholeRange } from '../io/ranges.js'
import type { Key } from '../key/key.js'
import { isReserved } from '../key/rules.js'
import type { Declaration } from '../kinds/declarations.js'
import { BOOKKEEPING, bookkeepingKey } from '../toolkit/bookkeeping.js'
import { allNamespaces } from './namespaces.js'

// Format 1 kept index entries, claims, guards and records of what was built as entities of the store's own kind. The
// adapter converts its layout, and this deletes those. Entries are then worked out from the values, as in any migration.

const RECORDS = ['built', 'built-here']
const HEADERS = [...RECORDS, 'guards', 'references']

/** Whether a key is of bookkeeping that only format 1 has. Its pools of ids and its latches are those of format 2. */
function isOfFormat1({ root }: Key): boolean {
  const header = root.stringId ?? ''
  return root.kind === BOOKKEEPING && (header.includes('!') || HEADERS.includes(header))
}

/** Converts a store of an older format, if it is one. `given` has the namespaces, for a backend that cannot list them. */
export async function upgradeFormat(
  own: Backend,
  given: readonly string[] | undefined,
  onProgress: (kind: string, namespace: string) => Promise<void>,
  call: Call,
): Promise<void> {
  const upgrade = await own.query(async (adapter) => adapter.upgrade?.(), call)
  if (!upgrade) return
  const backend = new Backend(upgrade.adapter, new Catalog([]))
  const namespaces = (await allNamespaces(backend, call)) ?? [...new Set(['', ...(given ?? [])])]

  const kinds = new Set<string>()
  const lists = new Map<string, Map<string, Declaration>>()
  for (const namespace of namespaces) {
    for (const kind of await backend.query((adapter) => adapter.kinds(namespace), call)) kinds.add(kind)
    for (const header of backend.adapter.datastore ? [] : RECORDS)
      await readRecords(backend, bookkeepingKey(namespace, header), lists, call)
  }
  await changeCatalog(
    backend,
    (catalog) => {
      for (const name of kinds) {
        if (name === BOOKKEEPING || isReserved(name) || kindIn(catalog, name)) continue
        const kind: StoredKind = { name, definitions: [], version: 0, declarations: [], dropped: [] }
        catalog.kinds.push(kind)
        // A record also lists what was dropped long ago. An index does no harm, and a kind that is listed says for itself.
        const adopted = own.catalog.listed.has(name) ? undefined : lists.get(headerStart(name))
        for (const declaration of adopted?.values() ?? []) add(catalog, kind, declaration, { state: 'building' })
      }
    },
    call,
  )

  for (const namespace of namespaces) {
    for await (const keys of keyPages(backend, [wholeRange(namespace, BOOKKEEPING)], Infinity, call)) {
      await inParallel(split(keys.filter(isOfFormat1), backend.manifest.maxBatchKeys), (some) =>
        deleteOwn(backend, some, call),
      )
      await onProgress(BOOKKEEPING, namespace)
    }
  }
  await backend.query(() => upgrade.finish(), call)
}

/** Adds the indexes that list properties, and see values as they are stored, by the start of their kind's headers. */
async function readRecords(
  backend: Backend,
  header: Key,
  lists: Map<string, Map<string, Declaration>>,
  call: Call,
): Promise<void> {
  for await (const rows of rowPages(backend, [wholeRange(header.namespace, BOOKKEEPING, header)], Infinity, call)) {
    for (const { key, data } of rows) {
      const known = lists.get(key.stringId!) ?? new Map()
      lists.set(key.stringId!, new Map([...known, ...listsIn(() => String(backend.adapter.decode(data)))]))
    }
  }
}

interface BuildRecord {
  readonly parts: Record<
    string,
    { readonly list?: [isScoped: boolean, listsSelf: boolean, ...fields: [string, boolean][]] }
  >
  readonly transforms?: boolean
}

/** A record that cannot be read lists nothing, as it did in format 1. */
function listsIn(read: () => string): [header: string, Declaration][] {
  try {
    const { parts, transforms }: BuildRecord = JSON.parse(read())
    return Object.entries(transforms ? {} : parts).flatMap(([header, { list }]) => {
      const [, , type, name] = header.split('!')
      if (!list || type !== 'indexes' || name === '_expires') return []
      const [isScoped, listsSelf, ...fields] = list
      return [[header, declarationOf({ type, name: name!, list: { fields, isScoped, listsSelf, ignoreCase: false } })]]
    })
  } catch {
    return []
  }
}

/** A kind's name as format 1 wrote it: cut after 64 code points, and then followed by its hash. */
function headerStart(kind: string): string {
  const text = sortableString(kind)
  const start = Array.from(text).slice(0, 64).join('')
  return `${start}${start === text ? '' : toBase64Url(sha256(new TextEncoder().encode(text)))}!`
}
