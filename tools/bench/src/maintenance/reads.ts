import assert from 'node:assert/strict'
import { type AnyKind, createStore, Key, kind, type Store } from '@keytree/key-core'
import { openAdapter, scatteredIds } from '../data.js'
import { compare, type Result } from '../measure.js'
import { type BackendName, placeOn } from '../places.js'
import { RAW } from '../raw/index.js'
import { scaled } from '../size.js'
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
  await using place = placeOn(backend)
  async function open(kinds: AnyKind[]): Promise<Reader> {
    const store = createStore(await openAdapter(place.storeUrl), { kinds })
    const keys = scatteredIds(COUNT).map((id) => Key.of('Member', id))
    return { store, keys, [Symbol.asyncDispose]: () => store.close() }
  }
  await using plain = await open([kind('Member', { id: 'integer' })])
  await using mortal = await open([kind('Member', { id: 'integer', expires: 'until' })])
  await fill(plain.store, 1, COUNT, oldMember)
  await using raw = RAW[backend](place)
  await raw.settle()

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
