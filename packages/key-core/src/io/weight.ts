import type { Row } from '../contract/rows.js'

/** The most that one request of a scan should bring, in bytes. */
export const PAGE_BYTES: number = 8 * 2 ** 20

/** Roughly how many bytes a value takes in memory, in any form that an adapter may give it. */
export function weigh(data: unknown): number {
  if (typeof data === 'string') return data.length
  if (typeof data !== 'object' || data === null) return 8
  if (ArrayBuffer.isView(data)) return data.byteLength
  let weight = 32
  if (Array.isArray(data) || data instanceof Map) for (const item of data) weight += weigh(item)
  else for (const name of Object.keys(data)) weight += name.length + weigh((data as Record<string, unknown>)[name])
  return weight
}

/** Guesses how many rows fit in a page from the heaviest of the last, where the backend cannot be told in bytes. */
export class Pace {
  rows = 32

  note(rows: readonly (Row | undefined)[]): void {
    let heaviest = 0
    for (const row of rows) if (row) heaviest = Math.max(heaviest, weigh(row.data))
    if (heaviest > 0) this.rows = Math.ceil(PAGE_BYTES / heaviest)
  }
}
