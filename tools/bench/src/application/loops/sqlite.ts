import type { Address } from '../../places.js'
import { openSqlite } from '../../sqlite.js'
import { type Account, PAGE } from '../accounts.js'
import { boundsOf, type Loop } from './layout.js'
import { accountId, entryId, idInEntry, rowsOf } from './rows.js'

export async function sqliteLoop({ url, name }: Address): Promise<Loop> {
  const database = openSqlite(url)
  const inserting = database.prepare(`INSERT INTO ${name} VALUES (?, ?, ?, ?, ?)`)
  const select = <Column>(sql: string) => database.prepare<Buffer[], Column>(sql).pluck()
  const scan = select<Buffer>(`SELECT id FROM ${name} WHERE id > ? AND id < ? ORDER BY id LIMIT ${PAGE}`)
  const read = select<string>(`SELECT value FROM ${name} WHERE id = ?`)
  const insert = database.transaction((accounts: readonly Account[]) => {
    for (const row of rowsOf(accounts)) inserting.run(...row)
  })
  const page = database.transaction((team: number) =>
    scan.all(...boundsOf(team).map(entryId)).map((id): Account => JSON.parse(read.get(accountId(idInEntry(id)))!)),
  )

  return {
    insert: async (accounts) => insert.immediate(accounts),
    page: async (team) => page(team),
    [Symbol.asyncDispose]: async () => void database.close(),
  }
}
