// An issue tracker. KEYTREE_STORE is the URL of its store, and PORT is where it listens.

import { mkdir } from 'node:fs/promises'
import { startTracker } from './server.js'

const { KEYTREE_STORE, PORT } = process.env

try {
  const port = Number(PORT || 3000)
  if (!Number.isInteger(port) || port < 0 || port > 65_535) throw new Error('PORT is a number from 0 to 65535.')
  if (!KEYTREE_STORE) await mkdir('.cache', { recursive: true })

  const tracker = await startTracker(KEYTREE_STORE || 'sqlite:.cache/tracker.db', port)
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, tracker.close)
  console.log(`The tracker is at ${tracker.url}`)
} catch (error) {
  console.error(`The tracker did not start. ${error instanceof Error ? error.message : error}`)
  process.exitCode = 1
}
