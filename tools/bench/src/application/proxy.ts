// The program of a proxy that holds back each request. Its arguments are the server's `host:port` and the delay in ms.

import { type AddressInfo, connect, createServer, type Socket } from 'node:net'

const { hostname, port } = new URL(`tcp://${process.argv[2]}`)
const delay = Number(process.argv[3])
/** Timers count whole milliseconds, and spinning would take a core. So it naps this long, and then reads its sockets. */
const NAP = 0.1
const NEVER_SET = new Int32Array(new SharedArrayBuffer(4))
const held: { due: number; to: Socket; chunk: Buffer }[] = []

function release(): void {
  const left = held[0]!.due - performance.now()
  if (left > 0) Atomics.wait(NEVER_SET, 0, 0, Math.min(left, NAP))
  while (held[0] && held[0].due <= performance.now()) {
    const { to, chunk } = held.shift()!
    to.write(chunk)
  }
  if (held.length > 0) setImmediate(release)
}

const server = createServer({ noDelay: true }, (client) => {
  const upstream = connect({ host: hostname, port: Number(port), noDelay: true })
  const cut = () => [client.destroy(), upstream.destroy()]
  for (const socket of [client, upstream]) socket.on('error', cut).on('close', cut)
  client.on('data', (chunk) => {
    if (held.push({ due: performance.now() + delay, to: upstream, chunk }) === 1) setImmediate(release)
  })
  upstream.pipe(client)
})
server.listen(0, '127.0.0.1', () => process.send!((server.address() as AddressInfo).port))
process.on('disconnect', () => process.exit())
