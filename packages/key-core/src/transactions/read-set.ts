import type { Check, RangeCheck } from '../contract/commits.js'
import type { Row } from '../contract/rows.js'
import { weigh } from '../io/weight.js'
import { identity } from '../key/collections.js'
import type { Key } from '../key/key.js'
import { MAX_COMMIT_KEYS } from '../limits.js'
import { tooLarge } from '../writes/commit-draft.js'

/** What was seen at a key. It has no `row` if the key was absent, or its value is not at hand. */
export interface Observation extends Check {
  readonly row: Row | undefined
}

/** Past this, the values of scanned rows are let go, and are fetched again if they are needed. */
const MAX_SCANNED_BYTES = 16 * 2 ** 20

/** All that an attempt has read, which must still hold at its commit. */
export class ReadSet {
  readonly ranges: RangeCheck[] = []
  /** Set when two reads of one key disagree, so that no commit could hold for both. */
  isStale = false
  readonly #seen = new Map<string, Observation>()
  #scannedBytes = 0

  get checks(): Check[] {
    return Array.from(this.#seen.values(), ({ key, expected }) => ({ key, expected }))
  }

  get(id: string): Observation | undefined {
    return this.#seen.get(id)
  }

  /** Whether a read of the key needs no request. */
  knowsValue(id: string): boolean {
    const seen = this.#seen.get(id)
    return seen !== undefined && (seen.row !== undefined || seen.expected === false)
  }

  add(key: Key, expected: string | boolean, row?: Row): void {
    const id = identity(key)
    const before = this.#seen.get(id)
    if (before && before.expected !== expected) {
      const existed = before.expected !== false && expected !== false
      if (!existed || (before.expected !== true && expected !== true)) this.isStale = true
      else if (expected === true) return
    }
    // A callback goes on seeing what it saw first, though a stale attempt will never commit.
    if (before && this.knowsValue(id)) return
    if (this.#seen.set(id, { key, expected, row }).size > MAX_COMMIT_KEYS) {
      throw tooLarge(`reads more than ${MAX_COMMIT_KEYS} keys`)
    }
  }

  addScanned(key: Key, row: Row): void {
    this.#scannedBytes += weigh(row.data)
    this.add(key, row.version, this.#scannedBytes > MAX_SCANNED_BYTES ? undefined : row)
  }

  addRange(read: RangeCheck): void {
    if (this.ranges.push(read) > MAX_COMMIT_KEYS) throw tooLarge(`makes more than ${MAX_COMMIT_KEYS} scans`)
  }
}
