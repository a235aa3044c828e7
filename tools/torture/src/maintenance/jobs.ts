// What worker processes do while a migration or a sweep runs.

import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { adapterFromUrl } from '@keytree/cli'
import { type Adapter, type AnyKind, createStore, Key, type KeytreeError, type Store } from '@keytree/key-core'
import { type Random, seeded, times } from '../random.js'
import { withTimeout } from '../urls.js'
import { LOGIN, memberKind, NAMESPACES, TEAMS, USERS, type User } from './kinds.js'

interface Place {
  readonly rank: number
  meet(): Promise<void>
}

export interface Population {
  readonly url: string
  readonly seed: number
  readonly entities: number
}

/** What one writer was told: the keys that it changed, with repeats, and those that it has added and not deleted. */
export interface Written {
  readonly changed: string[]
  readonly added: string[]
}

/** Writers go on until there is an entity here. */
export const STOP: Key<boolean> = Key.of('Stop', 1)
/** The new version is deployed once there is an entity here. */
export const DEPLOYED: Key<boolean> = Key.of('Deployed', 1)
export const FAR: Date = new Date('2999-01-01')

export function userKey(id: number): Key<User> {
  return Key.from({ path: ['User', id], namespace: NAMESPACES[id % NAMESPACES.length] })
}

export function newUser(id: number): User {
  return { email: `e${id}`, handle: `h${id}`, team: TEAMS[id % 3]!, group: Key.of('Group', 1), changes: [0, 0] }
}

export function openAdapter(url: string, timeout = 120_000): Promise<Adapter> {
  return adapterFromUrl(withTimeout(url, timeout))
}

export function storeOf(adapter: Adapter, ...kinds: AnyKind[]): Store {
  return createStore(adapter, { kinds, onWarning() {} })
}

/** Whether the write was made. Only a unique value may refuse it. */
function accepted(write: Promise<unknown>): Promise<boolean> {
  return write.then(
    () => true,
    (error: KeytreeError) => (error.code === 'ALREADY_EXISTS' ? false : Promise.reject(error)),
  )
}

/** The first writer has the old kinds throughout. The second takes up the new ones when they are deployed. */
export async function writeUsers({ rank, meet }: Place, { url, seed, entities }: Population): Promise<Written> {
  await using old = storeOf(await openAdapter(url), USERS.old)
  await using next = storeOf(await openAdapter(url), USERS.new)
  const random = seeded(seed + rank)
  const [changed, added] = [[] as Key[], [] as Key[]]
  // The new version gets some writes in, however short the run.
  for (let step = 0, deployed = 0; deployed < 10 * rank || !(await old.has(STOP)); step++, await sleep(random(5))) {
    const store = rank === 1 && (await old.has(DEPLOYED)) ? next : old
    // Half the writes go to a few users, who pass a few addresses around.
    const id = 1 + random(random(2) ? 8 : entities)
    const change = ({ group, changes }: User): User => ({
      email: `shared${random(12)}`,
      handle: `h${id}-${random(3)}`,
      team: TEAMS[random(3)]!,
      group,
      changes: changes.with(rank, changes[rank]! + 1),
      ...(store === next && random(2) ? { roles: ['admin', 'member'] } : {}),
    })
    const address = (user: User) => (id > 8 ? { ...user, email: `e${id}-${random(3)}` } : user)
    if (await accepted(store.update(userKey(id), (user) => address(change(user!))))) changed.push(userKey(id))
    const own = entities + 1 + 2 * step + rank
    if (step % 3 === 0) added.push(await store.insert(userKey(own), newUser(own)))
    if (step % 7 === 6) await store.delete(added.splice(random(added.length), 1)[0]!)
    if (step === 0) await meet()
    if (store === next) deployed++
  }
  return { changed: changed.map(String), added: added.map(String) }
}

/** Migrates once. Or, with a finite `fatal`, again and again until its process is killed at about that request. */
export async function migrateUsers(_: Place, url: string, fatal: number): Promise<void> {
  let requests = 0
  // On MongoDB and Datastore, the next fence waits out the whole timeout of a process that is killed.
  const timeout = fatal < Infinity ? 10_000 : undefined
  const adapter = before(await openAdapter(url, timeout), ['get', 'scan', 'scanIndex', 'commit', 'fence'], () => {
    if (++requests === fatal) setTimeout(() => process.kill(process.pid, 'SIGKILL'), fatal % 4)
    return sleep(0)
  })
  await using store = storeOf(adapter, USERS.new)
  do assert.deepEqual((await store.migrate()).violations, [])
  while (fatal < Infinity)
}

export async function migrateMembers(_: Place, url: string, kind: string): Promise<void> {
  await using store = storeOf(await openAdapter(url), memberKind(kind))
  assert.deepEqual((await store.migrate()).violations, [])
}

/**
 * Logins have expired. Two processes sweep them, one renews some, and one gives the tokens of some to new logins. Each
 * returns how many it swept, or the ids that it wrote.
 */
export async function contendForLogins(
  { rank, meet }: Place,
  { url, seed, entities }: Population,
  first: number,
): Promise<{ swept: number; written: number[] }> {
  const random: Random = seeded(seed + first + rank)
  // The pause lets others get in between a read and its commit.
  await using store = storeOf(
    before(await openAdapter(url), ['commit'], () => sleep(random(rank < 2 ? 30 : 3))),
    LOGIN,
  )
  await store.has(STOP)
  await meet()
  if (rank < 2) return { swept: await store.sweep(), written: [] }
  const written: number[] = []
  for (const token of times(entities / 4, () => first + random(entities / 2))) {
    const id = rank === 2 ? token : token + entities
    if (await accepted(store.put(Key.of('Login', id), { token, until: FAR }))) written.push(id)
  }
  return { swept: 0, written }
}

function before(
  adapter: Adapter,
  names: readonly ('get' | 'scan' | 'scanIndex' | 'commit' | 'fence')[],
  hook: () => Promise<unknown>,
): Adapter {
  const hooked = names.map((name) => [
    name,
    (...input: unknown[]) => hook().then(() => Reflect.apply(adapter[name], adapter, input)),
  ])
  return { ...adapter, ...Object.fromEntries(hooked) }
}
