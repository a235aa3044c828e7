import type { Row } from '../contract/rows.js'
import type { Key } from '../key/key.js'
import type { Tuple } from '../kinds/tuples.js'

/** A checked write. Its key may be incomplete. */
export interface Mutation {
  readonly key: Key
  /** `undefined` deletes the entity. */
  readonly data: unknown
  /** As Datastore would count it. */
  readonly size: number
  /** What the store's own declarations say of the value, once the key is complete. */
  readonly tuples?: readonly Tuple[] | undefined
  /** Set if the key has an automatic id, which is replaced if an entity turns out to have it. */
  readonly isNew?: boolean | undefined
  /** Set if the entity comes from another store, where its references may have outlived their targets. */
  readonly isCopied?: boolean | undefined
  /** What was read at the key. The commit checks that it is still there. */
  readonly previous?: Row | undefined
  readonly details?: string | undefined
  /** Set if `data` is what is stored already, and only its entries are written. */
  readonly backfill?: Backfilling | undefined
}

export interface Backfilling {
  /** In one that has been dropped, the entity is left with no entries. */
  readonly indexes: readonly number[]
  /** Whether an entity that cannot be read keeps the entries that it has. The fault may be a new upgrade's. */
  readonly keepsUnreadable: boolean
}

/** The write, as one that replaces a row which was read. */
export function replacing(previous: Row | undefined, mutation: Mutation): Mutation {
  const { key, data, size, tuples, details } = mutation
  return previous && data !== undefined
    ? { key, data, size, tuples, previous, details: details ?? previous.details }
    : mutation
}

/** A write, or the promise of one whose value is still with an asynchronous schema. */
export type Draft = Mutation | { readonly key: Key; readonly mutation: Promise<Mutation> }

/** The writes: at once, if they are all known. */
export function finished(drafts: readonly Draft[]): readonly Mutation[] | Promise<readonly Mutation[]> {
  if (!drafts.some((draft) => 'mutation' in draft)) return drafts as readonly Mutation[]
  return Promise.all(drafts.map(mutationOf))
}

export function mutationOf(draft: Draft): Mutation | Promise<Mutation> {
  return 'mutation' in draft ? draft.mutation : draft
}
