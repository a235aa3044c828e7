import type { Key } from '@keytree/key-core'
import type { Connection } from './connection.js'
import { answered, refuse } from './failures.js'
import { identityOf, toKeyMessage } from './keys.js'
import { lookUp, WITHOUT_PROPERTIES } from './lookups.js'
import type { ValueMessage } from './messages.js'
import { batches, condition, KEYS_ONLY } from './queries.js'

const MAX_IN_VALUES = 30

export async function existsByLookup(connection: Connection, keys: readonly Key[]): Promise<boolean[]> {
  return (await lookUp(connection, keys, WITHOUT_PROPERTIES)).map((result) => result !== undefined)
}

/** By keys-only queries, or by lookups on a server with no IN filter. */
export async function existsByQuery(connection: Connection, keys: readonly Key[]): Promise<boolean[]> {
  try {
    if (!connection.learned.lacksInFilter) return await query(connection, keys)
  } catch (error) {
    if (!answered(error, 'INVALID_ARGUMENT')) refuse(error)
  }
  const found = await existsByLookup(connection, keys)
  // The keys are sound, so it was the filter that the server refused.
  connection.learned.lacksInFilter = true
  return found
}

/** Each query is for some keys of one kind. */
async function query(connection: Connection, keys: readonly Key[]): Promise<boolean[]> {
  const messages = keys.map((key) => toKeyMessage(connection.home, key))
  const filling = new Map<string, ValueMessage[]>()
  const queries: (readonly [Key, ValueMessage[]])[] = []
  for (const [i, key] of keys.entries()) {
    const label = `${key.namespace}/${key.kind}`
    if ((filling.get(label)?.length ?? MAX_IN_VALUES) === MAX_IN_VALUES) {
      filling.set(label, [])
      queries.push([key, filling.get(label)!])
    }
    filling.get(label)!.push({ keyValue: messages[i]! })
  }
  const found = new Set<string>()
  const asking = queries.map(async ([{ namespace, kind }, values]) => {
    // A server with no IN filter does not refuse one of a single value, so its answer could not be trusted.
    const filter = values.length > 1 ? condition('IN', { arrayValue: { values } }) : condition('EQUAL', values[0]!)
    const request = { kind: [{ name: kind }], filter, ...KEYS_ONLY }
    for await (const { entityResults } of batches(connection, namespace, request, () => Infinity)) {
      for (const { entity } of entityResults) found.add(identityOf(entity.key))
    }
  })
  await Promise.all(asking)
  return messages.map((message) => found.has(identityOf(message)))
}
