import type { Key } from '@keytree/key-core'
import {
  type CountOptions,
  type IndexRange,
  type IndexRow,
  type KeyedRow,
  type KeyRange,
  keyFromPacked,
  keyFromPathText,
  packedBounds,
  type RangeCheck,
  type Scanned,
  type ScanOptions,
} from '@keytree/key-core/adapter'
import type { Parameter, Program, Rows, Statement, Syntax } from './dialect.js'
import { catalogBytes, entryPrefix, idOf, kindColumn } from './layout.js'
import { current, fenced, headOf, IS_LIVE, itemsOf, keyIn, rowAt } from './reads.js'

type Range = KeyRange | IndexRange

/** Stands before the size of a value that was too large to send. No JSON starts with it. */
const WITHHELD = '#'

/**
 * Selects from the rows of a range, in its order: one run of an index. `condition` narrows a range of keys, and
 * `needsOwners` joins the entities to a range of entries.
 */
export function selectText(
  dialect: Syntax,
  columns: string,
  range: Range,
  { needsOwners = false, condition = '' }: { needsOwners?: boolean; condition?: string } = {},
): string {
  const direction = range.reverse ? ' DESC' : ''
  const live = range.now === undefined ? '' : ` AND ${IS_LIVE}`
  if ('index' in range) {
    const join = needsOwners || live ? ` ${dialect.ownerJoin}` : ''
    const where = `listed.entry >= ? AND listed.entry < ?${live}`
    return `SELECT ${columns} FROM ${dialect.listed}${join} WHERE ${where} ORDER BY listed.entry${direction}`
  }
  const hasKind = range.kind !== undefined
  const from = hasKind ? `${dialect.foundByKind} WHERE ${dialect.isOfKind} AND` : `${dialect.foundByKey} WHERE`
  const order = `${hasKind && dialect.ordersByKind ? `found.kind${direction}, ` : ''}found.packed_key${direction}`
  return `SELECT ${columns} FROM ${from} found.packed_key >= ? AND found.packed_key < ?${live}${condition} ORDER BY ${order}`
}

/** The parameters of `selectText`. */
export function boundsOf(dialect: Syntax, range: Range): Parameter[] {
  const time = range.now === undefined ? [] : [range.now]
  if ('index' in range) {
    const prefix = entryPrefix(range.namespace, range.index)
    return [dialect.storedText(prefix + range.start), dialect.storedText(prefix + range.end), ...time]
  }
  const { start, end } = packedBounds(range)
  return range.kind === undefined
    ? [start, end, ...time]
    : [kindColumn(range.namespace, range.kind), start, end, ...time]
}

export function* scanKeys(dialect: Syntax, range: KeyRange, { limit, catalog }: CountOptions): Program<Key[]> {
  const select = (item: string) => `${selectText(dialect, `${item} AS item`, range)} LIMIT ${dialect.limit}`
  const sql = dialect.gathered ? select(dialect.hex('found.packed_key')) : dialect.member(select('found.packed_key'))
  const items = yield* itemsOf(dialect, { sql, parameters: [...boundsOf(dialect, range), limit] }, catalog)
  return items.map((item) => (typeof item === 'string' ? keyIn(item) : keyFromPacked(item as Uint8Array)))
}

export function* count(dialect: Syntax, range: Range, { limit, catalog }: CountOptions): Program<number> {
  const [ending, most] = limit > Number.MAX_SAFE_INTEGER ? ['', []] : [` LIMIT ${dialect.limit}`, [limit]]
  const sql = fenced(dialect, `SELECT count(*) FROM (${selectText(dialect, '1', range)}${ending}) AS head`, 1)
  return Number(
    current(yield { sql, parameters: [...boundsOf(dialect, range), ...most, catalogBytes(catalog)] })[0]![0],
  )
}

/** Selects, as `item`, one more than a check has found. `expected` is what it should then give. */
export function rangeItems(
  dialect: Syntax,
  { range, found }: RangeCheck,
  condition = '',
): Statement & { readonly expected: readonly (string | Buffer)[] } {
  const isIndex = 'index' in range
  const select = selectText(dialect, `${isIndex ? 'listed.entry' : 'found.packed_key'} AS item`, range, { condition })
  return {
    sql: `${select} LIMIT ${dialect.limit}`,
    parameters: [...boundsOf(dialect, range), found.length + 1],
    expected: isIndex
      ? found.map((name) => dialect.storedText(entryPrefix(range.namespace, range.index) + name))
      : found.map((path) => idOf(keyFromPathText(range.namespace, path))),
  }
}

export interface Pages {
  entities(range: KeyRange, options: ScanOptions): Program<Scanned<KeyedRow<string>>>
  entries(range: IndexRange, options: ScanOptions & { readonly values: boolean }): Program<Scanned<IndexRow<string>>>
}

export function pagesOf(dialect: Syntax): Pages {
  const size = dialect.valueBytes
  const value = `CASE WHEN ${size} > ? THEN ${dialect.lines([`'${WITHHELD}'`, size])} ELSE ${dialect.value} END`
  const [entity, entry] = [dialect.hex('found.packed_key'), ['listed.entry', dialect.hex('listed.owner')]]
  /** To put a statement together takes a fair part of the time of a short page. */
  const texts = new Map<number, string>()

  function textOf(range: Range, values: boolean): string {
    const sort = 'index' in range ? Number(values) : range.kind === undefined ? 2 : 3
    const shape = 4 * sort + 2 * Number(range.reverse) + Number(range.now !== undefined)
    if (!texts.has(shape)) {
      const fields = 'index' in range ? entry : [entity]
      const columns = values ? `${headOf(dialect, ...fields)}, ${value}` : dialect.lines([...fields, "''"])
      const select = `${selectText(dialect, columns, range, { needsOwners: values })} LIMIT ${dialect.limit}`
      texts.set(shape, fenced(dialect, dialect.member(select), values ? 2 : 1))
    }
    return texts.get(shape)!
  }

  /**
   * A value within its share of `maxBytes` always fits. For a larger one the server sends only its size, and the page is then
   * read again, as far as the sizes allow. A running total would spare that request, but slow every short page by a third.
   */
  function* page(range: Range, { limit, maxBytes, catalog }: ScanOptions, values: boolean): Program<Scanned<Rows[0]>> {
    const read = (most: number, share: number): Statement => ({
      sql: textOf(range, values),
      parameters: [...(values ? [share] : []), ...boundsOf(dialect, range), most, catalogBytes(catalog)],
      isFrequent: true,
    })
    const rows = [...current(yield read(limit, Math.min(Math.ceil(maxBytes / limit), LARGEST)))]
    if (!values || !rows.some(isWithheld)) return { rows, more: rows.length === limit }
    let fitting = 0
    for (let bytes = 0; fitting < rows.length && (fitting === 0 || bytes < maxBytes); fitting++) {
      const text = String(rows[fitting]![1])
      bytes += isWithheld(rows[fitting]!) ? Number(text.slice(1)) : text.length
    }
    // Where all of them fit, one row more tells whether the range has ended.
    const most = fitting < rows.length ? fitting : Math.min(fitting + 1, limit)
    const again = [...current(yield read(most, LARGEST))]
    return { rows: again, more: again.length === most }
  }

  return {
    *entities(range, options) {
      const { rows, more } = yield* page(range, options, true)
      return { rows: rows.map(keyedRowOf), more }
    },
    *entries(range, options) {
      const { rows, more } = yield* page(range, options, options.values)
      const nameStart = entryPrefix(range.namespace, range.index).length
      return { rows: rows.map((row) => indexRowOf(dialect, row, nameStart)), more }
    },
  }
}

/** No database holds a longer value. */
const LARGEST = 2 ** 31 - 1

function isWithheld([, value]: Rows[0]): boolean {
  return typeof value === 'string' ? value[0] === WITHHELD : (value as Buffer | null)?.[0] === WITHHELD.charCodeAt(0)
}

function keyedRowOf(row: Rows[0]): KeyedRow<string> {
  const head = String(row[0])
  const keyEnd = head.indexOf('\n')
  const { data, version, expires, details } = rowAt(head, keyEnd + 1, row[1])
  return { key: keyIn(head, 0, keyEnd), data, version, expires, details }
}

function indexRowOf(dialect: Syntax, row: Rows[0], nameStart: number): IndexRow<string> {
  const head = String(row[0])
  const nameEnd = head.indexOf('\n')
  const keyEnd = head.indexOf('\n', nameEnd + 1)
  return {
    name: dialect.plainText(head.slice(nameStart, nameEnd)),
    key: keyIn(head, nameEnd + 1, keyEnd),
    row: (row[1] ?? null) === null ? undefined : rowAt(head, keyEnd + 1, row[1]),
  }
}
