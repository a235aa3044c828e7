import assert from 'node:assert/strict'
import { Key, type Store } from '@keytree/key-core'
import { openStore, scatteredIds, type User, userOf } from './data.js'
import { type Contender, type Contest, chunks, compare, inFlight, type Result } from './measure.js'
import { openPeers } from './peers.js'
import { type BackendName, placeOn, TITLES } from './places.js'
import { RAW } from './raw/index.js'
import { sized } from './size.js'
import type { STORE_WORK } from './titles.js'
import { settle } from './upkeep.js'

const COUNT = sized(100_000)
/** Of the stored users, so many are written in a round. */
const WRITTEN = sized(20_000)
const IDS = scatteredIds(COUNT)
/** The even ids are stored. */
const USERS = IDS.filter((id) => id % 2 === 0).map(userOf)

const keyOf = (id: number) => Key.of<User>('User', id)
const nameOf = (id: number) => `User:${id}`
const first = <T>(items: readonly T[], count: number) => items.slice(0, count)

function checkFlags(flags: readonly boolean[], count: number): void {
  assert.deepEqual(
    flags,
    first(IDS, count).map((id) => id % 2 === 0),
  )
}

function checkUsers(users: readonly unknown[], count: number): void {
  assert.equal(users.length, count)
  for (const [i, id] of first(IDS, count).entries())
    assert.equal((users[i] as User | undefined)?.name, id % 2 ? undefined : `user ${id}`)
}

/** Reads, writes and ids on one backend, against Keyv, unstorage and the driver. `wanted` picks the contests by title. */
export async function storeContests(backend: BackendName, wanted: (work: string) => boolean): Promise<Result[]> {
  await using place = placeOn(backend)
  await using store = await openStore(place.storeUrl)
  await store.putMany(USERS.map((user) => [keyOf(user.id), user]))
  await using raw = RAW[backend](place)
  await using peers = backend === 'mysql' ? undefined : await openPeers(backend)
  for (const part of peers ? chunks(USERS, 1000) : []) {
    await peers!.keyv.setMany(part.map((user) => ({ key: nameOf(user.id), value: user })))
    await peers!.unstorage.setItems(part.map((user) => ({ key: nameOf(user.id), value: user })))
  }
  await Promise.all([settle(backend, place), peers?.settle()])

  const results: Result[] = []
  async function contest<Answer>({
    work,
    ...rest
  }: Contest<Answer> & { work: (typeof STORE_WORK)[number] }): Promise<void> {
    const title = `${TITLES[backend]}: ${work}`
    if (wanted(title)) results.push(...(await compare({ work: title, ...rest })))
  }
  const withPeers = <Answer>(list: (given: NonNullable<typeof peers>) => Contender<Answer>[]) =>
    peers ? list(peers) : []
  // Away from Redis, a peer with no batch call of its own makes one round trip for each key.
  const share = backend === 'redis' ? 1 : 0.02

  await contest({
    work: '`hasMany`',
    count: COUNT,
    check: checkFlags,
    contenders: [
      { name: 'Keytree', run: () => store.hasMany(IDS.map(keyOf)) },
      ...withPeers(({ keyv }) => [
        {
          name: 'Keyv',
          run: (count) => keyv.hasMany(first(IDS, count).map(nameOf)),
          share: backend === 'mongodb' ? share : 1,
          target: backend === 'redis' ? 1.5 : 1,
        },
      ]),
      ...raw.hasMany.map((hasMany) => ({ name: 'driver', run: () => hasMany(IDS), target: 0.7 })),
    ],
  })

  await contest<unknown[]>({
    work: '`getMany`',
    count: COUNT,
    check: checkUsers,
    contenders: [
      { name: 'Keytree', run: () => store.getMany(IDS.map(keyOf)) },
      ...withPeers(({ keyv, unstorage }) => {
        // On MongoDB, Keyv's getMany takes time that grows with the square of the batch.
        const inParts = async (size: number, ask: (names: string[]) => Promise<unknown[]>, count: number) =>
          ([] as unknown[]).concat(...(await inFlight(4, chunks(first(IDS, count).map(nameOf), size), ask)))
        const items = async (names: string[]) => (await unstorage.getItems(names)).map(({ value }) => value)
        const sizes = backend === 'mongodb' ? [200] : [COUNT, 1000]
        return [
          ...sizes.map((size) => ({
            name: 'Keyv',
            run: () => inParts(size, (names) => keyv.getMany(names), COUNT),
            target: 1,
          })),
          {
            name: 'unstorage',
            run: (count) => inParts(1000, items, count),
            share: backend === 'mongodb' ? 1 : share,
            target: 1,
          },
        ]
      }),
    ],
  })

  await contest<unknown[]>({
    work: '`get`, 256 in flight',
    count: COUNT,
    check: checkUsers,
    contenders: [
      { name: 'Keytree', run: () => inFlight(256, IDS, (id) => store.get(keyOf(id))) },
      ...withPeers(({ keyv }) => [
        {
          name: 'Keyv',
          run: (count) => inFlight(256, first(IDS, count), (id) => keyv.get(nameOf(id))),
          share,
          target: { redis: 1.2, postgres: 10 }[backend as string],
        },
      ]),
    ],
  })

  await contest<unknown[]>({
    work: 'one `get` at a time',
    count: sized(backend === 'sqlite' ? 5000 : 500),
    rounds: 21,
    check: checkUsers,
    contenders: [
      { name: 'Keytree', run: (count) => inFlight(1, first(IDS, count), (id) => store.get(keyOf(id))) },
      { name: 'driver', run: (count) => inFlight(1, first(IDS, count), raw.get), target: 1 / 1.2 },
      ...withPeers(({ keyv }) => [
        { name: 'Keyv', run: (count) => inFlight(1, first(IDS, count), (id) => keyv.get(nameOf(id))), target: 1 },
      ]),
    ],
  })

  await contest<unknown[]>({
    work: 'keys-only scan',
    count: USERS.length,
    check: (found) =>
      assert.deepEqual(
        found.map(Number),
        USERS.map((_, i) => 2 * i + 2),
      ),
    contenders: [
      { name: 'Keytree', run: () => scannedIds(store) },
      { name: 'driver', run: raw.scanIds, target: 0.7 },
    ],
  })

  // Each round of each contender writes values of its own, so that the check can tell that it did.
  let fresh = USERS
  let edition = 0
  const prepare = () => {
    edition++
    fresh = first(USERS, WRITTEN).map((user) => ({ ...user, name: `edition ${edition}` }))
  }
  async function checkWritten(_: unknown, count: number, name: string): Promise<void> {
    const sample = first(fresh, count).filter((_, i) => (count - 1 - i) % 250 === 0)
    const ids = sample.map(({ id }) => id)
    assert.deepEqual(
      await (name === 'Keyv' ? peers!.keyv.getMany(ids.map(nameOf)) : store.getMany(ids.map(keyOf))),
      sample,
    )
  }

  await contest<unknown>({
    work: 'one `put` at a time',
    count: sized(250),
    rounds: 21,
    check: checkWritten,
    contenders: [
      {
        name: 'Keytree',
        prepare,
        run: (count) => inFlight(1, first(fresh, count), (user) => store.put(keyOf(user.id), user)),
      },
      { name: 'driver', prepare, run: (count) => inFlight(1, first(fresh, count), raw.put), target: 1 / 1.2 },
    ],
  })

  await contest<unknown>({
    work: '`putMany`',
    count: WRITTEN,
    check: checkWritten,
    contenders: [
      { name: 'Keytree', prepare, run: () => store.putMany(fresh.map((user) => [keyOf(user.id), user])) },
      { name: 'driver', prepare, run: () => raw.putMany(fresh), target: 0.7 },
      ...withPeers(({ keyv }) => [
        {
          name: 'Keyv',
          prepare,
          run: (count) => keyv.setMany(first(fresh, count).map((value) => ({ key: nameOf(value.id), value }))),
          share: backend === 'postgres' || backend === 'sqlite' ? 1 : share,
        },
      ]),
    ],
  })

  // A new kind for each round, so that no lease is left over.
  await contest<unknown[]>({
    work: 'ids, one call each',
    count: COUNT,
    check: (ids, count) => assert.equal(new Set(ids).size, count),
    contenders: [
      { name: 'Keytree', run: () => allocatedIds(store, `Kind${edition++}`) },
      {
        name: 'a round trip each',
        run: (count) => inFlight(1, first(IDS, count), raw.nextId),
        share: 0.01,
        target: 50,
      },
    ],
  })
  return results
}

async function scannedIds(store: Store): Promise<unknown[]> {
  const ids: unknown[] = []
  for await (const key of store.keys({ kind: 'User' })) ids.push(key.id)
  return ids
}

async function allocatedIds(store: Store, kind: string): Promise<unknown[]> {
  const ids: unknown[] = []
  while (ids.length < COUNT) ids.push((await store.allocateIds(Key.of(kind), 1))[0]!.id)
  return ids
}
