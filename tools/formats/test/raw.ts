// Dumps and loads a store with each backend's own driver. In a dump, {store} stands for the store's name.

import { Datastore, v1 } from '@google-cloud/datastore'
import Database from 'better-sqlite3'
import { Redis } from 'ioredis'
import { BSON, MongoClient } from 'mongodb'
import { createConnection } from 'mysql2/promise'
import pg from 'pg'

const ROWS = (table) => `SELECT id, kind, label, version, value FROM ${table} ORDER BY id`

/** `connect` gives `[query, close]`, and `mark` the placeholder of a parameter. */
function sql(connect, schemaOf, mark = () => '?') {
  const using = (work) => async (place, dump) => {
    const [query, close] = await connect(place)
    return work(query, place.name, dump).finally(close)
  }
  return {
    dump: using(async (query, table) => ({
      schema: (await schemaOf(query, table)).map((statement) => statement.replaceAll(table, '{store}')),
      rows: (await query(ROWS(table))).map((row) => ({
        ...row,
        id: row.id.toString('hex'),
        kind: row.kind.toString('hex'),
        version: `${row.version}`,
      })),
    })),
    load: using(async (query, table, { schema, rows }) => {
      for (const statement of schema) await query(statement.replaceAll('{store}', table))
      for (const { id, kind, label, version, value } of rows) {
        const parameters = [Buffer.from(id, 'hex'), Buffer.from(kind, 'hex'), label, version, value]
        await query(`INSERT INTO ${table} VALUES (${parameters.map((_, i) => mark(i + 1))})`, parameters)
      }
    }),
  }
}

const sqlite = sql(
  async ({ url }) => {
    const database = new Database(url)
    const query = async (text, parameters = []) =>
      database.prepare(text)[text.startsWith('SELECT') ? 'all' : 'run'](parameters)
    return [query, () => database.close()]
  },
  async (query) => (await query('SELECT sql FROM sqlite_schema WHERE sql NOT NULL')).map((row) => row.sql),
)

const postgres = sql(
  async ({ url }) => {
    const pool = new pg.Pool({
      connectionString: url,
      types: { getTypeParser: (type) => (type === 17 ? pg.types.getTypeParser(17) : String) },
    })
    return [async (text, parameters) => (await pool.query(text, parameters)).rows, () => pool.end()]
  },
  async (_, table) => (await import('@keytree/adapter-sql/postgres')).postgresSchema(table),
  (position) => `$${position}`,
)

const mysql = sql(
  async ({ url }) => {
    const connection = await createConnection(url)
    return [async (text, parameters) => (await connection.query(text, parameters))[0], () => connection.end()]
  },
  async (query, table) => [(await query(`SHOW CREATE TABLE ${table}`))[0]['Create Table']],
)

const redis = {
  async dump({ url, name }) {
    const client = new Redis(url)
    const commands = []
    for (const key of (await client.keys(`${name}:*`)).filter((each) => !each.includes(':receipts:')).sort()) {
      const [command, read] = {
        string: ['SET', async () => [await client.get(key)]],
        hash: [
          'HSET',
          () => client.call('HGETALL', key).then((all) => (Array.isArray(all) ? all : Object.entries(all).flat())),
        ],
        set: ['SADD', () => client.smembers(key)],
        zset: ['ZADD', async () => (await client.zrange(key, 0, -1)).flatMap((member) => ['0', member])],
      }[await client.type(key)]
      commands.push([command, key.replace(name, '{store}'), ...(await read())])
    }
    await client.quit()
    return commands
  },
  async load({ url, name }, commands) {
    const client = new Redis(url)
    for (const [command, key, ...args] of commands) await client.call(command, key.replace('{store}', name), ...args)
    await client.quit()
  },
}

const inCollection =
  (work) =>
  async ({ url, name }, dump) => {
    const client = new MongoClient(url)
    return work(client.db().collection(name), dump).finally(() => client.close())
  }

const mongodb = {
  dump: inCollection(async (collection) => ({
    indexes: (await collection.indexes()).map(({ key }) => key),
    documents: BSON.EJSON.serialize(await collection.find({}, { promoteValues: false }).toArray(), { relaxed: false }),
  })),
  load: inCollection(async (collection, { indexes, documents }) => {
    for (const key of indexes) await collection.createIndex(key)
    await collection.insertMany(BSON.EJSON.deserialize(documents, { relaxed: false }))
  }),
}

const inProject =
  (work) =>
  async ({ storeUrl }, dump) => {
    const [, projectId, apiEndpoint] = /\/\/([^?]+).*=(.*)/.exec(storeUrl)
    const client = new v1.DatastoreClient(new Datastore({ projectId, apiEndpoint }).options)
    return work(client, projectId, dump).finally(() => client.close())
  }

const datastore = {
  dump: inProject(async (client, projectId) => {
    const entities = []
    for (const namespaceId of ['', 'acme']) {
      for (let startCursor: Uint8Array | undefined; ; ) {
        const query = { startCursor, limit: { value: 100 } }
        const [{ batch }] = await client.runQuery({ projectId, partitionId: { namespaceId }, query })
        if (batch.entityResults.length === 0) break
        entities.push(...batch.entityResults.map(({ entity }) => entity))
        startCursor = batch.endCursor
      }
    }
    const plain = (name, value) => {
      if (name === 'doubleValue') return Object.is(value, -0) ? '-0' : `${value}`
      if (name === 'blobValue') return Buffer.from(value).toString('base64')
      const implied =
        /^(?:valueType|idType)$/.test(name) ||
        (/^(?:meaning|excludeFromIndexes|key|databaseId|namespaceId)$/.test(name) && !value)
      return implied ? undefined : value
    }
    return JSON.parse(JSON.stringify(entities, plain).replaceAll(projectId, '{store}'))
  }),
  load: inProject((client, projectId, entities) => {
    const mutations = JSON.parse(JSON.stringify(entities).replaceAll('{store}', projectId)).map((upsert) => ({
      upsert,
    }))
    return client.commit({ projectId, mode: 'NON_TRANSACTIONAL', mutations })
  }),
}

export const RAW = { sqlite, postgres, mysql, redis, mongodb, datastore }
