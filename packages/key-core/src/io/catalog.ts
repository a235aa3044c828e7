import type { Row } from '../contract/adapter.js'
import { KeytreeError, messageOf, show } from '../errors.js'
import { internals, type Key } from '../key/key.js'
import type { Declaration } from '../kinds/declarations.js'
import { checkKey, type Definition, definitionOf, hasBehaviour } from '../kinds/definition.js'
import type { AnyKind } from '../kinds/kind.js'
import { validated } from '../kinds/schema.js'
import { checkedTuples, needsId, type Tuple, tuplesOf } from '../kinds/tuples.js'
import { isPromise } from '../promises.js'
import { mapKeys, propertyPath, ValueChecker } from '../values/check.js'
import { patched, withUnknown } from '../values/patch.js'
import { hasProperties } from '../values/paths.js'
import { isDate } from '../values/value.js'
import type { Backend } from './backend.js'
import { joined } from './batching.js'
import type { Draft, Mutation } from './mutation.js'
import type { Scope } from './scope.js'

export interface Entry<Value = unknown, K extends Key = Key<Value>> {
  readonly key: K
  readonly value: Value
  /** Opaque. It changes whenever the value does, and never comes back. */
  readonly version: string
  /** Only from a session: whether it had the entity already. */
  readonly source?: 'session' | 'backend'
}

const NONE: readonly Declaration[] = []

/** Takes values to what the adapter stores and back, through the schemas, codecs and declarations of the listed kinds. */
export class Catalog {
  readonly hasReferences: boolean
  readonly hasExpiry: boolean
  readonly hasNativeIndexes: boolean
  readonly definitions: readonly Definition[]
  readonly isRelative: boolean
  /** The same kinds for a relative view, whose values have keys without its namespace. */
  readonly within: (scope: Scope) => Catalog
  readonly #backend: Backend
  readonly #scope: Scope
  readonly #checker: ValueChecker
  readonly #listed = new Map<string, Definition>()
  /** The declarations that have entries, by kind. */
  readonly #kept = new Map<string, readonly Declaration[]>()

  constructor(backend: Backend, scope: Scope, maxValueBytes: number, kinds: readonly AnyKind[]) {
    this.#backend = backend
    this.#scope = scope
    this.hasNativeIndexes = backend.manifest.nativeIndexes === true
    this.#checker = new ValueChecker(maxValueBytes, (key) => scope.inward(key))
    this.within = (other) => new Catalog(backend, other, maxValueBytes, kinds)
    this.isRelative = scope.isRelative
    for (const definition of kinds.map(definitionOf)) {
      if ((this.#listed.get(definition.name) ?? definition) !== definition) {
        throw new KeytreeError('INVALID_ARGUMENT', `Two different kinds are listed under the name ${definition.name}.`)
      }
      this.#listed.set(definition.name, definition)
      const isNative = ({ sort, list }: Declaration) => this.hasNativeIndexes && list && sort === 'indexes'
      this.#kept.set(
        definition.name,
        definition.declarations.filter((each) => !isNative(each)),
      )
    }
    this.definitions = [...this.#listed.values()]
    this.hasExpiry = this.definitions.some(({ expires }) => expires !== undefined)
    const declarations = this.definitions.flatMap((definition) => definition.declarations)
    this.hasReferences = declarations.some(({ sort }) => sort === 'references')
  }

  listed(kind: string): Definition | undefined {
    return this.#listed.get(kind)
  }

  /** The declarations of a kind that the store keeps entries for. */
  kept(kind: string): readonly Declaration[] {
    return this.#kept.get(kind) ?? NONE
  }

  declares(kind: string): boolean {
    return this.kept(kind).length > 0
  }

  expires(kind: string): boolean {
    return this.hasExpiry && this.#listed.get(kind)?.expires !== undefined
  }

  /** Whether a decoded value has expired. */
  isExpired(key: Key, value: unknown): boolean {
    const time = this.hasExpiry && expiryOf(this.#listed.get(key.kind), value)
    return isDate(time) && time.getTime() <= Date.now()
  }

  /** The row, unless it has expired. */
  living(key: Key, row: Row | undefined): Row | undefined {
    return row && this.expires(key.kind) && this.isExpired(key, this.decode(key, row.data)) ? undefined : row
  }

  /** Like `living`, for work that must get past a value that cannot be read. Such a one has not expired. */
  hasExpired(key: Key, row: Row | undefined): boolean {
    try {
      return this.living(key, row) !== row
    } catch {
      return false
    }
  }

  isReadable(key: Key, { data }: Row): boolean {
    try {
      this.decode(key, data)
      return true
    } catch {
      return false
    }
  }

  /** Refuses a kind whose behaviour the store would not apply. */
  checkListed(definition: Definition | undefined): void {
    if (!definition || !hasBehaviour(definition) || this.#listed.get(definition.name) === definition) return
    const { name } = definition
    const message = this.#listed.has(name)
      ? `The store lists another declaration of the kind ${name}. Declare it once, and use that one everywhere.`
      : `The kind ${name} has rules for the store to apply, such as a schema or an index, so list it: createStore(adapter, { kinds: [${name}] }).`
    throw new KeytreeError('INVALID_ARGUMENT', message)
  }

  definitionFor(key: Key): Definition | undefined {
    this.checkListed(internals.madeBy(key) as Definition | undefined)
    return this.#listed.size === 0 ? undefined : this.#listed.get(key.kind)
  }

  /** Checks a value and takes a snapshot of it: at once, unless its schema is asynchronous. */
  put(key: Key, value: unknown, restore: (output: unknown) => unknown = unchanged): Draft {
    try {
      const definition = this.definitionFor(key)
      if (definition) checkKey(definition, key)
      if (!definition?.schema) return this.#encode(key, value, definition)
      const result = validated(definition.schema, key, value)
      if (!isPromise(result)) return this.#encode(key, restore(result.value), definition)
      const mutation = this.#backend.during(
        result
          .then((output) => this.#encode(key, restore(output.value), definition))
          .catch((error: unknown) => failAt(key, error)),
      )
      // The call may end for another cause, and nothing would then listen to this.
      mutation.catch(() => {})
      return { key, mutation }
    } catch (error) {
      return failAt(key, error)
    }
  }

  /** Like `put` of the stored value with these changes. It keeps the properties that the schema does not know. */
  patch(key: Key, stored: unknown, changes: readonly (readonly [steps: readonly string[], value: unknown])[]): Draft {
    let input = stored
    try {
      for (const [steps, value] of changes) input = patched(input, steps, value)
    } catch (cause) {
      throw new KeytreeError('INVALID_VALUE', `Cannot patch ${key}: ${messageOf(cause)}. Use update.`, { key })
    }
    const replaced = new Set(changes.map(([, value]) => value))
    return this.put(key, input, (output) => withUnknown(output, input, stored, (value) => replaced.has(value)))
  }

  delete(key: Key): Mutation {
    this.definitionFor(key)
    return { key, data: undefined, size: internals.size(key) }
  }

  /** A write of one of the store's own entities. `undefined` deletes it. */
  bookkeeping(key: Key, value: string | null | undefined): Mutation {
    const data = value === undefined ? undefined : this.#backend.adapter.encode(value)
    return { key, data, size: internals.size(key) + (value?.length ?? 0) }
  }

  /** What the declarations say of a value as it is stored. One that fails goes to `onError`, and says nothing. */
  tuples(
    key: Key,
    data: unknown,
    onError: (error: KeytreeError) => unknown,
    declarations: readonly Declaration[] = this.kept(key.kind),
  ): Tuple[] {
    let decoded: { value: unknown } | undefined
    const lists = declarations.map((declaration) => {
      try {
        decoded ??= { value: this.decode(key, data, false) }
        return tuplesOf(this.#scope, declaration, key, decoded.value)
      } catch (error) {
        onError(error as KeytreeError)
        return []
      }
    })
    return joined(lists)
  }

  /** The tuples of a write that awaited its id. Too many go to `onError` too. */
  completedTuples(key: Key, data: unknown, onError: (error: KeytreeError) => unknown): readonly Tuple[] {
    const tuples = this.tuples(key, data, onError)
    try {
      return checkedTuples(key, tuples)
    } catch (error) {
      onError(error as KeytreeError)
      return []
    }
  }

  entryOf(key: Key, { data, version }: Row): Entry {
    return { key: this.#scope.outward(key), value: this.decode(key, data), version }
  }

  decode(key: Key, data: unknown, isRelative: boolean = this.isRelative): unknown {
    const definition = this.definitionFor(key)
    let stage = ''
    try {
      const whole = this.#backend.adapter.decode(data)
      const stored = isRelative ? mapKeys(whole, (each) => this.#scope.outward(each)) : whole
      const value = definition?.codec ? definition.codec.decode(stored) : stored
      if (!definition?.upgrade) return value
      stage = 'its upgrade failed: '
      const upgraded = definition.upgrade(value)
      if (isPromise(upgraded)) upgraded.catch(() => {})
      if (upgraded === undefined || isPromise(upgraded)) throw new Error('it must return the value, and at once')
      return upgraded
    } catch (cause) {
      throw new KeytreeError('CORRUPT_DATA', `The value at ${key} cannot be read: ${stage}${messageOf(cause)}`, {
        cause,
        key,
      })
    }
  }

  #encode(key: Key, value: unknown, definition: Definition | undefined): Mutation {
    const time = expiryOf(definition, value) ?? null
    if (time !== null && !isDate(time)) {
      const property = propertyPath([definition!.expires])
      throw new KeytreeError(
        'INVALID_VALUE',
        `Cannot store ${key}: ${property} says when it expires, and so is a Date or null, not ${show(time)}.`,
      )
    }
    let storable = value
    try {
      if (definition?.codec) storable = definition.codec.encode(value)
    } catch (cause) {
      throw new KeytreeError('INVALID_VALUE', `Cannot store ${key}: its codec failed: ${messageOf(cause)}`, { cause })
    }
    const checked = this.#checker.check(key, storable)
    const { size } = this.#checker
    const data = this.#backend.adapter.encode(checked)
    const kept = this.kept(key.kind)
    if (kept.length === 0) return { key, size, data }
    const awaitsId = !key.isComplete && kept.some(needsId)
    const ready = awaitsId ? kept.filter(({ derive }) => !derive || derive.length < 2) : kept
    return { key, size, data, tuples: checkedTuples(key, this.tuples(key, data, refuse, ready)), awaitsId }
  }
}

const unchanged = (value: unknown) => value

function refuse(error: KeytreeError): never {
  throw error
}

function failAt(key: Key, error: unknown): never {
  throw error instanceof KeytreeError && !error.key ? Object.assign(error, { key }) : error
}

function expiryOf(definition: Definition | undefined, value: unknown): unknown {
  return definition?.expires !== undefined && hasProperties(value) ? Reflect.get(value, definition.expires) : undefined
}
