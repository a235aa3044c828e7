// Random operations over few keys, so that they contend. Anyone reads a key and appends to it, but only the caller that
// owns it puts or deletes it, which is what lets the checker order its versions.

import type { Operation } from '../checker/history.js'
import { partsOf, type Range, type TagCondition } from '../checker/ranges.js'
import { type Random, times } from '../random.js'

export const PLAIN_KINDS: readonly string[] = ['Memo', 'Note']
export const INDEXED_KINDS: readonly string[] = ['Seat', 'Task']
const TAGS = 3

export const KEYS: readonly string[] = [...'abcdef'].flatMap((room) => [
  room,
  ...[...PLAIN_KINDS, ...INDEXED_KINDS].flatMap((kind) => times(3, (i) => `${room}/${kind}/${i + 1}`)),
])

/** `find…` search the index for a tag. */
export type RangeCall = 'scan' | 'keys' | 'page' | 'count' | 'findKeys' | 'findEntries' | 'findCount'

export interface Write {
  readonly call: 'put' | 'insert' | 'delete' | 'append'
  readonly key: string
  readonly element: number
  readonly tag: number
  /** That the transaction goes on without awaiting it. */
  readonly unawaited?: boolean
}

export type Action =
  | Write
  | { readonly call: 'get' | 'has'; readonly keys: readonly string[] }
  | { readonly call: RangeCall; readonly range: Range }
  /** A nested transaction. With `undone`, it ends by making that write and throwing, and its caller catches the error. */
  | { readonly call: 'nest'; readonly actions: readonly Action[]; readonly undone?: Write }

export type Plan =
  | { readonly name: string; readonly plain: true; readonly write: Write }
  | { readonly name: string; readonly plain: false; readonly actions: readonly Action[] }

export interface Repertoire {
  /** Nested transactions, and calls that are not awaited. */
  readonly nesting: boolean
}

/** The plans of one of several callers, which runs them one at a time. */
export class Planner {
  readonly #random: Random
  readonly #repertoire: Repertoire
  readonly #callers: number
  /** Whether each key that it owns has an entity. */
  readonly #owned: Map<string, boolean>
  #serial: number

  constructor(random: Random, caller: number, callers: number, repertoire: Repertoire) {
    this.#random = random
    this.#repertoire = repertoire
    this.#callers = callers
    this.#owned = new Map(KEYS.filter((_, i) => i % callers === caller).map((key) => [key, false]))
    this.#serial = caller
  }

  next(): Plan {
    const random = this.#random
    const number = this.#unique()
    // Most of a plan is near one key, so that transactions write in the ranges that they and their rivals read.
    const focus = this.#pick(this.#owned.size > 0 ? [...this.#owned.keys()] : KEYS)
    const free = new Set(this.#owned.keys())
    const write = () => this.#write(focus, free)
    if (random(5) === 0) return { name: `W${number}`, plain: true, write: write() }

    const read = () => (random(3) > 0 ? this.#rangeRead(focus) : this.#keyRead(focus))
    const { room } = partsOf(focus)
    const shapes: (() => Action[])[] = [
      () => times(1 + random(3), read),
      () => [...times(random(2), () => this.#keyRead(focus)), ...times(1 + random(2), write)],
      () => [read(), write()],
      // These two race as one who closes an empty room does with one who books it, and who scans nothing.
      () => [this.#roomRead(room), this.#append(room)],
      () => [{ call: 'get', keys: [room] }, write()],
      () => times(2 + random(3), () => (random(2) ? read() : write())),
    ]
    const actions = this.#pick(shapes)()
    return {
      name: `T${number}`,
      plain: false,
      actions: this.#repertoire.nesting ? this.#varied(actions, focus) : actions,
    }
  }

  /** A write of unknown outcome may still be on its way, so its key is never put or deleted again. */
  learn({ steps, outcome }: Operation): void {
    for (const step of outcome === 'failed' ? [] : steps) {
      if (step.type !== 'write' || (step.value && step.value.list.length > 1)) continue
      if (outcome === 'unknown') this.#owned.delete(step.key)
      else this.#owned.set(step.key, step.value !== undefined)
    }
  }

  #varied(actions: readonly Action[], focus: string): Action[] {
    const random = this.#random
    const varied = actions.map((action) =>
      'key' in action && random(4) === 0 ? { ...action, unawaited: true } : action,
    )
    if (random(4) > 0) return varied
    const at = random(varied.length)
    const nested = varied[at]!
    if ('key' in nested) return varied.with(at, { call: 'nest', actions: [nested] })
    const undone: Write = { call: 'put', key: this.#near(focus), element: this.#unique(), tag: random(TAGS) }
    return varied.with(at, { call: 'nest', actions: [nested], undone })
  }

  /** `free` has the caller's keys that this plan has not yet put or deleted. */
  #write(focus: string, free: Set<string>): Write {
    const random = this.#random
    if (free.size === 0 || random(5) < 2) return this.#append(this.#near(focus))
    const key = free.has(focus) ? focus : this.#pick([...free])
    free.delete(key)
    const calls = this.#owned.get(key) ? (['put', 'delete', 'delete'] as const) : (['put', 'put', 'insert'] as const)
    return { call: this.#pick(calls), key, element: this.#unique(), tag: random(TAGS) }
  }

  #append(key: string): Write {
    return { call: 'append', key, element: this.#unique(), tag: this.#random(TAGS) }
  }

  #roomRead(room: string): Action {
    return { call: this.#pick(['scan', 'keys', 'count'] as const), range: { room } }
  }

  #keyRead(focus: string): Action {
    return { call: this.#random(4) ? 'get' : 'has', keys: times(1 + this.#random(2), () => this.#near(focus)) }
  }

  #rangeRead(focus: string): Action {
    const random = this.#random
    const { room, kind } = partsOf(this.#near(focus))
    const limit = random(3) === 0 ? 1 + random(4) : undefined
    const reverse = random(3) === 0
    if (INDEXED_KINDS.includes(kind) && random(3) === 0) {
      const call = this.#pick(['findKeys', 'findEntries', 'findCount'] as const)
      return { call, range: { kind, tag: random(TAGS), reverse, limit } }
    }
    const call = this.#pick(['scan', 'keys', 'page', 'count', 'count'] as const)
    const range = this.#pick<Range>([{ room }, { room, kind, reverse }, { room, kind, reverse }, { kind, reverse }])
    const where = random(2) === 0 ? this.#condition() : undefined
    return { call, range: { ...range, where, limit } }
  }

  /** On an indexed kind, these read one part of an index, merge two, and choose between the index and a scan. */
  #condition(): TagCondition {
    const tag = this.#random(TAGS)
    return this.#pick<TagCondition>([{ equals: tag }, { in: [tag, (tag + 1) % TAGS] }, { gte: tag }])
  }

  #near(focus: string): string {
    const reach = this.#pick([0, 2, 6, KEYS.length])
    return KEYS.at((KEYS.indexOf(focus) - reach + this.#random(2 * reach + 1)) % KEYS.length)!
  }

  #pick<Item>(items: readonly Item[]): Item {
    return items[this.#random(items.length)]!
  }

  #unique(): number {
    this.#serial += this.#callers
    return this.#serial
  }
}
