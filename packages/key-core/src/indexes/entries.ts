import { toBase64Url } from '../bytes/base64.js'
import { sha256 } from '../bytes/sha256.js'
import { keyFromPathText } from '../toolkit/stored-keys.js'
import { sortablePath, sortableString } from '../formats/sortable.js'
import { BOOKKEEPING, bookkeepingKey } from '../toolkit/bookkeeping.js'
import { identity, pathOf } from '../key/collections.js'
import { internals, type Key } from '../key/key.js'
import type { Declaration, PropertyList } from '../kinds/declarations.js'
import type { Tuple } from '../kinds/tuples.js'

// Each tuple is stored as an index entry: a bookkeeping entity below the header of its index. An entry's text is its
// fields, "#", and the path of its owner. A claim is the entry of a unique value. Its name leaves out the path, so that
// there is one at most. An entry of a list of properties may end with a space and its tuple's marks.

/** In code points. At four bytes each, an entry's key stays within the 2,048 that every backend takes. */
const MAX_NAME = 300
const MAX_KIND = 64
const OWNER_MARK = '#'
const MARKS = ' '
const STAMPS = 'latches'
const REFERENCES = 'references'

export interface IndexEntry {
  readonly tuple: Tuple
  readonly owner: Key
  readonly key: Key
  /** The identity of the key. */
  readonly id: string
  /** What the name does not tell of the text; or null. */
  readonly value: string | null
}

/** The start of a text that is too long for a name; `undefined` if it is not. Texts sort as their starts do. */
export function overflowStart(text: string, limit: number = MAX_NAME): string | undefined {
  if (text.length <= limit) return undefined
  const start = Array.from(text.slice(0, 2 * limit))
    .slice(0, limit)
    .join('')
  return start.length < text.length ? start : undefined
}

function nameOf(text: string, limit?: number): string {
  const start = overflowStart(text, limit)
  if (start === undefined) return text
  return start + hashOf(text)
}

/** What the headers of a kind's claims and indexes start with. */
export function headerStart(kind: string): string {
  return `${nameOf(sortableString(kind), MAX_KIND)}!`
}

/** What the headers of its lists and versioned functions start with. Release 1's `rebuild` would delete these, if they were among the others. */
export function listHeaderStart(kind: string): string {
  return `!${headerStart(kind)}`
}

/** The `headerStart` of the kind that a claim or an entry of an index is of; `undefined` for other bookkeeping. */
export function kindStartOf({ root }: Key): string | undefined {
  return /^!?([^!]+!)/.exec(root.stringId!)?.[1]
}

/** Whether it is an entry of an index that lists properties. A backend with indexes of its own has none of these. */
export function isListEntry({ kind, root }: Key): boolean {
  // A function's header ends in a version, and a list's in a hash.
  return kind === BOOKKEEPING && /^![^!]+!indexes![^!]+!(?!\d+$)/.test(root.stringId!)
}

export function headerOf(namespace: string, kind: string, declaration: Declaration): Key {
  let header = latestHeaders.get(declaration)
  if (header?.namespace !== namespace) {
    header = bookkeepingKey(namespace, declaration.sort === 'references' ? REFERENCES : headerName(kind, declaration))
    latestHeaders.set(declaration, header)
  }
  return header
}

const latestHeaders = new WeakMap<Declaration, Key>()
const headerNames = new WeakMap<Declaration, string>()

/**
 * That of a list has a hash of its definition, and that of an index function the kind's version, so that a changed one
 * starts afresh. Claims have no version, so that applications of different versions go on excluding each other.
 */
export function headerName(kind: string, declaration: Declaration): string {
  let header = headerNames.get(declaration)
  if (header === undefined) {
    const { sort, name, list, version } = declaration
    const edition = list
      ? hashOf(JSON.stringify(listDefinition(list))).slice(0, 11)
      : sort === 'indexes'
        ? version
        : undefined
    header =
      edition === undefined
        ? `${headerStart(kind)}${sort}!${name}`
        : `${listHeaderStart(kind)}${sort}!${name}!${edition}`
    headerNames.set(declaration, header)
  }
  return header
}

export function listDefinition({ columns, isScoped, listsSelf }: PropertyList): unknown[] {
  return [isScoped, listsSelf, ...columns.map(({ path, isDescending }) => [path.text, isDescending])]
}

function hashOf(text: string): string {
  return toBase64Url(sha256(new TextEncoder().encode(text)))
}

/** The references of all kinds are in one list, by target. */
export function referencesHeader(namespace: string): Key {
  return bookkeepingKey(namespace, REFERENCES)
}

export function claimKey(header: Key, fields: string): Key {
  return header.child(header.kind, nameOf(fields))
}

export function entryText(fields: string, owner: Key): string {
  return fields + OWNER_MARK + pathOf(owner)
}

export function entryOf(owner: Key, tuple: Tuple): Pick<IndexEntry, 'key' | 'value'> {
  const header = headerOf(owner.namespace, owner.kind, tuple.declaration)
  const isClaim = tuple.declaration.sort === 'unique'
  const text = isClaim ? tuple.text : entryText(tuple.text, owner) + (tuple.marks ? MARKS + tuple.marks : '')
  const key = header.child(header.kind, nameOf(text))
  return { key, value: isClaim ? entryText('', owner) : key.id === text ? null : text }
}

/** By the identity of their keys. */
export function entriesOf(owner: Key, tuples: readonly Tuple[]): Map<string, IndexEntry> {
  const entries = new Map<string, IndexEntry>()
  for (const tuple of tuples) {
    const { key, value } = entryOf(owner, tuple)
    const id = identity(key)
    entries.set(id, { id, tuple, owner, key, value })
  }
  return entries
}

export function isClaim({ tuple }: IndexEntry): boolean {
  return tuple.declaration.sort === 'unique'
}

/** The entity that an entry is about, from its value or, where that is null, its name. */
export function ownerOf(namespace: string, text: unknown): Key {
  const entry = withoutMarks(String(text))
  const path = entry.slice(entry.indexOf(OWNER_MARK) + 1)
  const owner = keyFromPathText(namespace, path)
  // A query asks for the path again, and the key need not work it out.
  internals.path(owner, () => path)
  return owner
}

export function withoutMarks(entry: string): string {
  // Few have any, and to search backward is slow.
  return entry[entry.length - 1] === '!' ? entry : entry.slice(0, entry.lastIndexOf('!') + 1)
}

export function marksOf(entry: string): string {
  return entry.slice(entry.lastIndexOf('!') + 1 + MARKS.length)
}

/**
 * Each new reference also rewrites its target's stamp. Whoever has read the stamp, as a delete of the target does, then
 * meets a conflict.
 */
export function stampOf(target: Key): Key {
  return bookkeepingKey(target.namespace, STAMPS, nameOf(sortablePath(target)))
}

export function isStamp(key: Key): boolean {
  return key.parent?.id === STAMPS && bookkeepingKey(key.namespace, STAMPS).equals(key.parent)
}
