import type { Rule } from '../catalog/rules.js'
import type { IdAllocator } from '../ids/allocator.js'
import type { Backend } from '../io/backend.js'
import type { Call } from '../io/call.js'
import type { Mutation } from '../io/mutation.js'
import type { Serializer } from '../io/serializer.js'

/** What all the writes of one store work with. */
export interface Services {
  readonly backend: Backend
  /** That of the whole store, and not of a view. */
  readonly serializer: Serializer
  readonly ids: IdAllocator
  readonly registrar: Registrar
}

/** Keeps the catalog in step with what a store does. That takes backfills, which are themselves writes. */
export interface Registrar {
  /**
   * It is a promise until the catalog allows these writes: their kinds are registered, and the declarations of small
   * kinds are built. It fails where the store must not write the kind. A migration does its own registering.
   */
  prepare(writes: readonly Mutation[], isMigration: boolean): Promise<void> | undefined
  /** Gives the pending entities of a namespace their entries. False if there are too many, or the store may not write. */
  workOutPending(rule: Rule, namespace: string, call: Call): Promise<boolean>
}
