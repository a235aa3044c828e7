import type { Sandbox } from '@keytree/test-servers'
import pg from 'pg'
import { chunks, inFlight } from '../measure.js'
import { allIds, flags, HEAD, KIND, PAGE, packed, type RawDriver, unpacked, VERSION } from './driver.js'

/** A binary array parameter, which is faster than the text that pg would make of an array. */
export function array(type: number, items: readonly Buffer[]): Buffer {
  const bytes = Buffer.allocUnsafe(items.reduce((size, item) => size + 4 + item.length, 20))
  let at = [1, 0, type, items.length, 1].reduce((offset, word) => bytes.writeInt32BE(word, offset), 0)
  for (const item of items) {
    bytes.set(item, bytes.writeInt32BE(item.length, at))
    at += 4 + item.length
  }
  return bytes
}

export function rawPostgres({ url, name }: Sandbox): RawDriver {
  const pool = new pg.Pool({ connectionString: url })
  const rows = async (sql: string, ...values: unknown[]) => (await pool.query(sql, values)).rows
  const upsert = 'ON CONFLICT (id) DO UPDATE SET version = excluded.version, value = excluded.value'
  const inParts = (ask: (part: number[]) => Promise<boolean[]>) => async (ids: readonly number[]) =>
    ([] as boolean[]).concat(...(await inFlight(4, chunks(ids, 2000), ask)))

  return {
    hasMany: [
      inParts(async (part) => {
        const found = await rows(`SELECT id FROM ${name} WHERE id = ANY ($1::bytea[])`, array(17, part.map(packed)))
        return flags(
          part,
          found.map(({ id }) => unpacked(id)),
        )
      }),
      inParts(async (part) => {
        const sql = `SELECT json_agg(n) AS found FROM unnest($1::bytea[]) WITH ORDINALITY AS w (id, n),
          LATERAL (SELECT 1 FROM ${name} WHERE id = w.id LIMIT 1) AS f`
        const answers = part.map(() => false)
        for (const n of (await rows(sql, array(17, part.map(packed))))[0].found ?? []) answers[n - 1] = true
        return answers
      }),
    ],
    putMany: (users) =>
      inFlight(4, chunks(users, 2000), (part) =>
        rows(
          `INSERT INTO ${name} SELECT id, $1, label, $2, value FROM unnest($3::bytea[], $4::text[], $5::json[]) AS n (id, label, value) ${upsert}`,
          KIND,
          VERSION,
          array(
            17,
            part.map(({ id }) => packed(id)),
          ),
          array(
            25,
            part.map(({ id }) => Buffer.from(`KEY(User, ${id})`)),
          ),
          array(
            114,
            part.map((user) => Buffer.from(JSON.stringify(user))),
          ),
        ),
      ),
    scanIds: () =>
      allIds(async (after) => {
        const sql = `SELECT id FROM ${name} WHERE kind = $1 AND id > $2 ORDER BY id LIMIT ${PAGE}`
        return (await rows(sql, KIND, after ? packed(after) : HEAD)).map(({ id }) => unpacked(id))
      }),
    get: async (id) => (await rows(`SELECT value FROM ${name} WHERE id = $1`, packed(id)))[0]?.value,
    put: (user) =>
      rows(
        `INSERT INTO ${name} VALUES ($1, $2, $3, $4, $5) ${upsert}`,
        packed(user.id),
        KIND,
        `KEY(User, ${user.id})`,
        VERSION,
        JSON.stringify(user),
      ),
    nextId: async () => Number((await rows(`SELECT nextval('${name}_ids') AS id`))[0].id),
    settle: () =>
      rows(`CREATE SEQUENCE IF NOT EXISTS ${name}_ids OWNED BY ${name}.id`).then(() => rows(`VACUUM ANALYZE ${name}`)),
    [Symbol.asyncDispose]: () => pool.end(),
  }
}
