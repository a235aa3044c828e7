import type { Key } from '@keytree/key-core'
import { pathText, type Row, staleCatalog } from '@keytree/key-core/adapter'
import type { Connection } from './connection.js'
import { FENCE, type Layout, rowOf } from './layout.js'

/** Reads fields of a namespace's values at one instant, with its fence. */
export async function readFields(
  connection: Connection,
  values: string,
  fields: readonly string[],
  catalog: number,
): Promise<(string | null)[]> {
  const found = await connection.query<(string | null)[]>('hmget', [values, ...fields, FENCE])
  if (Number(found.pop()) > catalog) throw staleCatalog()
  return found
}

/** Asks each namespace about its keys, and puts the answers in the order of the keys. */
export function perNamespace<Answer>(
  keys: readonly Key[],
  ask: (namespace: string, paths: string[]) => Promise<Answer[]>,
): Promise<Answer[]> {
  const { namespace } = keys[0]!
  if (keys.every((key) => key.namespace === namespace)) return ask(namespace, keys.map(pathText))
  const answers = new Array<Answer>(keys.length)
  const asking = positionsByNamespace(keys).map(async (positions) => {
    const part = positions.map((i) => keys[i]!)
    for (const [n, answer] of (await perNamespace(part, ask)).entries()) answers[positions[n]!] = answer
  })
  return Promise.all(asking).then(() => answers)
}

export function readRows(
  connection: Connection,
  layout: Layout,
  keys: readonly Key[],
  catalog: number,
): Promise<(Row<string> | undefined)[]> {
  return perNamespace(keys, async (namespace, paths) => {
    const found = await readFields(connection, layout.of(namespace).values, paths, catalog)
    return found.map((text) => (text === null ? undefined : rowOf(text)))
  })
}

function positionsByNamespace(keys: readonly Key[]): number[][] {
  const groups = new Map<string, number[]>()
  for (const [i, { namespace }] of keys.entries()) {
    const group = groups.get(namespace)
    if (group) group.push(i)
    else groups.set(namespace, [i])
  }
  return [...groups.values()]
}
