import assert from 'node:assert/strict'
import { type Release, release1 } from '@keytree/compatibility'
import type { AnyKind, Key, Store } from '@keytree/key-core'
import { openAdapter, scatteredIds } from '../data.js'
import { LIBRARY } from '../library.js'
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

/** What a kind pays if it expires; and that it pays nothing if it does not, though another kind of its store does. */
export async function readCosts(backend: BackendName): Promise<Result[]> {
  await using place = placeOn(backend)
  async function open(release: Release, kinds: AnyKind[]): Promise<Reader> {
    const store = release.core.createStore(await openAdapter(place.storeUrl, release), { kinds })
    const keys = scatteredIds(COUNT).map((id) => release.core.Key.of('Member', id))
    return { store, keys, [Symbol.asyncDispose]: () => store.close() }
  }
  const [{ kind }, first] = [LIBRARY.core, await release1()]
  const expiring = (name: string) => kind(name, { id: 'integer', expires: 'until' })
  await using plain = await open(LIBRARY, [kind('Member', { id: 'integer' }), expiring('Login')])
  await using mortal = await open(LIBRARY, [expiring('Member')])
  await using older = await open(first, [first.core.kind('Member', { id: 'integer' })])
  await fill(plain.store, 1, COUNT, oldMember)
  await using raw = RAW[backend](place)
  await raw.settle()

  const results: Result[] = []
  for (const [name, run] of Object.entries(OPERATIONS)) {
    const contest = (work: string, ours: Reader, against: string, theirs: Reader, target?: number) =>
      compare({
        work,
        count: COUNT,
        check: (met) => assert.equal(met, COUNT),
        contenders: [
          { name: 'Keytree', run: () => run(ours) },
          { name: against, run: () => run(theirs), target },
        ],
      })
    results.push(...(await contest(`${name} without \`expires\``, plain, 'release 1', older, 1 / 1.1)))
    results.push(...(await contest(`${name} with \`expires\``, mortal, 'without', plain)))
  }
  return results
}
