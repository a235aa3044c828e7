import { KeytreeError, show } from '../errors.js'
import type { Key } from '../key/key.js'
import { invalidKey } from '../key/rules.js'
import { compoundFields, type Fields } from './compound.js'
import type { Declaration } from './declarations.js'
import type { StandardSchema } from './schema.js'

export type IdType = 'name' | 'integer' | 'any' | 'singleton' | Fields

/** Turns a kind's values into storable ones, and back. */
export interface Codec<Value, Stored = unknown> {
  encode(value: Value): Stored
  decode(stored: Stored): Value
}

/** A kind at run time. */
export interface Definition {
  readonly name: string
  readonly id: IdType
  /** `undefined` stands for the root. */
  readonly parents: readonly (Definition | undefined)[]
  readonly schema: StandardSchema | undefined
  readonly codec: Codec<unknown> | undefined
  readonly upgrade: ((stored: unknown) => unknown) | undefined
  readonly version: number
  /** Names the codec and the upgrade, if it has either. */
  readonly transforms: string | undefined
  /** With those that `expires` and `upgrade` imply. */
  readonly declarations: readonly Declaration[]
}

export const DEFINITION: unique symbol = Symbol.for('keytree.definition')
export const SINGLETON_NAME = 'singleton'

export function definitionOf(kind: unknown): Definition {
  if (typeof kind === 'object' && kind !== null && DEFINITION in kind) return kind[DEFINITION] as Definition
  throw new KeytreeError('INVALID_ARGUMENT', `Expected a kind made by kind(), not ${show(kind)}.`)
}

/** Whether a store has to be told of the kind. */
export function hasBehaviour({ schema, codec, declarations }: Definition): boolean {
  return schema !== undefined || codec !== undefined || declarations.length > 0
}

export function checkKey(definition: Definition, key: Key): void {
  const problem = mismatch(definition, key)
  if (problem) throw invalidKey(`${key} is not a key of the kind ${definition.name}: ${problem}.`)
}

/** Why the key is not one of this kind, or `undefined` if it is. */
export function mismatch(definition: Definition, key: Key): string | undefined {
  const { name, id, parents } = definition
  if (key.kind !== name) return `its kind is ${key.kind}`
  if (id !== 'any' && !hasIdType(id, key.id)) return `the id of a ${name} is ${describeId(id)}`
  const { parent } = key
  const match = parents.findIndex((candidate) => candidate?.name === parent?.kind)
  if (match >= 0) return parent && mismatch(parents[match]!, parent)
  const places = parents.map((candidate) => (candidate ? `under a ${candidate.name}` : 'at the root'))
  return `a ${name} belongs ${places.join(' or ')}, not ${parent ? `under a ${parent.kind}` : 'at the root'}`
}

function hasIdType(type: Exclude<IdType, 'any'>, id: Key['id']): boolean {
  if (type === 'integer') return typeof id !== 'string'
  if (typeof id !== 'string') return false
  return type === 'name' || (type === 'singleton' ? id === SINGLETON_NAME : compoundFields(type, id) !== undefined)
}

function describeId(type: Exclude<IdType, 'any'>): string {
  if (typeof type === 'object') return `made of { ${Object.keys(type).join(', ')} }`
  return { name: 'a name', integer: 'an integer', singleton: `always '${SINGLETON_NAME}'` }[type]
}
