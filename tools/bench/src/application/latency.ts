import { fork } from 'node:child_process'
import { once } from 'node:events'
import { type AddressInfo, connect, createServer } from 'node:net'
import { median, type Result } from '../measure.js'
import type { Address } from '../places.js'

const DELAY = 2

interface DelayingProxy extends Disposable {
  readonly port: number
}

async function startProxy(target: string): Promise<DelayingProxy> {
  const child = fork(new URL('proxy.js', import.meta.url), [target, `${DELAY}`])
  const [port] = await once(child, 'message')
  return { port, [Symbol.dispose]: () => void child.kill() }
}

/** The same place, behind a proxy that adds to each round trip. */
export async function distant({ url, name, storeUrl }: Address): Promise<Address & Disposable> {
  const { host } = new URL(url)
  const proxy = await startProxy(host)
  const moved = (each: string) => each.replace(host, `127.0.0.1:${proxy.port}`)
  return { url: moved(url), name, storeUrl: moved(storeUrl), [Symbol.dispose]: proxy[Symbol.dispose] }
}

async function roundTrip(port: number): Promise<number> {
  const socket = connect({ host: '127.0.0.1', port, noDelay: true })
  const times: number[] = []
  while (times.length < 101) {
    const start = performance.now()
    socket.write('.')
    await once(socket, 'data')
    times.push(performance.now() - start)
  }
  socket.destroy()
  return median(times)
}

/** What such a proxy really adds, by an echo through it and one without it. */
export async function addedLatency(work: string): Promise<Result> {
  const echo = createServer({ noDelay: true }, (socket) => socket.pipe(socket))
  await once(echo.listen(0, '127.0.0.1'), 'listening')
  const { port } = echo.address() as AddressInfo
  using proxy = await startProxy(`127.0.0.1:${port}`)
  const added = (await roundTrip(proxy.port)) - (await roundTrip(port))
  echo.close()
  return { work, against: 'the setting', ours: added, theirs: DELAY, unit: ' ms', ratio: DELAY / added }
}
