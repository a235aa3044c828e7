import { declarationsIn, markBuilt } from '../catalog/changes.js'
import { type Rule, stateIn } from '../catalog/rules.js'
import type { State } from '../catalog/stored.js'
import type { Backend } from '../io/backend.js'
import { changeCatalog } from '../io/bookkeeping.js'
import type { Call } from '../io/call.js'
import { wholeRange } from '../io/ranges.js'
import type { Finding } from '../writes/violations.js'
import { indexesOf } from './backfill.js'
import { allNamespaces } from './namespaces.js'

/** What a backfill has shown of its rules, by the numbers of their indexes. One that is not here is sound. */
export type Verdicts = Map<number, State>

/** An entity with too many entries has none, so an index that lacks it stays unbuilt. */
export function judge(verdicts: Verdicts, rules: readonly Rule[], findings: readonly Finding[]): void {
  for (const { index, error } of findings) {
    const hasEntries = rules.some(({ stored }) => stored.index === index && stored.type !== 'upgrade')
    if (hasEntries && error.code === 'LIMIT_EXCEEDED') verdicts.set(index, 'building')
    else if (!verdicts.has(index)) verdicts.set(index, 'violated')
  }
}

/** Records the end of a backfill of one kind: in these namespaces or, with none given, in all. */
export async function recordBuilt(
  backend: Backend,
  rules: readonly Rule[],
  namespaces: readonly string[] | undefined,
  verdicts: Verdicts,
  call: Call,
): Promise<void> {
  const others = namespaces && (await otherNamespaces(backend, rules, namespaces, call))
  await changeCatalog(
    backend,
    (catalog) => {
      for (const declaration of declarationsIn(catalog, indexesOf(rules))) {
        const before = declaration.state
        const state = verdicts.get(declaration.index) ?? 'readable'
        const elsewhere = namespaces ? (others?.map((name) => stateIn(declaration, name)) ?? ['building']) : []
        if (state === 'building' && before !== 'building') declaration.state = state
        if (state === 'building' || elsewhere.includes('building')) {
          for (const name of namespaces ?? []) markBuilt(declaration, state, name)
        } else {
          markBuilt(declaration, elsewhere.includes('violated') ? 'violated' : state, undefined)
        }
        if (before === 'readable' && declaration.state !== before) catalog.fence = catalog.version
      }
    },
    call,
  )
}

/**
 * The further namespaces that have entities of the kind. `undefined` if there is no telling, or once one is found where
 * none of the rules is built.
 */
async function otherNamespaces(
  backend: Backend,
  rules: readonly Rule[],
  covered: readonly string[],
  call: Call,
): Promise<string[] | undefined> {
  const all = await allNamespaces(backend, call)
  const others: string[] = []
  for (const name of all?.filter((each) => !covered.includes(each)) ?? []) {
    if ((await backend.count(wholeRange(name, rules[0]!.of.kind), 1, call)) === 0) continue
    if (rules.every(({ stored }) => stateIn(stored, name) === 'building')) return undefined
    others.push(name)
  }
  return all && others
}
