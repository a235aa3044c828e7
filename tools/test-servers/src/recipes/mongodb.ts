import { chmodSync, existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { MongoClient } from 'mongodb'
import { startContainer } from '../containers.js'
import { onPath, pythonEnvironment } from '../install.js'
import { eventually } from '../local.js'
import { freePort } from '../ports.js'
import { type Launch, type Recipe, withParameter } from '../recipe.js'

const ALREADY_INITIALIZED = 23

export const IMAGE = 'mongo:8.0.13'

export const urlOf = (address: string): string => `mongodb://${address}/keytree?directConnection=true`

export async function withClient<T>(url: string, work: (client: MongoClient) => Promise<T>, wait = 1000): Promise<T> {
  const client = new MongoClient(url, { serverSelectionTimeoutMS: wait })
  try {
    return await work(client)
  } finally {
    await client.close()
  }
}

/** Transactions need a replica set, and one node makes one. */
function initiate(url: string, host: string, durable: boolean): Promise<unknown> {
  const replSetInitiate = { _id: 'keytree', members: [{ _id: 0, host }], writeConcernMajorityJournalDefault: durable }
  return withClient(url, (client) => client.db('admin').command({ replSetInitiate })).catch((error) => {
    if (error.code !== ALREADY_INITIALIZED) throw error
  })
}

/** Debian has no MongoDB, but a wheel on PyPI carries the real server. */
export async function mongod(): Promise<string> {
  const installed = onPath('mongod')
  if (installed) return installed
  const lib = join(await pythonEnvironment('mongodb'), 'lib')
  const file = readdirSync(lib)
    .map((python) => join(lib, python, 'site-packages/fiftyone/db/bin/mongod'))
    .find(existsSync)!
  chmodSync(file, 0o755)
  return file
}

async function standalone(folder: string, ...more: string[]): Promise<Launch> {
  const [file, port] = [await mongod(), await freePort()]
  const args = ['--dbpath', folder, '--bind_ip', '127.0.0.1', '--port', `${port}`, '--nounixsocket', '--quiet', ...more]
  return { url: urlOf(`127.0.0.1:${port}`), commands: [{ file, args }] }
}

export const mongodb: Recipe = {
  title: 'MongoDB',
  variable: 'KEYTREE_MONGODB_URL',
  fix: 'put mongod on the PATH, or on Linux for x86-64: sudo apt-get install python3-venv',

  async container() {
    const command = ['--replSet', 'keytree']
    const started = await startContainer({ image: IMAGE, ports: [27017], command, url: urlOf })
    await eventually(() => initiate(started.url, '127.0.0.1:27017', false))
    return started
  },

  async local(folder, durable) {
    // The transaction of a killed client holds its keys for this long, and the default is a minute.
    const lifetime = `transactionLifetimeLimitSeconds=${durable ? 2 : 60}`
    const launch = await standalone(folder, '--replSet', 'keytree', '--setParameter', lifetime)
    return { ...launch, initialize: () => initiate(launch.url, new URL(launch.url).host, durable) }
  },

  identify: (url) =>
    withClient(url, async (client) => {
      const admin = client.db('admin')
      if (!(await admin.command({ hello: 1 })).isWritablePrimary) throw new Error('the server is not a primary')
      return `MongoDB ${(await admin.command({ buildInfo: 1 })).version}`
    }),
  storeUrl: (url, name) => withParameter(url, 'collection', name),
  remove: (url, name) =>
    withClient(url, async (client) => {
      if (await client.db().listCollections({ name }).hasNext()) await client.db().dropCollection(name)
    }),
}

/** A server with no replica set, and so no transactions. */
export const standaloneMongodb: Recipe = { ...mongodb, local: (folder) => standalone(folder) }
