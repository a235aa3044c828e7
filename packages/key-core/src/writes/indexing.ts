import { claimOf, entryOf, pendingEntryOf } from '../catalog/entries.js'
import type { KindRules, Rule } from '../catalog/rules.js'
import type { IndexEntry } from '../contract/commits.js'
import type { KeytreeError } from '../errors.js'
import type { Backfilling, Mutation } from '../io/mutation.js'
import type { Serializer } from '../io/serializer.js'
import type { OnFailure, Tuple } from '../kinds/tuples.js'
import { explained, type Finding } from './violations.js'

/** A unique value or a reference of one write. */
export interface Constrained {
  readonly rule: Rule
  readonly tuple: Tuple
  readonly write: IndexedWrite
  /** The position of its entry among those of the write. */
  readonly position: number
}

/** A write with the entries that the catalog asks for. */
export class IndexedWrite {
  readonly mutation: Mutation
  readonly entries: IndexEntry[] = []
  readonly constrained: Constrained[] = []
  /** For a backfill, the indexes whose entries it replaces. */
  readonly indexes: number[] | undefined
  expires: number | undefined
  /** Set if a backfill is to delete the entity instead, because it has expired and is in another's way. */
  isSwept = false
  /** Why it must not be applied. */
  refusal: KeytreeError | undefined
  /** The rules that the entity breaks, and has broken all along. */
  tolerated: Finding[] | undefined

  constructor(serializer: Serializer, rules: KindRules, mutation: Mutation) {
    const { key, data, backfill, previous } = mutation
    this.mutation = mutation
    this.indexes = backfill && [...backfill.indexes]
    if (data === undefined) return
    const wanted = backfill ? rules.indexed.filter((rule) => isBackfilled(rule, backfill)) : rules.indexed
    const isDerived = (rule: Rule) => (backfill ? rule.isKnown : rule.isKeptAsWritten || (rule.isKnown && !rule.isOwn))
    const underived = wanted.filter(isDerived).map((rule) => rule.declaration)
    const ruleOf = (declaration: Tuple['declaration']) => wanted.find((rule) => rule.declaration === declaration)
    const onFailure: OnFailure = (error, declaration) => this.#noteFailure(ruleOf(declaration)!, error)
    const derived = underived.length > 0 ? serializer.tuples(key, data, underived, onFailure) : []
    for (const tuples of [mutation.tuples ?? [], derived]) {
      for (const tuple of tuples) this.#add(ruleOf(tuple.declaration), tuple)
    }
    for (const rule of wanted) {
      if (rule.isKnown) continue
      this.entries.push(pendingEntryOf(rule, key))
      if (this.indexes && !this.indexes.includes(rule.stored.index)) this.indexes.push(rule.stored.index)
    }
    if (backfill) this.expires = serializer.expiryOf(key, previous!)
  }

  tolerate({ stored }: Rule, error: KeytreeError): void {
    this.tolerated = [...(this.tolerated ?? []), { key: this.mutation.key, error, index: stored.index }]
  }

  #add(rule: Rule | undefined, tuple: Tuple): void {
    if (!rule) return
    const { type } = rule.stored
    const entry = type === 'unique' ? claimOf(rule, tuple.fields) : entryOf(rule, this.mutation.key, tuple)
    const position = this.entries.push(entry) - 1
    if (type === 'unique' || type === 'references') this.constrained.push({ rule, tuple, write: this, position })
    if (type === 'expires') this.expires = tuple.expires
  }

  #noteFailure(rule: Rule, error: KeytreeError): void {
    const { backfill } = this.mutation
    const { index, isSettled } = rule.stored
    if (error.code === 'CORRUPT_DATA' && backfill?.keepsUnreadable) this.indexes?.splice(this.indexes.indexOf(index), 1)
    // Another version of the application may have another type there, and a deploy must not lock it out.
    if (backfill || (!isSettled && error.code === 'INVALID_VALUE')) this.tolerate(rule, error)
    else this.refusal ??= explained(rule, error)
  }
}

/**
 * Every backfill sets the time of expiry. One that cannot work it out might undo another's, which changes no version, so it
 * leaves the entity pending for that too.
 */
function isBackfilled({ stored, isKnown }: Rule, { indexes }: Backfilling): boolean {
  return indexes.includes(stored.index) || (stored.type === 'expires' && !isKnown)
}
