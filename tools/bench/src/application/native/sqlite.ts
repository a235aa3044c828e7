import type { Address } from '../../places.js'
import { openSqlite } from '../../sqlite.js'
import { type Account, type Accounts, adjusted, type Change, PAGE } from '../accounts.js'
import { storedId, type Variant } from '../variants.js'

export async function nativeSqlite({ url }: Address, variant: Variant): Promise<Accounts> {
  const keyOf = (id: number) => storedId(variant, id)
  const database = openSqlite(url)
  database.exec(`
    CREATE TABLE IF NOT EXISTS accounts (id ${variant === 'names' ? 'TEXT' : 'INTEGER'} PRIMARY KEY, data TEXT NOT NULL);
    CREATE UNIQUE INDEX IF NOT EXISTS by_email ON accounts (data ->> 'email');
    CREATE INDEX IF NOT EXISTS by_team ON accounts (data ->> 'team', data ->> 'created');
    CREATE INDEX IF NOT EXISTS by_plan ON accounts (data ->> 'plan')`)
  const select = (rest: string) =>
    database.prepare<[number | string], string>(`SELECT data FROM accounts ${rest}`).pluck()
  const byId = select('WHERE id = ?')
  const byTeam = select(`WHERE data ->> 'team' = ? ORDER BY data ->> 'created' LIMIT ${PAGE}`)
  const inserting = database.prepare('INSERT INTO accounts VALUES (?, ?)')
  const updating = database.prepare('UPDATE accounts SET data = ? WHERE id = ?')

  const get = (id: number): Account => JSON.parse(byId.get(keyOf(id))!)
  const insert = (account: Account) => inserting.run(keyOf(account.id), JSON.stringify(account))
  const update = (account: Account) => updating.run(JSON.stringify(account), keyOf(account.id))
  const insertAll = database.transaction((accounts: readonly Account[]) => accounts.map(insert))
  const adjust = database.transaction((changes: readonly Change[]) =>
    changes.map(([id]) => update(adjusted(get(id), changes))),
  )

  return {
    insertMany: async (accounts) => insertAll.immediate(accounts),
    insert: async (account) => insert(account),
    overwrite: async (account) => update(account),
    page: async (team) => byTeam.all(team).map((text) => JSON.parse(text)),
    adjust: async (changes) => adjust.immediate(changes),
    getMany: async (ids) => ids.map(get),
    count: async () => database.prepare<[], number>('SELECT count(*) FROM accounts').pluck().get()!,
    [Symbol.asyncDispose]: async () => void database.close(),
  }
}
