import { createStore, Key, kind } from '@keytree/key-core'
import { sandbox } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import pg from 'pg'
import { expect, onTestFinished, test, vi } from 'vitest'
import { postgresAdapter, postgresSchema } from '../src/postgres/index.js'
import {
  expectEveryCommitToBeJudged,
  expectLocksHoldAgainstPuts,
  expectOneRequestForAPage,
  indexedCalls,
  seed,
} from './scenarios.js'

const KEY = Key.of('Post', 7)
const WAITERS = 'SELECT 1 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))'

function setUp(settings = {}) {
  const { url, name: table, dispose } = sandbox('postgres')
  const pool = new pg.Pool({ connectionString: url, ...settings })
  onTestFinished(() => pool.end().then(dispose))
  return { url, table, pool }
}

/** A pool that shows each query to `before` first. */
function watched(pool, before) {
  return {
    totalCount: 0,
    async connect() {
      const client = await pool.connect()
      const query = async (config) => {
        await before(config)
        return client.query(config)
      }
      return { query, release: client.release, on: client.on.bind(client), off: client.off.bind(client) }
    },
  }
}

describeOn('postgres', () => {
  test('a commit is applied exactly if its checks hold, whichever way it takes', async () => {
    const { table, pool } = setUp()
    await expectEveryCommitToBeJudged(postgresAdapter({ client: pool, table }))
  })

  test.each([
    ['the server forgets them', (client) => client.query('DEALLOCATE ALL')],
    ['a column changes its type', (client, table) => client.query(`ALTER TABLE ${table} ALTER version TYPE varchar`)],
  ])('a busy connection prepares its statements, and calls go on when %s', async (_, disturb) => {
    const { url, table } = setUp()
    const query = vi.spyOn(pg.Client.prototype, 'query')
    onTestFinished(() => query.mockRestore())
    await using store = createStore(postgresAdapter({ url, table, poolSize: 1 }))
    await store.put(KEY, 1)
    while (!query.mock.lastCall[0].name) await store.get(KEY)
    await disturb(query.mock.contexts.at(-1), table)
    expect(await store.update(KEY, (count) => count + 1)).toBe(2)
  })

  test("a caller's pool of one connection serves overlapping transactions, and stays open", async () => {
    const { table, pool } = setUp({ max: 1 })
    const store = createStore(postgresAdapter({ client: pool, table }))
    const work = (id) =>
      store.transaction(async (tx) => {
        await tx.update(KEY, (post = { likes: 0 }) => ({ likes: post.likes + 1 }))
        await tx.put(KEY.child('Like'), id)
      })
    await Promise.all([1, 2, 3, 4].map(work))
    await store.close()
    const { rows } = await pool.query(`SELECT value ->> 'likes' AS likes FROM ${table} WHERE label = 'KEY(Post, 7)'`)
    expect(rows).toEqual([{ likes: '4' }])
  })

  test('existence checks and scans by kind, by ancestor or by both use an index', async () => {
    const { table, pool } = setUp()
    const queries = []
    const store = createStore(postgresAdapter({ client: watched(pool, (query) => queries.push(query)), table }))
    await seed(store)
    await pool.query(`VACUUM ANALYZE ${table}`)
    for (const call of indexedCalls(store)) {
      queries.length = 0
      await call()
      expect(queries).toHaveLength(1)
      const { rows } = await pool.query(`EXPLAIN ${queries[0].text}`, queries[0].values)
      const plan = rows.map((row) => row['QUERY PLAN']).join('\n')
      expect(plan).toMatch(/Index Cond: .*\bid\b/)
      expect(plan).not.toContain('Seq Scan')
    }
  })

  test('a plain put waits for a commit that has found its key absent', async () => {
    const { url, table, pool } = setUp()
    const connect = (pause) =>
      postgresAdapter({ client: watched(pool, ({ text }) => text === 'COMMIT' && pause()), table })
    await expectLocksHoldAgainstPuts(connect, (timeout) => postgresAdapter({ url, table, timeout }), 'UNAVAILABLE')
  })

  test('a write that moves an index entry, a transaction and a delete each commit in one request', async () => {
    const { table, pool } = setUp()
    const Post = kind('Post', { id: 'any', unique: { slug: ['slug'] }, indexes: { byRank: ['rank'] } })
    const queries = []
    const client = watched(pool, ({ text }) => text && queries.push(text))
    const store = createStore(postgresAdapter({ client, table }), { kinds: [Post] })
    await store.putMany([7, 300, 2 ** 52].map((id, rank) => [Post.key(id), { slug: rank, rank }]))
    const countOf = async (call) => {
      queries.length = 0
      await call()
      return queries.length
    }
    expect([
      await countOf(() => store.put(KEY, { slug: 0, rank: 5 })),
      await countOf(() => store.transaction(async (tx) => tx.put(Key.of('Copy', 1), await tx.get(KEY)))),
      // It reads the entity, and then its claim.
      await countOf(() => store.delete(KEY)),
    ]).toEqual([2, 2, 3])
  })

  test('a commit deletes a row that was stored anew while it waited for a lock', async () => {
    const { table, pool } = setUp()
    const adapter = postgresAdapter({ client: pool, table })
    const [first, second] = [Key.of('A', 1), Key.of('_keytree', 'index', '_keytree', 'entry')]
    await adapter.write([{ key: first, data: '0' }])
    const rival = await pool.connect()
    await rival.query('BEGIN')
    await rival.query(`SELECT 1 FROM ${table} WHERE id = $1 FOR UPDATE`, [first.pack()])
    const committing = adapter.commit(
      [{ key: first, expected: (await adapter.read([first]))[0].version }],
      [
        { key: first, data: '1' },
        { key: second, data: undefined },
      ],
    )
    await expect.poll(async () => (await rival.query(WAITERS)).rowCount, { interval: 5, timeout: 5000 }).toBe(1)
    await rival.query(`INSERT INTO ${table} VALUES ($1, '/_keytree', '', 'v', '0')`, [second.pack()])
    await rival.query('COMMIT').finally(() => rival.release())
    expect([await committing, await adapter.exists([first, second])]).toEqual([true, [true, false]])
  })

  test('a page of siblings from an index takes one request', async () => {
    const { table, pool } = setUp()
    await expectOneRequestForAPage((note) => postgresAdapter({ client: watched(pool, note), table }))
  })

  test('serialization failures under a stricter default isolation are retried', async () => {
    const { table, pool } = setUp({ options: '-c default_transaction_isolation=serializable -c bytea_output=escape' })
    const stores = [1, 2, 3, 4].map(() => createStore(postgresAdapter({ client: pool, table })))
    await Promise.all(stores.map((store) => store.has(KEY)))
    for (let i = 0; i < 25; i++) await Promise.all(stores.map((store) => store.put(Key.of('A\\', 'é'), i)))
    expect((await stores[0].page()).entries).toMatchObject([{ key: Key.of('A\\', 'é'), value: 24 }])
  })

  test('under a stricter default isolation, a commit is not failed by a rival that only rewrites its guard', async () => {
    const { table, pool } = setUp({ options: '-c default_transaction_isolation=serializable' })
    const adapter = postgresAdapter({ client: pool, table })
    const writes = (data) => [KEY, Key.of('_keytree', 'guards', '_keytree', '0-0')].map((key) => ({ key, data }))
    await adapter.write(writes('0'))
    const [{ version }] = await adapter.read([KEY])
    const rival = await pool.connect()
    await rival.query(`BEGIN; UPDATE ${table} SET version = 'other' WHERE kind = '/_keytree'`)
    const committing = adapter.commit([{ key: KEY, expected: version }], writes('1'))
    await expect.poll(async () => (await rival.query(WAITERS)).rowCount, { interval: 5, timeout: 5000 }).toBe(1)
    await rival.query('COMMIT').finally(() => rival.release())
    expect([await committing, (await adapter.read([KEY]))[0].data]).toEqual([true, '1'])
  })

  test("a rule of the user's on deletes is applied, and fails no commit", async () => {
    const { table, pool } = setUp({ max: 1 })
    const store = createStore(postgresAdapter({ client: pool, table }))
    await store.put(KEY, 1)
    await pool.query(`CREATE TEMPORARY TABLE deleted (label text);
      CREATE RULE log AS ON DELETE TO ${table} DO ALSO INSERT INTO deleted VALUES (old.label)`)
    await store.transaction(async (tx) => (await tx.has(KEY)) && tx.delete(KEY))
    expect([await store.has(KEY), (await pool.query('TABLE deleted')).rows]).toEqual([false, [{ label: `${KEY}` }]])
  })

  test('a deadlock is retried', async () => {
    const { table, pool } = setUp()
    const store = createStore(postgresAdapter({ client: pool, table }))
    const keys = await store.putMany([1, 2].map((id) => [Key.of('A', id), 0]))
    const rival = await pool.connect()
    const lock = (key) => rival.query(`SELECT 1 FROM ${table} WHERE id = $1 FOR UPDATE`, [key.pack()])
    await rival.query("BEGIN; SET LOCAL deadlock_timeout = '1min'")
    await lock(keys[1])
    const writing = store.putMany(keys.map((key) => [key, 1]))
    await expect.poll(async () => (await rival.query(WAITERS)).rowCount, { interval: 5, timeout: 5000 }).toBe(1)
    await lock(keys[0])
    await rival.query('COMMIT').finally(() => rival.release())
    expect(await store.getMany(await writing)).toEqual([1, 1])
  })

  test('a role with no right to create works once a migration has made the table', async () => {
    const { url, table, pool } = setUp()
    await pool.query(`CREATE ROLE ${table} LOGIN PASSWORD 'limited'`)
    onTestFinished(() => pool.query(`DROP OWNED BY ${table}; DROP ROLE ${table}`))
    const limited = Object.assign(new URL(url), { username: table, password: 'limited' }).href
    await using store = createStore(postgresAdapter({ url: limited, table }))
    await expect(store.put(KEY, 1)).rejects.toMatchObject({
      message: expect.stringMatching(/permission denied/),
      retryable: false,
    })
    for (const sql of postgresSchema(table)) await pool.query(sql)
    await pool.query(`GRANT SELECT, INSERT, UPDATE, DELETE ON ${table} TO ${table}`)
    expect(await store.get(await store.transaction((tx) => tx.put(Key.of('Post'), 1)))).toBe(1)
  })

  test('a bad table name, or a lone client, is refused', () => {
    expect(() => postgresSchema('a"; DROP TABLE b')).toThrow(/not a table name/)
    expect(() => postgresAdapter({ client: new pg.Client() })).toThrow(/Pool/)
  })
})
