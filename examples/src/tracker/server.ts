// The life of a process: it opens the store, migrates, serves, sweeps, and closes.

import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { getRequestListener } from '@hono/node-server'
import { adapterFromUrl } from '@keytree/cli'
import { createStore, keySealer, type Store } from '@keytree/key-core'
import { createApp } from './app.js'
import { Invitation, Issue, Login, Secret, User } from './kinds.js'

const HOST = '127.0.0.1'
const SWEEP_MILLISECONDS = 60 * 60 * 1000
const GRACE_MILLISECONDS = 3000

export interface Tracker {
  url: string
  /** Gives the requests under way a moment to finish. */
  close(): Promise<void>
}

/** Port 0 stands for any free port. */
export async function startTracker(storeUrl: string, port: number): Promise<Tracker> {
  const store = createStore(await adapterFromUrl(storeUrl), { kinds: [User, Login, Invitation, Issue] })
  try {
    await migrate(store)
    return await serve(store, port)
  } catch (error) {
    await store.close()
    throw error
  }
}

async function migrate(store: Store): Promise<void> {
  const { upgraded, violations } = await store.migrate()
  if (upgraded > 0) console.log(`Upgraded ${upgraded} issues.`)
  for (const { error } of violations) console.warn(error.message)
}

async function serve(store: Store, port: number): Promise<Tracker> {
  // The first process to start chooses the secret, so sealed links work after a restart, and in every other process.
  const secret = await store.getOrInsert(Secret.key('links'), randomBytes(32))
  const app = createApp(store, keySealer([secret]))

  const server = createServer(getRequestListener(app.fetch))
  await once(server.listen(port, HOST), 'listening')

  // This only frees the space of the logins and invitations that have expired, so a failed sweep can wait for the next.
  const sweep = () => store.namespace('').sweep().catch(console.error)
  const sweeper = setInterval(sweep, SWEEP_MILLISECONDS)
  await sweep()

  return {
    url: `http://${HOST}:${(server.address() as AddressInfo).port}`,
    async close() {
      clearInterval(sweeper)
      // A browser may hold a connection open, with no request on it.
      setTimeout(() => server.closeAllConnections(), GRACE_MILLISECONDS).unref()
      await once(server.close(), 'close')
      await store.close()
    },
  }
}
