import fc from 'fast-check'
import { afterAll, describe, expect, test } from 'vitest'
import { encodeJson, keyFromPathText, pathText } from '../src/adapter.js'
import { createStore, Key, KeytreeError, memoryAdapter } from '../src/index.js'
import { pack, unpack } from '../src/tuple.js'
import { anyKey, completeKey, localKey, refusal, value } from './arbitraries.js'

const RUNS = { numRuns: 3000 }
const KEY = Key.of('A', 1)
const SPLINTERS = [
  ...'()[]{}\'"`\\,:=%+-0 \n\0\ud800',
  '__proto__',
  '"__proto__":{"x":1},',
  'constructor',
  '\\u',
  '\\x',
  '%0',
  '9'.repeat(30),
]

/** A sound input with a few pieces cut out, put in or replaced. */
function damaged(sound, piece, join) {
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.array(piece, { maxLength: 2 }))
  return fc.tuple(sound, fc.array(edit, { minLength: 1, maxLength: 3 })).map(([input, edits]) => {
    const items = [...input]
    for (const [at, cut, added] of edits) items.splice(at % (items.length + 1), cut, ...added)
    return join(items)
  })
}
const damagedText = (sound) =>
  damaged(sound, fc.oneof(fc.constantFrom(...SPLINTERS), fc.string({ maxLength: 1 })), (items) => items.join(''))
const damagedBytes = (sound) => damaged(sound, fc.oneof(fc.nat(255), fc.nat(48)), (items) => Uint8Array.from(items))

/** Holds `read` to a coded error, or to a result that passes `check`. Both must happen. */
async function fuzz(inputs, read, check) {
  const outcomes = new Set()
  const property = fc.asyncProperty(inputs, async (input) => {
    const [{ status, value: result, reason }] = await Promise.allSettled([(async () => read(input))()])
    outcomes.add(status)
    if (status === 'fulfilled') await check(result, input)
    else if (!(reason instanceof KeytreeError)) throw reason
  })
  await fc.assert(property, RUNS)
  expect(outcomes.size).toBe(2)
}

const expectValidKey = (key) => expect(Key.parse(String(key))).toEqual(key)
const inForm = (key, form) => key.format(form, { project: key.project || 'p' })
const python = (key) =>
  `Key(${key.flat.map((part) => (typeof part === 'string' ? JSON.stringify(part) : `${part}L`))}, app='p')`

/** A store whose one entity holds the text. */
function storeHolding(data) {
  const get = async (keys) => keys.map((key) => (key.equals(KEY) ? { data, version: '1' } : undefined))
  return createStore({ ...memoryAdapter(), get })
}

afterAll(() => {
  for (const prototype of [Object.prototype, Array.prototype, Function.prototype])
    expect(Object.keys(prototype)).toEqual([])
})

describe('damaged input gives a valid result or a coded error', () => {
  test.each(['gql', 'urlsafe', 'v1', 'v1-json', 'java'])('the %s form', (form) =>
    fuzz(damagedText(anyKey.map((key) => inForm(key, form))), Key.parse, expectValidKey),
  )

  test('the Python form', () => fuzz(damagedText(completeKey.map(python)), Key.parse, expectValidKey))

  test.each(['urlsafe', 'v1'])('the bytes of the %s form', (form) =>
    fuzz(
      damagedBytes(anyKey.map((key) => key.toBytes(form, { project: key.project || 'p' }))),
      Key.fromBytes,
      expectValidKey,
    ),
  )

  test('packed keys', () =>
    fuzz(damagedBytes(localKey.map((key) => key.pack())), Key.unpack, (key, bytes) =>
      expect(key.pack()).toEqual(bytes),
    ))

  test('path text', () =>
    fuzz(
      damagedText(completeKey.map(pathText)),
      (text) => keyFromPathText('', text),
      (key, text) => expect(pathText(key)).toBe(text),
    ))

  test('tuples', () => {
    const item = fc.oneof(
      fc.string(),
      fc.bigInt(),
      fc.double(),
      fc.uint8Array(),
      fc.array(fc.constantFrom(null, true, [])),
    )
    return fuzz(damagedBytes(fc.array(item, { maxLength: 4 }).map(pack)), unpack, (tuple) =>
      expect(unpack(pack(tuple))).toEqual(tuple),
    )
  })

  test('cursors', async () => {
    const store = createStore(memoryAdapter())
    await store.putMany(['A', 'B', 'C'].flatMap((kind) => [1, 2].map((id) => [Key.of(kind, id), 0])))
    const { cursor } = await store.page({ kind: 'B', limit: 1 })
    const read = (text) => store.page({ kind: 'B', cursor: text })
    await fuzz(damagedText(fc.constant(cursor)), read, ({ entries }) =>
      expect(entries).toMatchObject([{ key: Key.of('B', 2) }]),
    )
  })

  test('stored values, whose error names the key', () => {
    const read = (data) =>
      storeHolding(data)
        .get(KEY)
        .catch((error) => {
          expect(error).toEqual(refusal('CORRUPT_DATA', /KEY\(A, 1\)/))
          throw error
        })
    const check = async (found) => expect(encodeJson(await read(encodeJson(found)))).toBe(encodeJson(found))
    return fuzz(damagedText(value.map(encodeJson)), read, check)
  })
})

describe('huge input is refused', () => {
  const DEEP = 100_000
  const starts = ['', 'KEY(', "KEY(A, '", 'KEY(A, ', "Key('", '{"path":[', 'partition_id+%7B', 'ag', '"']
  const fillers = ['a', ' ', '9', '(', '[', '\\', "'", '%', '%20', 'A, 1, ', '{"a":']

  // A parser that took more than linear time would not get through these.
  test.each([60_000, 10_000_000])('%i characters where a key belongs', (length) => {
    for (const start of starts) {
      for (const filler of fillers) {
        expect(() => Key.parse(`${start}${filler.repeat(length / filler.length)}!`)).toThrow(refusal('INVALID_KEY'))
      }
    }
  })

  test('10 MB as bytes, a name, a cursor or a value', async () => {
    const [text, bytes] = ['a'.repeat(1e7), new Uint8Array(1e7).fill(2)]
    const calls = [() => Key.unpack(bytes), () => Key.fromBytes(bytes), () => Key.of('A', text)]
    for (const call of calls) expect(call).toThrow(refusal('INVALID_KEY'))
    const store = createStore(memoryAdapter())
    await expect(store.page({ cursor: text })).rejects.toThrow(refusal('INVALID_ARGUMENT'))
    await expect(store.put(KEY, text)).rejects.toThrow(refusal('LIMIT_EXCEEDED'))
  })

  test('100,000 levels of nesting', async () => {
    let nested = []
    for (let i = 0; i < DEEP; i++) nested = [nested]
    expect(() => pack(nested)).toThrow(refusal('INVALID_ARGUMENT', /deep/))
    expect(() => unpack(new Uint8Array(DEEP).fill(5))).toThrow(refusal('INVALID_ARGUMENT', /deep/))
    expect(() => Key.from({ path: Array(DEEP).fill(['A', 1]) })).toThrow(refusal('INVALID_KEY', /100 path/))
    await expect(createStore(memoryAdapter()).put(KEY, nested)).rejects.toThrow(refusal('LIMIT_EXCEEDED', /deep/))
    await expect(storeHolding('['.repeat(DEEP) + ']'.repeat(DEEP)).get(KEY)).rejects.toThrow(
      refusal('CORRUPT_DATA', /deep/),
    )
  })
})
