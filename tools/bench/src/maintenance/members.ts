import { type AnyKind, createStore, Key, kind, type Store, shape } from '@keytree/key-core'
import { openAdapter, type User, userOf } from '../data.js'

interface Member extends User {
  readonly team?: number
  readonly until: Date
}

const BATCH = 20_000
const FAR = new Date('2999-01-01')

function upgrade(stored: Member): Member {
  return { ...stored, team: stored.team ?? stored.id % 100 }
}

/** Each entity has three index entries, and its old shape needs an upgrade. */
export const MEMBER: AnyKind = kind('Member', {
  id: 'integer',
  value: shape<Member>(),
  version: 1,
  upgrade,
  expires: 'until',
  unique: { name: ['name'] },
  indexes: { byTeam: ['team'] },
})

export function oldMember(id: number, until: Date = FAR): Member {
  return { ...userOf(id), until }
}

export function newMember(id: number, until?: Date): Member {
  return upgrade(oldMember(id, until))
}

export async function openMembers(url: string): Promise<Store> {
  return createStore(await openAdapter(url), { kinds: [MEMBER] })
}

/** Stores the members with ids from `first`. */
export async function fill(store: Store, first: number, count: number, make: (id: number) => Member): Promise<void> {
  for (let done = 0; done < count; done += BATCH) {
    const ids = Array.from({ length: Math.min(BATCH, count - done) }, (_, i) => first + done + i)
    await store.putMany(ids.map((id) => [Key.of('Member', id), make(id)]))
  }
}

/** The seconds that work takes: by the clock, and of this process's CPU. */
export async function timed(work: () => Promise<unknown>): Promise<{ seconds: number; cpu: number }> {
  const [start, usage] = [performance.now(), process.cpuUsage()]
  await work()
  const { user, system } = process.cpuUsage(usage)
  return { seconds: (performance.now() - start) / 1000, cpu: (user + system) / 1e6 }
}
