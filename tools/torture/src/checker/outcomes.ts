import type { Operation } from './history.js'

/** The operations that took effect: those acknowledged, and those of unknown outcome that left a trace. */
export function appliedIn(history: readonly Operation[]): Operation[] {
  const seen = new Set<number>()
  for (const { steps, outcome } of history) {
    if (outcome === 'failed') continue
    const own = new Set(steps.map((step) => step.type === 'write' && step.value?.list.at(-1)))
    for (const step of steps) {
      if (step.type === 'read') for (const element of step.value?.list ?? []) if (!own.has(element)) seen.add(element)
    }
  }
  const gone = new Set(history.at(-1)?.steps.flatMap((step) => (step.type === 'read' && !step.value ? [step.key] : [])))
  const leftTrace = ({ steps }: Operation) =>
    steps.some((step) => step.type === 'write' && (step.value ? seen.has(step.value.list.at(-1)!) : gone.has(step.key)))
  return history.filter((each) => each.outcome === 'committed' || (each.outcome === 'unknown' && leftTrace(each)))
}
