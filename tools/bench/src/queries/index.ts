import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { type Adapter, createStore, type Page, type Range, type Store } from '@keytree/key-core'
import { openAdapter } from '../data.js'
import { HEAP_LIMIT, MAX_HEAP } from '../heap-limit.js'
import { compare, cost, inFlight, type Result } from '../measure.js'
import { type BackendName, placeOn, TITLES } from '../places.js'
import { intercepted } from '../transactions/intercept.js'
import { settle } from '../upkeep.js'
import { Issue, idsUpTo, load, OWNERS, ownedBy, ownerOf } from './issues.js'

const PAGE = 20
const MAX_REQUESTS = 1
const MAX_ENTRIES = 10 * PAGE

/** A page to ask for, and the ids that it must have. */
interface Question {
  readonly range: Range
  readonly ids: readonly number[]
}

interface Filled extends AsyncDisposable {
  readonly url: string
  readonly size: number
  readonly adapter: Adapter
  readonly store: Store
  /** One for each owner. */
  readonly pages: Readonly<Record<'first' | 'last', readonly Question[]>>
}

const idsIn = ({ entries }: Page) => entries.map(({ key }) => Number(key.id))

async function filled(backend: BackendName, size: number): Promise<Filled> {
  const place = placeOn(backend)
  const adapter = await openAdapter(place.storeUrl)
  const store = createStore(adapter, { kinds: [Issue] })
  const dispose = () => store.close().then(place.dispose)
  try {
    await load(store, size)
    await settle(backend, place)
    const pages = { first: [] as Question[], last: [] as Question[] }
    const newestFirst = idsUpTo(size).reverse()
    for (const owner of OWNERS) {
      const range = { ...ownedBy([owner]), limit: PAGE }
      const ids = newestFirst.filter((id) => ownerOf(id) === owner)
      const { cursor } = await store.page({ ...range, offset: ids.length - PAGE - 1, limit: 1 })
      pages.first.push({ range, ids: ids.slice(0, PAGE) })
      pages.last.push({ range: { ...range, cursor }, ids: ids.slice(-PAGE) })
    }
    return { url: place.storeUrl, size, adapter, store, pages, [Symbol.asyncDispose]: dispose }
  } catch (error) {
    await dispose()
    throw error
  }
}

function growth(large: Filled, small: Filled, which: keyof Filled['pages']): Promise<Result[]> {
  const on = ({ store, pages }: Filled) => {
    return () => inFlight(1, pages[which], async ({ range, ids }) => [await store.page(range), ids] as const)
  }
  return compare({
    work: `the ${which} page`,
    count: OWNERS.length,
    rounds: 21,
    check: (answers) => {
      for (const [page, ids] of answers) assert.deepEqual(idsIn(page), ids)
    },
    contenders: [
      { name: 'large', run: on(large) },
      { name: `${small.size.toLocaleString('en')} entities`, run: on(small), target: 1 / 1.5 },
    ],
  })
}

/** The most that any first or last page takes, once the store knows that the index is built. */
async function requests({ adapter, pages }: Filled): Promise<Result> {
  let [calls, most] = [0, 0]
  await using store = createStore(
    intercepted(adapter, () => calls++),
    { kinds: [Issue] },
  )
  await store.explain(ownedBy(OWNERS))
  for (const { range, ids } of [...pages.first, ...pages.last]) {
    calls = 0
    assert.deepEqual(idsIn(await store.page(range)), ids)
    most = Math.max(most, calls)
  }
  return cost('round trips of a page', 'the budget', most, MAX_REQUESTS)
}

/** The most that any of the first ten pages of all owners reads. */
async function entries({ adapter, size }: Filled): Promise<Result> {
  let [read, most] = [0, 0]
  const scanIndex: Adapter['scanIndex'] = async (range, options) => {
    const found = await adapter.scanIndex(range, options)
    read += found.rows.length
    return found
  }
  await using store = createStore({ ...adapter, scanIndex, close: async () => {} }, { kinds: [Issue] })
  let page: Page | undefined
  for (let newest = size; newest > size - 10 * PAGE; newest -= PAGE) {
    read = 0
    page = await store.page({ ...ownedBy(OWNERS), limit: PAGE, cursor: page?.cursor })
    assert.deepEqual(
      idsIn(page),
      Array.from({ length: PAGE }, (_, i) => newest - i),
    )
    most = Math.max(most, read)
  }
  return cost('index entries for an `in` of 30', 'the budget', most, MAX_ENTRIES)
}

async function heap({ url, size }: Filled, work: 'query' | 'aggregate'): Promise<Result> {
  const script = fileURLToPath(new URL('heap.js', import.meta.url))
  const { stdout } = await promisify(execFile)(process.execPath, [HEAP_LIMIT, script, url, `${size}`, work])
  return { ...cost(`heap of the ${work}`, 'the budget', Number(stdout) / 1e6, MAX_HEAP), unit: ' MB' }
}

/** What queries cost on one backend, among `size` entities and among a tenth of that. */
export async function queryContests(backend: BackendName, size: number): Promise<Result[]> {
  await using small = await filled(backend, Math.round(size / 10))
  await using large = await filled(backend, size)
  const results = [
    ...(await growth(large, small, 'first')),
    ...(await growth(large, small, 'last')),
    await requests(large),
    await entries(large),
    ...(await Promise.all([heap(large, 'query'), heap(large, 'aggregate')])),
  ]
  return results.map((result) => ({ ...result, work: `${TITLES[backend]}: ${result.work}` }))
}
