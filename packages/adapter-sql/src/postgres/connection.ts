import type { EventEmitter } from 'node:events'
import { KeytreeError } from '@keytree/key-core'
import { loadDriver } from '@keytree/key-core/adapter'
import type { Result } from '../dialect.js'
import type { Pool, Session } from '../pool.js'
import { type Cancellable, canceller } from './cancel.js'
import { isOutdated, Plans } from './plans.js'

/** The part of a pg `Pool` that the adapter uses. */
export interface PostgresClient {
  readonly totalCount: number
  connect(): Promise<{
    query(config: { text: string; values: unknown[] }): Promise<{ rows: unknown[]; rowCount: number | null }>
    release(destroy?: boolean): void
    on(event: 'error', listener: () => void): unknown
    off(event: 'error', listener: () => void): unknown
  }>
}

type Lent = Awaited<ReturnType<PostgresClient['connect']>>

/** What pg's own client has besides. */
interface Extras extends Cancellable {
  binary?: boolean
  readonly native?: unknown
  readonly connection?: Cancellable['connection'] & EventEmitter
  /** Older versions lack it. */
  getTransactionStatus?(): string | null
}

const IDLE = 'I'
const BYTEA = 17
/** Columns come as text whatever parsers the application has given to pg. */
const types = { getTypeParser: (type: number) => (type === BYTEA ? readBytea : String) }

export async function openPool(url: string, timeout: number, max: number | undefined): Promise<Pool> {
  const { default: pg } = await loadDriver('pg', (failed) => import('pg').catch(failed))
  const settings = { connectionTimeoutMillis: timeout, keepAlive: true, allowExitOnIdle: true, max }
  const pool = new pg.Pool({ connectionString: url, ...settings })
  return { ...poolOf(pool.on('error', ignore), timeout, false), close: () => pool.end() }
}

/** Other code uses a `shared` pool too, and may leave a transaction open. */
export function poolOf(pool: PostgresClient, timeout: number, shared: boolean): Pool {
  return {
    name: 'PostgreSQL',
    // A client that vanishes in mid-transaction must not keep its locks.
    begin: `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = ${timeout}`,
    acquire: async () => sessionOn(await borrow(pool), shared),
    size: () => pool.totalCount,
    verdict(error) {
      const { code = '', severity } = error as { code?: string; severity?: string }
      if (code === '40001' || code === '40P01') return 'conflict'
      if (code === '25006' || isOutdated(error as object)) return 'unfit'
      // Only a server's answer has a severity. These classes end the connection, or leave the outcome open.
      return severity === undefined || /^(?:08|57P|58|XX|40003|25P03)/.test(code) ? 'broken' : 'refused'
    },
    isLasting(error) {
      const { code = '', message, syscall } = error as NodeJS.ErrnoException
      // A sign-in, a permission, or a database, a schema, a table or a column that is not there.
      if (/^(?:28|42501|3D|3F|42P01|42703)/.test(code)) return true
      // pg, TLS and PgBouncer give these no code of their own. The file that is opened is a certificate.
      const refusal = /password must be|authentication failed|no such (?:user|database)|certificate|not support SSL/
      return refusal.test(message) || syscall === 'open'
    },
    async close() {},
  }
}

/**
 * While a connection is lent out, its pool does not listen, and an error with no listener ends the process. One may come
 * in the same packet as the greeting, which is too soon for a promise. A wrapper around a pool may give only that.
 */
function borrow(pool: PostgresClient): Promise<Lent> {
  return new Promise((resolve, reject) => {
    function take(client: Lent): void {
      client.on('error', ignore)
      resolve(client)
    }
    const connect: (done: (error: unknown, client: Lent) => void) => Promise<Lent> | undefined = pool.connect
    connect.call(pool, (error, client) => (error ? reject(error) : take(client)))?.then(take, reject)
  })
}

function sessionOn(client: Lent, shared: boolean): Session {
  const extras = client as Extras
  if (extras.native) {
    client.off('error', ignore)
    client.release()
    throw new KeytreeError('UNSUPPORTED', "pg.native cannot send binary keys. Give postgresAdapter pg's own Pool.")
  }
  let status = shared ? extras.getTransactionStatus?.() : IDLE
  const onReady = (message: { status: string }) => {
    status = message.status
  }
  if (shared) extras.connection?.on('readyForQuery', onReady)
  // Other code might drop the prepared statements of a shared connection.
  const plans = shared ? undefined : plansOf(extras)
  const upkeep = plans?.upkeep()
  return {
    upkeep,
    // An empty statement is allowed even in a transaction that has failed.
    prelude: status === IDLE || !extras.connection ? undefined : '',
    async execute(statement) {
      const { sql, parameters } = statement
      const query = { name: plans?.nameOf(statement), text: numbered(sql), values: parameters as unknown[], types }
      // pg garbles binary results, and no query can opt out of a client's setting, which it reads at once.
      const { binary } = extras
      if (binary) extras.binary = false
      const answer = client.query(query)
      if (binary) extras.binary = binary
      const { rows, rowCount } = await answer
      if (sql === upkeep) plans!.note(sql, rows as Result['rows'])
      return { rows: rows as Result['rows'], changes: rowCount ?? 0 }
    },
    inTransaction: () => (status ?? IDLE) !== IDLE,
    cancel: canceller(extras),
    release() {
      if (shared) extras.connection?.off('readyForQuery', onReady)
      client.off('error', ignore)
      client.release()
    },
    destroy: () => client.release(true),
  }
}

const plansByClient = new WeakMap<Extras, Plans>()

function plansOf(client: Extras): Plans {
  if (!plansByClient.has(client)) plansByClient.set(client, new Plans(client.processID))
  return plansByClient.get(client)!
}

const MAX_TEXTS = 1000
const texts = new Map<string, string>()

/** The statement with `$1`, `$2` and so on for its parameters. */
function numbered(sql: string): string {
  let text = texts.get(sql)
  if (text === undefined) {
    let count = 0
    text = sql.replaceAll('?', () => `$${++count}`)
    if (texts.size === MAX_TEXTS) texts.clear()
    texts.set(sql, text)
  }
  return text
}

/** Reads either form that the `bytea_output` setting can choose. */
function readBytea(text: string): Buffer {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex')
  const unescaped = (_: string, code: string) => (code === '\\' ? code : String.fromCharCode(Number.parseInt(code, 8)))
  return Buffer.from(text.replace(/\\(\\|\d{3})/g, unescaped), 'latin1')
}

function ignore(): void {}
