import { once } from 'node:events'
import { type AddressInfo, connect, createServer, type Socket } from 'node:net'

/**
 * `request` cuts a connection instead of passing a request on. `reply` passes it on, and cuts the connection
 * instead of passing the answer back. `strand` passes nothing more on, not even the end of the connection, as if the
 * client's machine had vanished.
 */
export type Cut = 'request' | 'reply' | 'strand'

export interface TcpProxy extends AsyncDisposable {
  /** The `host:port` that stands for the server. */
  readonly address: string
  /** Chooses the fate of each chunk that a client sends. */
  decide: (chunk: Buffer) => Cut | undefined
  /** While it is set, everything is swallowed, as by a server that has stalled. */
  silent: boolean
  /** Where new connections go. */
  target: string
  /** How many connections it has had. */
  accepted: number
}

/** A TCP proxy on loopback, to the server at `host:port`. */
export async function startProxy(target: string): Promise<TcpProxy> {
  const sockets = new Set<Socket>()

  const server = createServer({ noDelay: true }, (client) => {
    const { hostname, port } = new URL(`tcp://${proxy.target}`)
    const upstream = connect({ host: hostname, port: Number(port), noDelay: true })
    proxy.accepted++
    let stranded = false
    const cut = () => stranded || [client.destroy(), upstream.destroy()]
    let doomed = false
    // A stream with a hole in it could be misread, so a connection that has lost bytes ends with the stall.
    let holed = false
    function relay(to: Socket, chunk: Buffer): void {
      if (stranded) return
      holed ||= proxy.silent
      if (!holed) to.write(chunk)
      else if (!proxy.silent) cut()
    }
    for (const socket of [client, upstream]) {
      sockets.add(socket)
      socket.on('error', cut).on('close', () => sockets.delete(socket) && cut())
    }
    client.on('data', (chunk) => {
      const fate = doomed || proxy.silent ? undefined : proxy.decide(chunk)
      doomed ||= fate === 'reply'
      stranded ||= fate === 'strand'
      if (fate === 'request') cut()
      else relay(upstream, chunk)
    })
    upstream.on('data', (chunk) => (doomed ? setTimeout(cut, 20) : relay(client, chunk)))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')

  const proxy: TcpProxy = {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    decide: () => undefined,
    silent: false,
    target,
    accepted: 0,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy()
      await once(server.close(), 'close')
    },
  }
  return proxy
}
