import type { Operation } from './history.js'

/** An operation that took effect. Its bounds say when, and narrow as dependencies are added. */
export interface Node {
  readonly operation: Operation
  readonly before: Edge[]
  readonly after: Edge[]
  earliest: number
  latest: number
  /** The dependency that last raised `earliest`. */
  delayedBy?: Edge
}

/** `from` took effect before `to`. With `ww`, `to` overwrote it; with `wr`, saw it; with `rw`, changed what it saw. */
export interface Edge {
  readonly from: Node
  readonly to: Node
  readonly type: 'ww' | 'wr' | 'rw' | 'real time'
  readonly reason: () => string
}

/** An operation takes effect between its start and its answer, and one that writes does so in its commit. */
export function nodeOf(operation: Operation): Node {
  const { steps, start, commit, end, outcome } = operation
  const earliest = steps.some(({ type }) => type === 'write') ? commit : start
  return { operation, before: [], after: [], earliest, latest: outcome === 'unknown' ? Infinity : end }
}

export function link(edge: Edge): void {
  edge.from.after.push(edge)
  edge.to.before.push(edge)
}

/**
 * Narrows every node's bounds by its dependencies, or else gives a cycle. Real time needs no edges of its own, which
 * would be quadratic in number: a cycle through it shows as a node that cannot take effect until after its answer.
 */
export function propagate(nodes: readonly Node[]): Edge[] | undefined {
  const waiting = new Map(nodes.map((node) => [node, node.before.length]))
  const order = nodes.filter((node) => node.before.length === 0)
  for (const node of order) {
    waiting.delete(node)
    for (const edge of node.after) {
      const { to } = edge
      if (node.earliest > to.earliest) [to.earliest, to.delayedBy] = [node.earliest, edge]
      const left = waiting.get(to)! - 1
      waiting.set(to, left)
      if (left === 0) order.push(to)
    }
  }
  if (waiting.size > 0) return dependencyCycle(new Set(waiting.keys()))
  const late = order.filter(({ earliest, operation }) => operation.outcome === 'committed' && earliest > operation.end)
  if (late.length > 0) return shortest(late.slice(0, 100).map(realTimeCycle))
  for (const node of order.reverse()) for (const { to } of node.after) node.latest = Math.min(node.latest, to.latest)
  return undefined
}

/** Those that dependencies put on one side of a node, among the few that its bounds do not. */
export function concurrentRelatives(node: Node, side: 'before' | 'after'): Set<Node> {
  const found = new Set([node])
  for (const each of found) {
    for (const edge of each[side]) {
      const next = side === 'before' ? edge.from : edge.to
      if (next.latest >= node.earliest && next.earliest <= node.latest) found.add(next)
    }
  }
  found.delete(node)
  return found
}

export function showCycle(cycle: readonly Edge[]): string {
  return cycle
    .map(({ from, to, type, reason }) => `\n  ${from.operation.name} -${type}-> ${to.operation.name}: ${reason()}`)
    .join('')
}

/** Each node that a topological sort leaves over has a predecessor among the rest, so walking back meets a cycle. */
function dependencyCycle(unsorted: ReadonlySet<Node>): Edge[] {
  const walked = new Set<Node>()
  let [node] = unsorted
  for (; !walked.has(node!); node = node!.before.find(({ from }) => unsorted.has(from))!.from) walked.add(node!)
  const path = [...walked]
  return shortest(path.slice(path.indexOf(node!)).slice(0, 20).map(shortestCycleThrough))
}

function shortestCycleThrough(origin: Node): Edge[] {
  const reachedBy = new Map(origin.after.map((edge) => [edge.to, edge]))
  for (const node of reachedBy.keys()) {
    if (reachedBy.has(origin)) break
    for (const edge of node.after) if (!reachedBy.has(edge.to)) reachedBy.set(edge.to, edge)
  }
  const cycle = [reachedBy.get(origin)!]
  while (cycle[0]!.from !== origin) cycle.unshift(reachedBy.get(cycle[0]!.from)!)
  return cycle
}

function realTimeCycle(late: Node): Edge[] {
  const path = [late.delayedBy!]
  while (path[0]!.from.delayedBy) path.unshift(path[0]!.from.delayedBy)
  const first = path[0]!.from
  const moment = first.earliest === first.operation.start ? 'began' : 'began its commit'
  const reason = () => `${late.operation.name} was acknowledged before ${first.operation.name} ${moment}`
  return [...path, { from: late, to: first, type: 'real time', reason }]
}

function shortest(cycles: readonly Edge[][]): Edge[] {
  return cycles.reduce((best, cycle) => (cycle.length < best.length ? cycle : best))
}
