import { type Key, KeytreeError } from '@keytree/key-core'
import {
  type IndexEntry,
  type KeyRange,
  keyFromPathText,
  pathBounds,
  pathText,
  type Row,
  type Write,
} from '@keytree/key-core/adapter'
import type { Document, Filter } from 'mongodb'

/**
 * Every entity lists its index entries in its own document. In the `inline` layout MongoDB indexes that list, so one
 * write changes an entity and its entries together. Such an index cannot be unique or ordered across shards, so in the
 * `sharded` layout each entry has a document too.
 */
export type Layout = 'inline' | 'sharded'

/** An entity, or one of the adapter's own documents. Their `_id`s start with "!", which sorts before every entity. */
export interface Stored {
  /** `namespace/path`. It is text because BSON orders text by its bytes, and binary data by its length first. */
  _id: string
  /** `namespace/kind`. */
  kind?: string
  version?: string
  value?: unknown
  /** Never empty, since two empty lists would clash in the unique index. */
  entries?: string[]
  expires?: number
  details?: string
  /** The one that the writer went by. After an upgrade, a validator shuts out writers of any other. */
  layout?: Layout
  /** Counts the transactions that have read the entity since it was written. */
  guards?: number
  /** Of an entry's document: the `_id` of its entity. */
  owner?: string
  /** Of a guard: since when a transaction has been waiting for it. */
  wanted?: number
}

export const FORMAT_ID = '!format'
/** What comes before an entry, in the `_id` of its document. */
export const ENTRY = '!entry/'
export const GUARD = '!guard/'
/** It sorts after the adapter's own documents, and before every entity. */
export const FIRST_ENTITY = '"'

/** It sorts before every character of a name, so no entry equals a bound, and a scan may start at either bound. */
const END_OF_ENTRY = '\t'
/** A document holds 16 MiB, of which its value may take 8. */
const MAX_ENTRIES_BYTES = 7 * 2 ** 20

export function idOf(key: Key): string {
  return `${key.namespace}/${pathText(key)}`
}

export function keyOf(id: string): Key {
  const slash = id.indexOf('/')
  return keyFromPathText(id.slice(0, slash), id.slice(slash + 1))
}

export function rowOf({ version, value, expires, details }: Stored): Row {
  return { data: value, version: String(version), expires, details }
}

export function documentOf({ key, data, entries, expires, details }: Write, version: string, layout: Layout): Stored {
  const document: Stored = { _id: idOf(key), kind: `${key.namespace}/${key.kind}`, version, layout, value: data }
  if (entries?.length) document.entries = entriesOf(key, entries)
  if (expires !== undefined) document.expires = expires
  if (details !== undefined) document.details = details
  return document
}

/** What all entries of an index start with. */
export function indexStart(namespace: string, index: number): string {
  return `${namespace}/${index}/`
}

export function entryOf(namespace: string, { index, name }: IndexEntry): string {
  return indexStart(namespace, index) + name + END_OF_ENTRY
}

export function nameIn(entry: string, start: string): string {
  return entry.slice(start.length, -END_OF_ENTRY.length)
}

export function entriesOf(key: Key, entries: readonly IndexEntry[]): string[] {
  const texts = entries.map((entry) => entryOf(key.namespace, entry))
  if (texts.length > 1000 && Buffer.byteLength(texts.join('')) > MAX_ENTRIES_BYTES) {
    throw new KeytreeError('LIMIT_EXCEEDED', `The index entries of ${key} take over 7 MiB, the most on MongoDB.`)
  }
  return texts
}

/** An update that sets an entity's entries to those of an expression, and leaves its value and version. */
export function backfillOf(entries: Document, expires: number | undefined, layout: Layout): Document[] {
  const unlessEmpty = { $cond: [{ $eq: ['$$all', []] }, '$$REMOVE', '$$all'] }
  return [
    {
      $set: { entries: { $let: { vars: { all: entries }, in: unlessEmpty } }, expires: expires ?? '$$REMOVE', layout },
    },
  ]
}

/** The first text after all that start with `namespace/`. */
export function pastNamespace(namespace: string): string {
  return `${namespace}0`
}

export function unexpired(now: number | undefined): Filter<Stored> {
  return now === undefined ? {} : { expires: { $not: { $lte: now } } }
}

export function filterOf(range: KeyRange): Filter<Stored> {
  const { namespace, kind } = range
  const { start, end } = pathBounds(range)
  const _id = { $gte: `${namespace}/${start}`, $lt: end ? `${namespace}/${end}` : pastNamespace(namespace) }
  return kind === undefined ? { _id } : { kind: `${namespace}/${kind}`, _id, ...unexpired(range.now) }
}
