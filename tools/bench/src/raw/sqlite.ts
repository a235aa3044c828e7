import type { Sandbox } from '@keytree/test-servers'
import type { User } from '../data.js'
import { chunks } from '../measure.js'
import { openSqlite } from '../sqlite.js'
import { allIds, HEAD, KIND, PAGE, packed, type RawDriver, unpacked, VERSION } from './driver.js'

export function rawSqlite({ url, name }: Sandbox): RawDriver {
  const database = openSqlite(url)
  const has = database.prepare(`SELECT 1 FROM ${name} WHERE id = ?`).pluck()
  const get = database.prepare<[Buffer], string>(`SELECT value FROM ${name} WHERE id = ?`).pluck()
  const page = database
    .prepare<Buffer[], Buffer>(`SELECT id FROM ${name} WHERE kind = ? AND id > ? ORDER BY id LIMIT ${PAGE}`)
    .pluck()
  const next = database
    .prepare<[], string>(`UPDATE ${name} SET version = version + 1 WHERE id = x'00' RETURNING version`)
    .pluck()
  const upsert = database.prepare(
    `INSERT INTO ${name} VALUES (?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET version = excluded.version, value = excluded.value`,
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
    async settle() {},
    [Symbol.asyncDispose]: async () => void database.close(),
  }
}
