import { abortable, type Call } from '../io/call.js'
import { type Draft, finished, type Mutation } from '../io/mutation.js'
import { sleep } from '../io/waiting.js'
import { identity } from '../key/collections.js'
import { isPromise } from '../promises.js'
import { CallbackTimeout } from '../writes/callback-timeout.js'
import { type Turn, Turns } from '../writes/turns.js'

/** What a call touches: it reads some keys, writes some, reads any, or may do anything. */
export type Access = 'read' | 'write' | 'scan' | 'all'

/** Calls that may run side by side, but for those on one key. A phase begins when the one before it has ended. */
interface Phase {
  access: Access
  open: number
  readonly turn: Turn
}

/** Runs a caller's function during a call. */
export type CallBack = <T>(callback: () => T | Promise<T>) => T | Promise<T>

type Work<T> = (callBack: CallBack) => Promise<T>

/** How long a read that may come from inside a callback waits for the calls before it, in milliseconds. */
const READ_WAIT = 10
const PHASES = ['']

/** Makes the calls of one transaction take effect in the order in which they were made. */
export class CallOrder {
  readonly #keys = new Turns()
  readonly #phases = new Turns()
  readonly #timeout = new CallbackTimeout()
  #phase: Phase | undefined
  #callbacks = 0
  #count = 0
  /** The numbers of the calls that are at work, and not in a caller's function. They will end by themselves. */
  readonly #working = new Set<number>()
  /** The reads under way that have no place in a line. Later writes wait for them all the same. */
  readonly #unplaced = new Set<Promise<unknown>>()

  async run<T>(access: Access, ids: readonly string[], call: Call, work: Work<T>): Promise<T> {
    const number = ++this.#count
    if (this.#callbacks > 0 && (access === 'read' || access === 'scan')) {
      const reading = this.#readSoon(access, ids, number, work)
      this.#unplaced.add(reading)
      return reading.finally(() => this.#unplaced.delete(reading))
    }
    const phase = this.#join(access)
    const turn = this.#keys.take(ids)
    let hasLeft = false
    const leave = () => {
      if (hasLeft) return
      hasLeft = true
      turn.end()
      if (--phase.open === 0) phase.turn.end()
    }
    try {
      const reads = this.#unplaced.size > 0 && Promise.allSettled(this.#unplaced)
      if (phase.turn.ready || turn.ready || reads)
        await abortable(Promise.all([phase.turn.ready, turn.ready, reads]), call)
      this.#working.add(number)
      return await work((callback) => this.#callBack(callback, number, call, leave))
    } finally {
      this.#working.delete(number)
      leave()
    }
  }

  /** Like `run`, for a write whose values may still be with their schemas. */
  write<T>(drafts: readonly Draft[], call: Call, work: (mutations: readonly Mutation[]) => Promise<T>): Promise<T> {
    const ids = drafts.filter(({ key }) => key.isComplete).map(({ key }) => identity(key))
    const mutations = finished(drafts)
    if (!isPromise(mutations)) return this.run('write', ids, call, () => work(mutations))
    // The turn ends with the write, or when the schemas take too long. The write then goes on out of line.
    return new Promise((resolve, reject) => {
      mutations.catch(() => {})
      const inTurn = () =>
        new Promise<void>((end) => {
          Promise.resolve(this.#timeout.with(abortable(mutations, call), end))
            .then(work)
            .then(resolve, reject)
            .then(end)
        })
      this.run('write', ids, call, inTurn).catch(reject)
    })
  }

  /** The read may be what a callback is waiting for, so it takes no place, and does not wait long for one. */
  async #readSoon<T>(access: Access, ids: readonly string[], number: number, work: Work<T>): Promise<T> {
    const phase = this.#phase!
    const ahead = ids.flatMap((id) => this.#keys.lastAt(id)?.ended ?? [])
    if (phase.open > 0 && (access === 'scan' || phase.access === 'all')) ahead.push(phase.turn.ended)
    const turn = ahead.length > 0 && Promise.all(ahead)
    while (turn && !(await Promise.race([turn, sleep(READ_WAIT)]))) {
      // An earlier call that only waits for the backend is worth waiting for, however long that takes.
      if (![...this.#working].some((other) => other < number)) break
    }
    this.#working.add(number)
    try {
      return await work((callback) => callback())
    } finally {
      this.#working.delete(number)
    }
  }

  #join(access: Access): Phase {
    const phase = this.#phase
    const kinds = [phase?.access, access]
    if (phase && phase.open > 0 && !kinds.includes('all') && !(kinds.includes('write') && kinds.includes('scan'))) {
      if (access !== 'read') phase.access = access
      phase.open++
      return phase
    }
    this.#phase = { access, open: 1, turn: this.#phases.take(PHASES) }
    return this.#phase
  }

  #callBack<T>(callback: () => T | Promise<T>, number: number, call: Call, leave: () => void): T | Promise<T> {
    this.#callbacks++
    this.#working.delete(number)
    const returned = () => {
      this.#callbacks--
      this.#working.add(number)
    }
    let result: T | Promise<T> | undefined
    try {
      result = callback()
      return isPromise(result) ? this.#timeout.with(abortable(result, call).finally(returned), leave) : result
    } finally {
      if (!isPromise(result)) returned()
    }
  }
}
