import type { Row } from '../contract/rows.js'
import type { Mutation } from '../io/mutation.js'

/** A write that is held back. Its version is of use only until it is committed. */
export interface Staged extends Mutation {
  readonly version: string
}

const UNCOMMITTED = 'uncommitted:'
/** Shared by all, since a nested transaction sees the versions of those around it. */
let count = 0

/** One that is staged already keeps its version, which a caller may have seen. */
export function staged(mutation: Mutation): Staged {
  const { key, data, size, tuples, details, version = UNCOMMITTED + count++ } = mutation as Staged
  return { key, data, size, tuples, details, version }
}

export function rowOf(write: Staged): Row | undefined {
  return write.data === undefined ? undefined : write
}

export function isCommitted(row: Row): boolean {
  return !row.version.startsWith(UNCOMMITTED)
}
