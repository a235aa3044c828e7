import type { Commit } from '@keytree/key-core/adapter'
import type { Connection } from './connection.js'
import type { Source } from './reads.js'

/** One commit on its way. */
export interface Job extends Commit {
  readonly connection: Connection
  /** For reads outside a transaction. */
  readonly source: Source
  /** What its writes give their entities. */
  readonly version: string
  /** When its time is up, by `performance.now()`. */
  readonly ends: number
}
