import pg from 'pg'
import { chunks, inFlight } from '../../measure.js'
import type { Address } from '../../places.js'
import { type Account, type Accounts, adjusted, PAGE, PART, PARTS_IN_FLIGHT, POOL } from '../accounts.js'

const TEAM = "((data ->> 'team')::int)"
const CREATED = "((data ->> 'created')::bigint)"

export async function nativePostgres({ url, name }: Address): Promise<Accounts> {
  const pool = new pg.Pool({ connectionString: url, max: POOL, idleTimeoutMillis: 0 })
  await pool.query(`
    CREATE TABLE IF NOT EXISTS ${name} (id bigint PRIMARY KEY, data jsonb NOT NULL);
    CREATE UNIQUE INDEX IF NOT EXISTS ${name}_email ON ${name} ((data ->> 'email'));
    CREATE INDEX IF NOT EXISTS ${name}_team ON ${name} (${TEAM}, ${CREATED});
    CREATE INDEX IF NOT EXISTS ${name}_plan ON ${name} ((data ->> 'plan'))`)
  const select = async (on: pg.Pool | pg.PoolClient, rest: string, value: unknown) =>
    (await on.query<{ data: Account }>(`SELECT data FROM ${name} ${rest}`, [value])).rows.map(({ data }) => data)
  const update = (on: pg.Pool | pg.PoolClient, account: Account) =>
    on.query(`UPDATE ${name} SET data = $2 WHERE id = $1`, [account.id, account])

  return {
    insertMany: (accounts) =>
      inFlight(PARTS_IN_FLIGHT, chunks(accounts, PART), (part) =>
        pool.query(`INSERT INTO ${name} SELECT (data ->> 'id')::bigint, data FROM jsonb_array_elements($1) AS data`, [
          JSON.stringify(part),
        ]),
      ),
    insert: (account) => pool.query(`INSERT INTO ${name} VALUES ($1, $2)`, [account.id, account]),
    overwrite: (account) => update(pool, account),
    page: (team) => select(pool, `WHERE ${TEAM} = $1 ORDER BY ${CREATED} LIMIT ${PAGE}`, team),
    async adjust(changes) {
      const client = await pool.connect()
      try {
        await client.query('BEGIN')
        const ids = changes.map(([id]) => id)
        for (const account of await select(client, 'WHERE id = ANY ($1) ORDER BY id FOR UPDATE', ids))
          await update(client, adjusted(account, changes))
        await client.query('COMMIT')
      } catch (error) {
        await client.query('ROLLBACK')
        throw error
      } finally {
        client.release()
      }
    },
    getMany: (ids) => select(pool, 'WHERE id = ANY ($1)', ids),
    count: async () => Number((await pool.query(`SELECT count(*) FROM ${name}`)).rows[0].count),
    [Symbol.asyncDispose]: () => pool.end(),
  }
}
