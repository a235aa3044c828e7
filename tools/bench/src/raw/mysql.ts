import type { Sandbox } from '@keytree/test-servers'
import { createPool, type ResultSetHeader } from 'mysql2/promise'
import type { User } from '../data.js'
import { chunks, inFlight } from '../measure.js'
import { allIds, COLUMNS, flags, HEAD, KIND, PAGE, packed, type RawDriver, unpacked, VERSION } from './driver.js'

export function rawMysql({ url, name }: Sandbox): RawDriver {
  const pool = createPool({ uri: url, trace: false })
  const rows = async (sql: string, ...values: unknown[]) =>
    (await pool.query(sql, values))[0] as { id: Buffer; value: string }[]
  const prepared = async (sql: string, values: (Buffer | string)[]) =>
    (await pool.execute(sql, values))[0] as { value: string }[]
  const rowOf = (user: User) => [packed(user.id), KIND, `KEY(User, ${user.id})`, VERSION, JSON.stringify(user)]
  const upsert = (values: string) =>
    `INSERT INTO ${name} (${COLUMNS}) VALUES ${values} ON DUPLICATE KEY UPDATE version = VALUES(version), value = VALUES(value)`

  return {
    hasMany: [
      async (ids) => {
        const answers = await inFlight(4, chunks(ids, 999), async (part) => {
          const found = await rows(
            `SELECT packed_key AS id FROM ${name} FORCE INDEX (PRIMARY) WHERE packed_key IN (?)`,
            part.map(packed),
          )
          return flags(
            part,
            found.map(({ id }) => unpacked(id)),
          )
        })
        return ([] as boolean[]).concat(...answers)
      },
    ],
    putMany: (users) => inFlight(4, chunks(users, 999), (part) => rows(upsert('?'), part.map(rowOf))),
    scanIds: () =>
      allIds(async (after) => {
        const sql = `SELECT packed_key AS id FROM ${name} FORCE INDEX (by_kind) WHERE kind = ? AND packed_key > ? ORDER BY packed_key LIMIT ${PAGE}`
        return (await rows(sql, KIND, after ? packed(after) : HEAD)).map(({ id }) => unpacked(id))
      }),
    async get(id) {
      const [row] = await prepared(`SELECT value FROM ${name} WHERE packed_key = ?`, [packed(id)])
      return row && JSON.parse(row.value)
    },
    put: (user) => prepared(upsert('(?, ?, ?, ?, ?)'), rowOf(user)),
    async nextId() {
      const sql = `UPDATE ${name} SET version = LAST_INSERT_ID(CAST(CONCAT('0', version) AS UNSIGNED) + 1) WHERE packed_key = x'00'`
      return (await pool.query<ResultSetHeader>(sql))[0].insertId
    },
    [Symbol.asyncDispose]: () => pool.end(),
  }
}
