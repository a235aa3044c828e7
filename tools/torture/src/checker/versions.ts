import type { Node } from './graph.js'
import { type Anomaly, type Operation, type State, showState } from './history.js'

export interface Version {
  /** A key's first version, in which it is absent, has none. */
  readonly writer: Node | undefined
  /** Its value, and then any that an append of unknown outcome may have given it, unseen, before it was overwritten. */
  readonly states: State[]
}

export interface Versions {
  /** Each written key's, in order. */
  readonly byKey: ReadonlyMap<string, readonly Version[]>
  /** Where a version is among its key's, by the last element of its list. */
  readonly positions: ReadonlyMap<number, number>
}

/** What an operation leaves at a key. */
interface Effect {
  readonly key: string
  readonly value: State
  /** The last element of the list that it appended to. A put or a delete has none. */
  readonly parent: number | undefined
}

/** Puts and deletes are in the order of their times, and each append follows the version that it read. */
export function versionsOf(nodes: readonly Node[], doubtful: readonly Operation[], anomalies: Anomaly[]): Versions {
  const overwrites = new Map<string, Version[]>()
  const appends = new Map<number | undefined, Version>()
  for (const writer of nodes.toSorted((a, b) => a.operation.start - b.operation.start)) {
    for (const { key, value, parent } of effectsOf(writer.operation)) {
      const version = { writer, states: [value] }
      const rival = appends.get(parent)
      if (!overwrites.has(key)) overwrites.set(key, [])
      if (parent === undefined) overwrites.get(key)!.push(version)
      else if (!rival) appends.set(parent, version)
      else {
        const both = [rival, version].map((each) => `${each.writer!.operation.name} wrote ${showState(each.states[0])}`)
        anomalies.push({ type: 'lost append', message: `At ${key}, ${both.join(' and ')}, over one version.` })
      }
    }
  }

  const byKey = new Map<string, Version[]>()
  const positions = new Map<number, number>()
  for (const [key, firsts] of overwrites) {
    const versions: Version[] = [{ writer: undefined, states: [undefined] }]
    for (const first of firsts) {
      for (let version: Version | undefined = first; version; ) {
        const element: number | undefined = version.states[0]?.list.at(-1)
        if (element !== undefined && positions.has(element)) break
        if (element !== undefined) positions.set(element, versions.length)
        versions.push(version)
        version = appends.get(element)
      }
    }
    byKey.set(key, versions)
  }

  for (const { key, value, parent } of doubtful.flatMap(effectsOf)) {
    if (parent !== undefined && !appends.has(parent)) byKey.get(key)?.[positions.get(parent) ?? -1]?.states.push(value)
  }
  return { byKey, positions }
}

function effectsOf({ steps }: Operation): Effect[] {
  const effects = new Map<string, Effect>()
  for (const step of steps) {
    if (step.type !== 'write') continue
    const { key, value } = step
    const [earlier, parent] = [effects.get(key), value?.list.at(-2)]
    effects.set(key, { key, value, parent: earlier && parent !== undefined ? earlier.parent : parent })
  }
  return [...effects.values()]
}
