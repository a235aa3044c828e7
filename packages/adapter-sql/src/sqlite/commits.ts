// A transaction has the database to itself, so a commit reads what it must know, and then writes.

import type { Key } from '@keytree/key-core'
import { type Commit, type IndexEntry, type Refusal, versionSource } from '@keytree/key-core/adapter'
import { judgeRows, refusalForEntry, strayDeletes } from '../commits.js'
import type { Dialect, Parameter, Program, Syntax } from '../dialect.js'
import { COLUMNS, detailsColumn, entriesTable, entryPrefix, entryText, idOf, kindColumn } from '../layout.js'
import { inTurn, rowReader } from '../reads.js'

/** The most rows to a statement. One of each size is kept prepared. */
const ROWS = 25

/** Makes an INSERT that is given the fields of its rows end to end. */
function inserter(start: string, width: number, ending = ''): (fields: readonly Parameter[]) => Program<void> {
  const texts: string[] = []
  return function* (fields) {
    for (let at = 0; at < fields.length; at += ROWS * width) {
      const parameters = fields.slice(at, at + ROWS * width)
      const count = parameters.length / width
      texts[count] ??= `${start} VALUES ${Array(count).fill(`(${Array(width).fill('?')})`)} ${ending}`
      yield { sql: texts[count], parameters }
    }
  }
}

export function commitsOn(dialect: Syntax): Dialect['commit'] {
  const { table, entries } = dialect
  const nextVersion = versionSource()
  const readLists = rowReader(dialect, "ifnull(found.entries, '')")
  const updates = ['version', 'expires', 'details', 'value', 'entries'].map(
    (column) => `${column} = excluded.${column}`,
  )
  const upsert = inserter(
    `INSERT INTO ${table} (${COLUMNS}, entries)`,
    8,
    `ON CONFLICT (packed_key) DO UPDATE SET ${updates}`,
  )
  // A failure undoes the whole transaction, so the statement needs no journal of its own.
  const addEntries = inserter(`INSERT OR FAIL INTO ${entries} (entry, owner)`, 2)
  const deleteEntry = `DELETE FROM ${entries} WHERE entry = ?`
  const deleteRow = `DELETE FROM ${table} WHERE packed_key = ?`
  const updateList = `UPDATE ${table} SET entries = ?, expires = ? WHERE packed_key = ?`
  const textsOf = (key: Key, given: readonly IndexEntry[]) =>
    given.map((entry) => dialect.storedText(entryText(key, entry)))

  function* apply(commit: Commit<string>): Program<'ok' | Refusal> {
    const { catalog, checks, writes, backfills } = commit
    const keys = [...checks, ...writes.filter((write) => write.entries), ...backfills].map(({ key }) => key)
    const rows = keys.length > 0 ? yield* readLists(keys, catalog) : undefined
    const verdict = yield* judgeRows(dialect, commit, rows)
    if (verdict !== 'ok') return verdict

    let next = checks.length
    const nextList = () => {
      const list = rows![next++]?.data
      return list ? list.split('\n') : []
    }
    const [stored, added, dropped]: [Parameter[], Parameter[], string[]] = [[], [], []]
    /** Notes the difference, and gives the list to store. */
    function relist(id: Buffer, before: readonly string[], after: readonly string[]): string | null {
      const left = before.length > 0 ? new Set(before) : undefined
      for (const entry of after) {
        if (left?.has(entry)) left.delete(entry)
        else added.push(entry, id)
      }
      if (left) dropped.push(...left)
      return after.join('\n') || null
    }

    const version = nextVersion()
    for (const { key, data, entries, expires = null, details } of writes) {
      const id = idOf(key)
      const list = entries ? relist(id, nextList(), data === undefined ? [] : textsOf(key, entries)) : null
      if (data === undefined) yield { sql: deleteRow, parameters: [id] }
      else
        stored.push(
          id,
          kindColumn(key.namespace, key.kind),
          key.toString(),
          version,
          expires,
          detailsColumn(details),
          data,
          list,
        )
    }
    for (const { key, indexes, entries, expires = null } of backfills) {
      const [id, before] = [idOf(key), nextList()]
      const kept = before.filter(
        (entry) => !indexes.some((index) => entry.startsWith(entryPrefix(key.namespace, index))),
      )
      yield { sql: updateList, parameters: [relist(id, before, [...kept, ...textsOf(key, entries)]), expires, id] }
    }
    yield* upsert(stored)
    yield* inTurn(strayDeletes(dialect, commit))
    // The deletes come first, so that two entities can swap names.
    for (const entry of dropped) yield { sql: deleteEntry, parameters: [entry] }
    yield* addEntries(added)
    return 'ok'
  }

  const taken = `UNIQUE constraint failed: ${entriesTable(dialect.name)}.entry`
  return (connection, commit) =>
    connection
      .run(() => apply(commit), 'transaction')
      .catch((error: Error) =>
        Object(error.cause).message === taken ? refusalForEntry(commit) : Promise.reject(error),
      )
}
