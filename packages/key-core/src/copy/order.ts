import type { Mutation } from '../io/mutation.js'
import { identity } from '../key/collections.js'
import type { Services } from '../writes/services.js'

/**
 * The writes, each after those that it refers to. Entities that refer to each other must share a commit, and this puts
 * them close together.
 */
export function targetsFirst({ backend, serializer }: Services, mutations: readonly Mutation[]): Mutation[] {
  const unvisited = new Map(mutations.map((each) => [identity(each.key), each]))
  const ordered: Mutation[] = []
  const path: { readonly mutation: Mutation; readonly targets: string[] }[] = []

  function visit(id: string): void {
    const mutation = unvisited.get(id)
    if (!mutation) return
    unvisited.delete(id)
    const { key, data } = mutation
    const rules = backend.catalog.references.filter(({ of, isKnown }) => isKnown && of.kind === key.kind)
    const tuples =
      data === undefined
        ? []
        : serializer.tuples(
            key,
            data,
            rules.map(({ declaration }) => declaration),
          )
    path.push({ mutation, targets: tuples.map(({ target }) => identity(target!)) })
  }

  for (const id of unvisited.keys()) {
    visit(id)
    while (path.length > 0) {
      const target = path.at(-1)!.targets.pop()
      if (target === undefined) ordered.push(path.pop()!.mutation)
      else visit(target)
    }
  }
  return ordered
}
