import type { Address, BackendName } from '../places.js'
import type { Accounts } from './accounts.js'
import { keytreeAccounts } from './keytree.js'
import { nativeMongodb } from './native/mongodb.js'
import { nativeMysql } from './native/mysql.js'
import { nativePostgres } from './native/postgres.js'
import { nativeRedis } from './native/redis.js'
import { nativeSqlite } from './native/sqlite.js'
import type { Variant } from './variants.js'

export type Name = 'Keytree' | 'native' | 'Deno KV'

/** Who does the work, and where. It is plain data, so that it can be sent to another process. */
export interface Assignment {
  readonly name: Name
  readonly backend: BackendName
  readonly variant: Variant
  readonly address: Address
}

const NATIVE: Readonly<Record<BackendName, (address: Address, variant: Variant) => Promise<Accounts>>> = {
  redis: nativeRedis,
  postgres: nativePostgres,
  mysql: nativeMysql,
  mongodb: nativeMongodb,
  sqlite: nativeSqlite,
}

export async function openAccounts({ name, backend, variant, address }: Assignment): Promise<Accounts> {
  switch (name) {
    case 'Keytree':
      return keytreeAccounts(address, variant)
    case 'native':
      return NATIVE[backend](address, variant)
    case 'Deno KV':
      return (await import('./deno.js')).denoAccounts(address)
  }
}
