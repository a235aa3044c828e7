import type { Key } from '@keytree/key-core'
import type { Manifest } from '@keytree/key-core/adapter'
import type { Entity } from './layout.js'

export type Parameter = string | number | Uint8Array

export interface Statement {
  readonly sql: string
  readonly parameters: readonly Parameter[]
  /** Set where the best plan depends on the parameters, so that one which is kept might be a bad one. */
  readonly needsOwnPlan?: boolean | undefined
  /** Set for the few texts that most calls use, which are worth preparing even where a server allows only so many. */
  readonly isFrequent?: boolean
}

/** A result's rows, by column name. A statement that returns none gives only `changes`. */
export interface Result {
  readonly rows: readonly Record<string, unknown>[]
  readonly changes: number
}

/**
 * Yields statements and is given their results. Unlike an async function, it can be run without a pause, which is
 * what keeps a transaction on SQLite's one connection to itself.
 */
export type Program<T> = Generator<Statement, T, Result>

/**
 * `'write'` is for a single statement that changes data, and `'transaction'` for several. `'commit'` is for a single
 * statement that stands for a transaction. It may fail on purpose, so it must not run inside one of the user's.
 */
export type Access = 'read' | 'write' | 'commit' | 'transaction'

/** A row to store, if the stored one has the version `expected`; for false, if there is none; or else in any case. */
export interface Put extends Entity {
  readonly expected: string | false | undefined
  /** Set if nothing is to be stored: the row must exist, and is kept as it is or deleted. */
  readonly instead?: 'keep' | 'delete' | undefined
}

export interface Connection {
  /** A transaction is committed when the program returns, unless it returns false. Errors are coded. */
  run<T>(program: () => Program<T>, access: Access): Promise<T>
  close(): Promise<void>
}

/** The columns that a lookup returns. */
export type Columns = readonly ('version' | 'value')[]

/** The first index entries between two packed keys. */
export interface IndexScan {
  readonly start: Uint8Array
  readonly end: Uint8Array
  readonly reverse: boolean
  readonly limit: number
  /** Where an entry's name starts in its `id`, counted from 1. It ends before the last byte. */
  readonly nameStart: number
  /** What comes before the id of an entity in the name of its entry. It ends in the "#" or "$" of the id's type. */
  readonly mark: Uint8Array
  /** The entity's packed key, without its id. */
  readonly head: Buffer
  /** Whether the ids are taken to be names, or else integers. */
  readonly hasNames: boolean
  /** A larger value is left out. */
  readonly maxBytes: number
}

export interface Listed {
  readonly names: readonly string[]
  /** For each entry, the version of its entity, a space and the value; or nothing. A damaged value may count as several. */
  readonly entities: readonly string[]
}

/** What differs between databases. In the statements that the adapter writes itself, `?` marks a parameter. */
export interface Dialect {
  readonly manifest: Manifest
  /** The table's name, quoted. */
  readonly table: string
  /** The table, for a query that should use the index on kinds. */
  readonly tableByKind: string
  /** The table, for a query that needs only keys. */
  readonly tableByKey: string
  /** An expression for the `value` column, in the form that the driver should get. */
  readonly value: string
  /** An expression for its length in bytes. */
  readonly valueBytes: string
  /** The parameter of a scan's LIMIT, where a bare `?` will not do. */
  readonly limit?: string
  /** Where there is one: an aggregate of the ids in that order, each after its length in two bytes. */
  joinedIds?(order: string): string
  connect(): Promise<Connection>
  /** Whether a driver's error says that the table does not exist. */
  isMissingTable(cause: unknown): boolean
  /** Whether a driver's error is the database's own answer to a statement, such as that of a constraint or a trigger. */
  isRefusal(cause: unknown): boolean
  /** Creates the table. Many processes may run it at once. */
  createTable(): Program<void>
  /** A row, or `undefined`, for each key by position, all from one snapshot. */
  lookUp(keys: readonly Key[], columns: Columns): Program<(Record<string, unknown> | undefined)[]>
  /**
   * The entries, with their entities. Where a name does not end in the mark and a plain id, the entity may be any, but
   * nothing may fail. It gives `undefined` if this database cannot do it.
   */
  scanIndex(scan: IndexScan): Program<Listed | undefined>
  /** Reads an index alone. */
  exists(keys: readonly Key[]): Program<boolean[]>
  upsert(entities: readonly Entity[]): Program<void>
  /** Returns false, and changes nothing, if the key is taken. */
  insert(entity: Entity): Program<boolean>
  /** Returns false, and changes nothing, unless the row has the version `expected`. */
  replace(entity: Entity, expected: string): Program<boolean>
  remove(keys: readonly Key[]): Program<void>
  /** Stores all the rows with no read, and fails whole if one is not as expected. On a server it is one statement. */
  readonly putAll?: {
    /** Whether it takes rows to keep or to delete. */
    readonly takesAnyRow?: true
    /** `undefined` if it has no statement for these rows. It may give any of them the version `spare` instead. */
    statements(rows: readonly Put[], looksNew: boolean, spare: string): Statement[] | undefined
    /** Whether a driver's error is that failure. */
    isMismatch(cause: unknown): boolean
    /** Whether a driver's error shows that the way the database is set up does not suit the statements for stored rows. */
    isUnsuited?(cause: unknown): boolean
  }
  /**
   * For where `putAll` has no statement. It replaces rows, none of which is expected to be absent, and gives them the version
   * `spare`. It returns false if one is absent or not as expected, and its transaction must then be rolled back.
   */
  replaceAll?(rows: readonly Put[], spare: string): Program<boolean>
  /**
   * Locks the rows in the order given, inserting those that do not exist. Left out where a transaction has the
   * database to itself.
   */
  lock?(placeholders: readonly Entity[]): Program<void>
  /** The statements that make a new transaction read all from one snapshot, where it would not by itself. */
  readonly snapshot?: readonly string[]
}
