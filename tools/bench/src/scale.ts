import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { Key, type Store } from '@keytree/key-core'
import { openStore, scatteredIds, userOf } from './data.js'
import { chunks, compare, cost, inFlight, type Result } from './measure.js'
import { type BackendName, placeOn, TITLES } from './places.js'
import { ENTITIES, scaled } from './size.js'
import { settle } from './upkeep.js'

const [LARGE, SMALL] = [ENTITIES, scaled(100_000)]
const SAMPLE = Math.min(10_000, 200 * Math.floor(SMALL / 800))

/** Ten to a parent. */
function postOf(n: number): Key {
  return Key.of('User', Math.ceil(n / 10), 'Post', n)
}

interface Filled extends AsyncDisposable {
  readonly store: Store
  readonly url: string
  readonly size: number
  /** Before its last 100 entities. */
  readonly cursor: string | undefined
}

async function filled(backend: BackendName, size: number, makeValue: (n: number) => unknown): Promise<Filled> {
  const place = placeOn(backend)
  const store = await openStore(place.storeUrl)
  for (const part of chunks(
    Array.from({ length: size }, (_, i) => i + 1),
    20_000,
  )) {
    await store.putMany(part.map((n) => [postOf(n), makeValue(n)]))
  }
  await settle(backend, place)
  const { cursor } = await store.page({ kind: 'Post', limit: size - 100, select: [] })
  return { store, size, cursor, url: place.storeUrl, [Symbol.asyncDispose]: () => store.close().then(place.dispose) }
}

async function drained(items: AsyncIterable<unknown>): Promise<number> {
  let count = 0
  for await (const _ of items) count++
  return count
}

const sum = (counts: readonly number[]) => counts.reduce((total, count) => total + count, 0)

/** For each operation: its number of keys, and a run that returns how many it found or wrote. */
const OPERATIONS: Readonly<Record<string, [count: number, run: (on: Filled, ids: number[]) => Promise<number>]>> = {
  '`hasMany`': [SAMPLE, async ({ store }, ids) => (await store.hasMany(ids.map(postOf))).filter(Boolean).length],
  '`getMany`': [SAMPLE, async ({ store }, ids) => (await store.getMany(ids.map(postOf))).filter(Boolean).length],
  'a scan': [
    SAMPLE,
    ({ store, size }) => drained(store.scan({ kind: 'Post', start: postOf(size / 2), limit: SAMPLE })),
  ],
  'a small ancestor scan': [
    SAMPLE / 4,
    async ({ store }, ids) =>
      sum(await inFlight(1, ids.slice(0, SAMPLE / 40), (n) => drained(store.scan({ ancestor: postOf(n).parent })))),
  ],
  "a cursor's last page": [
    SAMPLE,
    async ({ store, cursor }, ids) =>
      sum(
        await inFlight(
          1,
          ids.slice(0, SAMPLE / 100),
          async () => (await store.page({ kind: 'Post', cursor })).entries.length,
        ),
      ),
  ],
  '`putMany`': [SAMPLE, async ({ store }, ids) => (await store.putMany(ids.map((n) => [postOf(n), userOf(n)]))).length],
}

async function heapOfMissing(backend: BackendName, { url }: Filled): Promise<Result> {
  const script = fileURLToPath(new URL('missing.js', import.meta.url))
  const heap = Number((await promisify(execFile)(process.execPath, [script, url])).stdout) / 1e6
  return { ...cost(`${TITLES[backend]}: heap of \`missing\``, 'the budget', heap, 150), unit: ' MB' }
}

async function growth(backend: BackendName, large: Filled, small: Filled): Promise<Result[]> {
  const results: Result[] = []
  for (const [name, [count, run]] of Object.entries(OPERATIONS)) {
    const on =
      (store: Filled, ids = scatteredIds(count, store.size)) =>
      () =>
        run(store, ids)
    const contenders = [
      { name: 'large', run: on(large) },
      { name: `${SMALL.toLocaleString('en')} entities`, run: on(small), target: 1 / 1.5 },
    ]
    results.push(
      ...(await compare({
        work: `${TITLES[backend]}: ${name}`,
        count,
        check: (found) => assert.equal(found, count),
        contenders,
      })),
    )
  }
  return results
}

async function valueSizes(backend: BackendName, small: Filled): Promise<Result[]> {
  await using large = await filled(backend, SMALL, () => randomBytes(3000).toString('base64'))
  const ids = scatteredIds(SMALL, 2 * SMALL)
  const on =
    ({ store }: Filled) =>
    () =>
      drained(store.missing(ids.map(postOf)))
  return await compare({
    work: `${TITLES[backend]}: \`missing\` among 4 kB values`,
    count: ids.length,
    check: (count) => assert.equal(count, ids.filter((id) => id > SMALL).length),
    contenders: [
      { name: 'large', run: on(large) },
      { name: '200-byte values', run: on(small), target: 0.9 },
    ],
  })
}

export async function scale(backend: BackendName): Promise<Result[]> {
  await using small = await filled(backend, SMALL, userOf)
  await using large = await filled(backend, LARGE, userOf)
  return [
    await heapOfMissing(backend, large),
    ...(await growth(backend, large, small)),
    ...(await valueSizes(backend, small)),
  ]
}
