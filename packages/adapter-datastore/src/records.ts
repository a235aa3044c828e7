// The record of which entries an entity has. It is a line of text for each, such as `3!eada!`, on as many pages as that takes.

import type { Key } from '@keytree/key-core'
import { encodeJson, type Write } from '@keytree/key-core/adapter'
import type { Connection } from './connection.js'
import { unfolded } from './folding.js'
import type { Home } from './keys.js'
import { digestOf, recordKey } from './layout.js'
import { lookUp } from './lookups.js'
import type { EntityResult, Properties } from './messages.js'
import { fromProperties } from './values.js'

/** A string has up to 1,000,000 bytes, and a character is up to 3. */
const PAGE_LENGTH = 300_000
const SOURCE_LENGTH = 16

export interface EntryRecord {
  /** Of its first page, which changes whenever any does. False if there is no record. */
  readonly version: string | false
  readonly pages: number
  readonly lines: ReadonlySet<string>
  /** The hash of the value that the entries were worked out from. */
  readonly source: string | undefined
}

/** `undefined` where there is no value, or one that cannot be read. */
export function sourceOf(home: Home, properties: Properties | undefined): string | undefined {
  try {
    return properties && digestOf(encodeJson(fromProperties(home, unfolded(properties)))).slice(0, SOURCE_LENGTH)
  } catch {
    return undefined
  }
}

/** An entity with no entries has no record to tell by, and counts as written elsewhere. */
export async function writtenElsewhere(connection: Connection, keys: readonly Key[]): Promise<boolean[]> {
  const found = await lookUp(connection, [...keys, ...keys.map((key) => recordKey(key))])
  return keys.map((_, i) => {
    const recorded = found[keys.length + i]?.entity.properties.source?.stringValue
    return !recorded || recorded !== sourceOf(connection.home, found[i]?.entity.properties)
  })
}

export function lineOf({ index, name }: { readonly index: number; readonly name: string }): string {
  return `${index}!${name}`
}

export function entryIn(line: string): { index: number; name: string } {
  const end = line.indexOf('!')
  return { index: Number(line.slice(0, end)), name: line.slice(end + 1) }
}

/** Reads the pages after the first. They may be newer than it, and then a commit's check of its version fails. */
export async function recordFrom(
  connection: Connection,
  owner: Key,
  first: EntityResult | undefined,
): Promise<EntryRecord> {
  if (!first) return { version: false, pages: 0, lines: new Set(), source: undefined }
  const pages = Number(first.entity.properties.pages?.integerValue ?? 1)
  const keys = Array.from({ length: pages - 1 }, (_, i) => recordKey(owner, i + 1))
  const texts = [first, ...(await lookUp(connection, keys))].map((page) => page?.entity.properties.entries?.stringValue)
  const lines = new Set(texts.flatMap((text) => text?.split('\n') ?? []))
  return { version: first.version, pages, lines, source: first.entity.properties.source?.stringValue }
}

/** An entity with no entries has no record. The first page is always among the writes, to carry the check of its version. */
export function recordWrites(
  owner: Key,
  before: EntryRecord,
  { lines, source = '' }: Pick<EntryRecord, 'lines' | 'source'>,
): Write<Properties>[] {
  const texts: string[] = []
  for (const line of lines) {
    if ((texts.at(-1)?.length ?? Infinity) < PAGE_LENGTH) texts[texts.length - 1] += `\n${line}`
    else texts.push(line)
  }
  const paging = texts.length > 1 && {
    pages: { integerValue: `${texts.length}` },
    digest: { stringValue: digestOf(texts.join('\n')) },
  }
  const summary = { source: { stringValue: source }, ...paging }
  return Array.from({ length: Math.max(texts.length, before.pages, 1) }, (_, page) => ({
    key: recordKey(owner, page),
    data: page < texts.length ? { entries: { stringValue: texts[page]! }, ...(page === 0 && summary) } : undefined,
  }))
}
