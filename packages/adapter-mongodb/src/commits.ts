import { KeytreeError } from '@keytree/key-core'
import { type Check, failure, holds, type Write, withDeadline } from '@keytree/key-core/adapter'
import type { Connection } from './connection.js'
import { brokenIndex, isDenial, isIdClash, unavailable } from './failures.js'
import { documentOf, fieldsOf, idOf, operationOf } from './layout.js'
import { Line } from './line.js'
import { type Bounds, inSession } from './requests.js'
import { commitEach, type Job, jobOf, transact } from './transactions.js'

const lines = new WeakMap<Connection, Line<Job>>()

export async function write(connection: Connection, writes: readonly Write[], version: string): Promise<void> {
  const { collection } = connection
  const { key, data } = writes[0]!
  const send = (bounds: Bounds): Promise<unknown> =>
    writes.length === 1 && data !== undefined
      ? collection.replaceOne({ _id: idOf(key) }, fieldsOf(key, version, data), { upsert: true, ...bounds })
      : collection.bulkWrite(
          writes.map((each) => operationOf(each, version)),
          { ordered: false, ...bounds },
        )
  await inSession(connection, (bounds, answerTo) => answerTo(send(bounds))).catch((error: unknown) => {
    // Some of a batch may be applied when the rest is refused, unless all of it needs the same permission.
    const isAlike = writes.every((each) => (each.data === undefined) === (data === undefined))
    if (writes.length > 1 && !(isAlike && isDenial(error))) throw failure('OUTCOME_UNKNOWN', 'MongoDB', error)
    failedWrite(error)
  })
}

export async function commit(
  connection: Connection,
  checks: readonly Check[],
  writes: readonly Write[],
  version: string,
): Promise<boolean> {
  const [check, change] = [checks[0], writes[0]]
  if (!change) return verify(connection, checks)
  if (checks.length <= 1 && writes.length === 1 && (!check || check.key.equals(change.key))) {
    if (!check) return write(connection, writes, version).then(() => true)
    if (check.expected === false && change.data === undefined) return verify(connection, checks)
    const send = (bounds: Bounds) => writeIf(connection, check, change, version, bounds)
    return inSession(connection, (bounds, answerTo) => answerTo(send(bounds))).catch(failedWrite)
  }
  if (!connection.hasTransactions) throw needsReplicaSet()
  const line = lines.get(connection) ?? new Line((jobs) => commitEach(connection, jobs), connection.timeout)
  lines.set(connection, line)
  return line.add(jobOf(checks, writes, version))
}

/** A commit that writes nothing. Only a transaction can wait until a majority has what was read. */
async function verify(connection: Connection, checks: readonly Check[]): Promise<boolean> {
  if (connection.hasTransactions) return (await transact(connection, [jobOf(checks, [], '')]))[0]!
  // A version never comes back, so those that are still what they were all held when the one other check was made.
  const inexact = checks.filter(({ expected }) => typeof expected !== 'string')
  if (inexact.length > 1) throw needsReplicaSet()
  const exact = checks.filter(({ expected }) => typeof expected === 'string')
  return (await allHold(connection, inexact)) && allHold(connection, exact)
}

function needsReplicaSet(): KeytreeError {
  const fix = 'Start mongod with --replSet rs0, and run rs.initiate() once in mongosh: one node is enough'
  return new KeytreeError('UNSUPPORTED', `A transaction on several keys needs a MongoDB replica set. ${fix}.`)
}

/** If the driver sends one of these again, the server answers as it did the first time. */
async function writeIf(
  { collection }: Connection,
  { expected }: Check,
  { key, data }: Write,
  version: string,
  bounds: Bounds,
): Promise<boolean> {
  const _id = idOf(key)
  const filter = typeof expected === 'string' ? { _id, version: expected } : { _id }
  if (data === undefined) return Number((await collection.deleteOne(filter, bounds)).deletedCount) === 1
  const fields = fieldsOf(key, version, data)
  if (expected !== false) return Number((await collection.replaceOne(filter, fields, bounds)).matchedCount) === 1
  try {
    await collection.insertOne(documentOf(_id, key, version, data), bounds)
    return true
  } catch (error) {
    if (isIdClash(error)) return false
    throw error
  }
}

async function allHold({ collection, timeout }: Connection, checks: readonly Check[]): Promise<boolean> {
  if (checks.length === 0) return true
  const ids = checks.map(({ key }) => idOf(key))
  const finding = collection.find({ _id: { $in: ids } }, { projection: { version: 1 }, batchSize: ids.length + 1 })
  const found = await withDeadline(finding.toArray(), timeout).catch((error) => Promise.reject(unavailable(error)))
  const versions = new Map(found.map(({ _id, version }) => [_id, String(version)]))
  return checks.every((check, i) => holds(check, versions.get(ids[i]!)))
}

/** The driver may have tried twice, so even a failure to find a server can follow a write that was applied. */
function failedWrite(error: unknown): never {
  throw brokenIndex(error) ?? (isDenial(error) ? unavailable(error) : failure('OUTCOME_UNKNOWN', 'MongoDB', error))
}
