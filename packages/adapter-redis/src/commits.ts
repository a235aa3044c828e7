import type { Key } from '@keytree/key-core'
import {
  BOOKKEEPING,
  type Check,
  pathText,
  type RangeCheck,
  versionSource,
  type Write,
} from '@keytree/key-core/adapter'
import type { Connection } from './connection.js'
import { isDenial } from './failures.js'
import type { Layout } from './layout.js'
import { zrange } from './ranges.js'
import { COMMIT, OUTCOME } from './scripts.js'
import { checkPlainly } from './unscripted.js'

/** The part of a commit that is of one kind in one namespace, as the script takes it. */
interface Group {
  readonly namespace: string
  readonly kind: string
  readonly checks: string[]
  readonly puts: string[]
  readonly deletes: string[]
}

export type Commit = (
  checks: readonly Check[],
  writes: readonly Write<string>[],
  ranges?: readonly RangeCheck[],
) => Promise<boolean>

/** Numbers each commit, so that the server knows one that comes twice. */
export function committer(connection: Connection, layout: Layout): Commit {
  const nextVersion = versionSource()
  const clientId = nextVersion()
  /** In ascending order. */
  const awaited = new Set<number>()
  let count = 0

  return async (checks, writes, ranges = []) => {
    const groups = grouped(checks, writes, nextVersion())
    const keys = [layout.of((groups[0] ?? ranges[0]!.range).namespace).receipts + clientId]
    const parts: (string | number)[][] = [[ranges.length]]
    for (const { range, limit, keys: expected } of ranges) {
      const [index, ...args] = zrange(layout, range, limit)
      keys.push(index)
      parts.push([expected.map(pathText).join(' '), args.length], args)
    }
    for (const { namespace, kind, checks, puts, deletes } of groups) {
      const names = layout.of(namespace)
      keys.push(names.values, names.paths, names.kinds, names.kind + kind)
      parts.push([kind, checks.length / 2, puts.length / 2, deletes.length], checks, puts, deletes)
    }
    // Where writes wait for replicas, so must a commit that only reads, or it could vouch for what a failover undoes.
    const number = writes.length > 0 || connection.replicas > 0 ? ++count : 0
    const effect = writes.length === 0 ? (number > 0 ? 'note' : 'read') : writes.some(isPool) ? 'lease' : 'write'
    const send = (registered: number) => {
      const args: (string | number)[] = [number, awaited.values().next().value ?? 0, registered]
      for (const part of parts) for (const item of part) args.push(item)
      return connection.evaluate<number | string>(COMMIT, keys, args, effect)
    }
    if (number > 0) awaited.add(number)
    try {
      let outcome = Number(await send(0))
      if (outcome === OUTCOME.unregistered) {
        // The list of namespaces may be on another shard, so an empty namespace joins it before its first write.
        await connection.query(
          'sadd',
          [layout.namespaces, ...new Set(groups.map(({ namespace }) => namespace))],
          'note',
        )
        outcome = Number(await send(1))
      }
      return outcome === OUTCOME.applied
    } catch (error) {
      if (writes.length > 0 || !isDenial((error as Error).cause)) throw error
      // Without a script only keys can be checked. The store then runs the transaction again, and checks its guards.
      if (ranges.length > 0) return false
      const { namespace } = groups[0]!
      if (groups.some((group) => group.namespace !== namespace)) throw error
      return checkPlainly(connection, layout.of(namespace).values, checks)
    } finally {
      awaited.delete(number)
    }
  }
}

/** Whether the write is of a pool of ids. If a failover undid it, its ids would be handed out again. */
function isPool({ key }: Write<string>): boolean {
  return key.kind === BOOKKEEPING && key.parent?.id === 'ids'
}

function grouped(checks: readonly Check[], writes: readonly Write<string>[], version: string): Group[] {
  const groups = new Map<string, Group>()
  let group: Group | undefined
  function groupOf({ namespace, kind }: Key): Group {
    if (group?.kind === kind && group.namespace === namespace) return group
    group = groups.get(`${namespace}/${kind}`) ?? { namespace, kind, checks: [], puts: [], deletes: [] }
    groups.set(`${namespace}/${kind}`, group)
    return group
  }
  for (const { key, expected } of checks) {
    groupOf(key).checks.push(pathText(key), typeof expected === 'string' ? `${expected} ` : expected ? '+' : '-')
  }
  for (const { key, data } of writes) {
    if (data === undefined) groupOf(key).deletes.push(pathText(key))
    else groupOf(key).puts.push(pathText(key), `${version} ${data}`)
  }
  return [...groups.values()]
}
