import {
  type IndexRow,
  type KeyedRow,
  type KeyRange,
  keyFromPathText,
  pathText,
  type Scanned,
  type Shortcuts,
  type Siblings,
} from '@keytree/key-core/adapter'
import type { Connection } from './connection.js'
import { isDenial } from './failures.js'
import { type Layout, rowOf } from './layout.js'
import { zrange } from './ranges.js'
import { SCAN, SCAN_INDEX } from './scripts.js'
import { scanPlainly } from './unscripted.js'

type Scanner = Required<Pick<Shortcuts<string>, 'scanBytes' | 'scanIndex'>>

/** Scans with a script, or without one for a user who may run none. */
export function scannerOn(connected: () => Promise<Connection>, layout: Layout): Scanner {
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

  async function entriesWithScript(
    range: KeyRange,
    limit: number,
    likely: Siblings | undefined,
  ): Promise<IndexRow<string>[]> {
    const [index, ...bounds] = zrange(layout, range, limit)
    const keys = [index, layout.of(range.namespace).values]
    const beforeName = `${pathText(range.ancestor!.child(range.kind!))}$`
    // No path has a space.
    const head = likely ? pathText(likely.key) + (likely.hasNames ? '$' : '#') : ' '
    const args = [Buffer.byteLength(beforeName), head, `#${head}`.replace(/[!#$%]/g, escaped), ...bounds]
    const [found, values] = await (await connected()).evaluate<[string, (string | null)[]]>(SCAN_INDEX, keys, args)
    const paths = found.split(' ')
    return values.map((value, i) => ({
      name: decodeURIComponent(paths[i]!.slice(beforeName.length, -1)),
      row: value === null ? undefined : rowOf(value),
    }))
  }

  async function entriesWithoutScript(range: KeyRange, limit: number): Promise<IndexRow<string>[]> {
    const paths = await (await connected()).query<string[]>('zrange', zrange(layout, range, limit))
    return paths.map((path) => ({ name: keyFromPathText(range.namespace, path).id as string, row: undefined }))
  }

  async function scanWithoutScript(range: KeyRange, limit: number, maxBytes: number): Promise<Scanned<string>> {
    const connection = await connected()
    const { values } = layout.of(range.namespace)
    const rows: KeyedRow<string>[] = []
    // Entities that were deleted between the two commands leave room, which the rest of the range fills.
    for (let rest = range; ; ) {
      const wanted = limit - rows.length
      const { found, entries } = await scanPlainly(connection, zrange(layout, rest, wanted), values, maxBytes)
      for (const [path, value] of entries) {
        if (value !== null) rows.push(keyedRowOf(range, path, value))
      }
      const more = found === wanted || entries.length < found
      if (!more || rows.length === limit || (rows.length > 0 && entries.length < found)) return { rows, more }
      const last = keyFromPathText(range.namespace, entries.at(-1)![0])
      rest = range.reverse ? { ...rest, end: last } : { ...rest, start: last, startExclusive: true }
    }
  }

  async function scanWithScript(range: KeyRange, limit: number, maxBytes: number): Promise<Scanned<string>> {
    const [index, ...args] = zrange(layout, range, limit)
    const keys = [index, layout.of(range.namespace).values]
    const [found, ...lists] = await (await connected()).evaluate<[string, ...string[][]]>(SCAN, keys, [
      maxBytes,
      ...args,
    ])
    const paths = found === '' ? [] : found.split(' ')
    const rows: KeyedRow<string>[] = []
    // A path with no value has lost it to eviction or to a hand, and then fails to decode, naming its key.
    for (const values of lists) for (const value of values) rows.push(keyedRowOf(range, paths[rows.length]!, value))
    return { rows, more: rows.length === limit || rows.length < paths.length }
  }

  return {
    scanBytes: (range, limit, maxBytes) =>
      either(
        () => scanWithScript(range, limit, maxBytes),
        () => scanWithoutScript(range, limit, maxBytes),
      ),
    scanIndex: (range, limit, likely) =>
      either(
        () => entriesWithScript(range, limit, likely),
        () => entriesWithoutScript(range, limit),
      ),
  }
}

function keyedRowOf({ namespace }: KeyRange, path: string, value: string): KeyedRow<string> {
  const { version, data } = rowOf(value)
  return { key: keyFromPathText(namespace, path), version, data }
}

function escaped(character: string): string {
  return `%${character.charCodeAt(0).toString(16)}`
}
