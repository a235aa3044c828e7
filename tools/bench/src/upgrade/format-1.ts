// Writes a store as release 2 left it: members with a unique name and an index of their team.

import { createHash } from 'node:crypto'
import { Key } from '@keytree/key-core'
import { bookkeepingKey, pathText } from '@keytree/key-core/adapter'
import { Redis } from 'ioredis'
import { MongoClient } from 'mongodb'
import { createPool } from 'mysql2/promise'
import pg from 'pg'
import type { Address, BackendName } from '../places.js'
import { openSqlite } from '../sqlite.js'
import { memberOf } from './members.js'

const VERSION = 'handwritten00'
const BATCH = 2000

type Entity = readonly [key: Key, value: unknown]
type SqlRow = [id: Buffer, kind: Buffer, label: string, version: string, value: string]

/** It makes the empty store when it opens. */
interface Writer extends AsyncDisposable {
  write(entities: readonly Entity[]): unknown
}

function declared(sort: string, name: string, property: string): { header: string; list: unknown[] } {
  const list = [false, false, [property, false]]
  const hash = createHash('sha256').update(JSON.stringify(list)).digest('base64url').slice(0, 11)
  return { header: `!Member!${sort}!${name}!${hash}`, list }
}

const [NAME, BY_TEAM] = [declared('unique', 'name', 'name'), declared('indexes', 'byTeam', 'team')]

function entitiesOf(id: number): Entity[] {
  const [key, member] = [Key.of('Member', id), memberOf(id)]
  const holder = `#${pathText(key)}`
  return [
    [key, member],
    [bookkeepingKey('', NAME.header, `e${member.name}!`), holder],
    [bookkeepingKey('', BY_TEAM.header, `e${member.team}!${holder}`), null],
  ]
}

const FORMAT_ROW: SqlRow = [Buffer.of(0), Buffer.of(0), 'format', '', '1']

function sqlRowOf([key, value]: Entity): SqlRow {
  return [Buffer.from(key.pack()), Buffer.from(`/${key.kind}`), `${key}`, VERSION, JSON.stringify(value)]
}

const WRITERS: Readonly<Record<BackendName, (address: Address) => Promise<Writer>>> = {
  async sqlite({ url, name }) {
    const database = openSqlite(url).exec(`PRAGMA synchronous = OFF;
      CREATE TABLE "${name}" (id BLOB NOT NULL PRIMARY KEY, kind BLOB NOT NULL, label TEXT NOT NULL, version TEXT NOT NULL, value TEXT NOT NULL);
      CREATE INDEX "${name}_by_kind" ON "${name}" (kind, id)`)
    const insert = database.prepare(`INSERT INTO "${name}" VALUES (?, ?, ?, ?, ?)`)
    insert.run(FORMAT_ROW)
    return {
      write: database.transaction((entities: readonly Entity[]) => entities.map((each) => insert.run(sqlRowOf(each)))),
      [Symbol.asyncDispose]: async () => void database.close(),
    }
  },

  async postgres({ url, name }) {
    const pool = new pg.Pool({ connectionString: url })
    await pool.query(`
      CREATE TABLE ${name} (id bytea PRIMARY KEY, kind bytea NOT NULL, label text NOT NULL, version text NOT NULL, value json NOT NULL);
      CREATE INDEX ${name}_by_kind ON ${name} (kind, id)`)
    const insert = (rows: readonly SqlRow[]) =>
      pool.query(
        `INSERT INTO ${name} SELECT * FROM unnest($1::bytea[], $2::bytea[], $3::text[], $4::text[], $5::json[])`,
        FORMAT_ROW.map((_, column) => rows.map((row) => row[column])),
      )
    await insert([FORMAT_ROW])
    return { write: (entities) => insert(entities.map(sqlRowOf)), [Symbol.asyncDispose]: () => pool.end() }
  },

  async mysql({ url, name }) {
    const pool = createPool(url)
    await pool.query(`CREATE TABLE ${name} (id varbinary(2048) NOT NULL PRIMARY KEY, kind varbinary(255) NOT NULL,
      label text NOT NULL, version varbinary(32) NOT NULL, value longtext NOT NULL, KEY by_kind (kind, id))
      ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin ROW_FORMAT=DYNAMIC`)
    const insert = (rows: readonly SqlRow[]) => pool.query(`INSERT INTO ${name} VALUES ?`, [rows])
    await insert([FORMAT_ROW])
    return { write: (entities) => insert(entities.map(sqlRowOf)), [Symbol.asyncDispose]: () => pool.end() }
  },

  async mongodb({ url, name }) {
    const client = new MongoClient(url)
    const collection = client.db().collection<{ _id: string; value: unknown }>(name)
    await collection.createIndex({ kind: 1, _id: 1 })
    await collection.insertOne({ _id: '!format', value: 1 })
    const documentOf = ([key, value]: Entity) => ({
      _id: `/${pathText(key)}`,
      kind: `/${key.kind}`,
      version: VERSION,
      value,
    })
    return {
      write: (entities) => collection.insertMany(entities.map(documentOf)),
      [Symbol.asyncDispose]: () => client.close(),
    }
  },

  async redis({ url, name }) {
    const [redis, base] = [new Redis(url), `${name}:{@}:`]
    await redis.set(`${name}:{meta}:format`, 1)
    await redis.sadd(`${name}:{meta}:namespaces`, '')
    async function write(entities: readonly Entity[]): Promise<void> {
      for (const kind of new Set(entities.map(([key]) => key.kind))) {
        const ofKind = entities.filter(([key]) => key.kind === kind)
        const members = ofKind.flatMap(([key]) => [0, pathText(key)])
        const fields = ofKind.flatMap(([key, value]) => [pathText(key), `${VERSION} ${JSON.stringify(value)}`])
        await redis.call('hset', [`${base}values`, ...fields])
        for (const set of ['paths', `kind:${kind}`]) await redis.call('zadd', [base + set, ...members])
        await redis.sadd(`${base}kinds`, kind)
      }
    }
    return { write, [Symbol.asyncDispose]: async () => redis.disconnect() }
  },
}

/** Fills an empty place with the members from 1 to `count`, their entries, and the record that those are built. */
export async function writeFormat1(backend: BackendName, address: Address, count: number): Promise<void> {
  await using writer = await WRITERS[backend](address)
  const parts = Object.fromEntries([NAME, BY_TEAM].map(({ header, list }) => [header, { level: 0, list }]))
  await writer.write([[bookkeepingKey('', 'built', 'Member!'), JSON.stringify({ parts })]])
  for (let done = 0; done < count; done += BATCH) {
    const ids = Array.from({ length: Math.min(BATCH, count - done) }, (_, i) => done + i + 1)
    await writer.write(ids.flatMap(entitiesOf))
  }
}
