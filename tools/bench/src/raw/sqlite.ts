import type { Sandbox } from '@keytree/test-servers'
import type { User } from '../data.js'
import { chunks } from '../measure.js'
import { openSqlite } from '../sqlite.js'
import { allIds, COLUMNS, HEAD, KIND, PAGE, packed, type RawDriver, unpacked, VERSION } from './driver.js'

export function rawSqlite({ url, name }: Sandbox): RawDriver {
  const database = openSqlite(url)
  const has = database.prepare(`SELECT 1 FROM ${name} WHERE packed_key = ?`).pluck()
  const get = database.prepare<[Buffer], string>(`SELECT value FROM ${name} WHERE packed_key = ?`).pluck()
  const page = database
    .prepare<Buffer[], Buffer>(
      `SELECT packed_key AS id FROM ${name} WHERE kind = ? AND packed_key > ? ORDER BY packed_key LIMIT ${PAGE}`,
    )
    .pluck()
  const next = database
    .prepare<[], string>(`UPDATE ${name} SET version = version + 1 WHERE packed_key = x'00' RETURNING version`)
    .pluck()
  const upsert = database.prepare(
    `INSERT INTO ${name} (${COLUMNS}) VALUES (?, ?, ?, ?, ?) ON CONFLICT (packed_key) DO UPDATE SET version = excluded.version, value = excluded.value`,
  )
  const put = (user: User) => upsert.run(packed(user.id), KIND, `KEY(User, ${user.id})`, VERSION, JSON.stringify(user))
  const hasAll = database.transaction((ids: readonly number[]) => ids.map((id) => has.get(packed(id)) !== undefined))
  const putAll = database.transaction((users: readonly User[]) => users.map(put))

  return {
    hasMany: [async (ids) => hasAll(ids)],
    putMany: async (users) => chunks(users, 2000).map((part) => putAll(part)),
    scanIds: () => allIds((after) => page.all(KIND, after ? packed(after) : HEAD).map(unpacked)),
    async get(id) {
      const text = get.get(packed(id))
      return text ? JSON.parse(text) : undefined
    },
    put: async (user) => put(user),
    nextId: async () => Number(next.get()),
    [Symbol.asyncDispose]: async () => void database.close(),
  }
}
