import type { Manifest } from '../contract/adapter.js'
import { KeytreeError, show } from '../errors.js'
import { asKey, internals, type Key, relocated } from '../key/key.js'
import { checkedPartition, invalidKey, isReserved, NO_PARTITION, type Partition } from '../key/rules.js'
import { BOOKKEEPING } from '../toolkit/bookkeeping.js'

/** Which keys a store or a view accepts, and where it places them. Every key from a caller passes through here. */
export class Scope {
  /** The store's project and database. */
  readonly home: Partition
  /** The namespace that a view is confined to. */
  readonly tenant: string | undefined
  /** Whether the view gives keys without its namespace. */
  readonly isRelative: boolean
  readonly #manifest: Manifest

  constructor(manifest: Manifest, home: Partition, tenant?: string, isRelative = false) {
    this.isRelative = isRelative
    this.#manifest = manifest
    this.home = home
    this.tenant = tenant
  }

  /** The scope of a view of one namespace. */
  within(namespace: string, isRelative = false): Scope {
    checkedPartition('', '', namespace)
    if (this.tenant !== undefined && namespace !== this.tenant) throw this.#outside(`The namespace ${show(namespace)}`)
    return new Scope(this.#manifest, this.home, namespace, isRelative)
  }

  /** The key as adapters know it: in its namespace, with no project or database. It may be incomplete. */
  place(input: unknown): Key {
    let key = asKey(input)
    if (key.project !== '' || key.database !== '' || (this.tenant !== undefined && key.namespace !== this.tenant)) {
      key = relocated(key, this.#partitionOf(key))
    }
    if (key.kind === BOOKKEEPING || key.root.kind === BOOKKEEPING) {
      throw invalidKey(`${key} is of the kind ${BOOKKEEPING}, which the store keeps for itself.`)
    }
    // Packing at most doubles a key, so most need no measuring.
    if (2 * internals.size(key) > this.#manifest.maxKeyBytes) this.#checkLength(key)
    return key
  }

  complete(input: unknown): Key {
    const key = this.place(input)
    if (key.id === undefined) throw invalidKey(`${key} is incomplete. Give it an id, or use the key that put returned.`)
    return key
  }

  /** The form in which a key inside a value is stored: without the store's own project and database. */
  localize(key: Key): Key {
    if (key.project === '' ? key.database === '' : key.project !== this.home.project) return key
    const database = key.database === this.home.database ? '' : key.database
    return relocated(key, checkedPartition('', database, key.namespace))
  }

  /** A key as a caller gets it. */
  outward(key: Key): Key {
    return this.isRelative && key.namespace === this.tenant && isLocal(key) ? relocated(key, NO_PARTITION) : key
  }

  outwardAll(keys: Key[]): Key[] {
    return this.isRelative ? keys.map((key) => this.outward(key)) : keys
  }

  /** A key inside a caller's value, as it is stored. */
  inward(given: Key): Key {
    const key = this.localize(given)
    return this.isRelative && key.namespace === '' && isLocal(key)
      ? relocated(key, checkedPartition('', '', this.tenant!))
      : key
  }

  #partitionOf(key: Key): Partition {
    for (const part of ['project', 'database'] as const) {
      if (key[part] === '' || key[part] === this.home[part]) continue
      const own =
        this.home[part] === '' ? `has none. Pass { ${part} } to createStore` : `is for ${show(this.home[part])}`
      throw new KeytreeError('WRONG_PROJECT', `${key} is of the ${part} ${show(key[part])}, and this store ${own}.`, {
        key,
      })
    }
    if (this.tenant !== undefined && key.namespace !== '' && key.namespace !== this.tenant)
      throw this.#outside(`${key}`, key)
    return checkedPartition('', '', this.tenant ?? key.namespace)
  }

  #checkLength(key: Key): void {
    const { name, maxKeyBytes } = this.#manifest
    const length = key.pack().length + (key.isComplete ? 0 : 10)
    if (length <= maxKeyBytes) return
    const message = `${show(`${key}`)} packs to ${length} bytes, and ${name} allows ${maxKeyBytes}. Use shorter names.`
    throw new KeytreeError('LIMIT_EXCEEDED', message, { key })
  }

  #outside(subject: string, key?: Key): KeytreeError {
    return new KeytreeError('WRONG_NAMESPACE', `${subject} is outside this store's namespace, ${show(this.tenant)}.`, {
      key,
    })
  }
}

function isLocal(key: Key): boolean {
  return key.project === '' && key.database === ''
}

/** Refuses a key that Datastore keeps read-only. */
export function writable(key: Key): Key {
  let reserved = isReserved(key.namespace)
  for (let element: Key | undefined = key; element; element = element.parent) {
    reserved ||= isReserved(element.kind) || (typeof element.id === 'string' && isReserved(element.id))
  }
  if (reserved) throw invalidKey(`${key} cannot be written: kinds, names and namespaces like __this__ are reserved.`)
  return key
}
