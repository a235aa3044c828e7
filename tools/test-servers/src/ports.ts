import { randomInt } from 'node:crypto'
import { createServer } from 'node:net'

/** A port that was given out looks free until its server has started. */
const given = new Set<number>()

/**
 * A free loopback port. It is from below the range that the system gives to outgoing connections, one of which could
 * otherwise take it before the server starts, or while it restarts.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(20_000, 32_000)
    if (given.has(port)) continue
    given.add(port)
    const server = createServer()
    const free = await new Promise<boolean>((resolve) => {
      server.once('error', () => resolve(false)).listen(port, '127.0.0.1', () => server.close(() => resolve(true)))
    })
    if (free) return port
  }
}
