import { isSurelyIndexable, withIndexFlags } from './indexing.js'
import type { Properties, ValueMessage } from './messages.js'
import { NONE } from './paths.js'

/** What a stored entity has that writing its value afresh would not give it. */
export function extrasOf(stored: Properties): string[] {
  const extras = new Set<string>()

  function visit(value: ValueMessage, fresh: ValueMessage | undefined, path: string): void {
    const { doubleValue, entityValue, arrayValue } = value
    if (Number.isSafeInteger(doubleValue) && !Object.is(doubleValue, -0)) extras.add(`that ${path} is a double`)
    if (value.meaning) extras.add(`the meaning ${value.meaning} of ${path}`)
    if (entityValue?.key) extras.add(`the key of the embedded entity ${path}`)
    if (value.excludeFromIndexes && !fresh?.excludeFromIndexes) extras.add(`that ${path} is unindexed`)
    if (arrayValue) for (const [i, item] of arrayValue.values.entries()) visit(item, fresh?.arrayValue?.values[i], path)
    if (!entityValue) return
    for (const [name, inner] of Object.entries(entityValue.properties))
      visit(inner, fresh?.entityValue?.properties[name], `${path}.${name}`)
  }

  const fresh = isSurelyIndexable(stored)
    ? undefined
    : withIndexFlags(unflagged({ entityValue: { properties: stored } }).entityValue!.properties, NONE)
  for (const name of Object.keys(stored)) visit(stored[name]!, fresh?.[name], name)
  return [...extras]
}

function unflagged(value: ValueMessage): ValueMessage {
  if (value.arrayValue) return { arrayValue: { values: value.arrayValue.values.map(unflagged) } }
  if (!value.entityValue) return { ...value, excludeFromIndexes: false }
  const entries = Object.entries(value.entityValue.properties).map(([name, inner]) => [name, unflagged(inner)])
  return { entityValue: { properties: Object.fromEntries(entries) } }
}
