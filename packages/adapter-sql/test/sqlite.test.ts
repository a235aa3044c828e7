import { execFile } from 'node:child_process'
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { createStore, Key, kind } from '@keytree/key-core'
import Database from 'better-sqlite3'
import Libsql from 'libsql'
import { beforeEach, expect, test } from 'vitest'
import { sqliteAdapter } from '../src/sqlite/index.js'
import { expectOneRequestForAPage } from './scenarios.js'

const KEY = Key.of('Post', 7)
let path = ''

beforeEach(() => {
  const folder = mkdtempSync(join(tmpdir(), 'keytree-'))
  path = join(folder, 'data.db')
  return () => rmSync(folder, { recursive: true })
})

test('eight processes share one new file, and lose no update and repeat no id', async () => {
  const script = `
    import { createStore, Key } from '@keytree/key-core'
    import { sqliteAdapter } from '@keytree/adapter-sql/sqlite'
    const store = createStore(sqliteAdapter({ path: process.argv[1] }), { ids: 'sequential' })
    for (let i = 0; i < 25; i++) {
      await store.update(Key.of('Counter', 1), (count = 0) => count + 1)
      console.log(String((await store.allocateIds(Key.of('A'), 1))[0].id))
    }
    await store.close()`
  const run = () =>
    promisify(execFile)(process.execPath, ['--input-type=module', '-e', script, path], { cwd: import.meta.dirname })
  const outputs = await Promise.all(Array.from({ length: 8 }, run))
  expect(new Set(outputs.flatMap(({ stdout }) => stdout.trim().split('\n'))).size).toBe(200)
  await using store = createStore(sqliteAdapter({ path }))
  expect(await store.get(Key.of('Counter', 1))).toBe(200)
})

test("a caller's database is neither reconfigured nor closed, and its shell can read the rows", async () => {
  const client = new Database(path).defaultSafeIntegers()
  const store = createStore(sqliteAdapter({ client, table: 'order' }))
  await store.put(KEY, { title: 'Hello' })
  expect([await store.has(KEY), await store.count()]).toEqual([true, 1])
  await store.close()
  expect(client.pragma('journal_mode', { simple: true })).toBe('delete')
  const sql = `SELECT value ->> 'title' AS title FROM "order" WHERE label = 'KEY(Post, 7)'`
  expect(client.prepare(sql).all()).toEqual([{ title: 'Hello' }])
})

test("a write does not join, or end, the caller's open transaction", async () => {
  const client = new Database(path)
  const store = createStore(sqliteAdapter({ client }))
  await store.has(KEY)
  client.exec('BEGIN')
  await expect(store.put(KEY, 1)).rejects.toMatchObject({ code: 'UNAVAILABLE' })
  expect(client.inTransaction).toBe(true)
})

test('existence checks and key scans read an index alone', async () => {
  const statements = []
  const client = new Database(path)
  const prepare = (sql) => {
    statements.push(sql)
    return client.prepare(sql)
  }
  const store = createStore(sqliteAdapter({ client: { prepare, exec: (sql) => client.exec(sql) } }))
  await store.put(KEY, 1)
  statements.length = 0
  await store.has(KEY)
  for (const range of [{ kind: 'Post', ancestor: KEY, reverse: true }, { ancestor: KEY }])
    await store.keys(range).next()
  expect(statements).toHaveLength(3)
  for (const sql of statements) {
    const steps = client.prepare(`EXPLAIN QUERY PLAN ${sql}`).all(...sql.match(/\?/g).map(() => 1))
    expect(steps.map(({ detail }) => detail).filter((step) => /\bfound\b/.test(step))).toEqual([
      expect.stringMatching(/^SEARCH \w+ USING COVERING INDEX/),
    ])
  }
})

test('a page from an index takes one statement', async () => {
  await expectOneRequestForAPage((verbose) => {
    const client = new Database(path, { verbose: (sql) => sql.startsWith('SELECT') && verbose() })
    return sqliteAdapter({ client })
  })
})

test('pages are right in a database whose text is UTF-16', async () => {
  const Tag = kind('Tag', { id: 'any', indexes: { byRank: ['rank'] } })
  const client = new Database(path).exec("PRAGMA encoding = 'UTF-16le'")
  const store = createStore(sqliteAdapter({ client }), { kinds: [Tag] })
  const entries = [1, 300, 'é😀'].map((id, rank) => ({ key: Tag.key(id), value: { rank, id } }))
  await store.putMany(entries.map(({ key, value }) => [key, value]))
  expect((await store.find(Tag, 'byRank').page()).entries).toMatchObject(entries)
  expect(client.pragma('encoding', { simple: true })).toBe('UTF-16le')
})

test('a lock is waited for without stopping the event loop, up to the timeout', async () => {
  await using store = createStore(sqliteAdapter({ path, timeout: 300 }))
  await store.put(KEY, 1)
  const holder = new Database(path).exec('BEGIN IMMEDIATE')
  await expect(store.put(KEY, 2)).rejects.toMatchObject({
    code: 'UNAVAILABLE',
    message: expect.stringMatching(/300 ms/),
  })
  setTimeout(() => holder.close(), 10)
  await store.put(KEY, 3)
  expect(await store.get(KEY)).toBe(3)
})

test("so is a lock on a caller's database, which keeps its own setting", async () => {
  const client = new Database(path, { timeout: 60_000 })
  const store = createStore(sqliteAdapter({ client, timeout: 300 }))
  await store.put(KEY, 1)
  const holder = new Database(path).exec('BEGIN EXCLUSIVE')
  for (const call of [store.put(KEY, 2), store.get(KEY)].map((each) => each.catch((error) => error.message)))
    expect(await call).toMatch(/300 ms/)
  setTimeout(() => holder.close(), 10)
  await store.put(KEY, 3)
  expect([await store.get(KEY), client.pragma('busy_timeout', { simple: true })]).toEqual([3, 60_000])
})

test('libsql is refused', () => {
  expect(() => sqliteAdapter({ client: new Libsql(':memory:') })).toThrow(/cannot use libsql/)
})

test('a database that may only be read is read, though nothing was ever written to its table', async () => {
  await using maker = createStore(sqliteAdapter({ path }))
  await maker.has(KEY)
  const store = createStore(sqliteAdapter({ client: new Database(path, { readonly: true }) }))
  expect(await store.count()).toBe(0)
  await expect(store.put(KEY, 1)).rejects.toMatchObject({ code: 'UNAVAILABLE', retryable: false })
})

test('without create, no file and no table is made, and a database keeps its journal mode', async () => {
  const store = createStore(sqliteAdapter({ path, create: false }))
  await expect(store.has(KEY)).rejects.toThrow(/cannot open/)
  expect(existsSync(path)).toBe(false)
  const other = new Database(path).exec('CREATE TABLE other (a)')
  await expect(store.has(KEY)).rejects.toThrow(/no table "keytree"/)
  expect(other.prepare('SELECT name FROM sqlite_schema').all()).toEqual([{ name: 'other' }])
  expect(other.pragma('journal_mode', { simple: true })).toBe('delete')
})

test('a newer format is refused', async () => {
  await using first = createStore(sqliteAdapter({ path }))
  await first.put(KEY, 1)
  new Database(path).exec("UPDATE keytree SET value = '3' WHERE label = 'format'").close()
  await expect(createStore(sqliteAdapter({ path })).get(KEY)).rejects.toThrow(/format 3.*Upgrade/)
})

test('a file that cannot be opened is named', async () => {
  writeFileSync(path, 'This is not a database, though it is long enough to have the header of one.'.repeat(9))
  for (const bad of [path, join(path, 'below.db')]) {
    const refusal = { code: 'UNAVAILABLE', retryable: false, message: expect.stringContaining(bad) }
    await expect(createStore(sqliteAdapter({ path: bad })).has(KEY)).rejects.toMatchObject(refusal)
  }
})

test.each(['DROP TABLE keytree', 'DROP TABLE keytree_entries', 'DROP TABLE keytree; CREATE TABLE keytree (other)'])(
  'after %s, calls are refused for good',
  async (sql) => {
    const client = new Database(':memory:')
    const store = createStore(sqliteAdapter({ client }))
    await store.put(KEY, 1)
    client.exec(sql)
    for (const call of [() => store.get(KEY), () => store.put(KEY, 2)])
      await expect(call()).rejects.toMatchObject({ code: 'UNAVAILABLE', retryable: false })
  },
)

test.each([undefined, {}, { path: '' }, { path: 'a', client: {} }, { path: 'a', table: 'a"; DROP' }, { file: 'a' }])(
  'the options %j are refused',
  (options) => expect(() => sqliteAdapter(options)).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' })),
)
