import { declarationsIn, markFlawed } from '../catalog/changes.js'
import { PENDING } from '../catalog/entries.js'
import type { Rule } from '../catalog/rules.js'
import type { IndexRange } from '../contract/rows.js'
import { changeCatalog } from '../io/bookkeeping.js'
import type { Call } from '../io/call.js'
import type { Services } from '../writes/services.js'
import { type FilledPage, fill, indexesOf, ownersIn, wholeIndex } from './backfill.js'
import { judge, type Verdicts } from './states.js'

// A writer that lacks a function marks the entities that it writes as pending, and a store that has it works them out.

export function pendingRange({ of, stored }: Rule, namespace: string): IndexRange {
  return { ...wholeIndex(namespace, of.kind, stored.index), ...PENDING }
}

/** Works out the pending entities of one rule in one namespace, a page at a time. */
export async function* fillPending(
  services: Services,
  rule: Rule,
  namespace: string,
  call: Call,
): AsyncIterable<FilledPage> {
  for await (const reads of ownersIn(services, pendingRange(rule, namespace), call)) {
    const filled = await fill(services, [rule], reads, call, false)
    const verdicts: Verdicts = new Map()
    judge(verdicts, rule.of.indexed, filled.findings)
    for (const [index, state] of verdicts)
      await changeCatalog(services.backend, (catalog) => markFlawed(catalog, index, state), call)
    yield { ...filled, count: reads.length, last: reads.at(-1)!.key }
  }
}

/**
 * Runs `workOut`, which must leave none of these rules' entities pending, and then records that nobody need look for any.
 * A writer that would add one meanwhile has to change the catalog first, and the record is then left as it is.
 */
export async function drain(
  { backend }: Services,
  rules: readonly Rule[],
  workOut: () => Promise<void>,
  call: Call,
): Promise<void> {
  let began = 0
  await changeCatalog(
    backend,
    (catalog) => {
      began = catalog.fence = catalog.version
      for (const declaration of declarationsIn(catalog, indexesOf(rules))) declaration.drainingSince ??= began
    },
    call,
  )
  await workOut()
  await changeCatalog(
    backend,
    (catalog) => {
      for (const declaration of declarationsIn(catalog, indexesOf(rules))) {
        if (declaration.drainingSince === undefined || declaration.drainingSince > began) continue
        declaration.pendingSince = undefined
        declaration.drainingSince = undefined
      }
    },
    call,
  )
}
