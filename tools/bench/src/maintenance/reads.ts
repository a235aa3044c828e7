import assert from 'node:assert/strict'
import { type AnyKind, createStore, Key, kind, type Store } from '@keytree/key-core'
import { openAdapter, scatteredIds } from '../data.js'
import { compare, type Result } from '../measure.js'
import { type Address, type BackendName, placeOn } from '../places.js'
import { scaled } from '../size.js'
import { settle } from '../upkeep.js'
import { fill, oldMember } from './members.js'

const COUNT = scaled(50_000)

interface Reader extends AsyncDisposable {
  readonly store: Store
  readonly keys: Key[]
}

/** Each gives how many entities it has met. */
const OPERATIONS: Readonly<Record<string, (reader: Reader) => Promise<number>>> = {
  '`hasMany`': async ({ store, keys }) => (await store.hasMany(keys)).filter(Boolean).length,
  '`count`': ({ store }) => store.count({ kind: 'Member' }),
  '`getMany`': async ({ store, keys }) => (await store.getMany(keys)).filter(Boolean).length,
}

/** What a kind pays if it expires. */
export async function readCosts(backend: BackendName): Promise<Result[]> {
  async function open(place: Address, declared: AnyKind): Promise<Reader> {
    const store = createStore(await openAdapter(place.storeUrl), { kinds: [declared] })
    const keys = scatteredIds(COUNT).map((id) => Key.of('Member', id))
    await fill(store, 1, COUNT, oldMember)
    await settle(backend, place)
    return { store, keys, [Symbol.asyncDispose]: () => store.close() }
  }
  // Every reader of a place honours its `expires`, so each kind has a place of its own.
  await using plainPlace = placeOn(backend)
  await using mortalPlace = placeOn(backend)
  await using plain = await open(plainPlace, kind('Member', { id: 'integer' }))
  await using mortal = await open(mortalPlace, kind('Member', { id: 'integer', expires: 'until' }))

  const results: Result[] = []
  for (const [name, run] of Object.entries(OPERATIONS)) {
    const found = await compare({
      work: `${name} with \`expires\``,
      count: COUNT,
      check: (met) => assert.equal(met, COUNT),
      contenders: [
        { name: 'Keytree', run: () => run(mortal) },
        { name: 'without', run: () => run(plain) },
      ],
    })
    results.push(...found)
  }
  return results
}
