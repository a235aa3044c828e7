import { internals, type Key } from '../key/key.js'
import { checkedPartition } from '../key/rules.js'

/**
 * The kind of the entities that the store and its adapters keep for themselves. They are in the namespace that they
 * serve, so that one commit can hold them and a user's entity on any backend.
 */
export const BOOKKEEPING = '_keytree'

/** Every element has the one kind, so that only that kind and its roots need hiding. */
export function bookkeepingKey(namespace: string, ...names: [string, ...string[]]): Key {
  const partition = checkedPartition('', '', namespace)
  let key: Key | undefined
  for (const name of names) key = internals.element(partition, key, BOOKKEEPING, name)
  return key!
}
