import type { Row } from '../contract/adapter.js'
import { versionSource } from '../toolkit/versions.js'
import type { Backend } from '../io/backend.js'
import { groupedBy, inParallel } from '../io/batching.js'
import { BOOKKEEPING, bookkeepingKey } from '../toolkit/bookkeeping.js'
import type { Call } from '../io/call.js'
import type { Catalog } from '../io/catalog.js'
import type { Mutation } from '../io/mutation.js'
import { backOff } from '../io/waiting.js'
import { KeySet } from '../key/collections.js'
import { internals, type Key } from '../key/key.js'
import type { Declaration } from '../kinds/declarations.js'
import type { Definition } from '../kinds/definition.js'
import { isPlainObject } from '../values/value.js'
import { headerName, headerStart, kindStartOf, listDefinition } from './entries.js'

// A kind's record says which of its declarations are built: that all its entities have their entries. One in the default
// namespace speaks for every namespace, and each namespace may have another that speaks for it alone.

const EVERYWHERE = 'built'
const HERE = 'built-here'

export interface BuildRecord {
  /** By the id of the part. */
  readonly parts: Readonly<Record<string, Built>>
  /** Whether the kind has a codec or an upgrade, so that what is stored is not what its lists see. */
  readonly transforms?: boolean | undefined
  /** Changes whenever the parts are marked unbuilt, so that a migration under way does not undo that. */
  readonly mark?: string | undefined
  /** The work of an unfinished migration, and the cursor that it has come to. */
  readonly resume?: { readonly work: string; readonly cursor: string } | undefined
}

export interface Built {
  /** Null if it is not built. */
  readonly level: number | null
  /** Whether some entities break it. */
  readonly flawed?: boolean | undefined
  /** The definition of a list of properties, for a writer that does not have the kind. */
  readonly list?: readonly unknown[] | undefined
}

/** Something to build: a declaration or, without one, the storing of upgraded values. */
export interface Part {
  readonly id: string
  readonly label: string
  readonly declaration: Declaration | undefined
  /** It is built again when this rises. It is 0 unless it depends on the kind's `version`, and else one more than that. */
  readonly level: number
}

export const UPGRADE = 'upgrade'
const newMark = versionSource()
const NO_RECORD: BuildRecord = { parts: {} }

export function partsOf(catalog: Catalog, kind: string): Part[] {
  const { upgrade, version } = catalog.listed(kind) ?? {}
  const level = 1 + (version ?? 0)
  const parts = catalog.kept(kind).map((declaration): Part => {
    const isVersioned = upgrade || (version !== undefined && !declaration.list)
    const id = headerName(kind, declaration)
    return { id, label: labelOf(kind, id), declaration, level: isVersioned ? level : 0 }
  })
  return upgrade ? [...parts, { id: UPGRADE, label: labelOf(kind, UPGRADE), declaration: undefined, level }] : parts
}

/** What users call the part with this id, such as `Issue.indexes.board`. */
export function labelOf(kind: string, id: string): string {
  const names = id.slice(id.indexOf('!', 1) + 1).split('!', 2)
  return `${kind}.${names.join('.').replace('indexes._', '')}`
}

/** Without a namespace, the record for all of them. */
export function recordKey(kind: string, namespace: string | undefined): Key {
  return bookkeepingKey(namespace ?? '', namespace === undefined ? EVERYWHERE : HERE, headerStart(kind))
}

export function isRecord({ kind, parent }: Key): boolean {
  return kind === BOOKKEEPING && !parent?.parent && (parent?.id === EVERYWHERE || parent?.id === HERE)
}

export async function readRecords(backend: Backend, keys: readonly Key[], call: Call): Promise<BuildRecord[]> {
  return (await backend.read(keys, call)).map((row) => parsed(backend, row))
}

/** A record that cannot be read says that nothing is built, which a migration mends. */
function parsed(backend: Backend, row: Row | undefined): BuildRecord {
  try {
    const record: BuildRecord = row ? JSON.parse(String(backend.adapter.decode(row.data))) : NO_RECORD
    return Object.values(record.parts).every(isPlainObject) ? record : NO_RECORD
  } catch {
    return NO_RECORD
  }
}

export function recordWrite(backend: Backend, key: Key, record: BuildRecord): Mutation {
  const text = JSON.stringify(record)
  return { key, data: backend.adapter.encode(text), size: internals.size(key) + text.length }
}

/** Changes a record atomically, and returns it. Where `change` gives the same back, nothing is written. */
export async function updateRecord(
  backend: Backend,
  key: Key,
  change: (record: BuildRecord) => BuildRecord,
  call: Call,
): Promise<BuildRecord> {
  for (let attempt = 1; ; attempt++) {
    const [row] = await backend.read([key], call)
    const before = parsed(backend, row)
    const record = change(before)
    if (record === before) return record
    if (await backend.commit([{ key, expected: row?.version ?? false }], [recordWrite(backend, key, record)], call))
      return record
    await backOff(Math.min(attempt, 8), call)
  }
}

/** The record with these parts of a listed kind as `stateOf` gives them. */
export function withParts(
  record: BuildRecord,
  { codec, upgrade }: Definition,
  parts: readonly Part[],
  stateOf: (part: Part) => Built,
): BuildRecord {
  const entries = parts.map((part) => [
    part.id,
    { ...stateOf(part), list: part.declaration?.list && listDefinition(part.declaration.list) },
  ])
  return {
    ...record,
    parts: { ...record.parts, ...Object.fromEntries(entries) },
    transforms: codec || upgrade ? true : undefined,
  }
}

/** For writes that pass the declarations by: marks the records of these keys, and tells whether there were any. */
export async function markUnbuilt(backend: Backend, keys: readonly Key[], call: Call): Promise<boolean> {
  function unbuilt(record: BuildRecord): BuildRecord {
    const parts = Object.entries(record.parts).map(([id, { list }]) => [id, { level: null, list }])
    return parts.length === 0
      ? record
      : { ...record, parts: Object.fromEntries(parts), mark: newMark(), resume: undefined }
  }
  const records = await inParallel(recordKeysOf(keys), (key) => updateRecord(backend, key, unbuilt, call))
  return records.some(hasParts)
}

export function hasParts({ parts }: BuildRecord): boolean {
  return Object.keys(parts).length > 0
}

/** Those of the kinds that these entities, or index entries, are of. */
export function recordKeysOf(keys: readonly Key[]): Key[] {
  const records = new KeySet()
  for (const [key] of groupedBy(
    keys,
    ({ namespace, kind, root }) => `${namespace} ${kind === BOOKKEEPING ? root.id : ''} ${kind}`,
  )) {
    const start = key!.kind === BOOKKEEPING ? kindStartOf(key!) : headerStart(key!.kind)
    if (start) records.add(bookkeepingKey('', EVERYWHERE, start)).add(bookkeepingKey(key!.namespace, HERE, start))
  }
  return [...records]
}
