import type { Adapter } from '../contract/adapter.js'
import { DETACHED } from '../io/call.js'
import { backendOf } from './source.js'

/** The kinds whose newest definition has a schema, which only a program that lists the kind can apply. */
export async function kindsWithSchemas(adapter: Adapter): Promise<string[]> {
  const backend = backendOf(adapter)
  await backend.reloadCatalog(DETACHED)
  return backend.catalog.stored.kinds.filter(({ hasSchema }) => hasSchema).map(({ name }) => name)
}
