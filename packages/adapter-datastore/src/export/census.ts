import type { Key } from '@keytree/key-core'
import type { Pointer } from './metadata.js'

type Place = Pick<Pointer, 'kind' | 'namespace'>

/** Counts the selected entities of each kind and namespace. One that has only others is there with 0. */
export class Census {
  readonly kinds: Map<string, number> = new Map()
  readonly namespaces: Map<string, number> = new Map()
  count = 0
  readonly #isSelected: (place: Place) => boolean

  constructor(isSelected: (place: Place) => boolean) {
    this.#isSelected = isSelected
  }

  /** Keys come in long runs of one kind and namespace, and each run is counted at once. */
  addKeys(keys: readonly Key[]): void {
    for (let start = 0, end = 1; start < keys.length; end++) {
      const first = keys[start]!
      const next = keys[end]
      if (next?.kind === first.kind && next.namespace === first.namespace) continue
      this.add(first, this.#isSelected(first) ? end - start : 0)
      start = end
    }
  }

  add({ kind, namespace }: Place, count: number): void {
    this.count += count
    if (kind !== undefined) this.kinds.set(kind, (this.kinds.get(kind) ?? 0) + count)
    if (namespace !== undefined) this.namespaces.set(namespace, (this.namespaces.get(namespace) ?? 0) + count)
  }
}
