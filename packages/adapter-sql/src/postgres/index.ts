import { KeytreeError } from '@keytree/key-core'
import { type Adapter, checkConnectionOptions, checkedUrl } from '@keytree/key-core/adapter'
import { sqlAdapter } from '../adapter.js'
import { checkedTable } from '../layout.js'
import { checkedPoolSize, ignoredIn } from '../options.js'
import { connectionOn } from '../pool.js'
import { openPool, type PostgresClient, poolOf } from './connection.js'
import { postgresDialect, schema } from './dialect.js'

const SCHEMES = ['postgres', 'postgresql'] as const
const MISPLACED = { table: 'table', schema: "table, as in 'app.keytree'", poolSize: 'poolSize' }

export interface PostgresOptions {
  /** Such as `postgres://user:password@host/database`, with any parameters that pg takes. */
  url?: string | undefined
  /** Instead of `url`: your own pg `Pool`. It is neither reconfigured nor closed. */
  client?: PostgresClient | undefined
  /** The default is `keytree`. A schema goes before it, as in `app.keytree`. */
  table?: string | undefined
  /** With false, a table that does not exist is an error, and is not made. */
  create?: boolean | undefined
  /** How many connections a `url` may open. The default is 10. */
  poolSize?: number | undefined
  /** How long to wait for a connection, or for an answer, in milliseconds. The default is 10,000. */
  timeout?: number | undefined
}

/** Keytree in two PostgreSQL tables, which it creates if there are none. */
export function postgresAdapter(options: PostgresOptions): Adapter<string> {
  const timeout = checkConnectionOptions('postgresAdapter', options, 'url', ['table', 'create', 'poolSize'])
  const { url, client, create = true } = options
  if (client && typeof client.totalCount !== 'number') {
    const message = 'The client of postgresAdapter is a pg Pool. For one connection, use new Pool({ max: 1 }).'
    throw new KeytreeError('INVALID_ARGUMENT', message)
  }
  // The URL of a Unix socket has a user and no host, which only pg can parse.
  const parsed = client ? undefined : checkedUrl('postgresAdapter', url!.replace('@/', '@socket/'), SCHEMES)
  const max = /^[1-9]\d{0,5}$/.exec(parsed?.searchParams.get('max') ?? '')?.[0]
  const size = checkedPoolSize('postgresAdapter', options.poolSize ?? (max && Number(max)), client)
  const warnings = new Set(ignoredIn('postgresAdapter', parsed, MISPLACED))
  const connect = async () =>
    connectionOn(client ? poolOf(client, timeout, true) : await openPool(url!, timeout, size), timeout)
  return sqlAdapter(postgresDialect(checkedName(options.table), connect), { create, warnings })
}

/** The statements that create the tables, for your own migrations. */
export function postgresSchema(table?: string): string[] {
  return schema(checkedName(table))
}

function checkedName(table: string | undefined): string {
  const [, schemaName, own] = /^([a-z_][a-z\d_]{0,62})\.(.*)$/s.exec(String(table)) ?? []
  return schemaName ? `${schemaName}.${checkedTable(own)}` : checkedTable(table)
}
