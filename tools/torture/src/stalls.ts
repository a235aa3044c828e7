// A commit that is held up while another process builds an index must end up in that index, or fail.

import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { createStore, Key, type KeytreeError, type Store } from '@keytree/key-core'
import { startCrew } from './crew.js'
import { openLink } from './link.js'
import { openAdapter } from './maintenance/jobs.js'
import { type Member, memberKind } from './maintenance/kinds.js'

/** The commit goes on when the migration has ended, or after this long, since a fence may be waiting for it. */
const LONGEST_HOLD = 2500
const TIMEOUT = 10_000
const LATE: Member = { email: 'stalledmember' }

type WriteName = 'put' | 'transaction' | 'overwrite' | 'insert'

const WRITES: Record<WriteName, (store: Store, kind: string) => Promise<unknown>> = {
  put: (store, kind) => store.put(Key.of(kind, 3), LATE),
  transaction: (store, kind) =>
    store.transaction(async (tx) => {
      await tx.put(Key.of(kind, 3), LATE)
      await tx.put(Key.of(kind, 2), { email: `${(await tx.get(Key.of<Member>(kind, 2)))!.email} again` })
    }),
  overwrite: (store, kind) => store.put(Key.of(kind, 1), LATE),
  insert: (store, kind) => store.insert(Key.of(kind, 3), LATE),
}

export interface Stalls {
  readonly writes: readonly WriteName[]
  /** A commit may take several messages. So many are each held in turn, from the one that has the entity. */
  readonly messages: number
}

export const ALL_STALLS: Stalls = { writes: ['put', 'transaction', 'overwrite', 'insert'], messages: 5 }

export interface StallTally {
  held: number
  /** Those that a whole migration overtook. The others made it wait. */
  overtaken: number
  failed: number
}

/** Throws if an index misses what a held commit stored, or has what it replaced. */
export async function stallCommits(url: string, { writes, messages }: Stalls): Promise<StallTally> {
  const tally: StallTally = { held: 0, overtaken: 0, failed: 0 }
  let hold: (message: Buffer) => Promise<unknown> | undefined = () => undefined
  await using crew = await startCrew(url, 1)
  await using old = await openHeld(url, (message) => hold(message))
  for (const name of writes) {
    for (let skipped = 0, wasHeld = true; wasHeld && skipped < messages; skipped++) {
      const kind = `${name}${skipped}`
      await old.store.putMany([1, 2].map((id) => [Key.of(kind, id), { email: `member${id}` }]))
      let migration: Promise<unknown> | undefined
      let toSkip: number | undefined
      hold = (message) => {
        if (message.includes(LATE.email)) toSkip ??= skipped
        if (toSkip === undefined || toSkip-- !== 0) return undefined
        migration = crew.run(1, 'migrateMembers', url, kind)
        const overtaken = migration.then(
          () => true,
          () => false,
        )
        return Promise.race([overtaken, sleep(LONGEST_HOLD, false)]).then((is) => is && tally.overtaken++)
      }
      const isAcknowledged = await WRITES[name](old.store, kind).then(
        () => true,
        (error: KeytreeError) => (error.retryable || error.code === 'OUTCOME_UNKNOWN' ? false : Promise.reject(error)),
      )
      hold = () => undefined
      wasHeld = migration !== undefined
      assert.ok(wasHeld || skipped > 0, 'No message had the entity.')
      if (!wasHeld) continue
      await migration
      tally.held++
      if (!isAcknowledged) tally.failed++
      await audit(url, kind, isAcknowledged)
    }
  }
  return tally
}

/** On a server the message is held on its way, after all that the adapter has checked. SQLite has no way to hold it on. */
async function openHeld(
  url: string,
  hold: (message: Buffer) => Promise<unknown> | undefined,
): Promise<{ store: Store } & AsyncDisposable> {
  if (!url.startsWith('sqlite:')) return openLink(url, TIMEOUT, {}, hold)
  const adapter = await openAdapter(url)
  const commit: typeof adapter.commit = async (request) => {
    await hold(Buffer.from(JSON.stringify(request.writes.map(({ data }) => data && adapter.decode(data)))))
    return adapter.commit(request)
  }
  const store = createStore({ ...adapter, commit })
  return { store, [Symbol.asyncDispose]: () => store.close() }
}

async function audit(url: string, name: string, isAcknowledged: boolean): Promise<void> {
  const kind = memberKind(name)
  // It may not scan, so each answer comes from an index.
  await using store = createStore(await openAdapter(url), { kinds: [kind], maxScanned: 1 })
  const scanned = new Map<string, string>()
  for await (const { key, value } of store.scan({ kind })) scanned.set(value.email, String(key))
  assert.ok(scanned.has(LATE.email) || !isAcknowledged, `The held write of ${name} was acknowledged, and is lost.`)
  for (const email of new Set([...scanned.keys(), 'member1', 'member2'])) {
    const holder = await store.findUnique(kind, 'email', email)
    assert.equal(holder && String(holder.key), scanned.get(email), `The holder of ${email} in ${name} is wrong.`)
  }
  const found: string[] = []
  for await (const key of store.find(kind, 'byEmail')) found.push(String(key))
  const expected = [...scanned.keys()].sort().map((email) => scanned.get(email))
  assert.deepEqual(found, expected)
}
