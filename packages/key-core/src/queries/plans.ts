import type { Readiness } from '../indexes/readiness.js'
import { joined } from '../io/batching.js'
import type { Call } from '../io/call.js'
import type { Catalog } from '../io/catalog.js'
import type { Reader } from '../io/reader.js'
import type { Key } from '../key/key.js'
import type { Definition } from '../kinds/definition.js'
import { nativePaths } from './native.js'
import type { Index, Plan } from './planner.js'
import { plansFor } from './planner.js'
import type { Query } from './query.js'

/** What queries run on. */
export interface Runner {
  readonly reader: Reader
  readonly catalog: Catalog
  readonly readiness: Readiness
  readonly call: Call
  /** With this, a value that cannot be read is passed over, and does not fail the query. */
  readonly onUnreadable?: (key: Key, error: unknown) => void
}

export interface Plans {
  readonly plans: readonly Plan[]
  /** Whether a migration would give the query a better plan. */
  readonly awaitsMigration: boolean
}

/** The plans that are open to a query: with the backend's own indexes, or with the declared ones that are built. */
export async function plansOf({ reader, catalog, readiness, call }: Runner, query: Query): Promise<Plans> {
  const { namespace, kind } = query
  const definition = kind === undefined ? undefined : catalog.listed(kind)
  if (catalog.hasNativeIndexes) {
    const plans = plansFor(query, kind !== undefined && !definition?.codec ? nativePaths(reader, query) : [])
    const awaitsMigration =
      definition?.upgrade !== undefined &&
      plans.some(({ fits }) => fits) &&
      (await readiness.status(namespace, kind!, undefined, call)) !== 'built'
    return { plans: awaitsMigration ? plansFor(query, []) : plans, awaitsMigration }
  }
  const declared = declaredIndexes(definition, query)
  for (let usable = declared; ; ) {
    const plans = plansFor(query, usable)
    const before = usable
    for (const declaration of new Set(joined(plans.map(({ fits = [] }) => fits.map((fit) => fit.declaration!))))) {
      const status = await readiness.status(namespace, kind!, declaration, call)
      // Of entities that share a unique value, only one has its claim.
      const isUsable = status === 'built' || (status === 'flawed' && declaration.sort === 'indexes')
      if (!isUsable) usable = usable.filter((index) => index.declaration !== declaration)
    }
    if (usable === before) return { plans, awaitsMigration: usable !== declared }
  }
}

/** The lists of properties that a query may use, if they are built. */
export function declaredIndexes(definition: Definition | undefined, query: Query): Index[] {
  const declared: Index[] = []
  for (const declaration of definition?.declarations ?? []) {
    const { sort, list, isExpiry } = declaration
    const lacksAncestor = list?.isScoped && !list.listsSelf && query.ancestor?.kind === query.kind
    if (!list || lacksAncestor || (isExpiry && query.expiry !== 'sought')) continue
    declared.push({ type: sort === 'unique' ? 'unique' : 'index', columns: list.columns, declaration })
  }
  return declared
}

export function nameOf({ fits }: Plan): 'index' | 'native' | 'scan' {
  return !fits ? 'scan' : fits[0]?.type === 'native' ? 'native' : 'index'
}
