// What an administrator asks of a server about a place. A place may have several tables, whose names all start with its own.

import { Redis } from 'ioredis'
import { MongoClient } from 'mongodb'
import { createConnection, type RowDataPacket } from 'mysql2/promise'
import pg from 'pg'
import type { Address, BackendName } from './places.js'
import { openSqlite } from './sqlite.js'

/** Brings the server's statistics up to date, as it would by itself in time. */
export async function settle(backend: BackendName, address: Address): Promise<void> {
  if (backend === 'postgres' || backend === 'mysql') await BYTES[backend](address)
}

/** What a place takes with its indexes: on disk, but before compression, or in Redis's memory. */
export function bytesAt(backend: BackendName, address: Address): Promise<number> {
  return BYTES[backend](address)
}

const sum = (sizes: readonly unknown[]) => sizes.reduce<number>((total, size) => total + Number(size), 0)

const BYTES: Readonly<Record<BackendName, (address: Address) => Promise<number>>> = {
  async postgres({ url, name }) {
    const pool = new pg.Pool({ connectionString: url })
    try {
      const tables = "SELECT relname, pg_total_relation_size(oid) AS size FROM pg_class WHERE relkind = 'r'"
      const { rows } = await pool.query(`${tables} AND starts_with(relname, $1)`, [name])
      for (const { relname } of rows) await pool.query(`VACUUM ANALYZE "${relname}"`)
      return sum(rows.map(({ size }) => size))
    } finally {
      await pool.end()
    }
  },

  async mysql({ url, name }) {
    const connection = await createConnection(url)
    const sql = `SELECT table_name AS name, data_length + index_length AS size FROM information_schema.tables
      WHERE table_schema = DATABASE() AND table_type = 'BASE TABLE' AND table_name LIKE ?`
    const tables = async () => (await connection.query<RowDataPacket[]>(sql, [`${name}%`]))[0]
    try {
      for (const table of await tables()) await connection.query('ANALYZE TABLE ??', [table.name])
      return sum((await tables()).map(({ size }) => size))
    } finally {
      await connection.end()
    }
  },

  async sqlite({ url }) {
    const database = openSqlite(url)
    const pragma = (name: string) => Number(database.pragma(name, { simple: true }))
    const bytes = (pragma('page_count') - pragma('freelist_count')) * pragma('page_size')
    database.close()
    return bytes
  },

  async mongodb({ url, name }) {
    const client = new MongoClient(url)
    try {
      // The size of an index is that of its last checkpoint.
      await client.db('admin').command({ fsync: 1 })
      const sizes: number[] = []
      for await (const collection of client
        .db()
        .listCollections({ name: new RegExp(`^${name}`), type: 'collection' })) {
        const stats = client
          .db()
          .collection(collection.name)
          .aggregate([{ $collStats: { storageStats: {} } }])
        for await (const { storageStats } of stats) sizes.push(storageStats.size, storageStats.totalIndexSize)
      }
      return sum(sizes)
    } finally {
      await client.close()
    }
  },

  async redis({ url, name }) {
    const redis = new Redis(url)
    try {
      const keys = await redis.keys(`${name}:*`)
      return sum(await Promise.all(keys.map((key) => redis.memory('USAGE', key, 'SAMPLES', 0))))
    } finally {
      redis.disconnect()
    }
  },
}
