// Each namespace has its own copy of the fence, since a request in a cluster can read only its own shard.
//
// Whoever raises the fence records it and then lists the namespaces. Whoever first writes a namespace lists it and then reads
// the fence. So at least one of them sees the other, and stamps the namespace. Both wait for the replicas, or a failover
// could undo the step that the other relied on.

import type { Connection, Effect } from './connection.js'
import type { Layout } from './layout.js'
import { STAMP } from './scripts.js'

const NAMESPACES_AT_ONCE = 200

export async function raiseFence(connection: Connection, layout: Layout, catalog: number): Promise<void> {
  if (Number(await connection.query('zscore', [layout.fence, 'finished'])) >= catalog) return
  await connection.query('zadd', [layout.fence, 'GT', catalog, 'begun'], 'vital note')
  for (let from = '-'; ; ) {
    const page = [layout.namespaces, from, '+', 'BYLEX', 'LIMIT', 0, NAMESPACES_AT_ONCE]
    const namespaces = await connection.query<string[]>('zrange', page)
    await Promise.all(namespaces.map((namespace) => stamp(connection, layout, namespace, catalog, 'vital note')))
    if (namespaces.length < NAMESPACES_AT_ONCE) break
    from = `(${namespaces.at(-1)}`
  }
  await connection.query('zadd', [layout.fence, 'GT', catalog, 'finished'], 'note')
}

/** Comes before the first write of a namespace. */
export async function register(connection: Connection, layout: Layout, namespaces: readonly string[]): Promise<void> {
  await connection.query(
    'zadd',
    [layout.namespaces, ...namespaces.flatMap((namespace) => [0, namespace])],
    'vital note',
  )
  const fence = Number(await connection.query('zscore', [layout.fence, 'begun']))
  // A failover that undoes this stamp also undoes every write that follows it.
  await Promise.all(namespaces.map((namespace) => stamp(connection, layout, namespace, fence, 'note')))
}

function stamp(
  connection: Connection,
  layout: Layout,
  namespace: string,
  fence: number,
  effect: Effect,
): Promise<void> {
  const { values, kinds, barrier } = layout.of(namespace)
  return connection.evaluate(STAMP, [values, kinds, barrier], [fence], effect)
}
