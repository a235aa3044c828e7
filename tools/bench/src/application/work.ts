import assert from 'node:assert/strict'
import { inFlight } from '../measure.js'
import type { BackendName } from '../places.js'
import type { APPLICATION_WORK } from '../titles.js'
import { type Account, type Accounts, accountOf, type Change, TEAMS } from './accounts.js'
import { FIRST_ACCOUNTS, type Ledger } from './ledger.js'

export type Title = (typeof APPLICATION_WORK)[number]

/** A piece of work is done on items, which are plain data so that they can be sent to another process. */
export interface Work<Item = unknown> {
  /** The items in a round. */
  readonly count: number
  /** The same where each round trip is slow. */
  readonly distantCount: number
  /** The least ratio to the native rival that is aimed for. */
  readonly targets?: Readonly<Partial<Record<BackendName, number>>>
  /** The most rounds, for work that takes long. */
  readonly rounds?: number
  /** Enough rounds for Node to compile what the work runs. That takes thousands of calls. */
  readonly warmUps?: number
  /** Draws an item, and enters its effect in the ledger. */
  draw(ledger: Ledger): Item
  /** `share` is this process's part of the calls in flight. */
  perform(accounts: Accounts, items: readonly Item[], share: number): Promise<unknown[]>
  check?(answer: unknown, item: Item, ledger: Ledger): void
}

const anyAccount = (ledger: Ledger) => 1 + ledger.random(FIRST_ACCOUNTS)

function pages(ask: (accounts: Accounts, team: number) => Promise<Account[]>): Work<number> {
  return {
    count: 120,
    warmUps: 35,
    distantCount: 40,
    targets: { postgres: 0.5, mysql: 0.7, sqlite: 0.4, mongodb: 0.7 },
    draw: (ledger) => ledger.random(TEAMS),
    perform: (accounts, teams) => inFlight(1, teams, (team) => ask(accounts, team)),
    check: (page, team, ledger) => assert.deepEqual(page, ledger.page(team)),
  }
}

function adjustments(width: number): Work<readonly Change[]>['perform'] {
  return (accounts, items, share) => inFlight(width * share, items, async (item) => void (await accounts.adjust(item)))
}

export const WORK: Readonly<Record<Title, Work>> = {
  '`putMany`': {
    count: 2000,
    distantCount: 2000,
    rounds: 5,
    targets: { postgres: 0.38, mysql: 0.33, sqlite: 0.28, mongodb: 0.36 },
    draw: (ledger) => ledger.add(),
    perform: (accounts, ids: readonly number[]) => accounts.insertMany(ids.map(accountOf)).then(() => []),
  },
  '`put` of a new entity': {
    count: 160,
    warmUps: 30,
    distantCount: 24,
    targets: { postgres: 0.62, mysql: 0.42, sqlite: 0.55, mongodb: 0.65 },
    draw: (ledger) => ledger.add(),
    perform: (accounts, ids: readonly number[]) =>
      inFlight(1, ids, async (id) => void (await accounts.insert(accountOf(id)))),
  },
  '`put` that overwrites': {
    count: 100,
    warmUps: 10,
    distantCount: 24,
    targets: { postgres: 0.62, mysql: 0.35, sqlite: 0.7, mongodb: 0.7 },
    draw: (ledger) => ledger.move(),
    perform: (accounts, items: readonly Account[]) =>
      inFlight(1, items, async (account) => void (await accounts.overwrite(account))),
  },
  'page by `find`': pages((accounts, team) => accounts.page(team)),
  'page by `where`': pages((accounts, team) => (accounts.pageByWhere ?? accounts.page)(team)),
  transfer: {
    count: 480,
    warmUps: 10,
    distantCount: 240,
    rounds: 7,
    draw(ledger) {
      const [from, amount] = [anyAccount(ledger), 1 + ledger.random(100)]
      const to = 1 + ((from + ledger.random(FIRST_ACCOUNTS - 1)) % FIRST_ACCOUNTS)
      return ledger.adjust([
        [from, -amount],
        [to, amount],
      ])
    },
    perform: adjustments(16),
  },
  'hot key': {
    count: 256,
    distantCount: 128,
    warmUps: 8,
    rounds: 3,
    draw: (ledger) => ledger.adjust([[1, 1]]),
    perform: adjustments(64),
  },
}
