import type { Adapter } from '@keytree/key-core'
import { pathText } from '@keytree/key-core/adapter'
import { MongoClient } from 'mongodb'
import { openAdapter } from './data.js'
import type { Address, BackendName } from './places.js'
import { VERSION } from './raw/driver.js'

/** An adapter for filling a place with new keys, untimed. MongoDB inserts several times faster than it upserts. */
export async function loadingAdapter(backend: BackendName, { url, name, storeUrl }: Address): Promise<Adapter> {
  const adapter = await openAdapter(storeUrl)
  if (backend !== 'mongodb') return adapter
  const client = new MongoClient(url)
  const collection = client.db().collection<{ _id: string }>(name)
  let setUp: Promise<void> | undefined
  return {
    ...adapter,
    async write(writes) {
      // The adapter's own first write makes the collection and its index.
      if (!setUp) {
        setUp = adapter.write(writes)
        return setUp
      }
      await setUp
      const documents = writes.map(({ key, data }) => ({
        _id: `${key.namespace}/${pathText(key)}`,
        kind: `${key.namespace}/${key.kind}`,
        version: VERSION,
        value: data,
      }))
      await collection.insertMany(documents)
    },
    close: () => client.close().then(() => adapter.close()),
  }
}
