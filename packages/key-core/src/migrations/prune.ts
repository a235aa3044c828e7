import { kindIn } from '../catalog/changes.js'
import type { KindRules } from '../catalog/rules.js'
import { changeCatalog } from '../io/bookkeeping.js'
import type { Call } from '../io/call.js'
import type { Services } from '../writes/services.js'
import { ownersIn, wholeIndex, writeEntries } from './backfill.js'
import { namespacesOf } from './namespaces.js'

/** Deletes the entries of a kind's dropped indexes: in these namespaces or, with none given, in all. */
export async function deleteDropped(
  services: Services,
  { kind, stored }: KindRules,
  given: readonly string[] | undefined,
  call: Call,
): Promise<void> {
  const { backend } = services
  const indexes = stored!.dropped
  await backend.fence(backend.catalog.stored.fence, call)
  for (const namespace of await namespacesOf(backend, given, call)) {
    for (const index of indexes) {
      for await (const reads of ownersIn(services, wholeIndex(namespace, kind, index), call)) {
        await writeEntries(
          services,
          reads,
          () => ({ indexes, keepsUnreadable: false }),
          () => {},
          call,
        )
      }
    }
  }
  if (given) return
  await changeCatalog(
    backend,
    (catalog) => {
      const own = kindIn(catalog, kind)!
      own.dropped = own.dropped.filter((index) => !indexes.includes(index))
    },
    call,
  )
}
