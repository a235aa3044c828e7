import type { Sandbox } from '@keytree/test-servers'
import type { BackendName } from '../places.js'
import type { RawDriver } from './driver.js'
import { rawMongodb } from './mongodb.js'
import { rawMysql } from './mysql.js'
import { rawPostgres } from './postgres.js'
import { rawRedis } from './redis.js'
import { rawSqlite } from './sqlite.js'

/** The table must exist already. */
export const RAW: Readonly<Record<BackendName, (place: Sandbox) => RawDriver>> = {
  redis: rawRedis,
  postgres: rawPostgres,
  mysql: rawMysql,
  mongodb: rawMongodb,
  sqlite: rawSqlite,
}
