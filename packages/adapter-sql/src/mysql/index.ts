import { KeytreeError } from '@keytree/key-core'
import { type Adapter, checkConnectionOptions, checkedUrl } from '@keytree/key-core/adapter'
import { sqlAdapter } from '../adapter.js'
import type { Connection } from '../dialect.js'
import { checkedTable } from '../layout.js'
import { checkedPoolSize, ignoredIn } from '../options.js'
import { connectionOn } from '../pool.js'
import { rowsOf } from '../reads.js'
import { type MysqlClient, openPool, poolOf } from './connection.js'
import { mysqlDialect, schema } from './dialect.js'
import { addressOf, OTHERS_TLS } from './url.js'

export interface MysqlOptions {
  /** Such as `mysql://user:password@host/database`, with `ssl-mode`, `ssl-ca` and any parameters that mysql2 takes. */
  url?: string | undefined
  /** Instead of `url`: your own mysql2 pool. It is neither reconfigured nor closed. */
  client?: MysqlClient | undefined
  /** The default is `keytree`. */
  table?: string | undefined
  /** With false, a table that does not exist is an error, and is not made. */
  create?: boolean | undefined
  /** How many connections a `url` may open. The default is 10. */
  poolSize?: number | undefined
  /** How long to wait for a connection, or for an answer, in milliseconds. The default is 10,000. */
  timeout?: number | undefined
}

/** Keytree in two MySQL or MariaDB tables, which it creates if there are none. */
export function mysqlAdapter(options: MysqlOptions): Adapter<string> {
  const timeout = checkConnectionOptions('mysqlAdapter', options, 'url', ['table', 'create', 'poolSize'])
  const { client, create = true } = options
  const url = client ? undefined : checkedUrl('mysqlAdapter', options.url!, ['mysql', 'mariadb'])
  if (client && !('getConnection' in Object(client))) {
    const message = 'The client of mysqlAdapter is a mysql2 pool. For one connection, give it connectionLimit: 1.'
    throw new KeytreeError('INVALID_ARGUMENT', message)
  }
  const size = checkedPoolSize('mysqlAdapter', options.poolSize, client)
  const warnings = new Set(ignoredIn('mysqlAdapter', url, { table: 'table', poolSize: 'poolSize', ...OTHERS_TLS }))
  async function connect(): Promise<Connection> {
    const pool = client ? poolOf(client, timeout) : await openPool(addressOf(url!), timeout, size, warnings)
    return checked(connectionOn(pool, timeout))
  }
  return sqlAdapter(mysqlDialect(checkedTable(options.table), connect), { create, warnings })
}

/** The statements that create the tables, for your own migrations. */
export function mysqlSchema(table?: string): string[] {
  return schema(checkedTable(table))
}

/** Without autocommit, a write of one statement would be acknowledged and then lost. */
async function checked(connection: Connection): Promise<Connection> {
  try {
    const [row] = await connection.run(() => rowsOf({ sql: 'SELECT @@autocommit AS setting', parameters: [] }), 'read')
    if (Number(row![0]) === 1) return connection
    throw new KeytreeError('UNSUPPORTED', 'Keytree needs autocommit, and these MySQL connections have it turned off.')
  } catch (error) {
    await connection.close()
    throw error
  }
}
