import { type Adapter, createStore, Key, type Store } from '@keytree/key-core'
import { openAdapter } from '../data.js'
import { type BackendName, placeOn } from '../places.js'

/** A store in an empty place of its own. */
export interface Subject extends AsyncDisposable {
  readonly adapter: Adapter
  readonly store: Store
}

export async function openSubject(backend: BackendName): Promise<Subject> {
  const place = placeOn(backend)
  const adapter = await openAdapter(place.storeUrl)
  const store = createStore(adapter)
  await store.has(Key.of('Anchor', 1))
  return { adapter, store, [Symbol.asyncDispose]: () => store.close().then(place.dispose) }
}
