import pg from 'pg'
import type { Address } from '../../places.js'
import { array } from '../../raw/postgres.js'
import { PAGE, POOL } from '../accounts.js'
import { boundsOf, inOrderOf, type Loop } from './layout.js'
import { accountId, entryId, idInEntry, rowsOf } from './rows.js'

const [BYTEA, TEXT, JSON_TEXT] = [17, 25, 114]
const TYPES = [BYTEA, BYTEA, TEXT, TEXT, JSON_TEXT]

export async function postgresLoop({ url, name }: Address): Promise<Loop> {
  const pool = new pg.Pool({ connectionString: url, max: POOL, idleTimeoutMillis: 0 })
  const insert = `INSERT INTO ${name} SELECT * FROM unnest($1::bytea[], $2::bytea[], $3::text[], $4::text[], $5::json[])`
  const scan = `SELECT id FROM ${name} WHERE id > $1 AND id < $2 ORDER BY id LIMIT ${PAGE}`
  const read = `SELECT value FROM ${name} WHERE id = ANY ($1::bytea[])`
  const bytesOf = (field: Buffer | string) => (typeof field === 'string' ? Buffer.from(field) : field)

  return {
    insert(accounts) {
      const rows = rowsOf(accounts)
      const column = (i: number) => rows.map((row) => bytesOf(row[i]!))
      return pool.query(
        insert,
        TYPES.map((type, i) => array(type, column(i))),
      )
    },
    async page(team) {
      const ids = (await pool.query(scan, boundsOf(team).map(entryId))).rows.map(({ id }) => idInEntry(id))
      const { rows } = await pool.query(read, [array(BYTEA, ids.map(accountId))])
      const accounts = rows.map(({ value }) => value)
      return inOrderOf(ids, accounts)
    },
    [Symbol.asyncDispose]: () => pool.end(),
  }
}
