import { missingIndex, needsComposite } from './composites.js'
import type { Connection } from './connection.js'
import { emulatorOf } from './emulators.js'
import { answered, refusal } from './failures.js'
import { identityOf } from './keys.js'
import type { EntityResult } from './messages.js'
import { batches, KEYS_ONLY, queryOf } from './queries.js'
import { isNested, isWrapped, namesIn, type Search } from './searches.js'

/** Where a search goes on: at one of the server's cursors, and past the entities that have been given since. */
export interface Place {
  readonly start: Uint8Array | undefined
  readonly given: ReadonlySet<string>
}

export interface Found {
  readonly results: EntityResult[]
  readonly next: Place | undefined
}

const FIRST: Place = { start: undefined, given: new Set() }

/**
 * Up to `limit` entities of a search; `undefined` if the server's indexes cannot serve it. Those of the Firestore emulator
 * miss what is inside an array of objects, and fail on a property that holds an object or a wrapped bigint.
 */
export async function found(
  connection: Connection,
  search: Search,
  place: Place | undefined,
  limit: number,
): Promise<Found | undefined> {
  try {
    if (namesIn(search).some(isNested) && (await emulatorOf(connection)) === 'firestore') return undefined
    if (!place && needsComposite(search) && (await lacksBigints(connection, search)))
      return { results: [], next: undefined }
    return await pageOf(connection, search, place ?? FIRST, limit)
  } catch (error) {
    const isBare = answered(error, 'UNKNOWN', /UNKNOWN: *$/)
    if (isBare && (await emulatorOf(connection)) === 'firestore') return undefined
    const isMissing = needsComposite(search) && answered(error, 'FAILED_PRECONDITION')
    throw isMissing ? missingIndex(search, error) : refusal(error)
  }
}

async function pageOf(connection: Connection, search: Search, { start, given }: Place, limit: number): Promise<Found> {
  const wanted = given.size + limit
  const { all, end } = await fetched(connection, search.namespace, queryOf(connection.home, search), start, wanted)
  const idOf = ({ entity }: EntityResult) => identityOf(entity.key)
  const results = given.size > 0 ? all.filter((result) => !given.has(idOf(result))) : all
  if (all.length < wanted) return { results, next: undefined }
  // The Datastore emulator's cursor after an array may be at another element than the one that it was sorted by.
  const name = search.sort?.name
  const mayBeArray = name !== undefined && (name.includes('.') || all.at(-1)!.entity.properties[name]?.arrayValue)
  const isUnsafe = mayBeArray && (await emulatorOf(connection)) === 'datastore'
  return { results, next: isUnsafe ? { start, given: new Set(all.map(idOf)) } : { ...FIRST, start: end } }
}

async function fetched(
  connection: Connection,
  namespace: string,
  query: object,
  start: Uint8Array | undefined,
  limit: number,
): Promise<{ all: EntityResult[]; end: Uint8Array | undefined }> {
  const all: EntityResult[] = []
  let end = start
  for await (const batch of batches(connection, namespace, query, () => limit - all.length, start)) {
    all.push(...batch.entityResults)
    end = batch.endCursor
  }
  return { all, end }
}

/** A built-in index tells this, so that a property which holds no bigint needs no composite index for one. */
async function lacksBigints(connection: Connection, search: Search): Promise<boolean> {
  for (const name of namesIn(search).filter(isWrapped)) {
    const query = { kind: [{ name: search.kind }], order: [{ property: { name } }], ...KEYS_ONLY }
    if ((await fetched(connection, search.namespace, query, undefined, 1)).all.length === 0) return true
  }
  return false
}
