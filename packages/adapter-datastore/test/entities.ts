// Entities as other clients store them, with all that a value does not show.

import { GeoPoint, Key } from '@keytree/key-core'
import fc from 'fast-check'

export const list = (...values) => ({ arrayValue: { values } })
const keyNamed = (name) => ({ path: [{ kind: 'Line', name }] })
export const line = (key, name, price = 1) => ({
  entityValue: { key: keyNamed(key), properties: { name: { stringValue: name }, price: { doubleValue: price } } },
})

/** For each type, its message and its value, which differ for each `n`; and the meanings that it may have. */
export const TYPES = {
  stringValue: { of: (n) => [`s${n}`, `s${n}`], meanings: [2, 8, 15, 17] },
  integerValue: { of: (n) => [`${n}`, n] },
  doubleValue: { of: (n) => (n % 3 ? [n, n] : [n + 0.5, n + 0.5]) },
  blobValue: { of: (n) => [Buffer.from(`${n}`), new TextEncoder().encode(`${n}`)], meanings: [16, 22] },
  timestampValue: { of: (n) => [{ seconds: `${n}`, nanos: 5e6 }, new Date(1000 * n + 5)] },
  geoPointValue: { of: (n) => [{ latitude: 1, longitude: n / 1e4 }, new GeoPoint(1, n / 1e4)] },
  keyValue: { of: (n, projectId) => [{ partitionId: { projectId }, ...keyNamed(`${n}`) }, Key.of('Line', `${n}`)] },
  booleanValue: { of: (n) => [n % 2 === 0, n % 2 === 0] },
  nullValue: { of: () => ['NULL_VALUE', null] },
}
/** Servers refuse to index these. */
const NEVER_INDEXED = [15, 22]

export const { properties: shapes } = fc.letrec((tie) => ({
  leaf: fc.record({ type: fc.constantFrom(...Object.keys(TYPES)), meaning: fc.nat(4), excluded: fc.boolean() }),
  entity: fc.record({ properties: tie('properties'), key: fc.nat(2), excluded: fc.boolean() }),
  list: fc.record({
    // Two nulls, or two booleans, may be equal, and then nothing could tell which one was moved.
    items: fc.uniqueArray(fc.oneof({ maxDepth: 2, depthIdentifier: 'value' }, tie('leaf'), tie('entity')), {
      maxLength: 5,
      comparator: (a, b) => a.type === b.type && /null|boolean/.test(a.type),
    }),
  }),
  properties: fc.dictionary(
    fc.constantFrom('a', 'b', 'c', 'd.e'),
    fc.oneof({ maxDepth: 3, depthIdentifier: 'value' }, tie('leaf'), tie('entity'), tie('list'), tie('list')),
    { minKeys: 1, maxKeys: 4 },
  ),
}))

export function messageOf(shape, next, project) {
  if (shape.items) return list(...shape.items.map((item) => messageOf(item, next, project)))
  if (shape.type) {
    const { of, meanings = [] } = TYPES[shape.type]
    const meaning = meanings[shape.meaning] ?? 0
    const excludeFromIndexes = shape.excluded || NEVER_INDEXED.includes(meaning)
    return { [shape.type]: of(next(), project)[0], meaning, excludeFromIndexes }
  }
  const entries = Object.entries(shape.properties).map(([name, inner]) => [name, messageOf(inner, next, project)])
  // Go gives an embedded entity an incomplete key too.
  const key = [undefined, keyNamed(`${next()}`), { path: [{ kind: `Kind${next()}` }] }][shape.key]
  const properties = { id: { integerValue: `${next()}` }, ...Object.fromEntries(entries) }
  return { entityValue: { key, properties }, excludeFromIndexes: shape.excluded }
}

/** A message without the fields that only say "none". In a list, no element is indexed after one that is not. */
export function essence(message) {
  if (typeof message !== 'object' || Buffer.isBuffer(message)) return message
  if (Array.isArray(message)) {
    const first = message.findIndex((item) => item.excludeFromIndexes)
    return message.map((item, i) => essence(first >= 0 && i > first ? { ...item, excludeFromIndexes: true } : item))
  }
  const says = ([name, field]) => name.endsWith('Value') || (field && !name.endsWith('Type'))
  return Object.fromEntries(
    Object.entries(message)
      .filter(says)
      .map(([name, field]) => [name, essence(field)]),
  )
}
