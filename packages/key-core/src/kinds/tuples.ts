import { hasCode, KeytreeError, messageOf, show } from '../errors.js'
import { asKey, internals, Key, relocated } from '../key/key.js'
import { checkedPartition, NO_PARTITION } from '../key/rules.js'
import { isPromise } from '../promises.js'
import type { Localize } from '../values/fields.js'
import { DATE_LETTER, fieldsText } from '../values/fields.js'
import { hasProperties, KEY_PATH } from '../values/paths.js'
import { isDate } from '../values/value.js'
import type { Declaration } from './declarations.js'
import { combinations, indexListing, onlyText, repeatedColumns, sizeOf, uniqueListing } from './lists.js'

/** One thing that a declaration says of a value: a claim, a tuple of an index, or a reference. */
export interface Tuple {
  readonly declaration: Declaration
  /** The fields as sortable text. Those of a reference are its target. */
  readonly text: string
  readonly target?: Key
  /** For a list of properties: the numbers of the columns for which the entity has several fields. */
  readonly marks?: string
}

/** How a store places keys. */
interface Placement {
  localize(key: Key): Key
  complete(key: Key): Key
}

/** So that an entity and its bookkeeping, old and new, fit in one commit. */
const MAX_TUPLES = 2000

/** Throws if the declaration fails on the value, or gives what it may not. */
export function tuplesOf(scope: Placement, declaration: Declaration, key: Key, value: unknown): Tuple[] {
  const { sort, name, derive, list } = declaration
  try {
    if (!list) return derivedTuples(scope, declaration, key, derive(value, key) ?? [])
    if (declaration.isExpiry) checkExpiry(list.columns[0]!.path.text, value)
    const text = onlyText(list, value)
    return text === undefined ? listedTuples(scope, declaration, key, value) : [{ declaration, text, marks: '' }]
  } catch (cause) {
    if (list && hasCode(cause, 'LIMIT_EXCEEDED')) throw cause
    const code = cause instanceof KeytreeError && cause.code.startsWith('WRONG_') ? cause.code : 'INVALID_VALUE'
    throw new KeytreeError(code, `Cannot store ${key}: ${sort}.${name} failed: ${messageOf(cause)}`, {
      cause,
      key,
      constraint: name,
    })
  }
}

function listedTuples(scope: Placement, declaration: Declaration, key: Key, value: unknown): Tuple[] {
  const { sort, list, isExpiry } = declaration
  const listing = (sort === 'unique' ? uniqueListing : indexListing)(list!, key, value, localizer(scope, key.namespace))
  checkCount(key, sizeOf(listing))
  const marks = repeatedColumns(listing)
  const texts = combinations(listing)
  return (isExpiry ? texts.filter((text) => text[0] === DATE_LETTER) : texts).map((text) => ({
    declaration,
    text,
    marks,
  }))
}

/** `result` is what the declaration's function gave. */
function derivedTuples(scope: Placement, declaration: Declaration, key: Key, result: unknown): Tuple[] {
  const { sort } = declaration
  if (isPromise(result)) {
    result.catch(() => {})
    throw new Error('it must not be asynchronous')
  }
  if (sort === 'indexes' && !(Array.isArray(result) && result.every(Array.isArray))) {
    throw new Error('it must give a list of tuples, such as [[tag, state]]')
  }
  const items: unknown[] = Array.isArray(result) ? result : [result]
  if (sort === 'references') {
    const targets = items.flatMap((item) => (item == null ? [] : [targetOf(scope, key, item)]))
    return targets.map((target) => ({ declaration, text: textIn(scope, key.namespace, [target]), target }))
  }
  const claims = items.length === 0 || items.includes(null) ? [] : [items]
  const tuples = (sort === 'unique' ? claims : (items as unknown[][])).filter((tuple) => !tuple.includes(undefined))
  return tuples.map((tuple) => ({ declaration, text: textIn(scope, key.namespace, tuple) }))
}

/** A write checks this before. It is for a migration, which meets entities that are older than the declaration. */
function checkExpiry(property: string, value: unknown): void {
  const time: unknown = hasProperties(value) ? Reflect.get(value, property) : undefined
  if (time != null && !isDate(time))
    throw new Error(`${property} is ${show(time)}, and not a Date, so it never expires`)
}

export function checkedTuples(key: Key, tuples: readonly Tuple[]): readonly Tuple[] {
  checkCount(key, tuples.length)
  return tuples
}

function checkCount(key: Key, count: number): void {
  if (count <= MAX_TUPLES) return
  throw new KeytreeError('LIMIT_EXCEEDED', `${key} has ${count} tuples and references, and may have ${MAX_TUPLES}.`, {
    key,
  })
}

/** Whether what a declaration says may depend on the last id of the key. */
export function needsId({ derive, list }: Declaration): boolean {
  return list ? list.listsSelf || list.columns.some(({ path }) => path.text === KEY_PATH) : derive.length !== 1
}

/** Fields of an entity in `namespace`. */
export function textIn(scope: Placement, namespace: string, fields: readonly unknown[]): string {
  return fieldsText(fields, localizer(scope, namespace))
}

/** For the keys in an entity of `namespace`. One with no namespace is taken to be in that one. */
export function localizer(scope: Placement, namespace: string): Localize {
  return (field) => {
    const key = scope.localize(field)
    return key.namespace === namespace && key.project === '' && key.database === '' ? relocated(key, NO_PARTITION) : key
  }
}

/** A reference stays in its entity's namespace, since a commit may have to. */
function targetOf(scope: Placement, referrer: Key, item: unknown): Key {
  if (!(item instanceof Key)) throw new Error(`it must give keys, not ${show(item)}`)
  const key = asKey(item)
  if (key.namespace !== '' && key.namespace !== referrer.namespace) {
    throw new KeytreeError('WRONG_NAMESPACE', `${key} is in another namespace.`)
  }
  const { app } = internals.partition(key)
  return scope.complete(relocated(key, checkedPartition(app, key.database, referrer.namespace)))
}
