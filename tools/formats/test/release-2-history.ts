// What release 2, commit f3edcaa, did to write fixtures/format-1-release-2-*.json, and the entities that it left.

import { type Adapter, createStore, Key } from '@keytree/key-core'
import { EarlierProduct, KINDS, NAMESPACES, Product, Profile } from './release-2-kinds.js'

type Entities = readonly (readonly [Key, unknown])[]

/** Too long for a stored name, and for Datastore's own indexes. */
export const LONG: string = 'é long '.repeat(300)

/** Ids of the kind `Ticket`, in each namespace: two ranges of sequential ids, and one of scattered ids. */
export const RESERVED: readonly (readonly [first: bigint, last: bigint])[] = [
  [5n, 100n],
  [200n, 300n],
  [2n ** 52n + 2n ** 51n + 2n ** 40n, 2n ** 52n + 2n ** 51n + 2n ** 40n + 9n],
]

const user = (login, desk, more) => ({ login, email: `${login}@Example.com`, room: 'a', desk, ...more })

/** What is stored in a namespace, as a store with `KINDS` reads it. The login `past` is stored too, and has expired. */
export function entitiesIn(namespace: string): Entities {
  const key = (...path) => Key.from({ path, namespace })
  const team = key('Team', 'engines')
  return [
    [key('Login', 'future'), { until: new Date('2999-01-01') }],
    [key('Member', 1), { email: 'twin@example.com' }],
    [key('Member', 2), { email: 'twin@example.com' }],
    [key('Member', 3), { email: 'only@example.com' }],
    [key('Note', 1), { state: 'done' }],
    [key('Note', 3), { state: 'open' }],
    [key('Note', 4), { state: 'open' }],
    [key('Palette', 'warm'), new Set(['red', 'amber'])],
    [key('Product', 1), { sku: 'c', color: 'green', price: 7 }],
    [key('Product', 2), { sku: 'b', color: 'blue', price: 6 }],
    [key('Profile', 'ada'), { theme: 'light', name: 'Ada' }],
    [team, { tenant: namespace }],
    [key('User', 1), user('ada', 1, { joined: new Date(1000), tags: ['x', 'y'], bio: `${LONG}b`, team })],
    [key('User', 1, 'Post', 1), { slug: 'hi', title: 'hello world', at: new Date(1), mentions: [key('User', 2)] }],
    [key('User', 1, 'Post', 2), { slug: 'bye', title: 'bye world', at: new Date(2), mentions: [] }],
    [key('User', 2), user('bob', 2, { joined: new Date(2000), tags: ['y'], bio: `${LONG}a` })],
    [key('User', 2, 'Post', 1), { slug: 'hi', title: 'hello', at: new Date(3), mentions: [] }],
  ]
}

/** Gives the ids of `Ticket` that were handed out, as keys in text. */
export async function writeHistory(adapter: Adapter): Promise<string[]> {
  const open = (options = {}) => createStore(adapter, { onWarning() {}, ...options })
  const earlier = KINDS.filter((each) => each !== Profile).map((each) => (each === Product ? EarlierProduct : each))
  const ofKinds = (namespace, ...names) => entitiesIn(namespace).filter(([key]) => names.includes(key.kind))

  for (const namespace of NAMESPACES) {
    const script = open().namespace(namespace)
    await script.putMany(ofKinds(namespace, 'Member'))
    await script.put(Key.of('Profile', 'ada'), { name: 'Ada' })
    const store = open({ kinds: earlier }).namespace(namespace)
    await store.putMany(ofKinds(namespace, 'Team', 'Login', 'Palette', 'Product'))
    await store.put(Key.of('Product', 1), { sku: 'a', color: 'red', price: 5 })
    await store.put(Key.of('Login', 'past'), { until: new Date(1) })
    await store.putMany([1, 2, 3].map((id) => [Key.of('Note', id), { state: 'open' }]))
    // Transactions leave guards, and new references leave latches.
    for (const name of ['User', 'Post']) await store.transaction((tx) => tx.putMany(ofKinds(namespace, name)))
  }
  await open({ kinds: earlier }).migrate()
  await open({ kinds: [Profile] }).migrate({ namespaces: ['acme'] })
  await open({ kinds: [Product] }).migrate()

  const spent: string[] = []
  for (const namespace of NAMESPACES) {
    const store = open({ kinds: KINDS }).namespace(namespace)
    await store.putMany(ofKinds(namespace, 'Product'))
    const script = open().namespace(namespace)
    await script.putMany(ofKinds(namespace, 'Note'))
    await script.delete(Key.of('Note', 2))
    for (const ids of ['sequential', 'scattered'])
      spent.push(...(await open({ ids }).namespace(namespace).allocateIds(Key.of('Ticket'), 4)).map(String))
    for (const [first, last] of RESERVED) await store.reserveRange(Key.of('Ticket'), first, last)
  }
  return spent
}
