import { KeytreeError } from '@keytree/key-core'
import { type Check, failure, holds, isGuard, type Write } from '@keytree/key-core/adapter'
import type { AnyBulkWriteOperation, ClientSession, MongoError } from 'mongodb'
import type { Connection } from './connection.js'
import { brokenIndex, isIdClash, unavailable } from './failures.js'
import { documentOf, type Entity, idOf, operationOf } from './layout.js'
import type { Claim } from './line.js'
import { inSession } from './requests.js'
import { mostBytesOf } from './values.js'

/** The server takes 16 MiB, with the command's other fields. */
const MAX_COMMAND_BYTES = 15 * 2 ** 20

/** One commit of the store's. */
export interface Job extends Claim {
  readonly checks: readonly Check[]
  readonly writes: readonly Write[]
  readonly version: string
}

export function jobOf(checks: readonly Check[], writes: readonly Write[], version: string): Job {
  const written = writes.map(({ key }) => idOf(key))
  const checked = checks.map(({ key }) => idOf(key))
  const dependencies = [...checked, ...written.filter((_, i) => writes[i]!.data === undefined)]
  return { checks, writes, version, written, dependencies, ids: [...checked, ...written] }
}

/** Commits jobs of which none depends on what another writes. A refusal that may be of one does not fail the rest. */
export function commitEach(connection: Connection, jobs: readonly Job[]): Promise<boolean>[] {
  const together = transact(connection, jobs)
  let turn: Promise<unknown> = Promise.resolve()
  return jobs.map((job, i) =>
    together.then(
      (applied) => applied[i]!,
      (error: KeytreeError) => {
        const wasRefused = error.code !== 'CONFLICT' && error.code !== 'OUTCOME_UNKNOWN' && isServers(error.cause)
        if (jobs.length === 1 || !wasRefused) throw error
        const alone = turn.then(() => transact(connection, [job]))
        turn = alone.catch(() => {})
        return alone.then(([applied]) => applied!)
      },
    ),
  )
}

/** Applies each job whose checks hold, in one transaction, and tells which did. */
export async function transact(connection: Connection, jobs: readonly Job[]): Promise<boolean[]> {
  const { collection } = connection
  if (jobs.every(looksNew) && (await insertAll(connection, jobs))) return jobs.map(() => true)
  const mayWrite = jobs.some(({ writes }) => writes.length > 0)
  return inTransaction(connection, mayWrite, 'snapshot', async (session, answerTo) => {
    const ids = [...new Set(jobs.flatMap(dependenciesOf))]
    const options = { projection: { version: 1 }, batchSize: ids.length + 1, session }
    const found = ids.length > 0 ? await answerTo(collection.find({ _id: { $in: ids } }, options).toArray()) : []
    const versions = new Map(found.map(({ _id, version }) => [_id, String(version)]))
    const passed = jobs.map((job) => job.checks.every((check, i) => holds(check, versions.get(job.ids[i]!))))
    const writers = jobs.filter((job, i) => passed[i] && job.writes.length > 0)
    if (writers.length > 0) await answerTo(collection.bulkWrite(guarded(writers, versions), { session }))
    return passed
  })
}

/**
 * False if they are too large for one command, or if the server refuses a document. The driver's `insertMany` would
 * serialize each twice, and takes a tenth of a small commit's time besides.
 */
async function insertAll(connection: Connection, jobs: readonly Job[]): Promise<boolean> {
  const documents: Entity[] = []
  let bytes = 0
  for (const { writes, written, version } of jobs) {
    for (const [i, { key, data }] of writes.entries()) {
      documents.push(documentOf(written[i]!, key, version, data))
      bytes += mostBytesOf(documents.at(-1))
    }
  }
  if (bytes > MAX_COMMAND_BYTES) return false
  const command = { insert: connection.collection.collectionName, documents }
  // It reads nothing, so it need not wait for a snapshot.
  const [isInserted] = await inTransaction(connection, true, 'local', async (session, answerTo) => {
    const { n } = await answerTo(connection.db.command(command, { session, readPreference: 'primary' }))
    return [Number(n) === documents.length]
  })
  return isInserted!
}

/** Whether inserts can do the job, and are likely to: it checks only that what it stores is absent, and has no guard. */
function looksNew({ checks, writes, written, dependencies }: Job): boolean {
  if (checks.length === 0 || checks.some(({ expected }) => expected !== false)) return false
  if (writes.some(({ key, data }) => data === undefined || isGuard(key))) return false
  const stored = new Set(written)
  return dependencies.every((id) => stored.has(id))
}

type Work = (session: ClientSession, answerTo: <T>(request: Promise<T>) => Promise<T>) => Promise<boolean[]>

/** Commits if any job has passed. */
function inTransaction(
  connection: Connection,
  mayWrite: boolean,
  readConcern: 'snapshot' | 'local',
  work: Work,
): Promise<boolean[]> {
  const { collection } = connection
  return inSession(connection, async ({ session }, answerTo) => {
    let [committing, mayApply] = [false, false]
    try {
      session.startTransaction({
        readConcern,
        readPreference: 'primary',
        writeConcern: collection.writeConcern,
      })
      const passed = await work(session, answerTo)
      if (!passed.includes(true)) return passed
      ;[committing, mayApply] = [true, mayWrite]
      // Even with no writes, the commit waits until what was read can no longer be rolled back.
      await answerTo(session.commitTransaction())
      return passed
    } catch (error) {
      const { name, errorLabels = [] } = error as MongoError
      // A primary that has just gone costs the transaction, and the next one waits for the election.
      const isCut = !committing && /^Mongo(?:Network|PoolCleared)Error$/.test(name)
      const isLost = errorLabels.includes('TransientTransactionError') && (isServers(error) || isCut)
      if (isLost || isIdClash(error)) throw failure('CONFLICT', 'MongoDB', error)
      if (error instanceof KeytreeError || !mayApply) throw brokenIndex(error) ?? unavailable(error)
      throw failure('OUTCOME_UNKNOWN', 'MongoDB', error)
    }
  })
}

function isServers(error: unknown): boolean {
  const { name, code } = (error ?? {}) as MongoError
  return /^Mongo(?:Server|BulkWrite)Error$/.test(name) && Boolean(code)
}

function dependenciesOf(job: Job): readonly string[] {
  return job.dependencies
}

/**
 * MongoDB finds conflicts only between writes, so each key that the transaction depends on is written too. One that is
 * absent is inserted and deleted again. Operations of a sort are kept together, since each run is a round trip.
 */
function guarded(jobs: readonly Job[], versions: ReadonlyMap<string, string>): AnyBulkWriteOperation<Entity>[] {
  const put = new Map<string, AnyBulkWriteOperation<Entity>>()
  const deleted = new Set<string>()
  for (const { writes, written, version } of jobs) {
    for (const [i, write] of writes.entries()) {
      if (write.data === undefined) deleted.add(written[i]!)
      else put.set(written[i]!, operationOf(write, version))
    }
  }
  const others = [...new Set(jobs.flatMap(dependenciesOf))].filter((id) => !put.has(id))
  const absent = others.filter((id) => !versions.has(id))
  const kept = others.filter((id) => versions.has(id) && !deleted.has(id))
  const gone = [...new Set([...absent, ...deleted])]
  return [
    ...absent.map((_id) => ({ insertOne: { document: { _id } } })),
    ...kept.map((_id) => ({ updateOne: { filter: { _id }, update: { $inc: { guards: 1 } } } })),
    ...put.values(),
    ...gone.map((_id) => ({ deleteOne: { filter: { _id } } })),
  ]
}
