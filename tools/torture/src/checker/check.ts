import { link, nodeOf, propagate, showCycle } from './graph.js'
import { type Anomaly, type Operation, showState } from './history.js'
import { appliedIn } from './outcomes.js'
import { type Findings, infer } from './predicates.js'
import { Reads } from './reads.js'
import { versionsOf } from './versions.js'

/**
 * Evidence that no serial order, in keeping with real time, explains a history. As in Jepsen's Elle, the evidence is a
 * read that nothing explains, or a cycle of dependencies. A pass takes time in proportion to the keys that reads cover.
 */
export function anomaliesIn(history: readonly Operation[]): Anomaly[] {
  const anomalies: Anomaly[] = []
  const applied = new Set(appliedIn(history))
  const nodes = [...applied].map(nodeOf)
  const doubtful = history.filter((operation) => operation.outcome === 'unknown' && !applied.has(operation))
  const versions = versionsOf(nodes, doubtful, anomalies)
  for (const [key, ofKey] of versions.byKey) {
    for (let i = 2; i < ofKey.length; i++) {
      const [older, newer] = [ofKey[i - 1]!, ofKey[i]!]
      const reason = () => `${key} went from ${showState(older.states[0])} to ${showState(newer.states[0])}`
      link({ from: older.writer!, to: newer.writer!, type: 'ww', reason })
    }
  }
  const reads = new Reads(nodes, versions, anomalies)
  let open = nodes.map((node) => reads.of(node))

  while (anomalies.length === 0) {
    const cycle = propagate(nodes)
    if (cycle) return [{ type: 'cycle', message: showCycle(cycle) }]
    const findings: Findings = { edges: [], anomalies }
    open = open.filter((each) => each.length > 0).map((each) => infer(each[0]!.reader, each, findings))
    if (findings.edges.length === 0) break
    for (const edge of findings.edges) link(edge)
    // A cycle says more than a count that is off.
    const closed = anomalies.length > 0 && propagate(nodes)
    if (closed) anomalies.unshift({ type: 'cycle', message: showCycle(closed) })
  }
  return anomalies
}
