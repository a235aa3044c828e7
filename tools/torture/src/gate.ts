import { once } from 'node:events'
import { type AddressInfo, connect, createServer, type Socket } from 'node:net'

/** A relay on loopback that can hold a chunk back. Nothing is lost: what a connection sends later waits behind it. */
export interface Gate extends AsyncDisposable {
  /** The `host:port` that stands for the server. */
  readonly address: string
}

/** Each chunk that a client sends waits for what `hold` returns. */
export async function startGate(target: string, hold: (chunk: Buffer) => Promise<unknown> | undefined): Promise<Gate> {
  const sockets = new Set<Socket>()
  const { hostname, port } = new URL(`tcp://${target}`)
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: hostname, port: Number(port), noDelay: true })
    let passed: Promise<unknown> = Promise.resolve()
    for (const socket of [client, upstream]) {
      sockets.add(socket)
      socket.on('error', () => {}).on('close', () => sockets.delete(socket))
    }
    client.on('data', (chunk) => {
      passed = Promise.all([passed, hold(chunk)]).then(() => upstream.write(chunk))
    })
    // A request that is on its way still arrives after its sender has given up.
    client.on('close', () => passed.then(() => upstream.end()))
    upstream.on('close', () => client.destroy()).pipe(client)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy()
      await once(server.close(), 'close')
    },
  }
}
