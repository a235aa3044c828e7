import type { Sandbox } from '@keytree/test-servers'
import { createPool, type ResultSetHeader } from 'mysql2/promise'
import type { User } from '../data.js'
import { chunks, inFlight } from '../measure.js'
import { allIds, flags, HEAD, KIND, PAGE, packed, type RawDriver, unpacked, VERSION } from './driver.js'

export function rawMysql({ url, name }: Sandbox): RawDriver {
  const pool = createPool({ uri: url, trace: false })
  const rows = async (sql: string, ...values: unknown[]) =>
    (await pool.query(sql, values))[0] as { id: Buffer; value: string }[]
  const write = (users: readonly User[]) =>
    rows(
      `INSERT INTO ${name} VALUES ? ON DUPLICATE KEY UPDATE version = VALUES(version), value = VALUES(value)`,
      users.map((user) => [packed(user.id), KIND, `KEY(User, ${user.id})`, VERSION, JSON.stringify(user)]),
    )

  return {
    hasMany: [
      async (ids) => {
        const answers = await inFlight(4, chunks(ids, 999), async (part) => {
          const found = await rows(`SELECT id FROM ${name} FORCE INDEX (PRIMARY) WHERE id IN (?)`, part.map(packed))
          return flags(
            part,
            found.map(({ id }) => unpacked(id)),
          )
        })
        return ([] as boolean[]).concat(...answers)
      },
    ],
    putMany: (users) => inFlight(4, chunks(users, 999), write),
    scanIds: () =>
      allIds(async (after) => {
        const sql = `SELECT id FROM ${name} FORCE INDEX (by_kind) WHERE kind = ? AND id > ? ORDER BY id LIMIT ${PAGE}`
        return (await rows(sql, KIND, after ? packed(after) : HEAD)).map(({ id }) => unpacked(id))
      }),
    async get(id) {
      const [row] = await rows(`SELECT value FROM ${name} WHERE id = ?`, packed(id))
      return row && JSON.parse(row.value)
    },
    put: (user) => write([user]),
    async nextId() {
      const sql = `UPDATE ${name} SET version = LAST_INSERT_ID(CAST(CONCAT('0', version) AS UNSIGNED) + 1) WHERE id = x'00'`
      return (await pool.query<ResultSetHeader>(sql))[0].insertId
    },
    settle: () => rows(`ANALYZE TABLE ${name}`),
    [Symbol.asyncDispose]: () => pool.end(),
  }
}
