import assert from 'node:assert/strict'
import { createStore, Key, type KeytreeError, kind, shape } from '@keytree/key-core'
import { openAdapter } from '../data.js'
import type { Address } from '../places.js'
import { type Account, type Accounts, adjusted, type Change, PAGE } from './accounts.js'
import { storedId, type Variant } from './variants.js'

const COMPANY = kind('Company', { id: 'integer' })
const COMPANIES = 1000

function kindOf(variant: Variant) {
  return kind('Account', {
    id: variant === 'names' ? 'name' : 'integer',
    parent: variant === 'child keys' ? COMPANY : 'root',
    value: shape<Account>(),
    unique: { email: ['email'] },
    indexes: {
      byTeam:
        variant === "a function's index" ? ({ team, created }: Account) => [[team, created]] : ['team', 'created'],
      byPlan: ['plan'],
    },
  })
}

const valuesOf = ({ entries }: { entries: readonly { value: unknown }[] }) =>
  entries.map(({ value }) => value as Account)

export async function keytreeAccounts({ storeUrl }: Address, variant: Variant): Promise<Accounts> {
  const ACCOUNT = kindOf(variant)
  const keyOf = (id: number): Key<Account> =>
    variant === 'child keys'
      ? Key.of('Company', 1 + (id % COMPANIES), 'Account', id)
      : Key.of('Account', storedId(variant, id))
  const store = createStore(await openAdapter(storeUrl), { kinds: [ACCOUNT] })
  const put = (account: Account) => store.put(keyOf(account.id), account)

  function attempt(changes: readonly Change[]): Promise<unknown> {
    if (changes.length === 1) return store.update(keyOf(changes[0]![0]), (account) => adjusted(account!, changes))
    return store.transaction(async (tx) => {
      const accounts = await tx.getMany(changes.map(([id]) => keyOf(id)))
      await tx.putMany(accounts.map((account) => [keyOf(account!.id), adjusted(account!, changes)]))
    })
  }

  /** The rivals never give up on a conflict, so neither does this. */
  function adjust(changes: readonly Change[]): Promise<unknown> {
    return attempt(changes).catch((error: KeytreeError) =>
      error.code === 'CONFLICT' ? adjust(changes) : Promise.reject(error),
    )
  }

  return {
    insertMany: (accounts) => store.putMany(accounts.map((account) => [keyOf(account.id), account])),
    insert: put,
    overwrite: put,
    page: async (team) => valuesOf(await store.find(ACCOUNT, 'byTeam', { prefix: [team], limit: PAGE }).page()),
    pageByWhere: async (team) =>
      valuesOf(await store.page({ kind: ACCOUNT, where: { team }, orderBy: { created: 'asc' }, limit: PAGE })),
    adjust,
    getMany: async (ids) => (await store.getMany(ids.map(keyOf))).filter((account) => account !== undefined),
    async count() {
      const count = await store.count({ kind: ACCOUNT })
      assert.equal(await store.find(ACCOUNT, 'byPlan').count(), count)
      return count
    },
    [Symbol.asyncDispose]: () => store.close(),
  }
}
