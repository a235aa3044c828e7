import type { Key } from '@keytree/key-core'
import {
  type Adapter,
  type CountOptions,
  type IndexRange,
  type IndexRow,
  type KeyedRow,
  type KeyRange,
  keyFromPathText,
  staleCatalog,
} from '@keytree/key-core/adapter'
import type { Arguments, Connection } from './connection.js'
import { isDenial } from './failures.js'
import { type Layout, pathIn, rowOf } from './layout.js'
import { perNamespace, readRows } from './lookups.js'
import { type Span, type Step, spanOf } from './ranges.js'
import { COUNT, EXISTS, SCAN, type Script, STALE } from './scripts.js'
import { countPlainly, isLiving, stepPlainly } from './unscripted.js'

export type Reads = Pick<Adapter<string>, 'get' | 'exists' | 'scan' | 'scanKeys' | 'scanIndex' | 'count'>

/** Redis serves one command at a time, and so many members take it a few milliseconds. */
const MEMBERS_AT_ONCE = 5000

/** Reads with scripts, or without them for a user who may run none. */
export function readsOn(connection: Connection, layout: Layout): Reads {
  let mayScript = true

  function either<Answer>(scripted: () => Promise<Answer>, plain: () => Promise<Answer>): Promise<Answer> {
    if (!mayScript) return plain()
    return scripted().catch(async (error: Error) => {
      if (!isDenial(error.cause)) throw error
      const answer = await plain()
      mayScript = false
      return answer
    })
  }

  async function fenced<Answer>(script: Script, keys: string[], args: Arguments): Promise<Answer> {
    const answer = await connection.evaluate<Answer>(script, keys, args)
    // A client may be set to give numbers as strings.
    if (answer === STALE || answer === `${STALE}`) throw staleCatalog()
    return answer
  }

  async function stepWithScript(span: Span, catalog: number, limit: number, maxBytes: number): Promise<Step> {
    const { names, set, from, to, reverse, now = '' } = span
    const keys = [names.values, set, names.expiries]
    const args = [catalog, from, to, reverse ? 'REV' : '', now, limit, maxBytes]
    const [lines, rest, ...lists] = await fenced<[string, string, ...string[][]]>(SCAN, keys, args)
    const members = lines === '' ? [] : lines.split('\n')
    const rows = ([] as string[]).concat(...lists)
    const isCut = maxBytes > 0 && rows.length < members.length
    if (isCut) members.length = rows.length
    return { members, rows, next: isCut || members.length === limit ? `(${members.at(-1)}` : rest || undefined }
  }

  /** Hands `visit` the first members of a range, with their rows unless `maxBytes` is 0. Tells whether there may be more. */
  async function walk(
    range: KeyRange | IndexRange,
    { catalog, limit }: CountOptions,
    maxBytes: number,
    visit: (member: string, row: string | undefined) => void,
  ): Promise<boolean> {
    let [span, left, room] = [spanOf(layout, range), limit, Math.min(maxBytes, Number.MAX_SAFE_INTEGER)]
    for (;;) {
      const count = Math.min(left, MEMBERS_AT_ONCE)
      const { members, rows, next } = await either(
        () => stepWithScript(span, catalog, count, room),
        () => stepPlainly(connection, span, catalog, count, room),
      )
      for (let i = 0; i < members.length; i++) visit(members[i]!, rows[i])
      if (next === undefined) return false
      left -= members.length
      if (left === 0) return true
      for (const row of rows) room -= Buffer.byteLength(row)
      if (maxBytes > 0 && room <= 0) return true
      span = { ...span, from: next }
    }
  }

  return {
    get: (keys, { catalog }) => readRows(connection, layout, keys, catalog),

    exists: (keys, { catalog, now }) =>
      either(
        () =>
          perNamespace(keys, async (namespace, paths) => {
            const names = layout.of(namespace)
            const args = [catalog, now ?? '', ...paths]
            const digits = await fenced<string>(EXISTS, [names.values, names.paths, names.expiries], args)
            return paths.map((_, i) => digits[i] === '1')
          }),
        async () => (await readRows(connection, layout, keys, catalog)).map((row) => !!row && isLiving(row, now)),
      ),

    async scan(range, options) {
      const rows: KeyedRow<string>[] = []
      // A path with no row has lost it to eviction or to a hand, and then fails to decode, naming its key.
      const more = await walk(range, options, Math.max(options.maxBytes, 1), (path, text) => {
        const { version, data, expires, details } = rowOf(text!)
        rows.push({ key: keyFromPathText(range.namespace, path), version, data, expires, details })
      })
      return { rows, more }
    },

    async scanKeys(range, options) {
      const keys: Key[] = []
      await walk(range, options, 0, (path) => keys.push(keyFromPathText(range.namespace, path)))
      return keys
    },

    async scanIndex(range, options) {
      const rows: IndexRow<string>[] = []
      const more = await walk(range, options, options.values ? Math.max(options.maxBytes, 1) : 0, (member, text) => {
        const name = member.slice(member.indexOf(' ') + 1, member.indexOf('\t'))
        rows.push({ name, key: keyFromPathText(range.namespace, pathIn(member)), row: text ? rowOf(text) : undefined })
      })
      return { rows, more }
    },

    async count(range, options) {
      const span = spanOf(layout, { ...range, reverse: false })
      const { names, set, from, to, now = '' } = span
      const total = await either(
        () => fenced<number | null>(COUNT, [names.values, set, names.expiries], [options.catalog, from, to, now]),
        () => countPlainly(connection, span, options.catalog),
      )
      if (total !== null) return Math.min(Number(total), options.limit)
      let living = 0
      await walk(range, options, 0, () => living++)
      return living
    },
  }
}
