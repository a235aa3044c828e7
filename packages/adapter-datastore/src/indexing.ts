import type { Properties, ValueMessage } from './messages.js'
import type { Selection } from './paths.js'

const MAX_INDEXED_BYTES = 1500
export const MAX_INDEXED_VALUES = 20_000

/** The properties, with those left out of the indexes that were asked for, or that Datastore would refuse to index. */
export function withIndexFlags(properties: Properties, unindexed: Selection): Properties {
  return withinIndexLimit(flaggedIn(properties, '', unindexed), MAX_INDEXED_VALUES)
}

/** The properties, with the largest left out of the indexes until no more than `limit` values are in them. */
export function withinIndexLimit(properties: Properties, limit: number): Properties {
  const counts = Object.entries(properties).map(([name, value]) => [name, indexedCount(value)] as const)
  let total = counts.reduce((sum, [, count]) => sum + count, 0)
  if (total <= limit) return properties
  const flagged = { ...properties }
  for (const [name, count] of counts.sort(([, a], [, b]) => b - a)) {
    if (total > limit) flagged[name] = excluded(flagged[name]!)
    total -= count
  }
  return flagged
}

function flaggedIn(properties: Properties, prefix: string, unindexed: Selection): Record<string, ValueMessage> {
  const flagged: Record<string, ValueMessage> = {}
  for (const [name, value] of Object.entries(properties)) flagged[name] = withFlag(value, prefix + name, unindexed)
  return flagged
}

function withFlag(value: ValueMessage, path: string, unindexed: Selection): ValueMessage {
  // An index names a nested property by its whole path, which has the limit of one name.
  if (unindexed(path) || isLong(path)) return excluded(value)
  const { arrayValue, entityValue, stringValue, blobValue } = value
  if (arrayValue)
    return { arrayValue: { values: uniform(arrayValue.values.map((item) => withFlag(item, path, unindexed))) } }
  if (entityValue) return { entityValue: { properties: flaggedIn(entityValue.properties, `${path}.`, unindexed) } }
  return isLong(stringValue ?? blobValue ?? '') ? excluded(value) : value
}

export function isLong(content: string | Uint8Array): boolean {
  return 3 * content.length > MAX_INDEXED_BYTES && Buffer.byteLength(content) > MAX_INDEXED_BYTES
}

/** Datastore may put the indexed elements of an array before the others, so all of them get the same flag. */
function uniform(elements: ValueMessage[]): ValueMessage[] {
  if (!elements.some((element) => element.excludeFromIndexes)) return elements
  return elements.map((element) => (element.excludeFromIndexes ? element : excluded(element)))
}

/** The flag goes on every leaf and every embedded entity, and never on an array itself, unless that is a vector. */
export function excluded(value: ValueMessage): ValueMessage {
  if (value.arrayValue && value.excludeFromIndexes) return value
  if (value.arrayValue) return { arrayValue: { values: value.arrayValue.values.map(excluded) } }
  if (!value.entityValue) return { ...value, excludeFromIndexes: true }
  const entries = Object.entries(value.entityValue.properties).map(([name, inner]) => [name, excluded(inner)])
  return {
    ...value,
    entityValue: { ...value.entityValue, properties: Object.fromEntries(entries) },
    excludeFromIndexes: true,
  }
}

export function indexedCount({ arrayValue, entityValue, excludeFromIndexes }: ValueMessage): number {
  if (excludeFromIndexes) return 0
  const inner = arrayValue?.values ?? Object.values(entityValue?.properties ?? {})
  return inner.reduce((sum, value) => sum + indexedCount(value), arrayValue ? 0 : 1)
}
