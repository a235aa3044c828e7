// A read that returns no value does not say which version it saw, only whether that version met a condition. The order
// known so far leaves a window of versions that it can have seen. Where those at an end of the window disagree with the
// answer, the reader is ordered past them. Every edge found so is certain, and may narrow other windows in turn.

import { concurrentRelatives, type Edge, type Node } from './graph.js'
import { type Anomaly, type State, showState } from './history.js'
import type { Version } from './versions.js'

/** That between `least` and `most` of some keys met a condition. */
export interface Predicate {
  readonly reader: Node
  readonly keys: readonly (readonly [key: string, versions: readonly Version[]])[]
  readonly test: (state: State) => boolean
  readonly least: number
  readonly most: number
  /** Whether it may miss a plain write that lands during the reader's commit. */
  readonly excusable: boolean
  /** What the reader did, as in "counted 2 in {room a}". */
  readonly show: () => string
}

export interface Findings {
  readonly edges: Edge[]
  readonly anomalies: Anomaly[]
}

type Window = readonly [first: number, last: number]

/** Adds what follows from one reader's predicates, and gives those from which more may follow later. */
export function infer(reader: Node, predicates: readonly Predicate[], findings: Findings): Predicate[] {
  let relatives: Record<'before' | 'after', Set<Node>> | undefined

  function windowOf(versions: readonly Version[]): Window {
    let first = lastWhere(versions, (writer) => writer.latest < reader.earliest)
    let last = lastWhere(versions, (writer) => writer.earliest <= reader.latest)
    if (first === last) return [first, last]
    relatives ??= { before: concurrentRelatives(reader, 'before'), after: concurrentRelatives(reader, 'after') }
    while (first < last && relatives.before.has(versions[first + 1]!.writer!)) first++
    while (first < last && (versions[last]!.writer === reader || relatives.after.has(versions[last]!.writer!))) last--
    return [first, last]
  }

  return predicates.filter((predicate) => {
    const { keys, least, most } = predicate
    const windows = keys.map(([, versions]) => windowOf(versions))
    const open = windows.some(([first, last]) => first < last)
    const settle = (i: number, answer: boolean) => narrow(predicate, keys[i]!, windows[i]!, answer, findings)
    if (most === 0 || least === keys.length) {
      for (const i of keys.keys()) settle(i, most > 0)
      return open
    }

    const can = (i: number, answer: boolean) => agreeing(predicate, keys[i]![1], windows[i]!, answer).length > 0
    const certain = [...keys.keys()].filter((i) => !can(i, false))
    const possible = [...keys.keys()].filter((i) => can(i, true))
    if (certain.length > most || possible.length < least) {
      const [bound, these] = certain.length > most ? ['at least', certain] : ['at most', possible]
      const names = these.map((i) => keys[i]![0]).join(', ')
      const message = `${reader.operation.name} ${predicate.show()}, where others had left ${bound} [${names}].`
      findings.anomalies.push({ type: 'wrong count', message })
    } else if (certain.length === most || possible.length === least) {
      for (const i of possible) if (!certain.includes(i)) settle(i, possible.length === least)
    }
    return open
  })
}

function narrow(
  predicate: Predicate,
  [key, versions]: Predicate['keys'][number],
  [first, last]: Window,
  answer: boolean,
  { edges, anomalies }: Findings,
): void {
  const { reader, show } = predicate
  let positions = agreeing(predicate, versions, [first, last], answer)
  // The nearest version outside the window gives an edge against the known order, and so a cycle to show.
  for (let reach = 1; positions.length === 0 && reach < versions.length; reach++) {
    positions = [first - reach, last + reach].filter((i) => versions[i] && agrees(predicate, versions, i, answer))
    positions.splice(1)
  }
  if (positions.length === 0) {
    anomalies.push({ type: 'aborted read', message: `${reader.operation.name} ${show()}, which ${key} never allowed.` })
    return
  }
  const reason =
    (verb: string, { writer, states }: Version) =>
    () =>
      `${reader.operation.name} ${show()}, so it ${verb} ${key} = ${showState(states[0])} from ${writer!.operation.name}`
  const [seen, missed] = [versions[positions[0]!]!, versions[positions.at(-1)! + 1]!]
  if (positions[0]! > first) edges.push({ from: seen.writer!, to: reader, type: 'wr', reason: reason('saw', seen) })
  if (positions.at(-1)! < last)
    edges.push({ from: reader, to: missed.writer!, type: 'rw', reason: reason('missed', missed) })
}

function agreeing(
  predicate: Predicate,
  versions: readonly Version[],
  [first, last]: Window,
  answer: boolean,
): number[] {
  const positions: number[] = []
  for (let i = first; i <= last; i++) if (agrees(predicate, versions, i, answer)) positions.push(i)
  return positions
}

/** Whether a version gives the answer, or else the write that changed the answer is excused. */
function agrees(predicate: Predicate, versions: readonly Version[], position: number, answer: boolean): boolean {
  const { reader, test, excusable } = predicate
  const gives = (i: number, result: boolean) => versions[i]!.states.some((state) => test(state) === result)
  if (gives(position, answer)) return true
  for (let i = position; excusable && i > 0 && gives(i, !answer); i--) {
    const { operation, latest } = versions[i]!.writer!
    if (latest < reader.operation.commit) break
    if (operation.plain && operation.start <= reader.latest && gives(i - 1, answer)) return true
  }
  return false
}

/** The last position whose writer passes a test that holds for the earlier ones too, or else 0. */
function lastWhere(versions: readonly Version[], test: (writer: Node) => boolean): number {
  let [low, high] = [0, versions.length - 1]
  while (low < high) {
    const middle = (low + high + 1) >> 1
    if (test(versions[middle]!.writer!)) low = middle
    else high = middle - 1
  }
  return low
}
