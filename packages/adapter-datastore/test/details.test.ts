import { createStore, Key, memoryAdapter } from '@keytree/key-core'
import { ANY_CATALOG } from '@keytree/key-core/adapter'
import { copy } from '@keytree/key-core/copy'
import { describeOn } from '@keytree/test-servers/vitest'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { essence, line, list, messageOf, shapes } from './entities.js'
import { KEY, SERVER, setUpAdapter } from './project.js'

const LONG = 'é'.repeat(800)
const text = (stringValue, rest = {}) => ({ stringValue, excludeFromIndexes: true, ...rest })
const doubles = (...numbers) => list(...numbers.map((doubleValue) => ({ doubleValue })))

/** Two projects, with the means to take the entity at KEY from one to the other as a value and its details. */
function twoProjects() {
  const [from, to] = [setUpAdapter(), setUpAdapter()]
  async function read() {
    const [{ data }] = await from.adapter.get([KEY], { catalog: ANY_CATALOG })
    return { value: from.adapter.decode(data), details: from.adapter.datastore.detailsOf(data) }
  }
  async function carry(change = (value) => value) {
    const { value, details } = await read()
    await to.send({ writes: [{ ...to.put(KEY, change(value)), details }] })
    return essence(await to.raw())
  }
  return { from, to, read, carry }
}

describeOn('datastore', () => {
  test('any entity is stored again from its value and its details, with its keys in the new project', async () => {
    const { from, to, carry } = twoProjects()
    const property = fc.asyncProperty(shapes, async (properties) => {
      const storeIn = async ({ setRaw, project, raw }) => {
        let count = 0
        await setRaw(messageOf({ properties }, () => ++count, project).entityValue.properties)
        return essence(await raw())
      }
      await storeIn(from)
      const expected = await storeIn(to)
      expect(await carry()).toEqual(expected)
    })
    await fc.assert(property, { seed: 11, numRuns: 100, unbiased: true })
  })

  test('what a put stores has no details, and those of a long array are short', async () => {
    const { from, read } = twoProjects()
    const value = { n: 1, half: 0.5, zero: -0, huge: 1e300, long: LONG, list: ['a', LONG], inner: { big: 1n } }
    await from.send({ writes: [from.put(KEY, value)] })
    expect((await read()).details).toBeUndefined()
    await from.setRaw({ price: { doubleValue: 4 }, at: doubles(...Array.from({ length: 500 }, (_, i) => i / 2)) })
    expect((await read()).details).toBe('{"at":{"e":{"d":1}},"price":{"d":1}}')
  })

  test('an element stays indexed beside a long one, and a long text stays as it is inside an unindexed entity', async () => {
    const { from, carry } = twoProjects()
    await from.setRaw({
      partly: list({ stringValue: 'a' }, text(LONG)),
      inner: {
        entityValue: { properties: { short: { stringValue: 'a' }, long: text(LONG) } },
        excludeFromIndexes: true,
      },
    })
    expect(await carry()).toEqual(essence(await from.raw()))
  })

  test('details apply to a changed value as far as they suit it', async () => {
    const { from, carry } = twoProjects()
    const user = { entityValue: { properties: { email: text('a'), auth_domain: text('b') } }, meaning: 20 }
    await from.setRaw({
      price: { doubleValue: 4 },
      retyped: { doubleValue: 4 },
      gone: { doubleValue: 4 },
      essay: text(LONG, { meaning: 15 }),
      zipped: { blobValue: Buffer.of(1), meaning: 22, excludeFromIndexes: true },
      rating: { integerValue: 5, meaning: 13 },
      grown: text('a'),
      rates: doubles(1, 1.5),
      partly: list({ stringValue: 'a' }, text(LONG)),
      owner: user,
    })
    const changed = {
      price: 5,
      retyped: 'a',
      essay: 'a',
      zipped: 'a',
      rating: 101,
      grown: ['a', 'b'],
      rates: [2, 3, 4],
      partly: [`${LONG}!`, 'b'],
      owner: { name: 'a' },
    }
    expect(await carry(() => changed)).toEqual({
      price: { doubleValue: 5 },
      retyped: { stringValue: 'a' },
      essay: text('a', { meaning: 15 }),
      zipped: text('a'),
      rating: { integerValue: '101' },
      grown: list(text('a'), text('b')),
      rates: doubles(2, 3, 4),
      partly: list(text(`${LONG}!`), text('b')),
      owner: { entityValue: { properties: { name: { stringValue: 'a' } } } },
    })
  })

  test('the details of any entity let any other value be stored', async () => {
    const { from, to, read, carry } = twoProjects()
    const property = fc.asyncProperty(shapes, shapes, async (one, other) => {
      let count = 0
      const store = (properties) =>
        from.setRaw(messageOf({ properties }, () => ++count, from.project).entityValue.properties)
      await store(other)
      const { value } = await read()
      await store(one)
      await carry(() => value)
      expect(to.adapter.decode((await to.adapter.get([KEY], { catalog: ANY_CATALOG }))[0].data)).toEqual(value)
    })
    await fc.assert(property, { seed: 12, numRuns: 100, unbiased: true })
  })

  const d = { name: 'd', price: 1 }
  test.each([
    ['the first is dropped and one appended', ([, b, c]) => [b, c, d], ['k1', 'k2', undefined]],
    ['they are turned round', (lines) => lines.toReversed(), ['k2', 'k1', 'k0']],
    ['one is edited in its place', ([a, b, c]) => [a, { ...b, price: 2 }, c], ['k0', 'k1', 'k2']],
    ['one is put in front', (lines) => [d, ...lines], [undefined, 'k0', 'k1', 'k2']],
    ['one is repeated', (lines) => [...lines, lines[0]], ['k0', 'k1', 'k2', undefined]],
  ])('embedded entities keep their own keys when %s', async (_, change, keys) => {
    const { from, carry } = twoProjects()
    await from.setRaw({ lines: list(...[...'abc'].map((name, i) => line(`k${i}`, name))) })
    const { lines } = await carry((value) => ({ lines: change(value.lines) }))
    expect(lines.arrayValue.values.map(({ entityValue }) => entityValue.key?.path[0].name)).toEqual(keys)
  })

  test('the key of an embedded entity moves to the new project, unless it is of a third', async () => {
    const { from, to, carry } = twoProjects()
    const keyed = (projectId) => ({
      entityValue: {
        key: { partitionId: { projectId, namespaceId: 'n' }, path: [{ kind: 'A', id: '1' }] },
        properties: {},
      },
    })
    await from.setRaw({ own: keyed(from.project), foreign: keyed('elsewhere') })
    expect(await carry()).toEqual({ own: keyed(to.project), foreign: keyed('elsewhere') })
  })

  // The other servers know no vectors.
  test.runIf(SERVER === 'firestore')('a vector is one again, while it can be one', async () => {
    const { from, carry } = twoProjects()
    const vector = (...numbers) => ({ ...doubles(...numbers), meaning: 31, excludeFromIndexes: true })
    await from.setRaw({ same: vector(1, 2.5), longer: vector(1), broken: vector(1) })
    expect(await carry(({ same }) => ({ same, longer: [2, 3], broken: ['a'] }))).toEqual({
      same: vector(1, 2.5),
      longer: vector(2, 3),
      broken: list(text('a')),
    })
  })

  test('details that are not JSON are refused', async () => {
    const { send, put } = setUpAdapter()
    await expect(send({ writes: [{ ...put(KEY, { n: 1 }), details: '{' }] })).rejects.toMatchObject({
      code: 'INVALID_VALUE',
    })
  })

  test('a copy to another backend and back loses nothing, also where a property was patched there', async () => {
    const { from, to } = twoProjects()
    const properties = (n) => ({ n: { integerValue: `${n}` }, price: { doubleValue: 4 }, lines: list(line('k', 'a')) })
    await from.setRaw(properties(1))
    const between = memoryAdapter()
    await copy(from.adapter, between, { namespaces: [''] })
    await createStore(between).patch(Key.of('Post', 7), { n: 2 })
    await copy(between, to.adapter)
    const copied = await to.raw()
    await to.setRaw(properties(2))
    expect(copied).toEqual(await to.raw())
  })
})
