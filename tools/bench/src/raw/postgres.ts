import type { Sandbox } from '@keytree/test-servers'
import pg from 'pg'
import { chunks, inFlight } from '../measure.js'
import { allIds, COLUMNS, flags, HEAD, KIND, PAGE, packed, type RawDriver, unpacked, VERSION } from './driver.js'

/** A binary array parameter, which is faster than the text that pg would make of an array. */
function array(type: number, items: readonly Buffer[]): Buffer {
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
  const statements = new Map<string, string>()
  /** Each connection prepares a statement the first time that it meets its name. */
  async function rows(text: string, ...values: unknown[]) {
    if (!statements.has(text)) statements.set(text, `statement_${statements.size}`)
    return (await pool.query({ name: statements.get(text), text, values })).rows
  }
  let sequence: Promise<unknown> | undefined
  const upsert = 'ON CONFLICT (packed_key) DO UPDATE SET version = excluded.version, value = excluded.value'
  const inParts = (ask: (part: number[]) => Promise<boolean[]>) => async (ids: readonly number[]) =>
    ([] as boolean[]).concat(...(await inFlight(4, chunks(ids, 2000), ask)))

  return {
    hasMany: [
      inParts(async (part) => {
        const found = await rows(
          `SELECT packed_key AS id FROM ${name} WHERE packed_key = ANY ($1::bytea[])`,
          array(17, part.map(packed)),
        )
        return flags(
          part,
          found.map(({ id }) => unpacked(id)),
        )
      }),
      inParts(async (part) => {
        const sql = `SELECT json_agg(n) AS found FROM unnest($1::bytea[]) WITH ORDINALITY AS w (id, n),
          LATERAL (SELECT 1 FROM ${name} WHERE packed_key = w.id LIMIT 1) AS f`
        const answers = part.map(() => false)
        for (const n of (await rows(sql, array(17, part.map(packed))))[0].found ?? []) answers[n - 1] = true
        return answers
      }),
    ],
    putMany: (users) =>
      inFlight(4, chunks(users, 2000), (part) =>
        rows(
          `INSERT INTO ${name} (${COLUMNS}) SELECT id, $1, label, $2, value FROM unnest($3::bytea[], $4::text[], $5::json[]) AS n (id, label, value) ${upsert}`,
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
        const sql = `SELECT packed_key AS id FROM ${name} WHERE kind = $1 AND packed_key > $2 ORDER BY packed_key LIMIT ${PAGE}`
        return (await rows(sql, KIND, after ? packed(after) : HEAD)).map(({ id }) => unpacked(id))
      }),
    get: async (id) => (await rows(`SELECT value FROM ${name} WHERE packed_key = $1`, packed(id)))[0]?.value,
    put: (user) =>
      rows(
        `INSERT INTO ${name} (${COLUMNS}) VALUES ($1, $2, $3, $4, $5) ${upsert}`,
        packed(user.id),
        KIND,
        `KEY(User, ${user.id})`,
        VERSION,
        JSON.stringify(user),
      ),
    async nextId() {
      sequence ??= rows(`CREATE SEQUENCE IF NOT EXISTS ${name}_ids OWNED BY ${name}.packed_key`)
      await sequence
      return Number((await rows(`SELECT nextval('${name}_ids') AS id`))[0].id)
    },
    [Symbol.asyncDispose]: () => pool.end(),
  }
}
