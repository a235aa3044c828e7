import { type AtomicOperation, type KvKey, openKv } from '@deno/kv'
import { chunks, inFlight } from '../measure.js'
import type { Address } from '../places.js'
import { type Account, type Accounts, adjusted, PAGE, PARTS_IN_FLIGHT } from './accounts.js'

/** The limits of `@deno/kv`. A new account takes two checks. */
const [MAX_READS, MAX_CHECKS] = [10, 10]

const keyOf = (id: number): KvKey => ['account', id]
const emailOf = ({ email }: Account): KvKey => ['email', email]
const entriesOf = (account: Account): KvKey[] => [
  emailOf(account),
  ['team', account.team, account.created, account.id],
  ['plan', account.plan, account.id],
]

/** The indexes are kept by hand, in atomic commits. Its SQLite file is in WAL mode, and is synced at each commit. */
export async function denoAccounts({ url }: Address): Promise<Accounts> {
  const kv = await openKv(url)

  async function commit(operation: AtomicOperation): Promise<boolean> {
    return (await operation.commit()).ok
  }

  async function insert(accounts: readonly Account[]): Promise<void> {
    const operation = kv.atomic()
    for (const account of accounts) {
      operation.check({ key: keyOf(account.id), versionstamp: null }, { key: emailOf(account), versionstamp: null })
      operation.set(keyOf(account.id), account)
      for (const key of entriesOf(account)) operation.set(key, account.id)
    }
    if (!(await commit(operation))) throw new Error('A duplicate id or email.')
  }

  async function overwrite(account: Account): Promise<void> {
    const old = await kv.get<Account>(keyOf(account.id))
    const operation = kv.atomic().check(old).set(old.key, account)
    if (old.value!.email !== account.email) operation.check({ key: emailOf(account), versionstamp: null })
    const stale = entriesOf(old.value!)
    for (const [i, key] of entriesOf(account).entries()) {
      if (`${key}` !== `${stale[i]}`) operation.delete(stale[i]!).set(key, account.id)
    }
    if (!(await commit(operation))) throw new Error('A duplicate email, or another writer.')
  }

  async function getMany(ids: readonly number[]): Promise<Account[]> {
    const parts = await inFlight(PARTS_IN_FLIGHT, chunks(ids, MAX_READS), (part) =>
      kv.getMany<Account[]>(part.map(keyOf)),
    )
    return parts.flat().map(({ value }) => value!)
  }

  async function idsUnder(prefix: KvKey, limit?: number): Promise<number[]> {
    const ids: number[] = []
    for await (const { value } of kv.list<number>({ prefix }, { limit })) ids.push(value)
    return ids
  }

  return {
    insertMany: (accounts) => inFlight(PARTS_IN_FLIGHT, chunks(accounts, MAX_CHECKS / 2), insert),
    insert: (account) => insert([account]),
    overwrite,
    page: async (team) => getMany(await idsUnder(['team', team], PAGE)),
    async adjust(changes) {
      for (;;) {
        const found = await kv.getMany<Account[]>(changes.map(([id]) => keyOf(id)))
        const operation = kv.atomic().check(...found)
        for (const { key, value } of found) operation.set(key, adjusted(value!, changes))
        if (await commit(operation)) return
      }
    },
    getMany,
    count: async () => (await idsUnder(['plan'])).length,
    [Symbol.asyncDispose]: async () => kv.close(),
  }
}
