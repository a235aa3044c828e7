import assert from 'node:assert/strict'
import { sized } from '../size.js'
import { type Account, type Accounts, accountOf, adjusted, type Change, PAGE, TEAMS } from './accounts.js'

/** How many accounts there are at the start. */
export const FIRST_ACCOUNTS: number = sized(10_000)

/** What one contender's database must hold. It also draws that contender's work, which is the same for each. */
export class Ledger {
  readonly #accounts = new Map<number, Account>()
  readonly #changed = new Set<number>()
  #pages: Account[][] | undefined
  #seed = 1
  #moves = 0

  /** From 0 up to the limit, without it. */
  random(limit: number): number {
    this.#seed = (this.#seed * 48_271) % 2_147_483_647
    return this.#seed % limit
  }

  /** Gives the new account's id. */
  add(): number {
    return this.#set(accountOf(this.#accounts.size + 1)).id
  }

  /** Moves an account to the next team. Each has its turn, so that no two processes overwrite one in a round. */
  move(): Account {
    const account = this.#accounts.get(1 + ((this.#moves++ * 618_041) % FIRST_ACCOUNTS))!
    return this.#set({ ...account, team: (account.team + 1) % TEAMS })
  }

  adjust(changes: readonly Change[]): readonly Change[] {
    for (const [id] of changes) this.#set(adjusted(this.#accounts.get(id)!, changes))
    return changes
  }

  page(team: number): Account[] {
    if (!this.#pages) {
      const pages = Array.from({ length: TEAMS }, (): Account[] => [])
      for (const account of this.#accounts.values()) pages[account.team]!.push(account)
      this.#pages = pages.map((page) => page.sort((a, b) => a.created - b.created).slice(0, PAGE))
    }
    return this.#pages[team]!
  }

  /** Compares each account that has changed since the last time. Balances that all agree also add up. */
  async checkChanged(accounts: Accounts): Promise<void> {
    const ids = [...this.#changed].sort((a, b) => a - b)
    this.#changed.clear()
    if (ids.length === 0) return
    const found = (await accounts.getMany(ids)).sort((a, b) => a.id - b.id)
    assert.equal(found.length, ids.length)
    for (const [i, id] of ids.entries()) assert.deepEqual(found[i], this.#accounts.get(id))
  }

  /** The newest account's email is refused to another, the count is exact, and a fifth of the teams' pages are right. */
  async audit(accounts: Accounts): Promise<void> {
    const { size } = this.#accounts
    const duplicate = { ...accountOf(size + 1), email: accountOf(size).email }
    await assert.rejects(accounts.insert(duplicate), ({ code, message }: Error & { code?: unknown }) =>
      /ALREADY_EXISTS|duplicate|UNIQUE constraint/i.test(`${code} ${message}`),
    )
    assert.equal(await accounts.count(), size)
    for (let team = 0; team < TEAMS; team += 5) assert.deepEqual(await accounts.page(team), this.page(team))
  }

  #set(account: Account): Account {
    this.#accounts.set(account.id, account)
    this.#changed.add(account.id)
    this.#pages = undefined
    return account
  }
}
