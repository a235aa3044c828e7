import assert from 'node:assert/strict'
import { KeyvMongo } from '@keyv/mongo'
import { KeyvPostgres } from '@keyv/postgres'
import KeyvRedis from '@keyv/redis'
import { KeyvSqlite } from '@keyv/sqlite'
import { createDatabase } from 'db0'
import sqliteConnector from 'db0/connectors/better-sqlite3'
import postgresConnector from 'db0/connectors/postgresql'
import { Keyv } from 'keyv'
import { MongoClient } from 'mongodb'
import pg from 'pg'
import { createStorage, type Driver, type Storage } from 'unstorage'
import db0Driver from 'unstorage/drivers/db0'
import mongodbDriver from 'unstorage/drivers/mongodb'
import redisDriver from 'unstorage/drivers/redis'
import type { User } from './data.js'
import { type BackendName, placeOn } from './places.js'

/** Keyv and unstorage, each in a place of its own on the server, and given the indexes that it does not make itself. */
export interface Peers extends AsyncDisposable {
  readonly keyv: Keyv<User>
  readonly unstorage: Storage
  settle(): Promise<unknown>
}

export async function openPeers(backend: Exclude<BackendName, 'mysql'>): Promise<Peers> {
  const [first, second] = [placeOn(backend), placeOn(backend)]
  const closers: (() => unknown)[] = []
  let settle = async (): Promise<unknown> => undefined

  async function open(): Promise<[store: object, Driver]> {
    switch (backend) {
      case 'redis':
        return [new KeyvRedis(first.url), redisDriver({ url: second.url, base: second.name })]
      case 'postgres': {
        const database = createDatabase(postgresConnector({ url: second.url }))
        const pool = new pg.Pool({ connectionString: first.url })
        settle = () => pool.query(`VACUUM ANALYZE ${first.name}, ${second.name}`)
        closers.push(
          () => database.dispose(),
          () => pool.end(),
        )
        return [
          new KeyvPostgres({ uri: first.url, table: first.name }),
          db0Driver({ database, tableName: second.name }),
        ]
      }
      case 'mongodb': {
        const client = new MongoClient(second.url)
        await client.db().collection(second.name).createIndex({ key: 1 })
        const driver = mongodbDriver({
          connectionString: second.url,
          databaseName: client.db().databaseName,
          collectionName: second.name,
        })
        closers.push(
          () => client.close(),
          () => (driver.getInstance!() as unknown as { client: MongoClient }).client.close(),
        )
        return [new KeyvMongo(first.url, { collection: first.name }), driver]
      }
      case 'sqlite': {
        const database = createDatabase(sqliteConnector({ path: second.url }))
        await database.exec('PRAGMA journal_mode = WAL')
        const store = new KeyvSqlite({ uri: `sqlite://${first.url}`, wal: true })
        // It expects rows from a statement that starts with PRAGMA, and this one has none.
        await store.query('/**/ PRAGMA synchronous = FULL')
        assert.deepEqual(await store.query('PRAGMA synchronous'), [{ synchronous: 2 }])
        return [store, db0Driver({ database })]
      }
    }
  }

  const [store, driver] = await open()
  // On Redis, its namespace is what keeps its keys apart from others.
  const keyv = new Keyv<User>({ store, namespace: first.name })
  const unstorage = createStorage({ driver })
  return {
    keyv,
    unstorage,
    settle: () => settle(),
    async [Symbol.asyncDispose]() {
      for (const close of [
        () => keyv.disconnect(),
        () => unstorage.dispose(),
        ...closers,
        first.dispose,
        second.dispose,
      ])
        await close()
    },
  }
}
