// The statements of a commit, in the order that ../locks.ts explains. Outside a stored program no statement raises an error on
// request, but an overflow does so in every SQL mode, and its message quotes the expression.
//
// A scan of a small table would lock every row of it, and a hint rules that out only if the index lacks a column that the
// statement needs. So each statement that locks a list of rows also reads `label`, `owner` or the like.

import type { Key } from '@keytree/key-core'
import {
  type Backfill,
  type Commit,
  type IndexEntry,
  type RangeCheck,
  staleCatalog,
  versionSource,
} from '@keytree/key-core/adapter'
import { refusalForCheck, refusalForEntry } from '../commits.js'
import type { Dialect, Parameter, Statement, Syntax } from '../dialect.js'
import {
  bytesOf,
  COLUMNS,
  catalogBytes,
  detailsColumn,
  entryPrefix,
  entryText,
  FENCE,
  idOf,
  kindColumn,
} from '../layout.js'
import {
  EITHER,
  GUARD_COUNT,
  guardsOf,
  IS_PLACEHOLDER,
  KEEP,
  type LockPlan,
  lockPlanOf,
  needsRow,
  type Proposal,
  REPLACE,
} from '../locks.js'
import { rangeItems } from '../scans.js'
import { lists, literalBytes, marks } from './parameters.js'

/** Under MariaDB's default `max_allowed_packet`, 16 MiB. A plain batch never reaches it. */
const MAX_STATEMENT_BYTES = 15 * 2 ** 20
/** A commit seldom has more entities or entries than these. Each number of rows is a statement to prepare. */
const [FREQUENT_ROWS, FREQUENT_ENTRIES] = [2, 10]

const [OUT_OF_RANGE, DUPLICATE] = [1690, 1062]
/** Both are true unless they fail. */
const failIfChanged = (condition: string) => `(18446744073709551615 + (${condition}))`
const failIfStale = (condition: string) => `EXP(1000 * (${condition}))`

/** MySQL's named locks cannot be shared, and outlast a transaction. So each guard is a row. */
export const GUARD_ROWS: readonly string[] = Array.from(
  { length: GUARD_COUNT },
  (_, i) => `guard ${`${i}`.padStart(3, '0')}`,
)

const PROPOSAL = '(?,?,?,?,?,?,?)'

export function commitsOn(dialect: Syntax): Dialect['commit'] {
  const { table, entries, foundByKey } = dialect
  const nextVersion = versionSource()
  // To raise the fence waits for this lock.
  const isCurrent = failIfStale(
    `IFNULL((SELECT owner > ? FROM ${entries} WHERE entry = '${FENCE}' LOCK IN SHARE MODE), 0)`,
  )

  // The assignments run in turn, so the version, which the others look at, comes last.
  const replaces = `VALUES(version) IN (?, '${REPLACE}', CONCAT('${REPLACE}', version))`
  const keeps = `VALUES(version) IN ('${EITHER}', '${KEEP}', CONCAT('${KEEP}', version))`
  const onDuplicate = [
    ...['expires', 'details', 'value'].map((column) => `${column} = IF(${replaces}, VALUES(${column}), ${column})`),
    `version = IF(${replaces}, ?, IF(${failIfChanged(`NOT ${keeps}`)}, version, NULL))`,
  ].join(', ')
  const overwrite = ['version', 'expires', 'details', 'value']
    .map((column) => `${column} = VALUES(${column})`)
    .join(', ')
  const [judging, overwriting] = [onDuplicate, overwrite].map((ending) =>
    remembered((count) => {
      // The first field checks the fence, so that a plain put is a single statement.
      const rows = `(IF(${isCurrent}, ?, NULL),?,?,?,?,?,?)${`,${PROPOSAL}`.repeat(count - 1)}`
      return `INSERT INTO ${table} (${COLUMNS}) VALUES ${rows} ON DUPLICATE KEY UPDATE ${ending}`
    }),
  )
  const adding = remembered((count) => `INSERT INTO ${entries} (entry, owner) VALUES ${Array(count).fill('(?,?)')}`)

  function propose(rows: readonly Proposal[], { versions }: LockPlan, catalog: number): Statement[] {
    const { unchecked, replaced } = versions
    const [textOf, others] = rows.every(({ version }) => version === unchecked)
      ? [overwriting!, []]
      : [judging!, [unchecked, unchecked, unchecked, unchecked, replaced]]
    const upserts = bySize(rows.map(fieldsOf)).map(({ count, fields }) => ({
      sql: textOf(count),
      parameters: [catalogBytes(catalog), ...fields, ...others],
      isFrequent: count <= FREQUENT_ROWS,
    }))
    const wasAbsent = `LEFT(version, 1) IN ('${REPLACE}', '${KEEP}')`
    const needed = rows.filter(needsRow).map(({ id }) => bytesOf(id))
    const expect = (ids: string) =>
      `SELECT ${failIfChanged('COUNT(*)')} INTO @keytree FROM ${foundByKey} WHERE packed_key IN (${ids}) AND ${wasAbsent}`
    return [...upserts, ...forEachList(needed, expect)]
  }

  function lockGuards(commit: Commit): Statement[] {
    const mode = commit.ranges.length > 0 ? 'FOR UPDATE' : 'LOCK IN SHARE MODE'
    const names = guardsOf(commit).map((guard) => GUARD_ROWS[guard]!)
    return forEachList(
      names,
      (list) => `SELECT MAX(owner) INTO @keytree FROM ${dialect.listed} WHERE entry IN (${list}) ${mode}`,
    )
  }

  function expectRange(check: RangeCheck): Statement[] {
    const { sql, parameters, expected } = rangeItems(dialect, check, ` AND NOT ${IS_PLACEHOLDER}`)
    const parts = bySize(expected.map((item) => [item]))
    return (parts.length > 0 ? parts : [{ count: 0, fields: [] }]).map(({ count, fields }) => {
      const lacksAny = count > 0 ? ` OR COUNT(IF(item IN (${marks(fields)}), 1, NULL)) <> ${count}` : ''
      const verdict = failIfChanged(`COUNT(*) <> ${expected.length}${lacksAny}`)
      return { sql: `SELECT ${verdict} INTO @keytree FROM (${sql}) AS items`, parameters: [...fields, ...parameters] }
    })
  }

  // Only this form of DELETE takes an index hint.
  const isAmong = (ids: string) => `packed_key IN (${ids}) AND label <> ''`
  const deleteRows = (ids: string) => `DELETE found FROM ${foundByKey} WHERE ${isAmong(ids)}`
  const byOwner = `${entries} AS listed FORCE INDEX (by_owner)`
  // That index has every column, so a list of owners goes by way of their rows.
  const deleteEntries = (ids: string) =>
    ids === '?'
      ? `DELETE listed FROM ${byOwner} WHERE owner = ?`
      : `DELETE listed FROM ${foundByKey} STRAIGHT_JOIN ${byOwner} ON owner = packed_key WHERE ${isAmong(ids)}`

  /** An upsert would overwrite the holder of a unique name. So all of an entity's entries go, and the new ones are inserted. */
  function relist({ writes, backfills }: Commit): Statement[] {
    const owners: Buffer[] = []
    const added: Parameter[][] = []
    function add(key: Key, id: Buffer, given: readonly IndexEntry[]): void {
      for (const entry of given) added.push([entryText(key, entry), id])
    }
    for (const { key, data, entries } of writes) {
      if (entries) owners.push(idOf(key))
      if (entries && data !== undefined) add(key, owners.at(-1)!, entries)
    }
    for (const { key, entries } of backfills) add(key, idOf(key), entries)
    const inserts = bySize(added).map(({ count, fields }) => ({
      sql: adding(count),
      parameters: fields,
      isFrequent: count <= FREQUENT_ENTRIES,
    }))
    return [...forEachList(owners, deleteEntries), ...beforeBackfills(backfills), ...inserts]
  }

  /** Deletes their old entries, and sets their times of expiry. Those of one commit mostly agree in both. */
  function beforeBackfills(backfills: readonly Backfill[]): Statement[] {
    if (backfills.length === 0) return []
    const [byIndex, byExpiry] = [new Map<string, Buffer[]>(), new Map<number | null, Buffer[]>()]
    for (const { key, indexes, expires = null } of backfills) {
      for (const index of indexes) addTo(byIndex, entryPrefix(key.namespace, index), idOf(key))
      addTo(byExpiry, expires, idOf(key))
    }
    const deletes = [...byIndex].flatMap(([prefix, ids]) =>
      lists(ids).map((list) => ({
        sql: `${deleteEntries(marks(list))} AND LEFT(entry, ?) = ?`,
        parameters: [...list, prefix.length, prefix],
      })),
    )
    const updates = [...byExpiry].flatMap(([expires, ids]) =>
      lists(ids).map((list) => ({
        sql: `UPDATE ${foundByKey} SET expires = ? WHERE ${isAmong(marks(list))}`,
        parameters: [expires, ...list],
      })),
    )
    return [...deletes, ...updates]
  }

  function statementsOf(commit: Commit<string>): Statement[] {
    const plan = lockPlanOf(commit, nextVersion, commit.ranges.length > 0)
    const { locks, proposals, deleted, placeholders } = plan
    const checkFence = {
      sql: `SELECT ${isCurrent} INTO @keytree`,
      parameters: [catalogBytes(commit.catalog)],
      isFrequent: true,
    }
    return [
      ...lockGuards(commit),
      ...(locks.length + proposals.length === 0 ? [checkFence] : []),
      ...propose(locks, plan, commit.catalog),
      ...commit.ranges.flatMap(expectRange),
      ...propose(proposals, plan, commit.catalog),
      ...relist(commit),
      ...forEachList(deleted.map(bytesOf), deleteRows),
      ...forEachList(placeholders.map(bytesOf), (ids) => `${deleteRows(ids)} AND ${IS_PLACEHOLDER}`),
    ]
  }

  return (connection, commit) =>
    connection.apply(statementsOf(commit)).then(
      () => 'ok',
      (error: Error) => {
        const { errno, message = '' } = Object(error.cause) as { errno?: number; message?: string }
        if (errno === OUT_OF_RANGE && /\bexp\(\(?1000 \*/i.test(message)) throw staleCatalog()
        if (errno === OUT_OF_RANGE && message.includes('18446744073709551615')) return refusalForCheck(commit)
        // The entities' table takes a duplicate as an update.
        if (errno === DUPLICATE && /PRIMARY'$/.test(message)) return refusalForEntry(commit)
        throw error
      },
    )
}

function fieldsOf({ key, id, version, write }: Proposal): Parameter[] {
  const [kind, details] = [kindColumn(key.namespace, key.kind), detailsColumn(write?.details)]
  return [bytesOf(id), kind, key.toString(), version, write?.expires ?? null, details, write?.data ?? 'null']
}

/** The statements for so many items. `textOf` gets the marks of a list of them. */
function forEachList(items: readonly Parameter[], textOf: (marks: string) => string): Statement[] {
  return lists(items).map((list) => ({
    sql: textOf(marks(list)),
    parameters: list,
    isFrequent: list.length <= FREQUENT_ROWS,
  }))
}

/** Cuts rows into the parts that fit in a statement, each with its rows' fields end to end. */
function bySize(rows: readonly Parameter[][]): { count: number; fields: Parameter[] }[] {
  const parts: { count: number; fields: Parameter[] }[] = []
  let room = 0
  for (const row of rows) {
    const size = literalBytes(row)
    if (size > room) {
      parts.push({ count: 0, fields: [] })
      room = MAX_STATEMENT_BYTES
    }
    parts.at(-1)!.count++
    parts.at(-1)!.fields.push(...row)
    room -= size
  }
  return parts
}

/** Keeps the texts for a few rows, which most commits use. */
function remembered(textOf: (count: number) => string): (count: number) => string {
  const texts = Array.from({ length: FREQUENT_ENTRIES }, (_, i) => textOf(i + 1))
  return (count) => texts[count - 1] ?? textOf(count)
}

function addTo<Name, Item>(groups: Map<Name, Item[]>, name: Name, item: Item): void {
  if (!groups.has(name)) groups.set(name, [])
  groups.get(name)!.push(item)
}
