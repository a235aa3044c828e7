// The two tables of a store: what is refused where one is missing, and how a store of format 1 gets them.

import { createStore, Key, kind } from '@keytree/key-core'
import { sandbox, sqliteFile } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import Database from 'better-sqlite3'
import { createPool } from 'mysql2/promise'
import pg from 'pg'
import { describe, expect, onTestFinished, test } from 'vitest'
import { mysqlAdapter, mysqlSchema } from '../src/mysql/index.js'
import { postgresAdapter, postgresSchema } from '../src/postgres/index.js'
import { sqliteAdapter } from '../src/sqlite/index.js'
import { ANY, commitOf, named, namesIn } from './scenarios.js'

const KEY = Key.of('Post', 7)
const NEEDS_UPGRADE = { code: 'UNSUPPORTED', message: expect.stringContaining('migrate') }

const DATABASES = {
  sqlite: {
    place: sqliteFile,
    adapter: (path, table) => sqliteAdapter({ path, table }),
    connect(path) {
      const database = new Database(path)
      const query = async (sql) => (/^SELECT/.test(sql) ? database.prepare(sql).all() : database.exec(sql))
      return { query, end: async () => database.close() }
    },
    bytes: (hex) => `x'${hex}'`,
    format1: (table) => [
      `CREATE TABLE ${table} (id BLOB NOT NULL PRIMARY KEY, kind BLOB NOT NULL, label TEXT NOT NULL, version TEXT NOT NULL, value TEXT NOT NULL)`,
      `CREATE INDEX ${table}_by_kind ON ${table} (kind, id)`,
    ],
  },
  postgres: {
    place: () => sandbox('postgres'),
    adapter: (url, table) => postgresAdapter({ url, table }),
    connect(url) {
      const pool = new pg.Pool({ connectionString: url })
      return { query: async (sql) => (await pool.query(sql)).rows, end: () => pool.end() }
    },
    bytes: (hex) => `decode('${hex}', 'hex')`,
    format1: (table) => [
      `CREATE TABLE ${table} (id bytea PRIMARY KEY, kind bytea NOT NULL, label text NOT NULL, version text NOT NULL, value json NOT NULL)`,
      `CREATE INDEX ${table}_by_kind ON ${table} (kind, id)`,
    ],
    schema: postgresSchema,
    password: 'PASSWORD',
  },
  mysql: {
    place: () => sandbox('mysql'),
    adapter: (url, table) => mysqlAdapter({ url, table }),
    connect(uri) {
      const pool = createPool({ uri })
      return { query: async (sql) => (await pool.query(sql))[0], end: () => pool.end() }
    },
    bytes: (hex) => `x'${hex}'`,
    format1: (table) => [
      `CREATE TABLE ${table} (id VARBINARY(2048) NOT NULL PRIMARY KEY, kind VARBINARY(255) NOT NULL, label TEXT NOT NULL,
        version VARBINARY(32) NOT NULL, value LONGTEXT NOT NULL, INDEX by_kind (kind, id)) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin`,
    ],
    schema: mysqlSchema,
    password: 'IDENTIFIED BY',
  },
}

function declareTests(database) {
  const bytes = (data) => database.bytes(Buffer.from(data).toString('hex'))

  function setUp() {
    const { url, name: table, dispose } = database.place()
    const { query, end } = database.connect(url)
    onTestFinished(() => end().then(dispose))
    function open(address = url) {
      const adapter = database.adapter(address, table)
      onTestFinished(() => adapter.close())
      return adapter
    }
    return { url, table, query, open }
  }

  async function inFormat1() {
    const place = setUp()
    const { table, query } = place
    for (const sql of database.format1(table)) await query(sql)
    await query(`INSERT INTO ${table} VALUES (${bytes([0])}, ${bytes([0])}, 'format', '', '1'),
      (${bytes(KEY.pack())}, ${bytes('/Post')}, '${KEY}', 'first', '{"title":"Hello"}')`)
    return place
  }

  async function expectUpgraded(adapter) {
    expect(await adapter.get([KEY], ANY)).toMatchObject([{ data: '{"title":"Hello"}', version: 'first' }])
    await adapter.fence(2)
    await expect(adapter.get([KEY], { catalog: 1 })).rejects.toThrow(/catalog has changed/)
    const write = { ...named(KEY, 'a'), expires: 5, details: 'more' }
    expect(await adapter.commit(commitOf({ atomic: true, writes: [write] }))).toBe('ok')
    expect([await namesIn(adapter), await adapter.get([KEY], ANY)]).toMatchObject([
      ['a'],
      [{ expires: 5, details: 'more' }],
    ])
    expect(await adapter.upgrade()).toBeUndefined()
  }

  test.for(['DROP TABLE #', 'DROP TABLE #_entries', 'DELETE FROM #', 'DELETE FROM #_entries'])(
    'after %s, the store is refused, and is not made whole again in silence',
    async (damage) => {
      const { table, query, open } = setUp()
      await createStore(open()).put(KEY, 1)
      await query(damage.replace('#', table))
      const refusal = { retryable: false, message: expect.stringMatching(/two tables, .*_entries/) }
      await expect(createStore(open()).has(KEY)).rejects.toMatchObject(refusal)
      await expect(createStore(open()).migrate()).rejects.toMatchObject(refusal)
    },
  )

  test('a backfill removes the entries of an entity that was deleted by hand', async () => {
    const { table, query, open } = setUp()
    const adapter = open()
    await adapter.commit(commitOf({ writes: [named(KEY, 'stray'), named(Key.of('Post', 8), 'kept')] }))
    await query(`DELETE FROM ${table} WHERE label = '${KEY}'`)
    const backfills = [{ key: KEY, indexes: [1], entries: [] }]
    await adapter.commit(commitOf({ checks: [{ key: KEY, expected: false }], backfills }))
    expect([await namesIn(adapter), await adapter.exists([KEY], ANY)]).toEqual([['kept'], [false]])
  })

  test('an index of values that are too large for one page gives each once, in pages that fit', async () => {
    const adapter = setUp().open()
    const sizes = [10, 3000, 10, 3000, 3000, 10, 10]
    const writes = sizes.map((size, i) => ({ ...named(Key.of('A', i + 1), `${i}`), data: `"${'x'.repeat(size)}"` }))
    await adapter.commit(commitOf({ writes }))
    const pages = []
    for (let [start, more] = ['0', true]; more; ) {
      const range = { namespace: '', index: 1, start, end: '9', reverse: false }
      const page = await adapter.scanIndex(range, { ...ANY, limit: 100, maxBytes: 5000, values: true })
      pages.push(page.rows.map(({ row }) => row.data.length - 2))
      ;[start, more] = [`${page.rows.at(-1).name} `, page.more]
    }
    expect(pages).toEqual([sizes.slice(0, 4), sizes.slice(4)])
  })

  test('format 1 is refused until an upgrade has finished, and then the same adapter works', async () => {
    const { table, query, open } = await inFormat1()
    const waiting = open()
    await expect(waiting.get([KEY], ANY)).rejects.toMatchObject(NEEDS_UPGRADE)
    // This one is killed before it finishes.
    await open().upgrade()
    await expect(waiting.commit(commitOf({ writes: [named(KEY)] }))).rejects.toMatchObject(NEEDS_UPGRADE)
    await (await open().upgrade()).finish()
    expect(await query(`SELECT kind FROM ${table} WHERE label = 'KEY(Post, 7)'`)).toHaveLength(1)
    await expectUpgraded(waiting)
  })

  test('once the layout is converted, the statements of release 2 fail', async () => {
    const { table, query, open } = await inFormat1()
    await open().upgrade()
    const id = bytes(KEY.pack())
    for (const sql of [
      `SELECT value FROM ${table} WHERE id = ${id}`,
      `DELETE FROM ${table} WHERE id = ${id}`,
      `INSERT INTO ${table} (id, kind, label, version, value) VALUES (${bytes([9])}, ${id}, '', '', '0')`,
      ...(database === DATABASES.postgres
        ? [
            `SELECT 1 FROM unnest(ARRAY[${id}]) AS wanted (id), LATERAL (SELECT 1 FROM ${table} WHERE id = wanted.id) AS found`,
          ]
        : []),
    ])
      await expect(query(sql)).rejects.toThrow(/column|operator/)
  })

  test('several upgrades run at once', async () => {
    const { open } = await inFormat1()
    await Promise.all([1, 2, 3, 4].map(async () => (await open().upgrade())?.finish()))
    await expectUpgraded(open())
  })

  test('a table of format 1 that was never written to is upgraded too', async () => {
    const { table, query, open } = setUp()
    for (const sql of database.format1(table)) await query(sql)
    const Post = kind('Post', { id: 'integer', unique: { slug: ['slug'] } })
    const store = createStore(open(), { kinds: [Post] })
    await store.migrate()
    await store.put(KEY, { slug: 'a' })
    expect(await store.findUnique(Post, 'slug', 'a')).toMatchObject({ key: KEY })
  })

  test("a table of the user's under the name of the second stops the upgrade before it changes the first", async () => {
    const { table, query, open } = await inFormat1()
    await query(`CREATE TABLE ${table}_entries (other INTEGER)`)
    await expect(open().upgrade()).rejects.toMatchObject({ retryable: false })
    expect(await query(`SELECT id FROM ${table}`)).toHaveLength(2)
  })

  test("a rule of the user's on the table fails only the transaction that breaks it", async () => {
    const { table, query, open } = setUp()
    const store = createStore(open())
    const at = (id) => Key.of('A', id)
    await store.put(at(1), 1)
    await query(
      database.schema
        ? `ALTER TABLE ${table} ADD CHECK (label <> '${at(13)}')`
        : `CREATE TRIGGER rule BEFORE INSERT ON ${table} WHEN new.value = '13' BEGIN SELECT RAISE(ABORT, 'no'); END`,
    )
    const outcomes = await Promise.allSettled([12, 13, 14].map((id) => store.transaction((tx) => tx.put(at(id), id))))
    expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled'])
    expect([await store.getMany([12, 13, 14].map(at)), await store.count()]).toEqual([[12, undefined, 14], 3])
  })

  if (!database.schema) return

  test('an upgrade goes on from one that was killed once it had made the second table', async () => {
    const { table, query, open } = await inFormat1()
    await query(database.schema(table)[0])
    await expect(open().get([KEY], ANY)).rejects.toMatchObject(NEEDS_UPGRADE)
    await (await open().upgrade()).finish()
    await expectUpgraded(open())
  })

  test('a role that may not alter the table is told the statements, and finishes once they have been run', async () => {
    const { url, table, query, open } = await inFormat1()
    await query(`CREATE USER ${table} ${database.password} 'limited'`)
    onTestFinished(() =>
      query(`DROP TABLE IF EXISTS ${table}, ${table}_entries`).then(() => query(`DROP USER ${table}`)),
    )
    const grant = (name) => query(`GRANT SELECT, INSERT, UPDATE, DELETE ON ${name} TO ${table}`)
    await grant(table)
    const adapter = open(Object.assign(new URL(url), { username: table, password: 'limited' }).href)
    const error = await adapter.upgrade().catch((caught) => caught)
    expect(error).toMatchObject({ retryable: false, message: expect.stringContaining('administrator') })
    for (const sql of error.message.split('\n').slice(1)) await query(sql)
    await expect(adapter.upgrade()).rejects.toMatchObject({
      retryable: false,
      message: expect.stringContaining('_entries'),
    })
    await grant(`${table}_entries`)
    await (await adapter.upgrade()).finish()
    await expectUpgraded(adapter)
  })
}

describe('SQLite', () => declareTests(DATABASES.sqlite))
for (const backend of ['postgres', 'mysql']) describeOn(backend, () => declareTests(DATABASES[backend]))
