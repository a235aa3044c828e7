import { redisAdapter } from '@keytree/adapter-redis'
import { adapterFromUrl } from '@keytree/cli'
import { createStore, type Store, type StoreOptions } from '@keytree/key-core'
import { type Cut, startProxy, type TcpProxy } from '@keytree/test-servers'
import { Cluster } from 'ioredis'
import { type Gate, startGate } from './gate.js'
import { addressIn, withAddress, withTimeout } from './urls.js'

/** A store whose every connection goes through a proxy. */
export interface Link extends AsyncDisposable {
  readonly store: Store
  /** Chooses the fate of each chunk that the store sends. */
  decide: () => Cut | undefined
  stall(silent: boolean): void
}

/** With `hold`, each chunk that the store sends waits for what it returns. */
export async function openLink(
  url: string,
  timeout: number,
  options: StoreOptions = {},
  hold?: (chunk: Buffer) => Promise<unknown> | undefined,
): Promise<Link> {
  const proxies: TcpProxy[] = []
  const gates: Gate[] = []
  let cluster: Cluster | undefined

  async function proxyTo(address: string): Promise<string> {
    const gate = hold && (await startGate(address, hold))
    if (gate) gates.push(gate)
    const proxy = await startProxy(gate?.address ?? address)
    proxy.decide = () => link.decide()
    proxies.push(proxy)
    return proxy.address
  }

  /** A cluster's nodes announce their own addresses, so its client has to be told of the proxies. */
  async function throughCluster(): Promise<Store> {
    const { host, password, searchParams } = new URL(url)
    const scout = new Cluster([`redis://${host}`], { redisOptions: { password } })
    const slots = await scout.cluster('SLOTS').finally(() => scout.disconnect())
    const natMap: Record<string, { host: string; port: number }> = {}
    for (const [, , node] of slots) {
      const address = `${node![0]}:${node![1]}`
      natMap[address] = { host: '127.0.0.1', port: Number((await proxyTo(address)).split(':')[1]) }
    }
    cluster = new Cluster(Object.values(natMap), { natMap, redisOptions: { password }, lazyConnect: true }).on(
      'error',
      () => {},
    )
    return createStore(redisAdapter({ client: cluster, prefix: searchParams.get('prefix')!, timeout }), options)
  }

  const link: Link = {
    store: url.startsWith('redis+cluster:')
      ? await throughCluster()
      : createStore(
          await adapterFromUrl(withTimeout(withAddress(url, await proxyTo(addressIn(url))), timeout)),
          options,
        ),
    decide: () => undefined,
    stall(silent) {
      for (const proxy of proxies) proxy.silent = silent
    },
    async [Symbol.asyncDispose]() {
      await link.store.close()
      cluster?.disconnect()
      for (const relay of [...proxies, ...gates]) await relay[Symbol.asyncDispose]()
    },
  }
  return link
}
