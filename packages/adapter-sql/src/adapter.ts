import {
  type Adapter,
  decodeJson,
  encodeJson,
  keyFromPacked,
  lazy,
  versionSource,
  withShortcuts,
} from '@keytree/key-core/adapter'
import { allHold, applyWrites, checkAndWrite, holdInSnapshot } from './commits.js'
import { committer } from './committer.js'
import type { Access, Dialect, Program } from './dialect.js'
import { indexRows } from './index-scans.js'
import { idOf } from './layout.js'
import { countRange, idsIn, keyedRowOf, listKinds, listNamespaces, rowOf, rowsOf, selectRange } from './queries.js'
import { boundedScans } from './scans.js'
import { beforeTheCall, recordFormat, setUp } from './set-up.js'

export interface Settings {
  /** Whether a missing table is made. */
  readonly create: boolean
  readonly warnings: ReadonlySet<string>
}

/** The adapter that every SQL database shares. */
export function sqlAdapter(dialect: Dialect, { create, warnings }: Settings): Adapter<string> {
  const nextVersion = versionSource()
  const selectOne = `SELECT version, ${dialect.value} AS value FROM ${dialect.table} WHERE id = ?`
  let hasFormat = false
  const connection = lazy(async () => {
    const opened = await dialect.connect()
    try {
      hasFormat = await setUp(dialect, opened, create)
      return opened
    } catch (error) {
      await opened.close()
      throw beforeTheCall(error)
    }
  })
  // Only a write leaves the format row, so that a standby, or a role that may only read, can read a new table.
  const writable = lazy(async () => {
    const opened = await connection.get()
    if (!hasFormat) await recordFormat(dialect, opened).catch((error: unknown) => Promise.reject(beforeTheCall(error)))
    return opened
  })

  function run<T>(program: () => Program<T>, access: Access = 'read'): Promise<T> {
    return (access === 'read' ? connection : writable).use((opened) => opened.run(program, access))
  }

  const commit = committer(dialect, run, nextVersion)
  const adapter: Adapter<string> = {
    manifest: dialect.manifest,
    warnings,
    encode: encodeJson,
    decode: decodeJson,
    async read(keys) {
      if (keys.length > 1)
        return (await run(() => dialect.lookUp(keys, ['version', 'value']))).map((row) => row && rowOf(row))
      const [row] = await run(() => rowsOf({ sql: selectOne, parameters: [idOf(keys[0]!)], isFrequent: true }))
      return [row && rowOf(row)]
    },
    exists: (keys) => run(() => dialect.exists(keys)),
    async scan(range, limit) {
      const rows = await run(() => rowsOf(selectRange(dialect, `id, version, ${dialect.value} AS value`, range, limit)))
      return rows.map(keyedRowOf)
    },
    scanKeys: (range, limit) => run(() => idsIn(dialect, range, limit, keyFromPacked)),
    count: async (range, limit) => Number((await run(() => rowsOf(countRange(dialect, range, limit))))[0]!.total),
    write(writes) {
      // Puts and deletes take a statement each, and a deadlock in the second must undo the first.
      const mixed = writes.some(({ data }) => (data === undefined) !== (writes[0]!.data === undefined))
      return run(() => applyWrites(dialect, writes, nextVersion()), mixed ? 'transaction' : 'write')
    },
    commit: (checks, writes) =>
      writes.length === 0 ? run(() => allHold(dialect, checks)) : commit({ checks, writes }),
    namespaces: () => run(() => listNamespaces(dialect)),
    kinds: (namespace) => run(() => listKinds(dialect, namespace)),
    async close() {
      await writable.close(() => {})
      await connection.close((opened) => opened.close())
    },
  }
  const scan = boundedScans(dialect)
  return withShortcuts(adapter, {
    scanBytes: (range, limit, maxBytes) => run(() => scan(range, limit, maxBytes)),
    scanIndex: (range, limit, likely) => run(() => indexRows(dialect, range, limit, likely)),
    async commitRanges(checks, writes, ranges, guards) {
      if (writes.length === 0)
        return (await connection.get()).run(() => holdInSnapshot(dialect, checks, ranges), 'transaction')
      const program = () => checkAndWrite(dialect, [{ checks, writes }], nextVersion(), ranges, guards)
      return (await run(program, 'transaction')) !== false
    },
  })
}
