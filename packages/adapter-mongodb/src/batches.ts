import { type Key, KeytreeError } from '@keytree/key-core'
import { type Backfill, failure, type Refusal } from '@keytree/key-core/adapter'
import type { AnyBulkWriteOperation, BulkWriteResult, Collection, Document, MongoBulkWriteError } from 'mongodb'
import {
  brokenRule,
  clashIn,
  isAnswered,
  isDenial,
  isFinal,
  type Rejection,
  rejectionsIn,
  unavailable,
} from './failures.js'
import { BY_ID, ENTRIES_UP } from './indexes.js'
import type { Job } from './job.js'
import { backfillOf, documentOf, entriesOf, idOf, indexStart, type Stored } from './layout.js'
import { lookUp } from './reads.js'
import { type Bounds, inSession } from './requests.js'

// Writes that are each one operation on one document, outside a transaction. If the driver sends one again, the server
// answers as it did the first time.

/** An insert takes half the time of an upsert. From so many puts on, that is worth a request that may be in vain. */
const MANY_PUTS = 64
/** Requests of one batch that are under way at once. */
const WIDTH = 16

type Operation = AnyBulkWriteOperation<Stored>

interface Step {
  readonly key: Key
  readonly operation: Operation
}

interface Answer {
  /** How many operations found their document. */
  readonly matched: number
  readonly rejections: readonly Rejection[]
}

export async function applyBatch(job: Job): Promise<'ok' | Refusal> {
  const { puts, plain, conditional, backfills, absent, versions } = stepsOf(job)
  const refusal = { applied: [] as Key[], changed: [] as Key[], taken: [] as Key[] }
  let broken: Rejection | undefined

  /** Notes the steps that were turned down, and returns the others. */
  function accepted(steps: readonly Step[], { rejections }: Answer): readonly Step[] {
    if (rejections.length === 0) return steps
    for (const rejection of rejections) {
      const index = clashIn(rejection)
      if (index === BY_ID) refusal.changed.push(steps[rejection.index]!.key)
      else if (index === ENTRIES_UP) refusal.taken.push(steps[rejection.index]!.key)
      else broken = rejection
    }
    const rejected = new Set(rejections.map(({ index }) => index))
    return steps.filter((_, i) => !rejected.has(i))
  }

  function note(steps: readonly { key: Key }[], as: 'applied' | 'changed' = 'applied'): void {
    for (const { key } of steps) refusal[as].push(key)
  }

  /** For steps that leave the version as it is. It never comes back, so one that is as expected was so all along. */
  async function noteByVersion(steps: readonly { key: Key }[]): Promise<void> {
    const ids = steps.map(({ key }) => idOf(key))
    const found = await lookUp(job.source, ids, { projection: { version: 1 } })
    for (const [i, id] of ids.entries()) {
      note([steps[i]!], (found.get(id)?.version ?? false) === versions.get(id) ? 'applied' : 'changed')
    }
  }

  try {
    if (absent.length > 0) await noteByVersion(absent)

    let inserted = 0
    // To keep an order, `mongos` waits for one shard before it sends the next operation to another.
    if (puts.length >= MANY_PUTS && job.connection.layout !== 'sharded') {
      const inserts = puts.map(({ document }) => ({ insertOne: { document } }))
      inserted = (await send(job, inserts, true)).rejections[0]?.index ?? puts.length
      note(puts.slice(0, inserted))
    }
    const steps = [
      ...puts.slice(inserted).map(({ key, document }) => ({ key, operation: upsertOf(document) })),
      ...plain,
    ]
    if (steps.length > 0) note(accepted(steps, await send(job, operationsOf(steps))))

    // The server tells how many filters of a request matched, and not which.
    for (let i = 0; i < conditional.length; i += WIDTH) {
      const sent = conditional.slice(i, i + WIDTH).map(async (step) => {
        const answer = await send(job, [step.operation])
        note(accepted([step], answer), answer.matched === 1 ? 'applied' : 'changed')
      })
      const failures = (await Promise.allSettled(sent)).flatMap((each) =>
        each.status === 'rejected' ? each.reason : [],
      )
      if (failures.length > 0) throw failures.find(({ code }) => code === 'OUTCOME_UNKNOWN') ?? failures[0]
    }

    if (backfills.length > 0) {
      const answer = await send(job, operationsOf(backfills))
      const others = accepted(backfills, answer)
      if (answer.matched === others.length) note(others)
      else await noteByVersion(others).catch(inDoubt)
    }
  } catch (error) {
    if (refusal.applied.length > 0) inDoubt(error)
    throw error
  }

  if (refusal.applied.length === job.writes.length + job.backfills.length) return 'ok'
  // The store sends the rest again, so a document that breaks a rule fails only once it has no company.
  if (broken && refusal.applied.length + refusal.changed.length + refusal.taken.length === 0) throw brokenRule(broken)
  return refusal
}

/**
 * Overwrites a lone entity, if it has no entries and keeps its time of expiry. It then joins and leaves no range, so it
 * needs no guard and no transaction. False if nothing was written.
 */
export async function overwriteInPlace(job: Job): Promise<boolean> {
  const [write, expected] = [job.writes[0], job.checks[0]?.expected]
  if (write?.data === undefined || write.entries?.length || typeof expected !== 'string') return false
  const replacement = documentOf(write, job.version, job.connection.layout)
  const none = { $exists: false }
  const filter = { _id: replacement._id, version: expected, entries: none, expires: write.expires ?? none }
  return (await send(job, [{ replaceOne: { filter, replacement } }])).matched === 1
}

export function upsertOf(replacement: Stored): Operation {
  return { replaceOne: { filter: { _id: replacement._id }, replacement, upsert: true } }
}

/** Sorts a batch by how the outcome of each part can be told. */
function stepsOf({ checks, writes, backfills, version, connection: { layout } }: Job) {
  const versions = new Map(checks.map(({ key, expected }) => [idOf(key), expected]))
  const steps = {
    versions,
    /** With no check. */
    puts: [] as { key: Key; document: Stored }[],
    /** Applied unless the server turns them down. */
    plain: [] as Step[],
    conditional: [] as Step[],
    backfills: [] as Step[],
    /** Those that only need their entity to be absent. */
    absent: [] as { key: Key }[],
  }
  for (const write of writes) {
    const { key } = write
    const document = write.data === undefined ? undefined : documentOf(write, version, layout)
    const _id = document?._id ?? idOf(key)
    const expected = versions.get(_id)
    if (expected === undefined) {
      if (document) steps.puts.push({ key, document })
      else steps.plain.push({ key, operation: { deleteOne: { filter: { _id } } } })
    } else if (expected === false) {
      if (document) steps.plain.push({ key, operation: { insertOne: { document } } })
      else steps.absent.push(write)
    } else {
      const filter = expected === true ? { _id } : { _id, version: expected }
      const operation = document ? { replaceOne: { filter, replacement: document } } : { deleteOne: { filter } }
      steps.conditional.push({ key, operation })
    }
  }
  for (const backfill of backfills) {
    const { key, expires } = backfill
    const _id = idOf(key)
    const expected = versions.get(_id)
    if (expected === false) {
      steps.absent.push(backfill)
    } else {
      const update = backfillOf(entriesAfter(backfill), expires, layout)
      steps.backfills.push({ key, operation: { updateOne: { filter: { _id, version: String(expected) }, update } } })
    }
  }
  return steps
}

/** The server works them out, since a backfill of other indexes may land at any moment, and changes no version. */
function entriesAfter({ key, indexes, entries }: Backfill): Document {
  const starts = indexes.map((index) => ({ $literal: indexStart(key.namespace, index) }))
  const cond = { $and: starts.map((start) => ({ $ne: [{ $indexOfBytes: ['$$this', start] }, 0] })) }
  const kept = { $filter: { input: { $ifNull: ['$entries', []] }, cond } }
  return { $concatArrays: [kept, { $literal: entriesOf(key, entries) }] }
}

function operationsOf(steps: readonly Step[]): Operation[] {
  return steps.map(({ operation }) => operation)
}

/** It throws unless the fate of every operation is known. An ordered request ends at its first rejection. */
async function send({ connection, ends }: Job, operations: Operation[], ordered = false): Promise<Answer> {
  const { collection } = connection
  const request = (bounds: Bounds) =>
    operations.length === 1
      ? sendAlone(collection, operations[0]!, bounds)
      : collection.bulkWrite(operations, { ordered, ...bounds })
  try {
    return {
      matched: matchedIn(await inSession(connection, ends, (bounded) => bounded<object>(request))),
      rejections: [],
    }
  } catch (error) {
    const { result } = error as Partial<MongoBulkWriteError>
    const rejections = rejectionsIn(error)
    const matched = matchedIn(result ?? {})
    if (isAnswered(error) && rejections.every(isFinal)) return { matched, rejections }
    // The driver may have tried twice, so even a failure to find a server can follow a write that was applied.
    const written = matched + Number(result?.insertedCount ?? 0) + Number(result?.upsertedCount ?? 0)
    if (isDenial(error) && written === 0) throw unavailable(error)
    return inDoubt(error)
  }
}

/** The driver's bulk write would add a fifth to the time of a put. */
function sendAlone(collection: Collection<Stored>, operation: Operation, bounds: Bounds): Promise<object> {
  if ('insertOne' in operation) return collection.insertOne(operation.insertOne.document as Stored, bounds)
  if ('deleteOne' in operation) return collection.deleteOne(operation.deleteOne.filter, bounds)
  if (!('replaceOne' in operation)) return collection.bulkWrite([operation], bounds)
  const { filter, replacement, upsert = false } = operation.replaceOne
  return collection.replaceOne(filter, replacement, { upsert, ...bounds })
}

function matchedIn({ matchedCount = 0, deletedCount = 0 }: Partial<BulkWriteResult>): number {
  return Number(matchedCount) + Number(deletedCount)
}

function inDoubt(error: unknown): never {
  throw failure('OUTCOME_UNKNOWN', 'MongoDB', error instanceof KeytreeError ? (error.cause ?? error.message) : error)
}
