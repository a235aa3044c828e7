import { compareUtf8 } from '../bytes/utf8.js'
import { AFTER_TERMINATOR } from '../formats/sortable.js'
import type { Call } from '../io/call.js'
import type { Catalog } from '../io/catalog.js'
import { keyPages } from '../io/pages.js'
import type { ScanRange } from '../io/ranges.js'
import type { Reader } from '../io/reader.js'
import { internals, type Key } from '../key/key.js'
import { overflowStart } from './entries.js'

/** The entries below a header whose texts are from `start` to before `end`. */
export interface Slice {
  readonly header: Key
  readonly start: string
  readonly end: string
  readonly reverse: boolean
  /** The entities that it may list, so that a transaction can guard it. */
  readonly indexed?: ScanRange['indexed']
}

/** Every text starts with a type's letter, or with the mark of its owner. */
export const FIRST = ' '
export const LAST = '~'

/** The first text after all that start with these fields. */
export function pastFields(fields: string): string {
  return fields === '' ? LAST : fields.slice(0, -1) + AFTER_TERMINATOR
}

/** Whether the range of its names holds no more than a slice. */
export function isExact({ start, end }: Slice): boolean {
  return (overflowStart(start) ?? overflowStart(end)) === undefined
}

/** The range of names that holds a slice. */
export function rangeOf({ header, start, end, reverse, indexed }: Slice): ScanRange | undefined {
  const at = (name: string) => internals.bound(internals.partition(header), header, header.kind, name)
  const endStart = overflowStart(end)
  const [first, last] = [overflowStart(start) ?? start, endStart === undefined ? end : endStart + LAST]
  if (compareUtf8(first, last) >= 0) return undefined
  const { namespace, kind } = header
  return { namespace, kind, ancestor: header, start: at(first), startExclusive: false, end: at(last), reverse, indexed }
}

/**
 * The texts of a slice, in its order, some at a time. Long texts with the same start are stored in the order of their
 * hashes, so each such run is read whole, and sorted. `expected` and `sideBySide` only size the requests.
 */
export async function* textsOf(
  reader: Reader,
  catalog: Catalog,
  slice: Slice,
  expected: number,
  call: Call,
  sideBySide?: number,
): AsyncIterable<string[]> {
  async function resolved(keys: readonly Key[]): Promise<string[]> {
    const long = keys.filter((key) => overflowStart(key.stringId!) !== undefined)
    if (long.length === 0) return keys.map((key) => key.stringId!).filter((text) => isTight || isInside(text))
    const rows = await reader.read(long, call)
    const full = new Map(long.map((key, i) => [key, rows[i] ? String(catalog.decode(key, rows[i].data)) : '']))
    const texts = keys.map((key) => full.get(key) ?? key.stringId!).filter(isInside)
    return texts.sort((a, b) => (slice.reverse ? compareUtf8(b, a) : compareUtf8(a, b)))
  }
  const isInside = (text: string) => compareUtf8(text, slice.start) >= 0 && compareUtf8(text, slice.end) < 0

  const isTight = isExact(slice)
  const range = rangeOf(slice)
  let held: Key[] = []
  for await (const page of keyPages(reader, range ? [range] : [], Infinity, call, expected, sideBySide)) {
    const keys = held.concat(page)
    const run = overflowStart(page.at(-1)!.stringId!)
    held = run === undefined ? [] : keys.splice(keys.findIndex((key) => overflowStart(key.stringId!) === run))
    yield await resolved(keys)
  }
  yield await resolved(held)
}
