import pg from 'pg'
import { chunks, inFlight } from '../../measure.js'
import type { Address } from '../../places.js'
import { type Account, type Accounts, adjusted, PAGE, PART, PARTS_IN_FLIGHT, POOL } from '../accounts.js'
import { storedId, type Variant } from '../variants.js'

const TEAM = "((data ->> 'team')::int)"
const CREATED = "((data ->> 'created')::bigint)"

export async function nativePostgres({ url, name }: Address, variant: Variant): Promise<Accounts> {
  const keyOf = (id: number) => storedId(variant, id)
  const type = variant === 'names' ? 'text' : 'bigint'
  const pool = new pg.Pool({ connectionString: url, max: POOL, idleTimeoutMillis: 0 })
  await pool.query(`
    CREATE TABLE IF NOT EXISTS ${name} (id ${type} PRIMARY KEY, data jsonb NOT NULL);
    CREATE UNIQUE INDEX IF NOT EXISTS ${name}_email ON ${name} ((data ->> 'email'));
    CREATE INDEX IF NOT EXISTS ${name}_team ON ${name} (${TEAM}, ${CREATED});
    CREATE INDEX IF NOT EXISTS ${name}_plan ON ${name} ((data ->> 'plan'))`)
  /** Each connection prepares a statement the first time that it meets its name. */
  function prepared(statement: string, text: string) {
    return async (on: pg.Pool | pg.PoolClient, ...values: unknown[]) =>
      (await on.query<{ data: Account }>({ name: statement, text, values })).rows.map(({ data }) => data)
  }
  const insert = prepared('insert', `INSERT INTO ${name} VALUES ($1, $2)`)
  const insertPairs = prepared(
    'pairs',
    `INSERT INTO ${name} SELECT (pair ->> 0)::${type}, pair -> 1 FROM jsonb_array_elements($1) AS pair`,
  )
  const replace = prepared('replace', `UPDATE ${name} SET data = $2 WHERE id = $1`)
  const page = prepared('page', `SELECT data FROM ${name} WHERE ${TEAM} = $1 ORDER BY ${CREATED} LIMIT ${PAGE}`)
  const lock = prepared('lock', `SELECT data FROM ${name} WHERE id = ANY ($1) ORDER BY id FOR UPDATE`)
  const get = prepared('get', `SELECT data FROM ${name} WHERE id = ANY ($1)`)
  const update = (on: pg.Pool | pg.PoolClient, account: Account) => replace(on, keyOf(account.id), account)

  return {
    insertMany: (accounts) =>
      inFlight(PARTS_IN_FLIGHT, chunks(accounts, PART), (part) =>
        insertPairs(pool, JSON.stringify(part.map((account) => [keyOf(account.id), account]))),
      ),
    insert: (account) => insert(pool, keyOf(account.id), account),
    overwrite: (account) => update(pool, account),
    page: (team) => page(pool, team),
    async adjust(changes) {
      const client = await pool.connect()
      try {
        await client.query('BEGIN')
        const ids = changes.map(([id]) => keyOf(id))
        for (const account of await lock(client, ids)) await update(client, adjusted(account, changes))
        await client.query('COMMIT')
      } catch (error) {
        await client.query('ROLLBACK')
        throw error
      } finally {
        client.release()
      }
    },
    getMany: (ids) => get(pool, ids.map(keyOf)),
    count: async () => Number((await pool.query(`SELECT count(*) FROM ${name}`)).rows[0].count),
    [Symbol.asyncDispose]: () => pool.end(),
  }
}
