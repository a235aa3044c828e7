// What the tests of PostgreSQL and MySQL share.

import { createStore, Key, kind } from '@keytree/key-core'
import { ANY_CATALOG } from '@keytree/key-core/adapter'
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

export const ANY = { catalog: ANY_CATALOG }

/** A batch, unless the parts say otherwise. */
export function commitOf(parts) {
  return { ...ANY, atomic: false, checks: [], ranges: [], writes: [], backfills: [], ...parts }
}

/** A write whose entity has these unique names in index 1. */
export function named(key, ...names) {
  return { key, data: '0', entries: names.map((name) => ({ index: 1, name, unique: true })) }
}

export async function namesIn(adapter) {
  const range = { namespace: '', index: 1, start: ' ', end: '~', reverse: false }
  const { rows } = await adapter.scanIndex(range, { ...ANY, limit: 1000, maxBytes: 2 ** 20, values: false })
  return rows.map(({ name }) => name)
}
