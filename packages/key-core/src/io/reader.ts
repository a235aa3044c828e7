import type { KindRules } from '../catalog/rules.js'
import type { RowPage, Selection } from '../contract/datastore.js'
import type { IndexRange, IndexRow, KeyedRow, Row, Scanned } from '../contract/rows.js'
import type { Key } from '../key/key.js'
import type { Call } from './call.js'
import type { ScanRange } from './ranges.js'

/** A part of an index. It may be read only for as long as the rules that it was chosen by are current. */
export interface EntryRange extends IndexRange {
  readonly rules?: KindRules | undefined
}

/** Thrown by the read of a range whose rules are no longer current. */
export class RulesChanged {}

/** Where rows come from: the backend, a transaction or a session. Batches have any size. */
export interface Reader {
  /** Whether all that is read must still hold at a commit, so that reading ahead has a price. */
  readonly inTransaction: boolean
  read(keys: readonly Key[], call: Call): Promise<(Row | undefined)[]>
  /** Only where `read` may answer from a cache: the same, from the backend. */
  refresh?(keys: readonly Key[], call: Call): Promise<(Row | undefined)[]>
  exists(keys: readonly Key[], call: Call): Promise<boolean[]>
  /** Only where no row need be kept: like `exists`, and the backend passes over what has expired. */
  existsAt?(now: number, keys: readonly Key[], call: Call): Promise<boolean[]>
  /** Up to `limit` rows, and fewer where they are large. */
  scan(range: ScanRange, limit: number, call: Call): Promise<Scanned>
  scanKeys(range: ScanRange, limit: number, call: Call): Promise<Key[]>
  scanIndex(range: EntryRange, limit: number, values: boolean, call: Call): Promise<Scanned<IndexRow>>
  count(range: ScanRange | EntryRange, limit: number, call: Call): Promise<number>
  /** Entities from the backend's own indexes; `undefined` if it has none that serve. */
  select(selection: Selection): Stream[] | undefined
  /** Only in a transaction: the entities that it has written in the range. `select` leaves them out. */
  staged?(range: ScanRange): KeyedRow[]
}

export type Stream = (cursor: unknown, limit: number, call: Call) => Promise<RowPage | undefined>
