import { type Connection, createPool, type RowDataPacket } from 'mysql2/promise'
import { chunks, inFlight } from '../../measure.js'
import type { Address } from '../../places.js'
import { type Account, type Accounts, adjusted, PAGE, PART, PARTS_IN_FLIGHT, POOL } from '../accounts.js'
import { storedId, type Variant } from '../variants.js'

export async function nativeMysql({ url, name }: Address, variant: Variant): Promise<Accounts> {
  const keyOf = (id: number) => storedId(variant, id)
  const pool = createPool({ uri: url, connectionLimit: POOL, jsonStrings: true, trace: false })
  await pool.query(`CREATE TABLE IF NOT EXISTS ${name} (
    id ${variant === 'names' ? 'VARBINARY(100)' : 'BIGINT'} PRIMARY KEY,
    data JSON NOT NULL,
    email VARCHAR(100) AS (JSON_VALUE(data, '$.email')) VIRTUAL,
    team INT AS (JSON_VALUE(data, '$.team')) VIRTUAL,
    created BIGINT AS (JSON_VALUE(data, '$.created')) VIRTUAL,
    plan VARCHAR(20) AS (JSON_VALUE(data, '$.plan')) VIRTUAL,
    UNIQUE (email), INDEX (team, created), INDEX (plan))`)
  const parsed = ([rows]: [RowDataPacket[], unknown]) => rows.map(({ data }): Account => JSON.parse(data))
  const select = async (on: Connection, rest: string, values: (string | number)[]) =>
    parsed(await on.execute<RowDataPacket[]>(`SELECT data FROM ${name} ${rest}`, values))
  const rowOf = (account: Account) => [keyOf(account.id), JSON.stringify(account)]
  const update = (on: Connection, account: Account) =>
    on.execute(`UPDATE ${name} SET data = ? WHERE id = ?`, rowOf(account).reverse())

  return {
    insertMany: (accounts) =>
      inFlight(PARTS_IN_FLIGHT, chunks(accounts, PART), (part) =>
        pool.query(`INSERT INTO ${name} (id, data) VALUES ?`, [part.map(rowOf)]),
      ),
    insert: (account) => pool.execute(`INSERT INTO ${name} (id, data) VALUES (?, ?)`, rowOf(account)),
    overwrite: (account) => update(pool, account),
    page: (team) => select(pool, `WHERE team = ? ORDER BY created LIMIT ${PAGE}`, [team]),
    async adjust(changes) {
      const connection = await pool.getConnection()
      try {
        await connection.beginTransaction()
        const ids = changes.map(([id]) => keyOf(id))
        for (const account of await select(
          connection,
          `WHERE id IN (${ids.map(() => '?')}) ORDER BY id FOR UPDATE`,
          ids,
        ))
          await update(connection, adjusted(account, changes))
        await connection.commit()
      } catch (error) {
        await connection.rollback()
        throw error
      } finally {
        connection.release()
      }
    },
    getMany: async (ids) =>
      parsed(await pool.query<RowDataPacket[]>(`SELECT data FROM ${name} WHERE id IN (?)`, [ids.map(keyOf)])),
    count: async () => (await pool.query<RowDataPacket[]>(`SELECT count(*) AS count FROM ${name}`))[0][0]!.count,
    [Symbol.asyncDispose]: () => pool.end(),
  }
}
