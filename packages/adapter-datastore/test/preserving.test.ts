import { isDeepStrictEqual } from 'node:util'
import { describeOn } from '@keytree/test-servers/vitest'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { essence, line, list, messageOf, shapes, TYPES } from './entities.js'
import { KEY, SERVER, setUp } from './project.js'

/** Every change that can be made at or below a message. Each is made to the message, and to the value that it is read as. */
function changesIn(message, path, project) {
  const at = (value) => path.reduce((inner, step) => inner[step], value)
  const { arrayValue, entityValue } = message
  const parts = Object.entries(arrayValue?.values ?? entityValue.properties).filter(([name]) => name !== 'id')
  const changes = parts.flatMap(([step, part]) => {
    if (part.arrayValue || part.entityValue) return changesIn(part, [...path, step], project)
    const type = Object.keys(TYPES).find((name) => name in part)
    const n = type === 'booleanValue' ? Number(part.booleanValue) : 100_000 + path.length
    const [field, leaf] = TYPES[type].of(n, project)
    return [
      ['edit', (value) => void [Object.assign(part, { [type]: field }), Object.assign(at(value), { [step]: leaf })]],
    ]
  })
  for (const [step] of parts) {
    if (entityValue) {
      changes.push(['delete', (value) => void [delete entityValue.properties[step], delete at(value)[step]]])
      continue
    }
    const both = (change) => (value) => void [arrayValue.values, at(value)].forEach(change)
    changes.push(['drop', both((items) => items.splice(step, 1))])
    for (const [to] of parts) changes.push(['move', both((items) => items.splice(to, 0, ...items.splice(step, 1)))])
  }
  return changes
}

describeOn('datastore', () => {
  test('an update of one part of any entity leaves all else as it was, and that part keeps its form', async () => {
    const { store, setRaw, raw, project } = setUp()
    const made = new Set()
    const property = fc.asyncProperty(shapes, fc.nat(), async (properties, choice) => {
      let count = 0
      await setRaw(messageOf({ properties }, () => ++count, project).entityValue.properties)
      const [before, expected] = [await raw(), await raw()]
      const changes = changesIn({ entityValue: { properties: expected } }, [], project)
      const [sort, change] = changes[choice % changes.length]
      await store.update(KEY, (value) => change(value) ?? value)
      const after = await raw()
      expect(essence(after)).toEqual(essence(expected))
      const changed = Object.keys(before).filter((name) => !isDeepStrictEqual(after[name], before[name]))
      expect(changed.length).toBeLessThanOrEqual(1)
      if (changed.length > 0) made.add(sort)
    })
    await fc.assert(property, { seed: 11, numRuns: 250, unbiased: true })
    expect([...made].sort()).toEqual(['delete', 'drop', 'edit', 'move'])
  })

  test('a changed property stays a double or unindexed, and a new element is like the others', async () => {
    const { store, setRaw, raw } = setUp()
    const text = (stringValue) => ({ stringValue, excludeFromIndexes: true })
    const user = (email) => ({ email: text(email), auth_domain: text('example.com'), user_id: text('1') })
    await setRaw({
      price: { doubleValue: 4 },
      note: { ...text('old'), meaning: 15 },
      notes: list(text('a')),
      shrunk: list(text('a')),
      mixed: list({ stringValue: 'a' }, { stringValue: 'b', meaning: 17 }),
      owner: { entityValue: { properties: user('a@example.com') }, meaning: 20, excludeFromIndexes: true },
      at: { timestampValue: { seconds: 1, nanos: 123_456_000 } },
    })
    const owner = { email: 'b@example.com', auth_domain: 'example.com', user_id: '1' }
    const changes = { price: 5, note: 1, notes: ['a', 'b'], shrunk: 'a', mixed: ['b', 'a', 'c'], owner }
    await store.update(KEY, (post) => ({ ...post, ...changes }))
    expect(essence(await raw())).toEqual({
      price: { doubleValue: 5 },
      note: { integerValue: '1', excludeFromIndexes: true },
      notes: list(text('a'), text('b')),
      shrunk: text('a'),
      mixed: list({ stringValue: 'b', meaning: 17 }, { stringValue: 'a' }, { stringValue: 'c' }),
      owner: { entityValue: { properties: user('b@example.com') }, meaning: 20, excludeFromIndexes: true },
      at: { timestampValue: { seconds: '1', nanos: 123_456_000 } },
    })
  })

  test('a compressed blob that is rewritten keeps its meaning', async () => {
    const { store, setRaw, raw } = setUp()
    const zipped = (byte) => ({ blobValue: Buffer.of(byte), meaning: 22, excludeFromIndexes: true })
    await setRaw({ one: zipped(1), many: list(zipped(1)) })
    await store.update(KEY, () => ({ one: Uint8Array.of(2), many: [Uint8Array.of(2), Uint8Array.of(3)] }))
    expect(essence(await raw())).toEqual({ one: zipped(2), many: list(zipped(2), zipped(3)) })
  })

  test('a meaning that holds for some values only is kept while it does', async () => {
    const { store, setRaw, raw } = setUp()
    await setRaw({
      link: { stringValue: 'a', meaning: 2 },
      farDate: { integerValue: `${2n ** 60n}`, meaning: 7 },
      rating: { integerValue: 5, meaning: 13 },
    })
    async function meaningsAfter(value) {
      await store.update(KEY, () => value)
      const { link, farDate, rating } = await raw()
      return [link.meaning, farDate.meaning, rating.meaning]
    }
    expect(await meaningsAfter({ link: 'b'.repeat(2083), farDate: -(2n ** 60n), rating: 100 })).toEqual([2, 7, 13])
    expect(await meaningsAfter({ link: 'b'.repeat(2084), farDate: 1, rating: 101 })).toEqual([0, 0, 0])
  })

  // The other servers know no vectors.
  test.runIf(SERVER === 'firestore')('a vector that is changed stays one, while it can be one', async () => {
    const { store, setRaw, raw } = setUp()
    const doubles = (...numbers) => list(...numbers.map((doubleValue) => ({ doubleValue })))
    const vector = (...numbers) => ({ ...doubles(...numbers), meaning: 31, excludeFromIndexes: true })
    const chunk = (at) => ({ entityValue: { properties: { at } } })
    const old = vector(1, 2.5)
    await setRaw({ one: old, chunks: list(chunk(old)), emptied: old, broken: old, long: old })
    const chunks = [{ at: [1, 2.5] }, { at: [4, 5] }]
    await store.update(KEY, () => ({ one: [0, 0.5], chunks, emptied: [], broken: [NaN], long: Array(2049).fill(1) }))
    const { one, chunks: after, ...others } = await raw()
    expect(essence([after, one])).toEqual([list(chunk(old), chunk(vector(4, 5))), vector(0, 0.5)])
    expect(Object.values(others).map(({ meaning }) => meaning)).toEqual([0, 0, 0])
  })

  test('a number that takes the place of a null among doubles is a double', async () => {
    const { store, setRaw, raw } = setUp()
    await setRaw({ prices: list({ doubleValue: 1 }, { nullValue: 'NULL_VALUE' }) })
    await store.update(KEY, () => ({ prices: [1, 5] }))
    expect(essence(await raw())).toEqual({ prices: list({ doubleValue: 1 }, { doubleValue: 5 }) })
  })

  test("a property that is added to one of App Engine's users is unindexed, as the others must be", async () => {
    const { store, setRaw, raw } = setUp()
    const text = { stringValue: 'a', excludeFromIndexes: true }
    await setRaw({ owner: { entityValue: { properties: { email: text, auth_domain: text } }, meaning: 20 } })
    await store.update(KEY, ({ owner }) => ({ owner: { ...owner, user_id: 'a' } }))
    expect((await raw()).owner).toMatchObject({ meaning: 20, entityValue: { properties: { user_id: text } } })
  })

  const d = { name: 'd', price: 1 }
  test.each([
    ['the first is dropped and one appended', 'abc', ([, b, c]) => [b, c, d], ['k1', 'k2', undefined]],
    ['the last is replaced', 'abc', ([a, b]) => [a, b, d], ['k0', 'k1', undefined]],
    ['one is edited and moved', 'abc', ([a, b, c]) => [{ ...c, price: 2 }, d, a, b], ['k2', undefined, 'k0', 'k1']],
    ['one is repeated', 'ab', ([a, b]) => [a, b, a, { ...b, price: 2 }], ['k0', 'k1', undefined, undefined]],
    ['equal ones move up', 'axx', ([, x, y]) => [x, y, d], ['k1', 'k2', undefined]],
    ['the first of two equal ones is replaced', 'xx', ([, y]) => [d, y], [undefined, 'k1']],
  ])('no embedded entity gets the key of another when %s', async (_, names, change, keys) => {
    const { store, setRaw, raw } = setUp()
    await setRaw({ lines: list(...[...names].map((name, i) => line(`k${i}`, name))) })
    await store.update(KEY, ({ lines }) => ({ lines: change(lines) }))
    const entities = (await raw()).lines.arrayValue.values.map(({ entityValue }) => entityValue)
    expect(entities.map(({ key }) => key?.path[0].name)).toEqual(keys)
    expect(entities.map(({ properties }) => properties.price.valueType)).toEqual(keys.map(() => 'doubleValue'))
  })
})
