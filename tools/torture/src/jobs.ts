// What worker processes do. A job returns what it saw, and the parent judges it.

import { Key, type KeytreeError, type Store } from '@keytree/key-core'
import { seeded, times } from './random.js'
import { type Recording, runCallers, type Share } from './workload/callers.js'

export { contendForLogins, migrateMembers, migrateUsers, writeUsers } from './maintenance/jobs.js'

export interface Workplace {
  readonly store: Store
  /** The same backend, with sequential ids. */
  readonly sequential: Store
  /** Which of the processes on this job this is, from 0. */
  readonly rank: number
  /** Waits until all of them have called it. */
  meet(): Promise<void>
}

export const ACCOUNTS: Key<number>[] = times(8, (i) => Key.of('Account', i + 1))
export const HOT: Key<number> = Key.of('Hot', 1)

export function pairOf(round: number): [Key<boolean>, Key<boolean>] {
  return [Key.of('Left', round + 1), Key.of('Right', round + 1)]
}

/** Moves money, and returns the totals that read-only transactions saw between the moves. */
export async function transfer({ store, rank }: Workplace, seed: number, count: number): Promise<number[]> {
  const random = seeded(seed + rank)
  const totals: number[] = []
  for (let i = 0; i < count; i++) {
    const [from, to, amount] = [ACCOUNTS[random(8)]!, ACCOUNTS[random(8)]!, 1 + random(50)]
    await store.transaction(async (tx) => {
      await tx.update(from, (balance) => balance! - amount)
      await tx.update(to, (balance) => balance! + amount)
    })
    if (i % 4 > 0) continue
    const halves = [ACCOUNTS.slice(0, 4), ACCOUNTS.slice(4)] as const
    const balances = await store.transaction(
      async (tx) => [...(await tx.getMany(halves[0])), ...(await tx.getMany(halves[1]))],
      { attempts: 1000 },
    )
    totals.push(balances.reduce((sum: number, balance) => sum + balance!, 0))
  }
  return totals
}

/** Two processes each claim their own key of a pair, unless the other's is claimed. Both read before either commits. */
export async function claim({ store, rank, meet }: Workplace, rounds: number): Promise<void> {
  for (let round = 0; round < rounds; round++) {
    const pair = pairOf(round)
    let runs = 0
    await store.transaction(async (tx) => {
      const taken = await tx.get(pair[1 - rank]!)
      if (runs++ === 0) await meet()
      if (!taken) await tx.put(pair[rank]!, true)
    })
  }
}

/** For each round: whether this process's insert won, and what its getOrInsert gave. */
export async function race({ store, rank, meet }: Workplace, rounds: number): Promise<[boolean, unknown][]> {
  const seen: [boolean, unknown][] = []
  for (let round = 1; round <= rounds; round++) {
    await meet()
    const won = store.insert(Key.of('Inserted', round), rank).then(
      () => true,
      (error: KeytreeError) => (error.code === 'ALREADY_EXISTS' ? false : Promise.reject(error)),
    )
    seen.push(await Promise.all([won, store.getOrInsert(Key.of('Shared', round), rank)]))
  }
  return seen
}

/** One process deletes and re-creates an entity inside the other's transaction, which returns how often it ran. */
export async function recreate({ store, rank, meet }: Workplace): Promise<number> {
  const key = Key.of('Recreated', 1)
  if (rank === 1) {
    await meet()
    await store.delete(key)
    await store.put(key, 'same')
    await meet()
    return 0
  }
  await store.put(key, 'same')
  let runs = 0
  await store.update(key, async () => {
    if (runs++ === 0) await meet().then(meet)
    return 'changed'
  })
  return runs
}

export async function increment({ store, meet }: Workplace, writers: number): Promise<void> {
  await meet()
  await Promise.all(times(writers, () => store.update(HOT, (count = 0) => count + 1)))
}

/** The ids that were handed out, and those whose reservation found them free. */
export async function allocate(
  place: Workplace,
  seed: number,
  count: number,
): Promise<{ ids: number[]; reserved: number[] }> {
  const random = seeded(seed + place.rank)
  const ids: number[] = []
  const reserved: number[] = []
  while (ids.length < count) {
    const store = random(2) ? place.store : place.sequential
    const key = random(3) ? Key.of('Owner', 1 + random(5), 'Item') : Key.of('Item')
    const keys = await store.allocateIds(key, Math.min(1 + random(Math.ceil(count / 20)), count - ids.length))
    for (const { id } of keys) ids.push(Number(id))
    // Not far ahead of the sequential counter, which will soon get there.
    const ahead = ids.at(-1)! + 1 + random(count)
    if (store === place.sequential && (await store.reserveRange(key, ahead, ahead + 2)) === 'empty') {
      reserved.push(ahead, ahead + 1, ahead + 2)
    }
  }
  return { ids, reserved }
}

/** The keys that one commit of `churn` touches. Each is present only under every other stamp. */
export function groupOf(group: number): Key<number>[] {
  return times(40, (i) => Key.of('Group', group, i % 4 < 2 ? 'Even' : 'Odd', i + 1))
}

/** Commits one stamp after another, until the process is killed. */
export async function churn({ store, meet }: Workplace, group: number): Promise<never> {
  for (let stamp = 0; ; stamp++) {
    await store.transaction(async (tx) => {
      await tx.deleteMany(groupOf(group).filter((_, i) => (i + stamp) % 2 === 1))
      await tx.putMany(groupOf(group).flatMap((key, i) => ((i + stamp) % 2 === 0 ? [[key, stamp] as const] : [])))
    })
    if (stamp === 0) await meet()
  }
}

/** Runs random transactions and plain writes, for the history checker. */
export function transact({ rank, meet }: Workplace, share: Share): Promise<Recording> {
  return runCallers(share, rank, meet)
}
