import type { Import } from './imports.js'

/**
 * The cycles among packages, and among the files and folders that share a folder. Any cycle of files shows as one of
 * these, in the deepest folder that holds them all.
 */
export function cyclesIn(imports: readonly Import[]): string[] {
  const graph = new Map<string, Map<string, Import>>()
  for (const each of imports) {
    const [from, to] = [each[0].split('/'), each[1].split('/')]
    const depth = 1 + from.findIndex((part, i) => part !== to[i])
    const [source, target] = [from.slice(0, depth).join('/'), to.slice(0, depth).join('/')]
    graph.set(source, (graph.get(source) ?? new Map()).set(target, each))
  }

  const cycles: string[] = []
  const finished = new Set<string>()
  function visit(path: readonly string[]): void {
    const last = path.at(-1)!
    for (const next of graph.get(last)?.keys() ?? []) {
      if (path.includes(next)) cycles.push(describe(path.slice(path.indexOf(next))))
      else if (!finished.has(next)) visit([...path, next])
    }
    finished.add(last)
  }
  function describe(cycle: readonly string[]): string {
    const steps = cycle.map((part, i) => graph.get(part)!.get(cycle[(i + 1) % cycle.length]!)!)
    return `A cycle of ${cycle.toSorted().join(', ')}: ${steps.map((step) => step.join(' imports ')).join('; ')}`
  }
  for (const part of graph.keys()) if (!finished.has(part)) visit([part])
  return cycles
}
