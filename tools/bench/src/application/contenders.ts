import { chunks, inFlight } from '../measure.js'
import type { Address, BackendName } from '../places.js'
import { type Accounts, PART, PARTS_IN_FLIGHT } from './accounts.js'
import { keytreeAccounts } from './keytree.js'
import type { Loop } from './loops/layout.js'
import { mongodbLoop } from './loops/mongodb.js'
import { mysqlLoop } from './loops/mysql.js'
import { postgresLoop } from './loops/postgres.js'
import { redisLoop } from './loops/redis.js'
import { sqliteLoop } from './loops/sqlite.js'
import { nativeMongodb } from './native/mongodb.js'
import { nativeMysql } from './native/mysql.js'
import { nativePostgres } from './native/postgres.js'
import { nativeRedis } from './native/redis.js'
import { nativeSqlite } from './native/sqlite.js'

export type Name = 'Keytree' | 'native' | 'loop' | 'Deno KV'

type Open<Opened> = (address: Address) => Promise<Opened>

const RIVALS: Readonly<Record<BackendName, { native: Open<Accounts>; loop: Open<Loop> }>> = {
  redis: { native: nativeRedis, loop: redisLoop },
  postgres: { native: nativePostgres, loop: postgresLoop },
  mysql: { native: nativeMysql, loop: mysqlLoop },
  mongodb: { native: nativeMongodb, loop: mongodbLoop },
  sqlite: { native: nativeSqlite, loop: sqliteLoop },
}

/** The store sets the place up, and does what the loop does not. */
async function loopAccounts(backend: BackendName, address: Address): Promise<Accounts> {
  const store = await keytreeAccounts(address)
  const loop = await RIVALS[backend].loop(address)
  return {
    ...store,
    // SQLite does one thing at a time, so parts would only add commits.
    insertMany: (accounts) =>
      backend === 'sqlite' ? loop.insert(accounts) : inFlight(PARTS_IN_FLIGHT, chunks(accounts, PART), loop.insert),
    insert: (account) => loop.insert([account]),
    page: loop.page,
    pageByWhere: loop.page,
    adjust: loop.adjust ?? store.adjust,
    async [Symbol.asyncDispose]() {
      await loop[Symbol.asyncDispose]()
      await store[Symbol.asyncDispose]()
    },
  }
}

export async function openAccounts(name: Name, backend: BackendName, address: Address): Promise<Accounts> {
  switch (name) {
    case 'Keytree':
      return keytreeAccounts(address)
    case 'native':
      return RIVALS[backend].native(address)
    case 'loop':
      return loopAccounts(backend, address)
    case 'Deno KV':
      return (await import('./deno.js')).denoAccounts(address)
  }
}
