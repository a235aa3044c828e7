import type { Row } from '../contract/adapter.js'
import { messageOf } from '../errors.js'
import { BOOKKEEPING } from '../toolkit/bookkeeping.js'
import { Pace } from '../io/weight.js'
import type { Key } from '../key/key.js'
import { answerTo } from '../queries/answers.js'
import type { Setting } from '../queries/query.js'
import { checkedQuery } from '../queries/query.js'
import type { Attempt } from '../transactions/attempt.js'
import { withoutViolations } from '../transactions/stepped.js'
import { inParts, rethrow } from './commits.js'
import type { Workshop } from './workshop.js'
import { namespacesOf } from './workshop.js'

/** Deletes the entities that have expired, and returns how many. */
export async function sweep(
  workshop: Workshop,
  setting: Setting,
  given: readonly string[] | undefined,
): Promise<number> {
  const { services, catalog, indexes, call } = workshop
  const mortal = catalog.definitions.filter(({ expires }) => expires !== undefined)
  const runner = { reader: services.backend, catalog, readiness: indexes.readiness, call, onUnreadable: passOver }
  const pace = new Pace()

  /** One value that cannot be read must not keep all later ones from being swept. */
  function passOver(key: Key, error: unknown): void {
    services.backend.warnOnce(`unswept ${key.kind}`, `A sweep has passed over an entity. ${messageOf(error)}`)
  }

  function hasExpired(key: Key, row: Row): boolean {
    try {
      return !catalog.living(key, row)
    } catch (error) {
      passOver(key, error)
      return false
    }
  }

  async function stage(attempt: Attempt, some: readonly { key: Key }[]): Promise<number> {
    const keys = some.map(({ key }) => key)
    const rows = await attempt.read(keys, call)
    pace.note(rows)
    const expired = keys.filter((key, i) => rows[i] && hasExpired(key, rows[i]))
    for (const key of expired) attempt.stage(catalog.delete(key))
    await withoutViolations(attempt)
    // Deleting an entity also deletes the expired ones that refer to it.
    return [...attempt.writes.entries()].filter(([, { key }]) => key.kind !== BOOKKEEPING).length
  }

  let count = 0
  for (const namespace of mortal.length > 0 ? await namespacesOf(workshop, given) : []) {
    for (const { name: kind, expires } of mortal) {
      const range = { kind, namespace, where: { [expires!]: { lte: new Date() } }, maxScanned: Infinity }
      for await (const found of answerTo(runner, { ...checkedQuery(setting, range), expiry: 'sought' }, false, false)) {
        while (found.length > 0) {
          for (const deleted of await inParts(workshop, found.splice(0, pace.rows), stage, rethrow)) count += deleted
        }
      }
    }
  }
  return count
}
