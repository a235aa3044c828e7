// The statements of a commit, in the order that ../locks.ts explains. A cast raises the error where a condition fails.

import type { Key } from '@keytree/key-core'
import { type Commit, packedText, type RangeCheck, staleCatalog, versionSource } from '@keytree/key-core/adapter'
import { refusalForCheck, refusalForEntry, strayDeletes } from '../commits.js'
import type { Dialect, Statement, Syntax } from '../dialect.js'
import { COLUMNS, catalogBytes, detailsColumn, entriesTable, entryList, FENCE, kindColumn } from '../layout.js'
import {
  EITHER,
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
import { binaryArray, type Column, withRows } from './rows.js'

const CHANGED = 'Keytree met a conflict, and will try again'
const STALE = 'Keytree has a newer catalog, and will try again'

const failIf = (condition: string, message: string) =>
  `CAST(CASE WHEN ${condition} THEN '${message}' ELSE 'true' END AS boolean)`

/** The arguments of an advisory lock. The fence is number 0, and the guards follow. Applications seldom use negative ones. */
export function lockOn(table: string, number: string): string {
  return `'${table}'::regclass::oid::int, -1 - ${number}`
}

const PROPOSAL: Column<Proposal>[] = [
  ['bytea', ({ id }) => id],
  ['bytea', ({ key }) => kindText(key)],
  ['text', ({ key }) => key.toString()],
  ['text', ({ version }) => version],
  ['bigint', ({ write }) => write?.expires],
  ['text', ({ write }) => detailsColumn(write?.details)],
  ['json', ({ write }) => write?.data ?? 'null'],
  ['text', ({ key, write }) => entryList(key, write?.entries)],
]

let latestKind: { bytes?: Buffer; text: string } = { text: '' }

function kindText({ namespace, kind }: Key): string {
  const bytes = kindColumn(namespace, kind)
  if (bytes !== latestKind.bytes) latestKind = { bytes, text: bytes.toString('latin1') }
  return latestKind.text
}

/** A write, or with `indexes` a backfill. */
type Listing = Pick<Commit['writes'][0], 'key' | 'entries' | 'expires'> & { readonly indexes?: readonly number[] }

const LISTING: Column<Listing>[] = [
  ['bytea', ({ key }) => packedText(key)],
  ['text', ({ key, entries }) => entryList(key, entries)],
  ['bigint', ({ expires }) => expires],
  ['text', ({ indexes }) => indexes?.join()],
]

export function commitsOn(dialect: Syntax): Dialect['commit'] {
  const { table, entries } = dialect
  const nextVersion = versionSource()
  const isCurrent = failIf(`(SELECT owner FROM ${entries} WHERE entry = '${FENCE}') > ?`, STALE)
  const shareFence = { sql: `SELECT pg_advisory_xact_lock_shared(${lockOn(table, '0')})`, parameters: [] }
  const [shareGuards, takeGuards] = ['_shared', ''].map(
    (mode) =>
      `SELECT count(pg_advisory_xact_lock${mode}(${lockOn(table, '1 - guard')})) FROM unnest(?::int[]) AS guard`,
  )

  // A row that the condition leaves unchanged is locked all the same. One that is replaced keeps its list of entries.
  const upsert = (source: string) => `INSERT INTO ${table} AS stored (${COLUMNS}, entries)
    SELECT * FROM (${source}) AS given WHERE ${isCurrent}
    ON CONFLICT (packed_key) DO UPDATE SET version = ?, expires = excluded.expires, details = excluded.details, value = excluded.value
    WHERE CAST(CASE WHEN excluded.version IN (?, '${REPLACE}', '${REPLACE}' || stored.version) THEN 'true'
      WHEN excluded.version IN ('${EITHER}', '${KEEP}', '${KEEP}' || stored.version) THEN 'false' ELSE '${CHANGED}' END AS boolean)`
  const proposeAny = withRows(PROPOSAL, upsert)
  const proposeNeeded = withRows(
    PROPOSAL,
    (source) => `${upsert(source)} RETURNING ${failIf(`left(version, 1) IN ('${REPLACE}', '${KEEP}')`, CHANGED)}`,
  )

  function propose(rows: readonly Proposal[], { versions }: LockPlan, catalog: number): Statement {
    const statementOf = rows.some(needsRow) ? proposeNeeded : proposeAny
    return statementOf(rows, catalogBytes(catalog), versions.replaced, versions.unchecked)
  }

  /** It is an INSERT of nothing, so that it takes its snapshot once the locks are held. */
  function expectRange(check: RangeCheck): Statement {
    const { sql, parameters, expected } = rangeItems(dialect, check, ` AND NOT ${IS_PLACEHOLDER}`)
    const type = 'index' in check.range ? 'text' : 'bytea'
    const items = expected.map((item) => (typeof item === 'string' ? item : item.toString('latin1')))
    const differs = `ARRAY(${sql}) <> coalesce(?::${type}[], '{}')`
    return {
      sql: `INSERT INTO ${entries} (entry) SELECT NULL WHERE NOT ${failIf(differs, CHANGED)}`,
      parameters: [...parameters, items.length > 0 ? binaryArray(type, items) : null],
    }
  }

  const deleteRows = `DELETE FROM ${table} AS found WHERE packed_key = ANY (?::bytea[]) AND ${isCurrent}`
  const deletePlaceholders = `${deleteRows} AND ${IS_PLACEHOLDER}`
  const deleteListed = `WITH gone AS (${deleteRows} RETURNING entries)
    DELETE FROM ${entries} WHERE entry = ANY (ARRAY(SELECT unnest(string_to_array(entries, '\n')) FROM gone))`

  /**
   * Brings the entries of locked rows into line. It is a statement of its own, since one that had waited for a lock would not
   * see the entries that its holder added. The inserts wait for the deletes, so that two entities can swap names.
   */
  const relisting = (list: string) =>
    withRows(
      LISTING,
      (source) => `WITH given (id, list, expires, indexes) AS (${source}), changed AS MATERIALIZED (
        SELECT given.id, given.expires, ${list} AS list, stored.entries AS had, stored.ctid AS place, stored.tableoid AS part,
          stored.version = ANY (ARRAY[?, ?]) AS is_new, stored.expires IS DISTINCT FROM given.expires AS is_timed
        FROM given, LATERAL (SELECT ctid, tableoid, version, expires, entries FROM ${table} WHERE packed_key = given.id LIMIT 1) AS stored),
      listed AS (
        UPDATE ${table} AS stored SET entries = list, expires = changed.expires FROM changed
        WHERE stored.ctid = place AND stored.tableoid = part AND (list IS DISTINCT FROM had OR is_timed)),
      dropped AS (
        DELETE FROM ${entries} WHERE entry = ANY (ARRAY(
          SELECT entry FROM changed, LATERAL (${linesBut('had', 'list')}) AS old (entry) WHERE list IS DISTINCT FROM had))
        RETURNING 1)
      INSERT INTO ${entries} (entry, owner) SELECT * FROM (
        SELECT ${linesOf('list')}, id FROM changed WHERE is_new
        UNION ALL SELECT entry, id FROM changed, LATERAL (${linesBut('list', 'had')}) AS new (entry)
        WHERE list IS DISTINCT FROM had) AS added
      WHERE (SELECT count(*) FROM dropped) >= 0`,
    )
  const relist = relisting('given.list')
  const backfill = relisting(`CASE WHEN given.indexes IS NULL THEN given.list ELSE nullif(array_to_string(ARRAY(
    SELECT entry FROM ${linesOf('stored.entries')} AS entry WHERE split_part(entry, '/', 2) <> ALL (string_to_array(given.indexes, ','))
    ) || given.list, '\n'), '') END`)

  function statementsOf(commit: Commit<string>): Statement[] {
    const { catalog, ranges, writes, backfills } = commit
    const plan = lockPlanOf(commit, nextVersion)
    const { versions, beforeRanges, proposals, deleted, placeholders } = plan
    const [guards, fence] = [guardsOf(commit), catalogBytes(catalog)]
    const statements: Statement[] = [shareFence]
    if (guards.length > 0)
      statements.push({ sql: ranges.length > 0 ? takeGuards! : shareGuards!, parameters: [`{${guards}}`] })
    if (beforeRanges.length > 0) statements.push(propose(beforeRanges, plan, catalog))
    for (const range of ranges) statements.push(expectRange(range))
    if (proposals.length > 0) statements.push(propose(proposals, plan, catalog))
    if (deleted.length > 0) {
      const hasEntries = writes.some(({ data, entries }) => data === undefined && entries)
      statements.push({
        sql: hasEntries ? deleteListed : deleteRows,
        parameters: [binaryArray('bytea', deleted), fence],
      })
    }
    if (placeholders.length > 0)
      statements.push({ sql: deletePlaceholders, parameters: [binaryArray('bytea', placeholders), fence] })
    const listings = [...writes.filter(({ data, entries }) => data !== undefined && entries), ...backfills]
    if (listings.length > 0)
      statements.push((backfills.length > 0 ? backfill : relist)(listings, versions.unchecked, versions.inserted))
    return [...statements, ...strayDeletes(dialect, commit)]
  }

  return (connection, commit) =>
    connection.apply(statementsOf(commit)).then(
      () => 'ok',
      (error: Error) => {
        const { code, message = '', table: where } = Object(error.cause) as Record<string, string | undefined>
        if (code === '22P02' && message.includes(STALE)) throw staleCatalog()
        if (code === '22P02' && message.includes(CHANGED)) return refusalForCheck(commit)
        if (code === '23505' && where === entriesTable(dialect.name).split('.').at(-1)) return refusalForEntry(commit)
        throw error
      },
    )
}

function linesOf(list: string): string {
  return `unnest(string_to_array(${list}, '\n'))`
}

function linesBut(list: string, other: string): string {
  return `SELECT ${linesOf(list)} EXCEPT SELECT ${linesOf(other)}`
}
