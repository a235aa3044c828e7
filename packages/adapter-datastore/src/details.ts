// What an entity holds beyond its value, as JSON text that any backend can keep. The README has the format. The value may
// have changed since the text was made, so a note applies only where it still suits, and Datastore would accept it.

import { KeytreeError } from '@keytree/key-core'
import { asDouble } from './doubles.js'
import { equalOrigins, fingerprint } from './elements.js'
import { excluded, isLong, MAX_INDEXED_VALUES, withIndexFlags, withinIndexLimit } from './indexing.js'
import type { Home } from './keys.js'
import { digestOf } from './layout.js'
import type { KeyMessage, Properties, ValueMessage } from './messages.js'
import { NONE } from './paths.js'
import { admits, dimensionsOf, inOrder, MEANINGS, typeOf } from './preserving.js'

const HASH_LENGTH = 8
const USER_TEXTS = ['email', 'auth_domain', 'user_id', 'federated_identity', 'federated_provider']

type Notes = Readonly<Record<string, Note>>

/** How one stored value differs from what a `put` of it would store. */
interface Note {
  /** It is a double. */
  readonly d?: 1 | undefined
  /** Whether it is excluded from indexes. */
  readonly x?: 0 | 1 | undefined
  /** Its meaning, and the type that had it. */
  readonly m?: readonly [meaning: number, type: string] | undefined
  /** The key of an embedded entity. */
  readonly k?: KeyNote | undefined
  /** The notes of an embedded entity's properties. */
  readonly p?: Notes | undefined
  /** The note of every element of an array. */
  readonly e?: Note | undefined
  /** Or one for each, with a hash of the element. */
  readonly a?: readonly (Note & { readonly h: string })[] | undefined
}

/** The project and the database are left out where they are the entity's own. */
interface KeyNote {
  readonly path: KeyMessage['path']
  readonly namespace?: string | undefined
  readonly project?: string | undefined
  readonly database?: string | undefined
}

export function detailsOf(home: Home, stored: Properties): string | undefined {
  if (!Object.values(stored).some(mayNeedNote)) return undefined
  const notes = notesOf(home, stored, withIndexFlags(unflagged(stored), NONE), false)
  return notes && JSON.stringify(notes)
}

/** `properties` have the index flags that a `put` gives them. */
export function withDetails(home: Home, properties: Properties, details: string): Properties {
  try {
    return withinIndexLimit(notedIn(home, properties, JSON.parse(details), '', false), MAX_INDEXED_VALUES)
  } catch (cause) {
    throw new KeytreeError('INVALID_VALUE', "An entity's details are damaged, or were not made by Keytree.", { cause })
  }
}

function mayNeedNote({ meaning, excludeFromIndexes, doubleValue, entityValue, arrayValue }: ValueMessage): boolean {
  if (meaning || excludeFromIndexes || Number.isInteger(doubleValue) || entityValue?.key) return true
  return (arrayValue?.values ?? (entityValue && Object.values(entityValue.properties)))?.some(mayNeedNote) ?? false
}

function unflagged(properties: Properties): Properties {
  function plain(value: ValueMessage): ValueMessage {
    if (value.arrayValue) return { arrayValue: { values: value.arrayValue.values.map(plain) } }
    if (value.entityValue) return { entityValue: { properties: unflagged(value.entityValue.properties) } }
    return { ...value, excludeFromIndexes: false }
  }
  return Object.fromEntries(Object.entries(properties).map(([name, value]) => [name, plain(value)]))
}

/** With `allDoubles`, a double that has a fraction is noted too. The names are sorted, so that equal entities have equal text. */
function notesOf(home: Home, stored: Properties, fresh: Properties, allDoubles: boolean): Notes | undefined {
  const notes = Object.keys(stored)
    .sort()
    .map((name) => [name, noteOf(home, stored[name]!, fresh[name]!, allDoubles)] as const)
    .filter(([, note]) => note !== undefined)
  return notes.length > 0 ? (Object.fromEntries(notes) as Notes) : undefined
}

function noteOf(home: Home, value: ValueMessage, fresh: ValueMessage, allDoubles: boolean): Note | undefined {
  const { doubleValue, entityValue, arrayValue, meaning, excludeFromIndexes = false } = value
  const isWhole = Number.isSafeInteger(doubleValue) && !Object.is(doubleValue, -0)
  // Some meanings are refused on an indexed value, which a long one would become if it were shortened.
  const isFlagNoted = excludeFromIndexes ? Boolean(meaning) || !fresh.excludeFromIndexes : fresh.excludeFromIndexes
  const note: Note = {
    d: isWhole || (allDoubles && doubleValue !== undefined) ? 1 : undefined,
    x: isFlagNoted ? (excludeFromIndexes ? 1 : 0) : undefined,
    m: meaning ? [meaning, typeName(value)] : undefined,
    k: entityValue?.key ? keyNoteOf(home, entityValue.key) : undefined,
    p: entityValue && notesOf(home, entityValue.properties, fresh.entityValue!.properties, allDoubles),
    ...(arrayValue && meaning !== MEANINGS.vector && elementNotes(home, arrayValue.values, fresh, allDoubles)),
  }
  return Object.values(note).some((member) => member !== undefined) ? note : undefined
}

function elementNotes(home: Home, elements: readonly ValueMessage[], fresh: ValueMessage, allDoubles: boolean): Note {
  const notesWith = (all: boolean) => elements.map((each, i) => noteOf(home, each, fresh.arrayValue!.values[i]!, all))
  if (!allDoubles && notesWith(false).every((note) => note === undefined)) return {}
  // One note can then serve 1.0 and 1.5 alike.
  const notes = notesWith(true)
  const isShared = new Set(notes.map((note) => JSON.stringify(note))).size <= 1 && !elements.some(hasKey)
  return isShared ? { e: notes[0] } : { a: notes.map((note, i) => ({ h: hashOf(home, elements[i]!), ...note })) }
}

function hasKey({ entityValue, arrayValue }: ValueMessage): boolean {
  return Boolean(entityValue?.key) || (arrayValue?.values ?? Object.values(entityValue?.properties ?? {})).some(hasKey)
}

function keyNoteOf(home: Home, { partitionId, path }: KeyMessage): KeyNote {
  const { projectId = '', databaseId = '', namespaceId } = partitionId ?? {}
  const isOwn = projectId === home.project
  return {
    path: path.map(({ kind, id, name }) => ({ kind, id, name })),
    namespace: namespaceId || undefined,
    project: isOwn ? undefined : projectId,
    database: databaseId === (isOwn ? home.database : '') ? undefined : databaseId,
  }
}

function keyFrom(home: Home, { path, namespace = '', project, database }: KeyNote): KeyMessage {
  const databaseId = database ?? (project === undefined ? home.database : '')
  return { partitionId: { projectId: project ?? home.project, databaseId, namespaceId: namespace }, path }
}

/** `isCovered` says that an entity around the properties is excluded from indexes, and with it all that is inside. */
function notedIn(home: Home, properties: Properties, notes: Notes, prefix: string, isCovered: boolean): Properties {
  const entries = Object.entries(properties).map(([name, value]) => [
    name,
    Object.hasOwn(notes, name) ? noted(home, value, notes[name]!, prefix + name, isCovered) : value,
  ])
  return Object.fromEntries(entries)
}

function noted(home: Home, value: ValueMessage, note: Note, path: string, isCovered: boolean): ValueMessage {
  const [meaning = 0, type] = note.m ?? []
  const vector = meaning === MEANINGS.vector && dimensionsOf(value)
  if (vector) return { arrayValue: { values: vector }, meaning, excludeFromIndexes: note.x === 1 }
  if (value.arrayValue) return { arrayValue: { values: notedElements(home, value, note, path, isCovered) } }
  if (note.e) return noted(home, value, note.e, path, isCovered)

  const typed = note.d ? asDouble(value) : value
  const canBeIndexed = isCovered || !(isLong(path) || isLong(value.stringValue ?? value.blobValue ?? ''))
  const excludeFromIndexes = note.x === 1 || (note.x === 0 && canBeIndexed ? false : value.excludeFromIndexes)
  const suits = type === typeName(typed) && admits(meaning, typed) && (meaning !== MEANINGS.user || isUser(typed))
  const result = { ...typed, meaning: suits ? meaning : 0, excludeFromIndexes }
  if (!value.entityValue) return result
  // Datastore refuses to index any property of a user.
  const { properties } = (result.meaning === MEANINGS.user ? excluded(value) : value).entityValue!
  const inner = notedIn(home, properties, note.p ?? {}, `${path}.`, isCovered || excludeFromIndexes === true)
  const key = note.k && typeOf(value) === 'entityValue' ? keyFrom(home, note.k) : undefined
  return { ...result, entityValue: { key, properties: inner } }
}

/** An element finds its note by its hash. One that was edited takes the note at its place, if the length is as it was. */
function notedElements(home: Home, array: ValueMessage, note: Note, path: string, isCovered: boolean): ValueMessage[] {
  const { values } = array.arrayValue!
  const { a: listed, e: shared = { d: note.d, x: note.x } } = note
  if (!listed) return inOrder(values.map((each) => noted(home, each, shared, path, isCovered)))
  const hashes = values.map((each) => hashOf(home, each))
  const origins = equalOrigins(
    hashes,
    listed.map(({ h }) => h),
  )
  const claimed = new Set(origins)
  const elements = values.map((each, i) => {
    const origin = origins[i] ?? (values.length === listed.length && !claimed.has(i) ? i : undefined)
    return origin === undefined ? each : noted(home, each, listed[origin]!, path, isCovered)
  })
  return origins.every((origin, i) => origin === i) ? elements : inOrder(elements)
}

/** Datastore refuses a user that lacks one of the first two texts, or has a property that it does not know. */
function isUser({ entityValue }: ValueMessage): boolean {
  const properties = entityValue?.properties ?? {}
  const isKnown = ([name, { stringValue, integerValue }]: [string, ValueMessage]) =>
    name === 'internal_id' ? integerValue !== undefined : USER_TEXTS.includes(name) && stringValue !== undefined
  return 'email' in properties && 'auth_domain' in properties && Object.entries(properties).every(isKnown)
}

function typeName(value: ValueMessage): string {
  return typeOf(value).replace(/Value$/, '')
}

function hashOf(home: Home, element: ValueMessage): string {
  return digestOf(fingerprint(home, element)).slice(0, HASH_LENGTH)
}
