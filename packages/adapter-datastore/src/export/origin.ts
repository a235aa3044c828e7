import type { Key } from '@keytree/key-core'
import { BOOKKEEPING } from '@keytree/key-core/adapter'
import type { Entity } from '@keytree/key-core/copy'
import { extrasOf } from '../extras.js'
import { unfolded } from '../folding.js'
import { type Home, partitionOf } from '../keys.js'
import type { KeyMessage, Properties, ValueMessage } from '../messages.js'
import { entityOf } from './entities.js'

/**
 * What an entity has beyond its value. It is `undefined` where Datastore would store the value alone the same way. It
 * keeps the record and not the properties, which take several times the memory while a batch waits.
 */
export function originOf(key: Key, record: Buffer, properties: Properties, from: Home): Entity['origin'] {
  if (key.kind === BOOKKEEPING || !Object.values(properties).some(mayHaveExtras)) return undefined
  const extras = extrasOf(properties)
  // Entities of one kind mostly have the same, and then share the list.
  if (extras.length !== latest.length || extras.some((extra, i) => extra !== latest[i])) latest = Object.freeze(extras)
  return new Origin(record, from, latest)
}

let latest: readonly string[] = []

class Origin {
  readonly backend = 'Datastore'
  readonly #record: Buffer
  readonly #from: Home
  readonly #extras: readonly string[]

  constructor(record: Buffer, from: Home, extras: readonly string[]) {
    this.#record = record
    this.#from = from
    this.#extras = extras
  }

  extras(): readonly string[] {
    return this.#extras
  }

  dataFor({ project = '', database = '' }: Partial<Home>): Properties {
    return moved(unfolded(entityOf(this.#record).properties), this.#from, { project, database })
  }
}

function mayHaveExtras({ meaning, excludeFromIndexes, doubleValue, entityValue, arrayValue }: ValueMessage): boolean {
  if (meaning || excludeFromIndexes || Number.isInteger(doubleValue) || entityValue?.key) return true
  return (arrayValue?.values ?? (entityValue && Object.values(entityValue.properties)))?.some(mayHaveExtras) ?? false
}

/** The properties, with the keys of the exported project put in another. Those of embedded entities move too. */
function moved(properties: Properties, from: Home, to: Home): Properties {
  function movedKey(key: KeyMessage): KeyMessage {
    const { projectId, databaseId, namespaceId = '' } = key.partitionId!
    if (projectId !== from.project) return key
    const database = databaseId === from.database ? to.database : databaseId!
    return { ...key, partitionId: partitionOf({ project: to.project, database }, namespaceId) }
  }

  function movedValue(value: ValueMessage): ValueMessage {
    const { keyValue, arrayValue, entityValue } = value
    if (keyValue) return { ...value, keyValue: movedKey(keyValue) }
    if (arrayValue) return { ...value, arrayValue: { values: arrayValue.values.map(movedValue) } }
    if (!entityValue) return value
    const key = entityValue.key && movedKey(entityValue.key)
    return { ...value, entityValue: { key, properties: moved(entityValue.properties, from, to) } }
  }

  return Object.fromEntries(Object.entries(properties).map(([name, value]) => [name, movedValue(value)]))
}
