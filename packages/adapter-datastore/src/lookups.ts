import type { Key } from '@keytree/key-core'
import type { Connection } from './connection.js'
import { refusal, refuse } from './failures.js'
import { identityOf, toKeyMessage } from './keys.js'
import type { EntityResult, KeyMessage } from './messages.js'

const MAX_LOOKUP_KEYS = 1000
/** Emulators take requests of 4 MiB, and a character is up to 3 bytes. */
const MAX_LOOKUP_CHARACTERS = 1_000_000

export const WITHOUT_PROPERTIES: object = { propertyMask: { paths: ['__key__'] } }

/** A transaction, which its first lookup begins if it has no id yet. */
export interface Transaction {
  readonly options: object
  id?: Uint8Array
}

/** Answers by position. Datastore answers in any order, and defers some keys, which are then asked for again. */
export async function lookUp(
  { home, call }: Connection,
  keys: readonly Key[],
  fields: object = {},
  transaction?: Transaction,
): Promise<(EntityResult | undefined)[]> {
  const messages = keys.map((key) => toKeyMessage(home, key))
  const ids = messages.map(identityOf)
  const unanswered = new Map(ids.map((id, i) => [id, messages[i]!]))
  const found = new Map<string, EntityResult>()
  for (let idle = 0; unanswered.size > 0; ) {
    const readOptions =
      transaction && (transaction.id ? { transaction: transaction.id } : { newTransaction: transaction.options })
    const request = { ...fields, readOptions, keys: nextKeys(unanswered) }
    const response = await call('lookup', request).catch(refuse)
    if (transaction) transaction.id ??= response.transaction
    const before = unanswered.size
    for (const { entity } of response.missing) unanswered.delete(identityOf(entity.key))
    for (const result of response.found) {
      const id = identityOf(result.entity.key)
      found.set(id, result)
      unanswered.delete(id)
    }
    idle = unanswered.size < before ? 0 : idle + 1
    if (idle === 10) throw refusal(new Error('it keeps deferring a lookup'))
  }
  return ids.map((id) => found.get(id))
}

function nextKeys(byIdentity: ReadonlyMap<string, KeyMessage>): KeyMessage[] {
  const keys: KeyMessage[] = []
  let characters = 0
  for (const [id, key] of byIdentity) {
    characters += id.length
    if (keys.push(key) === MAX_LOOKUP_KEYS || characters > MAX_LOOKUP_CHARACTERS) break
  }
  return keys
}
