import { once } from 'node:events'
import { connect } from 'node:http2'

/** The servers that can stand in for Datastore. `entity-groups` is the Datastore emulator under its older rules. */
export type DatastoreServer = 'datastore' | 'entity-groups' | 'firestore' | 'front'

export interface Identity {
  readonly server: DatastoreServer
  readonly name: string
}

/** Tells the servers apart by what they answer, since a URL may name any of them. It changes nothing there. */
export async function identityAt(url: string): Promise<Identity> {
  const address = /[?&]emulator=([^&]+)/.exec(url)?.[1]
  if (!address) throw new Error('each test makes a project of its own, so the URL must name an emulator')
  const front = await frontName(address)
  if (front) return { server: 'front', name: front }

  async function accepts(method: string, request: object): Promise<boolean> {
    const response = await fetch(`http://${address}/v1/projects/keytree:${method}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(request),
      signal: AbortSignal.timeout(30_000),
    })
    const text = await response.text()
    if (response.ok || response.status === 400) return response.ok
    throw new Error(`${method} failed with ${response.status}: ${text}`)
  }

  if (!(await accepts('runQuery', { query: { kind: [{ name: '__kind__' }] } })))
    return { server: 'firestore', name: 'Firestore emulator' }
  const keys = Array.from({ length: 26 }, (_, i) => ({ path: [{ kind: 'Group', id: `${i + 1}` }] }))
  return (await accepts('lookup', { keys, readOptions: { newTransaction: { readOnly: {} } } }))
    ? { server: 'datastore', name: 'Datastore emulator' }
    : { server: 'entity-groups', name: 'Datastore emulator with entity groups' }
}

/** Any gRPC server answers a call, and only the front answers this one with a name. */
async function frontName(address: string): Promise<string> {
  const session = connect(`http://${address}`).on('error', () => {})
  try {
    const headers = { ':method': 'POST', ':path': '/keytree.Front/Name', 'content-type': 'application/grpc' }
    const call = session.request({ ...headers, te: 'trailers' }).end(Buffer.alloc(5))
    await once(call, 'response', { signal: AbortSignal.timeout(30_000) })
    return Buffer.concat(await call.toArray()).toString('utf8', 5)
  } finally {
    session.destroy()
  }
}
