import { compareUtf8 } from '../bytes/utf8.js'
import { pastFields } from '../catalog/entries.js'
import type { Bound } from '../contract/datastore.js'
import { fieldOf } from '../values/fields.js'

/** The texts of fields from `start` to before `end`. */
export interface Interval {
  readonly start: string
  readonly end: string
}

/** A set of fields, as intervals that are in order and apart. */
export type Intervals = readonly Interval[]

export const EVERY_FIELD: Interval = { start: 'a', end: 'i' }

/** These fields alone. */
export function points(texts: readonly string[]): Intervals {
  return (texts.length > 1 ? [...new Set(texts)].sort(compareUtf8) : texts).map((start) => ({
    start,
    end: pastFields(start),
  }))
}

/** The fields of the same type as this one. */
export function typeOf(text: string): Interval {
  return { start: text[0]!, end: String.fromCharCode(text.charCodeAt(0) + 1) }
}

export function complement(intervals: Intervals): Intervals {
  const bounds = [EVERY_FIELD.start, ...intervals.flatMap(({ start, end }) => [start, end]), EVERY_FIELD.end]
  return Array.from({ length: bounds.length / 2 }, (_, i) => ({ start: bounds[2 * i]!, end: bounds[2 * i + 1]! }))
}

export function intersection(a: Intervals, b: Intervals): Intervals {
  const shared: Interval[] = []
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const start = later(a[i]!.start, b[j]!.start)
    const end = compareUtf8(a[i]!.end, b[j]!.end) < 0 ? a[i++]!.end : b[j++]!.end
    if (compareUtf8(start, end) < 0) shared.push({ start, end })
  }
  return shared
}

export function includes(intervals: Intervals, text: string): boolean {
  for (let low = 0, high = intervals.length; low < high; ) {
    const middle = (low + high) >>> 1
    if (text === intervals[middle]!.start && text !== intervals[middle]!.end) return true
    if (compareUtf8(text, intervals[middle]!.start) < 0) high = middle
    else if (compareUtf8(text, intervals[middle]!.end) >= 0) low = middle + 1
    else return true
  }
  return false
}

export function later(a: string, b: string): string {
  return compareUtf8(a, b) > 0 ? a : b
}

export function earlier(a: string, b: string): string {
  return compareUtf8(a, b) < 0 ? a : b
}

/** The values between which a set of fields lies. A side has none where the set reaches the end of a type. */
export function boundsOf(intervals: Intervals): { lower: Bound | undefined; upper: Bound | undefined } {
  const bound = (text = '', isStart: boolean): Bound | undefined => {
    const value = text.length > 1 ? fieldOf(`${text.slice(0, -1)}!`) : undefined
    return value === undefined ? undefined : { value, isInclusive: text.endsWith('!') === isStart }
  }
  return { lower: bound(intervals[0]?.start, true), upper: bound(intervals.at(-1)?.end, false) }
}
