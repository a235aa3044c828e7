// What the tests of PostgreSQL and MySQL share.

import { createStore, Key } from '@keytree/key-core'
import { expect } from 'vitest'

const user = Key.of('User', 500)

export async function seed(store) {
  const users = Array.from({ length: 4000 }, (_, i) => Key.of('User', i + 1))
  const keys = users.flatMap((key) => [key, key.child('Post', 1), key.child('Post', 2), key.child('Like', 1)])
  await store.putMany(keys.map((key) => [key, 'x'.repeat(100)]))
}

export function indexedCalls(store) {
  const ranges = [
    { kind: 'Like' },
    { ancestor: user },
    { kind: 'Post', ancestor: user },
    { kind: 'Like', reverse: true },
  ]
  return [
    () => store.has(user),
    () => store.hasMany([user, user.child('Post', 1), user.child('Post', 3)]),
    () => store.getMany([user, user.child('Post', 1)]),
    ...ranges.flatMap((range) => [() => store.page(range), () => store.keys(range).next()]),
  ]
}

/**
 * `connect(pause)` gives an adapter that awaits `pause` before each COMMIT, and `impatient` one with that timeout, whose
 * put fails with `code`.
 */
export async function expectLocksHoldAgainstPuts(connect, impatient, code) {
  const [absent, written] = [Key.of('A', 1), Key.of('A', 2)]
  await using rival = createStore(impatient(1000))
  await rival.has(absent)
  const outcomes = []
  const store = createStore(connect(async () => outcomes.push(await rival.put(absent, 1).catch(({ code }) => code))))
  await store.transaction(async (tx) => tx.put(written, await tx.has(absent)))
  expect([outcomes, await store.getMany([absent, written])]).toEqual([[code], [undefined, false]])
}

/** A commit takes one of several short ways, by what it checks and writes. Each must judge as the contract says. */
export async function expectEveryCommitToBeJudged(adapter) {
  const cases = [true, false].flatMap((isStored) =>
    ['unchecked', true, false, 'current', 'stale'].map((expected) => ({ isStored, expected })),
  )
  const holds = ({ isStored, expected }) =>
    expected === 'unchecked' || (expected !== 'stale' && isStored === (expected !== false))
  const keys = [Key.of('Post', 1), Key.of('_keytree', 'guards', '_keytree', '0-0')]
  for (const pair of cases.flatMap((post) => cases.map((guard) => [post, guard]))) {
    const before = pair.map(({ isStored }) => (isStored ? '0' : undefined))
    await adapter.write(keys.map((key, i) => ({ key, data: before[i] })))
    const rows = await adapter.read(keys)
    const checks = pair
      .map(({ expected }, i) => ({
        key: keys[i],
        expected: expected === 'current' ? (rows[i]?.version ?? 'gone') : expected,
      }))
      .filter(({ expected }) => expected !== 'unchecked')
    const isApplied = await adapter.commit(
      checks,
      keys.map((key) => ({ key, data: '1' })),
    )
    const after = (await adapter.read(keys)).map((row) => row?.data)
    expect([pair, isApplied, after]).toEqual(pair.every(holds) ? [pair, true, ['1', '1']] : [pair, false, before])
  }
}
