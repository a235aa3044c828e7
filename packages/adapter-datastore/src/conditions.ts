// Checks that travel as mutations. A lookup takes round trips, and on some servers a shared lock. Rivals that each
// hold one on a key which another writes are deadlocked.

import { Key, KeyMap } from '@keytree/key-core'
import { BOOKKEEPING, type Check, type Write } from '@keytree/key-core/adapter'
import type { Connection } from './connection.js'
import { answered, failedCommit, refusal } from './failures.js'
import { toKeyMessage } from './keys.js'
import { WITHOUT_PROPERTIES } from './lookups.js'
import type { Properties } from './messages.js'
import type { Mutation } from './mutations.js'

export const SINGLE_USE: object = { mode: 'TRANSACTIONAL', singleUseTransaction: { readWrite: {} } }
/** A version comes from the caller, and only this spelling of one is the number that the server would compare. */
const VERSION = /^[1-9]\d{0,17}$/
const READ_ONLY = /^__.*__$/s

interface Conditions {
  /** The mutations, with every check that they can carry. */
  readonly conditional: readonly object[]
  /** The checks that need a lookup. */
  readonly others: readonly Check[]
  readonly versioned: boolean
}

export function withConditions(
  { home, learned }: Connection,
  checks: readonly Check[],
  writes: readonly Write<Properties>[],
  mutations: readonly Mutation[],
): Conditions {
  const positions = new KeyMap(writes.map(({ key }, i) => [key, i] as const))
  const conditional: object[] = [...mutations]
  const others: Check[] = []
  let versioned = false
  for (const check of checks) {
    const { key, expected } = check
    const position = positions.get(key) ?? -1
    const mutation = mutations[position]
    // A key that is only read can be checked by a write that changes nothing, which is worth it only against deadlocks.
    const idle = !mutation && learned.checksByWriting && mutations.length > 0 && isWritable(key)
    if (typeof expected === 'string' && VERSION.test(expected) && (mutation || idle)) {
      if (mutation) conditional[position] = at(expected, mutation)
      else conditional.push(at(expected, { update: { key: toKeyMessage(home, key) }, ...WITHOUT_PROPERTIES }))
      versioned = true
    } else if (expected === false && mutation && 'upsert' in mutation) {
      conditional[position] = { insert: mutation.upsert }
    } else if (expected === false && (mutation || idle)) {
      // An insert fails if there is an entity, and the delete after it leaves none.
      const insert = { insert: { key: toKeyMessage(home, key) } }
      if (mutation) conditional[position] = insert
      else conditional.push(insert)
      conditional.push({ delete: toKeyMessage(home, key) })
    } else {
      others.push(check)
    }
  }
  return { conditional, others, versioned }
}

function isWritable({ namespace, pairs }: Key): boolean {
  return ![namespace, ...pairs.flat()].some((part) => READ_ONLY.test(`${part}`))
}

function at(baseVersion: string, mutation: object): object {
  return { ...mutation, baseVersion, conflictResolutionStrategy: 'FAIL' }
}

export function isStale(error: unknown): boolean {
  return answered(error, 'FAILED_PRECONDITION', /base version/)
}

/** Servers have other ways to refuse a version, as when it is greater than the stored one. A lookup can tell. */
export function mayBeStale(error: unknown): boolean {
  return (
    answered(error, 'INVALID_ARGUMENT', /version/i) ||
    answered(error, 'NOT_FOUND') ||
    answered(error, 'FAILED_PRECONDITION')
  )
}

/**
 * A server that does not know the strategy FAIL would skip the stale mutation, and apply the others. So it is first
 * tried on the delete of an entity that never exists.
 */
export function failsStaleCommits({ home, call, learned }: Connection): Promise<boolean> {
  learned.failsStaleCommits ??= call('commit', {
    ...SINGLE_USE,
    mutations: [at('1', { delete: toKeyMessage(home, Key.of(BOOKKEEPING, 'absent')) })],
  }).then(
    () => false,
    (error: unknown) => {
      if (isStale(error)) return true
      const answer = failedCommit(error, true).code
      if (answer === 'OUTCOME_UNKNOWN' || answer === 'CONFLICT') learned.failsStaleCommits = undefined
      if (answer === 'OUTCOME_UNKNOWN') throw refusal(error)
      return false
    },
  )
  return learned.failsStaleCommits
}

/**
 * The Firestore emulator ends a deadlock only by timing out all who wait, and their next attempts meet again. Checks
 * then go as writes, once the server has shown that it reads their masks: one that did not would empty the entities.
 */
export async function noteDeadlock({ home, call, learned }: Connection, error: unknown): Promise<void> {
  if (learned.checksByWriting || !answered(error, 'ABORTED', /Transaction lock timeout/)) return
  const update = { key: toKeyMessage(home, Key.of(BOOKKEEPING, 'absent')) }
  await call('commit', { ...SINGLE_USE, mutations: [{ update, propertyMask: { paths: [''] } }] }).catch((answer) => {
    if (answered(answer, 'INVALID_ARGUMENT', /path|mask/i)) learned.checksByWriting = true
  })
}
