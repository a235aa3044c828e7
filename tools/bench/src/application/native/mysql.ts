import { type Connection, createPool, type RowDataPacket } from 'mysql2/promise'
import { chunks, inFlight } from '../../measure.js'
import type { Address } from '../../places.js'
import { type Account, type Accounts, adjusted, PAGE, PART, PARTS_IN_FLIGHT, POOL } from '../accounts.js'

export async function nativeMysql({ url, name }: Address): Promise<Accounts> {
  const pool = createPool({ uri: url, connectionLimit: POOL, jsonStrings: true, trace: false })
  await pool.query(`CREATE TABLE IF NOT EXISTS ${name} (
    id BIGINT PRIMARY KEY,
    data JSON NOT NULL,
    email VARCHAR(100) AS (JSON_VALUE(data, '$.email')) STORED,
    team INT AS (JSON_VALUE(data, '$.team')) STORED,
    created BIGINT AS (JSON_VALUE(data, '$.created')) STORED,
    plan VARCHAR(20) AS (JSON_VALUE(data, '$.plan')) STORED,
    UNIQUE (email), INDEX (team, created), INDEX (plan))`)
  async function select(on: Connection, rest: string, value: unknown): Promise<Account[]> {
    const [rows] = await on.query<RowDataPacket[]>(`SELECT data FROM ${name} ${rest}`, [value])
    return rows.map(({ data }) => JSON.parse(data))
  }
  const insert = (accounts: readonly Account[]) =>
    pool.query(`INSERT INTO ${name} (id, data) VALUES ?`, [accounts.map((each) => [each.id, JSON.stringify(each)])])
  const update = (on: Connection, account: Account) =>
    on.query(`UPDATE ${name} SET data = ? WHERE id = ?`, [JSON.stringify(account), account.id])

  return {
    insertMany: (accounts) => inFlight(PARTS_IN_FLIGHT, chunks(accounts, PART), insert),
    insert: (account) => insert([account]),
    overwrite: (account) => update(pool, account),
    page: (team) => select(pool, `WHERE team = ? ORDER BY created LIMIT ${PAGE}`, team),
    async adjust(changes) {
      const connection = await pool.getConnection()
      try {
        await connection.beginTransaction()
        const ids = changes.map(([id]) => id)
        for (const account of await select(connection, 'WHERE id IN (?) ORDER BY id FOR UPDATE', ids))
          await update(connection, adjusted(account, changes))
        await connection.commit()
      } catch (error) {
        await connection.rollback()
        throw error
      } finally {
        connection.release()
      }
    },
    getMany: (ids) => select(pool, 'WHERE id IN (?)', ids),
    count: async () => (await pool.query<RowDataPacket[]>(`SELECT count(*) AS count FROM ${name}`))[0][0]!.count,
    [Symbol.asyncDispose]: () => pool.end(),
  }
}
