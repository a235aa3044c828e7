// What the tests of PostgreSQL and MySQL share.

import { createStore, Key, kind } from '@keytree/key-core'
import fc from 'fast-check'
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

/** `watch(onStatement)` gives an adapter that tells of each statement. */
export async function expectOneRequestForAPage(watch) {
  const Blog = kind('Blog', { id: 'name', indexes: { byRank: ['rank'] } })
  const Post = kind('Post', { id: 'integer', parent: Blog, indexes: { byRank: { ancestor: true, fields: ['rank'] } } })
  let count = 0
  const adapter = watch(() => count++)
  const store = createStore(adapter, { kinds: [Blog, Post] }).namespace('tenant')
  const blogs = ['a', 'ada@example.com', 'é\\😀'].map((name) => Blog.key(name))
  const posts = [7, 300, 4096, 2 ** 16, 2 ** 32 - 1, 2 ** 52, 10n ** 18n - 1n].map((id) => blogs[2].child(Post, id))
  await store.putMany([...blogs, ...posts].map((key, rank) => [key, { rank }]))
  for (const [range, ranks] of [
    [{ kind: Blog }, [0, 1, 2]],
    [{ kind: Post, ancestor: blogs[2], reverse: true }, [9, 8, 7, 6, 5, 4, 3]],
  ]) {
    count = 0
    const { entries } = await store.page({ ...range, orderBy: { rank: 'asc' } })
    expect([entries.map(({ value }) => value.rank), count]).toEqual([ranks, 1])
  }
}

const EXPECTATIONS = ['unchecked', true, false, 'current', 'stale']
const CHANGES = ['put', 'delete', 'none']
const KEYS = [Key.of('Post', 1), Key.of('_keytree', 'guards', '_keytree', '0-0'), Key.of('Post', 2)]

/** Makes commits in one tick, each a `[expectation, change]` for every key. They must be judged as if one by one. */
async function expectToBeJudged(adapter, areStored, commits) {
  const keys = KEYS.slice(0, areStored.length)
  const values = areStored.map((isStored) => (isStored ? '0' : undefined))
  await adapter.write(keys.map((key, i) => ({ key, data: values[i] })))
  const rows = await adapter.read(keys)
  const outcomes = commits.map((parts, n) => {
    const checks = parts
      .map(([expected], i) => ({
        key: keys[i],
        expected: expected === 'current' ? (rows[i]?.version ?? 'gone') : expected,
      }))
      .filter(({ expected }) => expected !== 'unchecked')
    const writes = keys.map((key, i) => ({ key, data: parts[i][1] === 'put' ? `${n + 1}` : undefined }))
    return adapter.commit(
      checks,
      writes.filter((_, i) => parts[i][1] !== 'none'),
    )
  })
  const holds = ([expected], i) =>
    expected === 'unchecked' || (expected === 'current' ? values[i] === '0' : expected === (values[i] !== undefined))
  const applied = commits.map((parts, n) => {
    if (!parts.every(holds)) return false
    for (const [i, [, change]] of parts.entries())
      if (change !== 'none') values[i] = change === 'put' ? `${n + 1}` : undefined
    return true
  })
  const actual = [await Promise.all(outcomes), (await adapter.read(keys)).map((row) => row?.data)]
  expect(actual, JSON.stringify([areStored, commits])).toEqual([applied, values])
}

const changesAny = (parts) => parts.some(([, change]) => change !== 'none')

/** A commit takes one of several short ways, by what it checks and writes. Each must judge as the contract says. */
export async function expectEveryCommitToBeJudged(adapter) {
  const cases = [true, false].flatMap((isStored) =>
    EXPECTATIONS.flatMap((expected) => CHANGES.map((change) => ({ isStored, part: [expected, change] }))),
  )
  for (const pair of cases.flatMap((post) => cases.map((guard) => [post, guard]))) {
    const parts = pair.map(({ part }) => part)
    if (changesAny(parts))
      await expectToBeJudged(
        adapter,
        pair.map(({ isStored }) => isStored),
        [parts],
      )
  }

  const part = fc.oneof(
    fc.constant(['unchecked', 'none']),
    fc.tuple(fc.constantFrom('current', 'unchecked'), fc.constantFrom(...CHANGES)),
    fc.tuple(fc.constantFrom(...EXPECTATIONS), fc.constantFrom(...CHANGES)),
  )
  const isStored = fc.constantFrom(true, true, true, false)
  const together = fc.asyncProperty(
    fc.tuple(isStored, isStored, isStored),
    fc.array(fc.tuple(part, part, part).filter(changesAny), { minLength: 2, maxLength: 3 }),
    (areStored, commits) => expectToBeJudged(adapter, areStored, commits),
  )
  await fc.assert(together, { numRuns: 400, seed: 16 })
}
