// A history is what callers did and saw. Every value names the writes that made it, so the order of a key's versions
// can be recovered. That needs two rules, which the workload keeps:
// - The puts and deletes of one key never overlap, and none follows one of unknown outcome. Appends are free.
// - The last operation reads every key.

import type { Range } from './ranges.js'

export interface Value {
  /** A put starts the list with an element that no other write has, and an append adds one. */
  readonly list: readonly number[]
  /** What an index lists the entity under. */
  readonly tag: number
}

/** `undefined` stands for no entity. */
export type State = Value | undefined

export type Step =
  | { readonly type: 'read' | 'write'; readonly key: string; readonly value: State }
  | { readonly type: 'has'; readonly key: string; readonly found: boolean }
  /** Any values that came with the keys follow as reads. */
  | { readonly type: 'range'; readonly range: Range; readonly keys: readonly string[] }
  | { readonly type: 'count'; readonly range: Range; readonly count: number }

/** A transaction's last attempt, or a plain write. Times are on one clock for all processes. */
export interface Operation {
  readonly name: string
  readonly plain: boolean
  readonly outcome: 'committed' | 'failed' | 'unknown'
  readonly start: number
  /** When a transaction's callback ended. For a plain write it is `start`. */
  readonly commit: number
  readonly end: number
  readonly steps: readonly Step[]
}

export interface Anomaly {
  readonly type:
    | 'aborted read'
    | 'intermediate read'
    | 'duplicated append'
    | 'lost append'
    | 'own write missed'
    | 'wrong range'
    | 'wrong count'
    | 'cycle'
  readonly message: string
}

export function showState(state: State): string {
  return state ? `[${state.list.length > 4 ? '… ' : ''}${state.list.slice(-4).join(' ')}]` : 'absent'
}
