import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { createStore, Key, type Store } from '@keytree/key-core'
import type { Sandbox } from '@keytree/test-servers'
import { openAdapter, openStore } from '../data.js'
import { MAX_HEAP } from '../heap-limit.js'
import { compare, cost, type Result } from '../measure.js'
import { type BackendName, placeOn, TITLES } from '../places.js'
import { scaled } from '../size.js'
import { intercepted } from '../transactions/intercept.js'
import { settle } from '../upkeep.js'
import { fill, MEMBER, newMember, oldMember, openMembers, timed } from './members.js'
import { readCosts } from './reads.js'

const [LARGE, SMALL, TENANTS] = [scaled(1_000_000), scaled(100_000), scaled(1000)]
const EXPIRED = 1000
const MAX_REQUESTS = 3

export async function maintenance(backend: BackendName): Promise<Result[]> {
  await using place = placeOn(backend)
  await using smallPlace = placeOn(backend)
  await using small = await openMembers(smallPlace.storeUrl)
  const puts = await timed(() => fill(small, 1, SMALL, newMember))
  const results = [
    ...(await migration(place.storeUrl, puts)),
    ...(await sweeps(backend, place, smallPlace)),
    await idleMigration(place.storeUrl),
    ...(await readCosts(backend)),
  ]
  return results.map((result) => ({ ...result, work: `${TITLES[backend]}: ${result.work}` }))
}

/** `puts` is what filling the small store took. It leaves the migrated entities at the URL. */
async function migration(url: string, puts: Awaited<ReturnType<typeof timed>>): Promise<Result[]> {
  await using older = await openStore(url)
  await fill(older, 1, LARGE, oldMember)
  const program = fileURLToPath(new URL('migrating.js', import.meta.url))
  const run = JSON.parse((await promisify(execFile)(process.execPath, [program, url])).stdout)
  await using store = await openMembers(url)
  const inTeam = await store.count({ kind: 'Member', where: { team: 0 } })
  assert.deepEqual([run.upgraded, inTeam], [LARGE, Math.floor(LARGE / 100)])

  const speed = (work: string, ours: number, theirs: number, target?: number): Result => {
    const against = 'indexed `putMany`'
    const [rate, rival] = [LARGE / ours, SMALL / theirs]
    return { work, against, ours: rate, theirs: rival, unit: '/s', ratio: rate / rival, target }
  }
  return [
    speed('`migrate`', run.seconds, puts.seconds, 0.5),
    speed("`migrate`, by the client's CPU time", run.cpu, puts.cpu),
    { ...cost('heap of `migrate`', 'the budget', run.heap / 1e6, MAX_HEAP), unit: ' MB' },
  ]
}

async function sweeps(backend: BackendName, largePlace: Sandbox, smallPlace: Sandbox): Promise<Result[]> {
  await using small = await openMembers(smallPlace.storeUrl)
  await using large = await openMembers(largePlace.storeUrl)
  for (const place of [smallPlace, largePlace]) await settle(backend, place)
  const contender = (store: Store, size: number) => ({
    name: `${size.toLocaleString('en')} live entities`,
    prepare: () => fill(store, size + 1, EXPIRED, (id) => newMember(id, new Date(id))),
    run: () => store.sweep(),
    target: 0.67,
  })
  return await compare({
    work: '`sweep`',
    count: EXPIRED,
    check: (deleted) => assert.equal(deleted, EXPIRED),
    contenders: [contender(large, LARGE), contender(small, SMALL)],
  })
}

async function idleMigration(url: string): Promise<Result> {
  const adapter = await openAdapter(url)
  await using store = createStore(adapter, { kinds: [MEMBER] })
  const keys = Array.from({ length: TENANTS }, (_, i) => Key.from({ path: ['Member', 1], namespace: `tenant-${i}` }))
  await store.putMany(keys.map((key) => [key, newMember(1)]))
  let requests = 0
  const counting = intercepted(adapter, () => requests++)
  assert.deepEqual((await createStore(counting, { kinds: [MEMBER] }).migrate()).built, [])
  return cost('requests of `migrate` with nothing to do', 'the budget', requests, MAX_REQUESTS)
}
