export interface Account {
  readonly id: number
  /** Unique. */
  readonly email: string
  /** The first index is of the team and then the time of creation. */
  readonly team: number
  readonly created: number
  /** The second index. */
  readonly plan: string
  readonly balance: number
  readonly note: string
}

/** What an application asks of its database. Each write keeps the indexes, and refuses an email that is taken. */
export interface Accounts extends AsyncDisposable {
  insertMany(accounts: readonly Account[]): Promise<unknown>
  insert(account: Account): Promise<unknown>
  overwrite(account: Account): Promise<unknown>
  /** The oldest accounts of a team. */
  page(team: number): Promise<Account[]>
  /** For one that has a second way to ask for a page. */
  pageByWhere?(team: number): Promise<Account[]>
  /** Reads these accounts, and stores each with its amount added to its balance, in one transaction. */
  adjust(changes: readonly Change[]): Promise<unknown>
  /** In any order. This and `count` serve the checks, and are not timed. */
  getMany(ids: readonly number[]): Promise<Account[]>
  count(): Promise<number>
}

export type Change = readonly [id: number, amount: number]

export const TEAMS = 100
export const PAGE = 20
export const POOL = 10
/** A hand-written batch goes in parts of this many accounts, with `PARTS_IN_FLIGHT` of them at a time. */
export const PART = 500
export const PARTS_IN_FLIGHT = 4

const PLANS = ['free', 'team', 'business']
const NOTE = 'The quick brown fox jumps over the lazy dog. '.repeat(3).slice(0, 130)

/** About 250 bytes of JSON. No two have the same `created`, and its order is not that of the ids. */
export function accountOf(id: number): Account {
  const scattered = (id * 618_041) % 1_000_003
  return {
    id,
    email: `user-${scattered}@example.com`,
    team: id % TEAMS,
    created: 1.7e12 + scattered * 1000,
    plan: PLANS[id % PLANS.length]!,
    balance: 1000,
    note: NOTE,
  }
}

export function adjusted(account: Account, changes: readonly Change[]): Account {
  return { ...account, balance: account.balance + changes.find(([id]) => id === account.id)![1] }
}
