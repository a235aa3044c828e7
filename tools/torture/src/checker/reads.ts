import { isDeepStrictEqual } from 'node:util'
import { link, type Node } from './graph.js'
import { type Anomaly, type State, showState, type Value } from './history.js'
import type { Predicate } from './predicates.js'
import { admits, covers, precedes, type Range, showRange } from './ranges.js'
import type { Version, Versions } from './versions.js'

const NEVER_WRITTEN: readonly Version[] = [{ writer: undefined, states: [undefined] }]

const exists = (state: State) => state !== undefined

/** Turns the reads of a history into dependencies. */
export class Reads {
  readonly #versions: Versions
  readonly #anomalies: Anomaly[]
  /** Of each element. */
  readonly #writers = new Map<number, Node>()
  readonly #covered = new Map<string, string[]>()

  constructor(nodes: readonly Node[], versions: Versions, anomalies: Anomaly[]) {
    this.#versions = versions
    this.#anomalies = anomalies
    for (const node of nodes) {
      for (const step of node.operation.steps) {
        if (step.type === 'write' && step.value) this.#writers.set(step.value.list.at(-1)!, node)
      }
    }
  }

  /** Links the reader to the writers of the values that it read, and gives its other reads as predicates. */
  of(reader: Node): Predicate[] {
    const own = new Map<string, State>()
    const predicates: Predicate[] = []
    const report = (type: Anomaly['type'], what: string) =>
      this.#anomalies.push({ type, message: `${reader.operation.name} ${what}.` })
    const add = (names: readonly string[], rest: Omit<Predicate, 'reader' | 'keys'>) => {
      const keys = names.map((key) => [key, this.#versions.byKey.get(key) ?? NEVER_WRITTEN] as const)
      if (keys.length > 0) predicates.push({ reader, keys, ...rest })
    }
    function claim(
      keys: readonly string[],
      answer: boolean,
      how: Pick<Predicate, 'test' | 'excusable' | 'show'>,
    ): void {
      const missed = keys.find((key) => own.has(key) && how.test(own.get(key)) !== answer)
      if (missed) report('own write missed', `${how.show()}, after it wrote ${missed} = ${showState(own.get(missed))}`)
      const others = keys.filter((key) => !own.has(key))
      add(others, { ...how, least: answer ? others.length : 0, most: answer ? others.length : 0 })
    }

    for (const step of reader.operation.steps) {
      if (step.type === 'has') {
        const show = () => `found ${step.key} ${step.found ? 'present' : 'absent'}`
        claim([step.key], step.found, { test: exists, excusable: false, show })
      } else if (step.type === 'range') {
        const { range, keys } = step
        const test = (state: State) => admits(range, state)
        const show = () => `found [${keys.join(', ')}] in ${showRange(range)}`
        const inOrder = keys.every((key, i) => covers(range, key) && (i === 0 || precedes(range, keys[i - 1]!, key)))
        if (!inOrder || keys.length > (range.limit ?? Infinity)) report('wrong range', show())
        // A read that reaches its limit says nothing of what lies past its last key.
        const reached = (key: string) => keys.length !== range.limit || precedes(range, key, keys.at(-1)!)
        const passedOver = this.#keysIn(range).filter((key) => reached(key) && !keys.includes(key))
        claim(keys, true, { test, excusable: false, show })
        claim(passedOver, false, { test, excusable: true, show })
      } else if (step.type === 'count') {
        const { range, count } = step
        const test = (state: State) => admits(range, state)
        const show = () => `counted ${count} in ${showRange(range)}`
        const others = this.#keysIn(range).filter((key) => !own.has(key))
        const least = count - this.#keysIn(range).filter((key) => test(own.get(key))).length
        const most = count === range.limit ? Infinity : least
        if (most < 0 || least > others.length || count > (range.limit ?? Infinity)) report('wrong count', show())
        else add(others, { test, least, most, excusable: true, show })
      } else if (step.type === 'write') {
        own.set(step.key, step.value)
      } else {
        const { key, value } = step
        const show = () => `read ${key} = ${showState(value)}`
        if (value && new Set(value.list).size < value.list.length) report('duplicated append', show())
        else if (own.has(key)) {
          if (!isDeepStrictEqual(value, own.get(key)))
            report('own write missed', `${show()}, after it wrote ${showState(own.get(key))}`)
        } else if (!value) claim([key], false, { test: exists, excusable: false, show })
        else this.#linkRead(reader, key, value)
      }
    }
    return predicates
  }

  #linkRead(reader: Node, key: string, value: Value): void {
    const element = value.list.at(-1)!
    const [versions, position] = [this.#versions.byKey.get(key), this.#versions.positions.get(element)]
    const [seen, next] = position === undefined ? [] : [versions?.[position], versions?.[position + 1]]
    const reason = () => `${reader.operation.name} read ${key} = ${showState(value)}`
    if (seen && isDeepStrictEqual(seen.states[0], value)) {
      link({ from: seen.writer!, to: reader, type: 'wr', reason })
      if (!next || next.writer === reader) return
      const overwritten = () => `${reason()}, which ${next.writer!.operation.name} made ${showState(next.states[0])}`
      link({ from: reader, to: next.writer!, type: 'rw', reason: overwritten })
      return
    }
    const writer = this.#writers.get(element)?.operation
    const last = writer?.steps.findLast((step) => step.type === 'write' && step.key === key)
    if (last?.type === 'write' && last.value?.list.at(-1) !== element) {
      this.#anomalies.push({
        type: 'intermediate read',
        message: `${reason()}, which ${writer!.name} went on to change.`,
      })
    } else {
      this.#anomalies.push({ type: 'aborted read', message: `${reason()}, which is no version that was committed.` })
    }
  }

  #keysIn(range: Range): string[] {
    const name = `${range.room}/${range.kind}`
    const keys = this.#covered.get(name) ?? [...this.#versions.byKey.keys()].filter((key) => covers(range, key))
    this.#covered.set(name, keys)
    return keys
  }
}
