// Loads a fixture with each backend's own driver. In a fixture, {store} stands for the store's name.

import { Datastore, v1 } from '@google-cloud/datastore'
import Database from 'better-sqlite3'
import { Redis } from 'ioredis'
import { BSON, MongoClient } from 'mongodb'
import { createConnection } from 'mysql2/promise'
import pg from 'pg'

/** `connect` gives `[query, close]`, and `mark` the placeholder of a parameter. */
function sql(connect, mark = () => '?') {
  return {
    async load({ url, name }, { schema, rows }) {
      const [query, close] = await connect(url)
      const values = rows.map(({ id, kind, label, version, value }) => [
        ...[id, kind].map((hex) => Buffer.from(hex, 'hex')),
        label,
        version,
        value,
      ])
      const marks = values.map((row, i) => `(${row.map((_, at) => mark(i * row.length + at + 1))})`)
      try {
        for (const statement of schema) await query(statement.replaceAll('{store}', name))
        await query(`INSERT INTO ${name} VALUES ${marks}`, values.flat())
      } finally {
        await close()
      }
    },
  }
}

const sqlite = sql(async (path) => {
  const database = new Database(path)
  return [(text, parameters = []) => database.prepare(text).run(parameters), () => database.close()]
})

const postgres = sql(
  async (connectionString) => {
    const pool = new pg.Pool({ connectionString })
    return [(text, parameters) => pool.query(text, parameters), () => pool.end()]
  },
  (position) => `$${position}`,
)

const mysql = sql(async (url) => {
  const connection = await createConnection(url)
  return [(text, parameters) => connection.query(text, parameters), () => connection.end()]
})

const onRedis = (work) => (place, data) => {
  const client = new Redis(place.url)
  return work(client, place.name, data).finally(() => client.quit())
}

const redis = {
  load: onRedis((client, name, commands) =>
    Promise.all(commands.map(([command, key, ...args]) => client.call(command, key.replace('{store}', name), ...args))),
  ),
  age: onRedis(async (client, name) => {
    const key = `${name}:{@}:values`
    await client.restore(key, 0, await client.dumpBuffer(key), 'REPLACE', 'IDLETIME', 3600)
  }),
}

const inCollection = (work) => (place, data) => {
  const client = new MongoClient(place.url)
  return work(client.db().collection(place.name), data).finally(() => client.close())
}

const mongodb = {
  load: inCollection(async (collection, { indexes, documents }) => {
    for (const key of indexes) await collection.createIndex(key)
    await collection.insertMany(BSON.EJSON.deserialize(documents, { relaxed: false }))
  }),
  age: inCollection((collection) => collection.updateOne({ _id: '!format' }, { $set: { outwaited: true } })),
}

const datastore = {
  async load({ storeUrl }, entities) {
    const [, projectId, apiEndpoint] = /\/\/([^?]+).*=(.*)/.exec(storeUrl)
    const client = new v1.DatastoreClient(new Datastore({ projectId, apiEndpoint }).options)
    const placed = JSON.parse(JSON.stringify(entities).replaceAll('{store}', projectId))
    const mutations = placed.map((upsert) => ({ upsert }))
    await client.commit({ projectId, mode: 'NON_TRANSACTIONAL', mutations }).finally(() => client.close())
  },
}

/** `age` tells an upgrade that no old program has used the store for a minute, so that it does not wait for one. */
export const RAW = { sqlite, postgres, mysql, redis, mongodb, datastore }
