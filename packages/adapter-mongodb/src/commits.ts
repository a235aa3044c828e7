import { KeytreeError } from '@keytree/key-core'
import { holds, type Refusal } from '@keytree/key-core/adapter'
import { applyBatch, overwriteInPlace } from './batches.js'
import type { Job } from './job.js'
import { idOf } from './layout.js'
import { lookUp } from './reads.js'
import { transact } from './transactions.js'

/** A write of one document is atomic by itself. A transaction is for what involves several. */
export async function commit(job: Job): Promise<'ok' | Refusal> {
  const { connection, atomic, checks, ranges, writes, backfills } = job
  const changes = [...writes, ...backfills]
  const hasEntryDocuments = connection.layout === 'sharded' && changes.some(({ entries }) => entries !== undefined)
  if (!atomic && !hasEntryDocuments) return applyBatch(job)

  const isLone = changes.length === 1 && ranges.length === 0 && checks.every(({ key }) => key.equals(changes[0]!.key))
  if (connection.hasTransactions) return isLone && (await overwriteInPlace(job)) ? 'ok' : transact(job)

  // No range can be checked here, so there is no guard to touch.
  if (ranges.length > 0) throw needsReplicaSet('A transaction that scans, counts or queries')
  if (hasEntryDocuments) throw needsReplicaSet('An index in the layout for sharding')
  if (isLone) return applyBatch(job)
  if (changes.length > 0) throw needsReplicaSet('A transaction on several keys')
  return verify(job)
}

/** A version never comes back, so those that are still what they were all held when the one other check was made. */
async function verify({ source, checks }: Job): Promise<'ok' | Refusal> {
  const inexact = checks.filter(({ expected }) => typeof expected !== 'string')
  if (inexact.length > 1) throw needsReplicaSet('A transaction on several keys')
  for (const group of [inexact, checks.filter(({ expected }) => typeof expected === 'string')]) {
    const ids = group.map(({ key }) => idOf(key))
    const found = await lookUp(source, ids, { projection: { version: 1 } })
    const failed = group.filter((check, i) => !holds(check, found.get(ids[i]!)?.version))
    if (failed.length > 0) return { applied: [], changed: failed.map(({ key }) => key), taken: [] }
  }
  return 'ok'
}

function needsReplicaSet(what: string): KeytreeError {
  const fix = 'Start mongod with --replSet rs0, and run rs.initiate() once in mongosh: one node is enough'
  return new KeytreeError('UNSUPPORTED', `${what} needs a MongoDB replica set. ${fix}.`)
}
