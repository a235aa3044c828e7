// Promises that migrations and sweeps must keep beside other writers. Each function throws if one does not hold.

import assert from 'node:assert/strict'
import { type Adapter, type AnyKind, createStore, type Entry, Key, memoryAdapter, type Store } from '@keytree/key-core'
import { diff } from '@keytree/key-core/copy'
import { startCrew } from './crew.js'
import type { Population, Written } from './maintenance/jobs.js'
import { newUser, openAdapter, STOP, storeOf, userKey } from './maintenance/jobs.js'
import { LOGIN, NAMESPACES, TEAMS, USERS, type User, upgrade } from './maintenance/kinds.js'
import { seeded, times } from './random.js'

export interface Deploy extends Population {
  readonly kills: number
  /** Whether one writer has the old kinds. Otherwise the migration must be right with no verification. */
  readonly isRolling: boolean
}

/** Two processes write, and two at a time migrate until they are killed. It returns how many writes there were. */
export async function killMigrations(deploy: Deploy): Promise<number> {
  const { url, seed, entities, kills, isRolling } = deploy
  const random = seeded(seed)
  const adapter = await openAdapter(url)
  await using store = storeOf(adapter, USERS.new)
  for (const namespace of NAMESPACES) await store.namespace(namespace).put(Key.of('Group', 1), {})
  await storeOf(adapter, USERS.old).putMany(times(entities, (i) => [userKey(i + 1), newUser(i + 1)]))

  await using writers = await startCrew(url, 2)
  const started = new Promise<void>((resolve) => Object.assign(writers, { onMeeting: resolve }))
  const writing = writers.run(2, 'writeUsers', deploy, [isRolling ? 'old' : 'new', 'new'])
  await Promise.race([started, writing])
  let [killed, isBuilt] = [0, false]

  async function migrate(fatal: number): Promise<void> {
    await using crew = await startCrew(url, 1)
    // Once all is built, only a verification has work in which to be killed.
    const [violations] = await crew.run(1, 'migrateUsers', url, isBuilt && isRolling, fatal).catch((error: Error) => {
      if (!error.message.includes('SIGKILL')) throw error
      killed++
      return []
    })
    if (violations) assert.deepEqual(violations, [])
    isBuilt ||= violations !== undefined
  }

  const twice = (fatal: () => number) => Promise.race([writing, Promise.all(times(2, () => migrate(fatal())))])
  // The first two are killed before any migration could have finished.
  await twice(() => 12 + random(8))
  while (killed < kills && (isRolling || !isBuilt)) await twice(() => 2 + random(30 + Math.ceil(entities / 50)))
  assert.ok(killed > 0, 'No migration was killed.')
  await twice(() => Infinity)
  await store.put(STOP, true)
  const written = await writing

  assert.deepEqual((await store.migrate({ verify: isRolling, prune: true })).violations, [])
  const users = (await entriesOf(storeOf(adapter), 'User')) as Entry<User>[]
  auditWrites(users, written, entities)
  // A writer with the new kinds may store an old shape, which reads upgrade.
  if (isRolling) for (const { value } of users) assert.deepEqual(value, upgrade(value))
  await auditSearches(adapter, users)
  await auditEntries(adapter, USERS.new)
  return written.reduce((sum, { changed }) => sum + changed.length, 0)
}

/** No entity was lost, brought back or set back. */
function auditWrites(users: readonly Entry<User>[], written: readonly Written[], entities: number): void {
  const keys = [...times(entities, (i) => String(userKey(i + 1))), ...written.flatMap(({ added }) => added)]
  const expected = new Map(keys.map((key) => [key, [0, 0]]))
  for (const [rank, { changed }] of written.entries()) for (const key of changed) expected.get(key)![rank]!++
  assert.deepEqual(new Map(users.map(({ key, value }) => [String(key), value.changes])), expected)
}

async function auditSearches(adapter: Adapter, users: readonly Entry<User>[]): Promise<void> {
  // It may not scan, so each answer comes from an index.
  const store = createStore(adapter, { kinds: [USERS.new], maxScanned: 1 })
  const teams = TEAMS.map((team) => ({ team: team.toLowerCase() }))
  for (const namespace of NAMESPACES) {
    for (const where of [...teams, { roles: 'admin' }, { roles: 'member' }]) {
      const has = ({ team, roles }: User) => ('team' in where ? team === where.team : roles!.includes(where.roles))
      const found: string[] = []
      for await (const key of store.keys({ kind: 'User', namespace, where })) found.push(String(key))
      const scanned = users.filter(({ key, value }) => key.namespace === namespace && has(upgrade(value)))
      assert.deepEqual(new Set(found), new Set(scanned.map(({ key }) => String(key))))
    }
  }
}

/** The backend has just the index entries that its entities get in an empty one, where none may break a constraint. */
async function auditEntries(adapter: Adapter, kind: AnyKind): Promise<void> {
  const fresh = memoryAdapter()
  const entries = await entriesOf(storeOf(adapter), undefined)
  await storeOf(fresh, kind).putMany(entries.map(({ key, value }) => [key, value]))
  const differences: string[] = []
  for await (const { type, key } of diff(fresh, adapter, { namespaces: NAMESPACES })) differences.push(`${type} ${key}`)
  assert.deepEqual(differences, [])
}

async function entriesOf(store: Store, kind: string | undefined): Promise<Entry[]> {
  const entries: Entry[] = []
  for (const namespace of NAMESPACES) for await (const entry of store.scan({ kind, namespace })) entries.push(entry)
  return entries
}

/** Two sweeps race with renewals, and with new holders of unique values. It returns how many logins were written. */
export async function raceSweeps(population: Population, rounds: number): Promise<number> {
  const { url, entities } = population
  const adapter = await openAdapter(url)
  await using store = storeOf(adapter, LOGIN)
  await using crew = await startCrew(url, 4)
  const living = new Set<number>()
  let swept = 0
  for (const first of times(rounds, (round) => 1 + 2 * round * entities)) {
    const tokens = times(entities, (i) => first + i)
    await store.putMany(tokens.map((token) => [Key.of('Login', token), { token, until: new Date(1) }]))
    for (const result of await crew.run(4, 'contendForLogins', population, first)) {
      swept += result.swept
      for (const id of result.written) living.add(id)
    }
  }
  const stored = await entriesOf(storeOf(adapter), 'Login')
  assert.deepEqual(new Set(stored.map(({ key }) => Number(key.id))), living)
  // Each write may have spared the sweeps one deletion.
  assert.ok(swept >= rounds * entities - living.size && swept <= rounds * entities, `${swept} were swept.`)
  await auditEntries(adapter, LOGIN)
  return living.size
}
