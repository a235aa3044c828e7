import type { Key } from '@keytree/key-core'
import { type KeyRange, keyFromPathText, pathBounds, pathText, type Write } from '@keytree/key-core/adapter'
import type { AnyBulkWriteOperation, Filter } from 'mongodb'

export interface Entity {
  /** `namespace/path`. It is text because BSON orders text by its bytes, and binary data by its length first. */
  _id: string
  /** `namespace/kind`. */
  kind?: string
  version?: string
  value?: unknown
  /** Counts the transactions that have read the entity since it was written. */
  guards?: number
}

export const FORMAT = 1
/** The document that holds the format version. It sorts before every entity. */
export const FORMAT_ID = '!format'

export const BY_ID = { _id: 1 } as const
export const BY_KIND = { kind: 1, _id: 1 } as const

export function idOf(key: Key): string {
  return `${key.namespace}/${pathText(key)}`
}

export function keyOf({ _id }: Entity): Key {
  const slash = _id.indexOf('/')
  return keyFromPathText(_id.slice(0, slash), _id.slice(slash + 1))
}

export function fieldsOf(key: Key, version: string, value: unknown): Omit<Entity, '_id'> {
  return { kind: `${key.namespace}/${key.kind}`, version, value }
}

export function documentOf(_id: string, key: Key, version: string, value: unknown): Entity {
  return { _id, kind: `${key.namespace}/${key.kind}`, version, value }
}

export function operationOf({ key, data }: Write, version: string): AnyBulkWriteOperation<Entity> {
  const filter = { _id: idOf(key) }
  if (data === undefined) return { deleteOne: { filter } }
  return { replaceOne: { filter, replacement: fieldsOf(key, version, data), upsert: true } }
}

/** The first text after all that start with `namespace/`. */
export function pastNamespace(namespace: string): string {
  return `${namespace}0`
}

export function filterOf(range: KeyRange): Filter<Entity> {
  const { namespace, kind } = range
  const { start, end } = pathBounds(range)
  const _id = { $gte: `${namespace}/${start}`, $lt: end ? `${namespace}/${end}` : pastNamespace(namespace) }
  return kind === undefined ? { _id } : { kind: `${namespace}/${kind}`, _id }
}
