import { createPool, type RowDataPacket } from 'mysql2/promise'
import type { Address } from '../../places.js'
import { PAGE, POOL } from '../accounts.js'
import { boundsOf, inOrderOf, type Loop } from './layout.js'
import { accountId, entryId, idInEntry, rowsOf } from './rows.js'

export async function mysqlLoop({ url, name }: Address): Promise<Loop> {
  const pool = createPool({ uri: url, connectionLimit: POOL, trace: false })
  const select = async (column: string, rest: string, values: unknown[]) =>
    (await pool.query<RowDataPacket[]>(`SELECT ${column} FROM ${name} FORCE INDEX (PRIMARY) ${rest}`, values))[0]

  return {
    insert: (accounts) => pool.query(`INSERT INTO ${name} VALUES ?`, [rowsOf(accounts)]),
    async page(team) {
      const found = await select('id', `WHERE id > ? AND id < ? ORDER BY id LIMIT ${PAGE}`, boundsOf(team).map(entryId))
      const ids = found.map(({ id }) => idInEntry(id))
      const rows = await select('value', 'WHERE id IN (?)', [ids.map(accountId)])
      const accounts = rows.map(({ value }) => JSON.parse(value))
      return inOrderOf(ids, accounts)
    },
    [Symbol.asyncDispose]: () => pool.end(),
  }
}
