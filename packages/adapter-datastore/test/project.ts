import { Datastore, v1 } from '@google-cloud/datastore'
import { createStore, Key } from '@keytree/key-core'
import { datastoreServer, sandbox } from '@keytree/test-servers'
import { onTestFinished, vi } from 'vitest'
import { datastoreAdapter } from '../src/index.js'

export const SERVER = await datastoreServer()
export const KEY = Key.of('Post', 7)

/** A new project, with Google's plain client and the means to see and set the entity at KEY as Datastore has it. */
export function plainProject(prefix = '', url = undefined) {
  const [, name, emulator] = /\/\/([^?]+).*=(.*)/.exec(sandbox('datastore', url).storeUrl)
  const project = prefix + name
  const { options } = new Datastore({ projectId: project, apiEndpoint: emulator })
  const client = new v1.DatastoreClient({ ...options, universeDomain: 'googleapis.com' })
  onTestFinished(() => client.close())
  const key = { partitionId: { projectId: project }, path: [{ kind: 'Post', id: 7 }] }
  const commit = (upsert) => client.commit({ projectId: project, mode: 'NON_TRANSACTIONAL', mutations: [{ upsert }] })
  return {
    project,
    emulator,
    client,
    key,
    commit,
    setRaw: (properties) => commit({ key, properties }),
    raw: async () => (await client.lookup({ projectId: project, keys: [key] }))[0].found[0].entity.properties,
  }
}

/** The same, with a store on that client. */
export function setUp(options = {}, prefix = '', url = undefined) {
  const plain = plainProject(prefix, url)
  const store = createStore(datastoreAdapter({ client: plain.client, project: plain.project, ...options }))
  onTestFinished(() => store.close())
  return { ...plain, store }
}

/** The same, with an adapter that is called as a store would call it. */
export function setUpAdapter(options = {}) {
  const plain = plainProject()
  function connect() {
    const adapter = datastoreAdapter({ client: plain.client, project: plain.project, ...options })
    onTestFinished(() => adapter.close())
    const send = (parts) =>
      adapter.commit({ catalog: 0, atomic: false, checks: [], ranges: [], writes: [], backfills: [], ...parts })
    const put = (key, value, entries = undefined) => ({ key, data: adapter.encode(value), entries })
    return { adapter, send, put }
  }
  return { ...plain, ...connect(), connect }
}

/** Runs `work` once, just before the first request of this method that `matches`. */
export function before(client, method, matches, work) {
  const original = Object.getPrototypeOf(client)[method].bind(client)
  let isDue = true
  return vi.spyOn(client, method).mockImplementation(async (request, options) => {
    if (isDue && matches(request)) {
      isDue = false
      await work()
    }
    return original(request, options)
  })
}

/** Whether a lookup or a commit has a key of this kind. */
export const mentions = (kind) => (request) => JSON.stringify(request).includes(`"kind":"${kind}"`)

export const requestsOf = (spy) => spy.mock.calls.map(([request]) => request)
