import { BOOKKEEPING, type Write } from '@keytree/key-core/adapter'
import { withDetails } from './details.js'
import { withDoubles } from './doubles.js'
import { withIndexFlags } from './indexing.js'
import { type Home, toKeyMessage } from './keys.js'
import type { EntityMessage, KeyMessage, Properties } from './messages.js'
import { ALL, NONE, type Selection } from './paths.js'
import { preserving } from './preserving.js'

export type Mutation = { readonly upsert: EntityMessage } | { readonly delete: KeyMessage }

/** What decides an entity's stored form, beside its value. The maps are by kind. */
export interface Layout {
  readonly home: Home
  readonly unindexed: ReadonlyMap<string, Selection>
  readonly doubles: ReadonlyMap<string, Selection>
}

export function mutationOf({ home, unindexed, doubles }: Layout, write: Write<Properties>): Mutation {
  const { key, data, details, previous } = write
  if (data === undefined) return { delete: toKeyMessage(home, key) }
  const typed = doubles.has(key.kind) ? withDoubles(data, doubles.get(key.kind)!) : data
  let properties = withIndexFlags(typed, key.kind === BOOKKEEPING ? ALL : (unindexed.get(key.kind) ?? NONE))
  if (details !== undefined) properties = withDetails(home, properties, details)
  else if (previous) properties = preserving(home, properties, previous)
  return { upsert: { key: toKeyMessage(home, key), properties } }
}
