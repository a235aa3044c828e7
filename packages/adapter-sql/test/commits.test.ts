// A commit's statements depend on what it checks and writes. Whatever they are, it must do as the memory adapter does.

import { Key, memoryAdapter } from '@keytree/key-core'
import { pathText } from '@keytree/key-core/adapter'
import { sandbox } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import Database from 'better-sqlite3'
import fc from 'fast-check'
import { createPool } from 'mysql2/promise'
import pg from 'pg'
import { expect, onTestFinished, test } from 'vitest'
import { mysqlAdapter } from '../src/mysql/index.js'
import { postgresAdapter } from '../src/postgres/index.js'
import { sqliteAdapter } from '../src/sqlite/index.js'

const KEYS = [1, 2, 300, 'a', 'é😀', "\\'?"].map((id) => Key.of('Post', id))
const UNIQUE_NAMES = ['a', 'z', 'é', 'ā', '\uffff', '😀', "\\'?", 'a ']
const OPTIONS = { catalog: 1, limit: 100, maxBytes: 2 ** 20, values: true }
const WHOLE = { namespace: '', kind: 'Post', ancestor: undefined }

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 })
const part = fc.record({
  expected: fc.constantFrom('unchecked', 'unchecked', 'unchecked', 'current', 'current', 'current', 'exists', 'other'),
  change: fc.constantFrom('put', 'put', 'delete', 'backfill', 'none'),
  rank: fc.subarray(['a', 'b', 'c']),
  expires: maybe(fc.constantFrom(-5, 10, 2 ** 52)),
  details: maybe(fc.constantFrom('', 'a\n\0é')),
})
const range = fc.record({ index: maybe(fc.constantFrom(1, 12)), now: maybe(fc.constant(10)), reverse: fc.boolean() })
const step = fc.record({
  parts: fc.uniqueArray(fc.tuple(fc.constantFrom(...KEYS), part), { minLength: 1, selector: ([key]) => key }),
  names: fc.shuffledSubarray(UNIQUE_NAMES),
  ranges: fc.array(fc.tuple(range, fc.constantFrom('same', 'same', 'same', 'same', 'fewer', 'other')), {
    maxLength: 2,
  }),
  isPlain: fc.boolean(),
})

function rangeOf({ index, now, reverse }) {
  const bounds = index ? { index, start: ' ', end: '\u{10ffff}' } : { startExclusive: false }
  return { ...WHOLE, ...bounds, now, reverse }
}

async function itemsIn(adapter, range) {
  if (range.index) return (await adapter.scanIndex(range, { ...OPTIONS, values: false })).rows.map(({ name }) => name)
  return (await adapter.scanKeys(range, OPTIONS)).map(pathText)
}

async function commitOf(adapter, { parts, names, ranges, isPlain }, data) {
  const commit = { catalog: 1, atomic: true, checks: [], ranges: [], writes: [], backfills: [] }
  for (const [i, [key, { expected, change, rank, expires, details }]] of parts.entries()) {
    const [row] = await adapter.get([key], OPTIONS)
    const checked = { current: row?.version ?? false, exists: true, other: row && i % 2 ? false : 'gone' }
    const isBackfill = change === 'backfill'
    if (isBackfill || expected !== 'unchecked')
      commit.checks.push({ key, expected: checked[isBackfill ? 'current' : expected] })
    const unique = names.slice(i, i + 1).map((name) => ({ index: 1, name, unique: true }))
    const entries = [...unique, ...rank.map((each) => ({ index: 12, name: each + pathText(key), unique: false }))]
    if (change === 'put') commit.writes.push({ key, data, entries, expires, details })
    if (change === 'delete') commit.writes.push({ key, data: undefined, entries: [] })
    if (isBackfill) commit.backfills.push({ key, indexes: [1], entries: row ? unique : [], expires })
  }
  if (isPlain) return { ...commit, atomic: parts.length > 1 || commit.writes.length === 0 }
  for (const [shape, found] of ranges) {
    const items = await itemsIn(adapter, rangeOf(shape))
    const stranger = shape.index ? 'stranger' : pathText(Key.of('Post', 0xffff))
    const claimed = { same: items, fewer: items.slice(1), other: [stranger, ...items.slice(1)] }[found]
    commit.ranges.push({ range: rangeOf(shape), found: claimed })
  }
  return commit
}

async function contentsOf(adapter) {
  const plain = (row) => row && [row.data, row.expires, row.details]
  const entries = async (index) => (await adapter.scanIndex(rangeOf({ index, reverse: false }), OPTIONS)).rows
  return {
    rows: (await adapter.get(KEYS, OPTIONS)).map(plain),
    live: await adapter.exists(KEYS, { ...OPTIONS, now: 10 }),
    count: await adapter.count(rangeOf({ index: 12, now: 10, reverse: false }), OPTIONS),
    entries: [...(await entries(1)), ...(await entries(12))].map(({ name, key, row }) => [name, `${key}`, plain(row)]),
  }
}

async function expectToMatchMemory(adapter) {
  onTestFinished(() => adapter.close())
  const model = memoryAdapter()
  const outcomes = new Set()
  for (const [i, each] of fc.sample(step, { numRuns: 400, seed: 16 }).entries()) {
    const outcomeOn = async (backend) => (await backend.commit(await commitOf(backend, each, `${i}`))) === 'ok'
    const expected = [await outcomeOn(model), await contentsOf(model)]
    expect([await outcomeOn(adapter), await contentsOf(adapter)], JSON.stringify(each)).toEqual(expected)
    outcomes.add(expected[0])
  }
  expect(outcomes.size).toBe(2)
}

test.for(['UTF-8', 'UTF-16le'])('SQLite in %s', (encoding) =>
  expectToMatchMemory(sqliteAdapter({ client: new Database(':memory:').exec(`PRAGMA encoding = '${encoding}'`) })),
)

describeOn('postgres', () => {
  test.for([undefined, {}, { pipeline: true }])('with a url, or a pool with the settings %j', async (settings) => {
    const { url, name: table, dispose } = sandbox('postgres')
    const client = new pg.Pool({ connectionString: url, ...settings })
    onTestFinished(() => client.end().then(dispose))
    await expectToMatchMemory(postgresAdapter({ ...(settings ? { client } : { url }), table }))
  })
})

describeOn('mysql', () => {
  test.for([undefined, {}, { multipleStatements: true }])(
    'with a url, or a pool with the settings %j',
    async (settings) => {
      const { url, name: table, dispose } = sandbox('mysql')
      const client = createPool({ uri: url, ...settings })
      onTestFinished(() => client.end().then(dispose))
      await expectToMatchMemory(mysqlAdapter({ ...(settings ? { client } : { url }), table }))
    },
  )
})
