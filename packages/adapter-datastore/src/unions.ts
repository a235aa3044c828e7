// A whole number may be stored in three ways, and each is a search of its own. A server that has the OR filter can make
// them in one request, where the built-in indexes serve them all.

import { Key } from '@keytree/key-core'
import { BOOKKEEPING } from '@keytree/key-core/adapter'
import { needsComposite } from './composites.js'
import type { Connection } from './connection.js'
import { answered, refuse } from './failures.js'
import { partitionOf } from './keys.js'
import { KEYS_ONLY, queryOf } from './queries.js'
import type { Search } from './searches.js'

const MAX_DISJUNCTS = 30
/** The server counts the filters of each disjunct, with its ancestor and its two bounds, and the order. */
const MAX_COMPONENTS = 100
/** From a server that lacks OR, or would want a composite index for it. */
const REFUSALS = ['INVALID_ARGUMENT', 'UNIMPLEMENTED', 'FAILED_PRECONDITION'] as const

/** One search that finds what these do, which differ only in their equalities; `undefined` if there is none. */
export function unionOf(searches: readonly Search[]): Search | undefined {
  const [first] = searches
  if (searches.length < 2 || searches.length > MAX_DISJUNCTS || first!.sort || needsComposite(first!)) return undefined
  if (searches.length * (first!.equalities!.length + 3) >= MAX_COMPONENTS) return undefined
  return { ...first!, equalities: [], anyOf: searches.map(({ equalities }) => equalities!) }
}

/** The server is asked once, unless that fails, with the most that a union may ask of it. */
export function takesUnions(connection: Connection): Promise<boolean> {
  const { home, call, learned } = connection
  if (learned.takesUnions) return learned.takesUnions
  const ancestor = Key.of(BOOKKEEPING, 'absent')
  const [start, end] = ['a', 'b'].map((name) => ancestor.child(BOOKKEEPING, name))
  const anyOf = ['a', 'b'].map((own) => [own, 'c'].map((name) => ({ name, value: { integerValue: '1' } })))
  const sample = { namespace: '', kind: BOOKKEEPING, ancestor, start, startExclusive: true, end, reverse: false, anyOf }
  const query = { ...queryOf(home, sample), ...KEYS_ONLY, limit: { value: 1 } }
  learned.takesUnions = call('runQuery', { partitionId: partitionOf(home, ''), query }).then(
    () => true,
    (error: unknown) => {
      if (REFUSALS.some((status) => answered(error, status))) return false
      learned.takesUnions = undefined
      return refuse(error)
    },
  )
  return learned.takesUnions
}
