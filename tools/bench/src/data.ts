import { adapterFromUrl } from '@keytree/cli'
import { type Adapter, createStore, type Store } from '@keytree/key-core'

export interface User {
  readonly id: number
  readonly name: string
  readonly active: boolean
  readonly bio: string
}

const BIO = 'The quick brown fox jumps over the lazy dog. '.repeat(3).padEnd(145, '.')

/** About 200 bytes of JSON. */
export function userOf(id: number): User {
  return { id, name: `user ${id}`, active: true, bio: BIO }
}

/** `count` different ids from 1 to `range`, in a fixed, scattered order. */
export function scatteredIds(count: number, range: number = count): number[] {
  return Array.from({ length: count }, (_, i) => 1 + ((i * 618_041) % range))
}

/** An id such as Datastore allocates: the bits of a counter in reverse, above 2^52. */
export function scatteredId(counter: number): number {
  let id = 2 ** 52
  for (let rest = counter, bit = 2 ** 50; rest > 0; rest >>>= 1, bit /= 2) id += (rest & 1) * bit
  return id
}

export function openAdapter(url: string): Promise<Adapter> {
  return adapterFromUrl(`${url}${url.includes('?') ? '&' : '?'}timeout=120000`)
}

export async function openStore(url: string): Promise<Store> {
  return createStore(await openAdapter(url))
}
