import type { Adapter, AnyKind } from '@keytree/key-core'
import { kindsWithSchemas } from '@keytree/key-core/copy'
import { Option } from 'commander'
import { badInput } from './exit.js'

// The store knows which kinds have a schema, but only the application's own module can apply one.

export interface SchemaFlags {
  readonly unchecked?: boolean
}

export function uncheckedOption(): Option {
  return new Option('--unchecked', "write a kind without applying its schema; the store's other rules still hold")
}

/** Refuses to write these kinds if one has a schema that is not among those of `--kinds`. */
export async function requireSchemas(
  target: Adapter,
  written: readonly string[],
  listed: readonly AnyKind[],
  { unchecked }: SchemaFlags,
): Promise<void> {
  if (unchecked) return
  const isLacking = (kind: string) => written.includes(kind) && !listed.some(({ name }) => name === kind)
  const lacking = (await kindsWithSchemas(target)).filter(isLacking)
  if (lacking.length > 0) throw schemaRefusal(lacking, 'Pass --kinds with the module that exports it')
}

export function schemaRefusal(kinds: readonly string[], cure: string): Error {
  const subject = kinds.length === 1 ? `The kind ${kinds[0]} has` : `Each of the kinds ${kinds.join(', ')} has`
  return badInput(`${subject} a schema, so nothing was written. ${cure}, or --unchecked to do without the schema.`)
}
