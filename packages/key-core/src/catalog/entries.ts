import { toBase64Url } from '../bytes/base64.js'
import { sha256 } from '../bytes/sha256.js'
import type { IndexEntry } from '../contract/commits.js'
import { AFTER_TERMINATOR, sortablePath } from '../formats/sortable.js'
import { pathOf } from '../key/collections.js'
import type { Key } from '../key/key.js'
import type { Tuple } from '../kinds/tuples.js'
import { bookkeepingKey } from '../toolkit/bookkeeping.js'
import type { Rule } from './rules.js'

// The text of an entry is its tuple's fields, "#", and the path of its entity. A space and the tuple's marks may follow.
// Its name is that text, with the fields and the path each cut where they are long. A claim is the entry of a unique
// value. Its name is the fields alone, so that one entity at most can have it.

/** In code points. At four bytes each, and with two hashes, a name stays within the 2,048 bytes that backends take. */
const MAX_FIELDS = 300
const MAX_PATH = 160

/** Every text starts with a type's letter, or with the "#". */
export const FIRST = ' '
export const LAST = '~'

/** The names of the entries that mark entities as pending. They sort after all others. */
export const PENDING = { start: '~#', end: '~$' } as const

export function entryText(fields: string, owner: Key): string {
  return `${fields}#${pathOf(owner)}`
}

/** The first text after all that start with these fields. */
export function pastFields(fields: string): string {
  return fields === '' ? LAST : fields.slice(0, -1) + AFTER_TERMINATOR
}

/** An entry that no other entity can have. For a unique value, it stands in for a claim that another holder has. */
export function entryOf({ stored }: Rule, owner: Key, { fields, marks }: Pick<Tuple, 'fields' | 'marks'>): IndexEntry {
  const name = `${shortened(fields, MAX_FIELDS)}#${shortened(pathOf(owner), MAX_PATH)}`
  return { index: stored.index, name: marks ? `${name} ${marks}` : name, unique: false }
}

export function claimOf({ stored }: Rule, fields: string): IndexEntry {
  return { index: stored.index, name: shortened(fields, MAX_FIELDS), unique: true }
}

/** For a writer that cannot work out the entity's entries. */
export function pendingEntryOf(rule: Rule, owner: Key): IndexEntry {
  return entryOf(rule, owner, { fields: LAST })
}

/** The names of the entries that have exactly these fields. */
export function namesWith(fields: string): { start: string; end: string } {
  const name = shortened(fields, MAX_FIELDS)
  return { start: name || FIRST, end: `${name}$` }
}

/** The start of a name's fields, if they were cut there. */
export function cutFieldsOf(name: string): string | undefined {
  return name.length > MAX_FIELDS ? startOf(fieldsOf(name), MAX_FIELDS) : undefined
}

/**
 * The start of a text or a name, up to where it is first cut; `undefined` if it is whole. Names with the same such start
 * are in the order of their hashes, and all others are in the order of their texts.
 */
export function cutStartOf(text: string): string | undefined {
  if (text.length <= MAX_PATH) return undefined
  const fields = fieldsOf(text)
  const path = startOf(withoutMarks(text).slice(fields.length + 1), MAX_PATH)
  return startOf(fields, MAX_FIELDS) ?? (path && `${fields}#${path}`)
}

export function fieldsOf(text: string): string {
  const end = text.indexOf('#')
  return end < 0 ? text : text.slice(0, end)
}

export function marksOf(text: string): string {
  const start = text.indexOf(' ')
  return start < 0 ? '' : text.slice(start + 1)
}

export function withoutMarks(text: string): string {
  const end = text.indexOf(' ')
  return end < 0 ? text : text.slice(0, end)
}

/** Each new reference rewrites its target's latch. A delete of the target checks the latch, and so meets a conflict. */
export function latchOf(target: Key): Key {
  return bookkeepingKey(target.namespace, 'latches', shortened(sortablePath(target), MAX_FIELDS))
}

function shortened(text: string, limit: number): string {
  const start = startOf(text, limit)
  return start === undefined ? text : start + toBase64Url(sha256(new TextEncoder().encode(text)))
}

/** The first `limit` code points of a text that has more. */
function startOf(text: string, limit: number): string | undefined {
  if (text.length <= limit) return undefined
  const start = Array.from(text.slice(0, 2 * limit))
    .slice(0, limit)
    .join('')
  return start.length < text.length ? start : undefined
}
