import { KeytreeError } from '@keytree/key-core'
import type { KeyRange } from '@keytree/key-core/adapter'
import type { Connection } from './connection.js'
import { answered } from './failures.js'
import type { KeyMessage } from './messages.js'
import { KEYS_ONLY, scan } from './queries.js'

export async function namespaces(connection: Connection): Promise<string[]> {
  try {
    // The default namespace has an id instead of a name.
    return await distinct(connection, '', '__namespace__', ({ path }) => path[0]!.name ?? '')
  } catch (error) {
    if (!lacksMetadata(error)) throw error
    const message =
      'This Datastore server cannot list its namespaces, as the Firestore emulator cannot. Name the ones that you need.'
    throw new KeytreeError('UNSUPPORTED', message, { cause: (error as Error).cause })
  }
}

export async function kinds(connection: Connection, namespace: string): Promise<string[]> {
  try {
    return await distinct(connection, namespace, '__kind__', ({ path }) => path[0]!.name!)
  } catch (error) {
    if (!lacksMetadata(error)) throw error
    return distinct(connection, namespace, undefined, ({ path }) => path.at(-1)!.kind)
  }
}

export function lacksMetadata(error: unknown): boolean {
  return answered(error, 'INVALID_ARGUMENT', /queries are not supported/)
}

async function distinct(
  connection: Connection,
  namespace: string,
  kind: string | undefined,
  nameOf: (key: KeyMessage) => string,
): Promise<string[]> {
  const range: KeyRange = {
    namespace,
    kind,
    ancestor: undefined,
    start: undefined,
    startExclusive: false,
    end: undefined,
    reverse: false,
  }
  const names = new Set<string>()
  await scan(connection, range, Infinity, KEYS_ONLY, ({ entity }) => names.add(nameOf(entity.key)))
  return [...names]
}
