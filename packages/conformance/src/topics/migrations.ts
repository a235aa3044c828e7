import { type Field, Key, kind, type Store, shape } from '@keytree/key-core'
import { expect } from 'vitest'
import { expectRefusal, idsOf, type Topic, times } from '../case.js'

interface UserData {
  email: string
  tags: string[]
}

const value = shape<UserData>()
const Second = kind('User', {
  id: 'integer',
  value,
  version: 1,
  unique: { email: (user) => user.email },
  indexes: { tagged: ['tags'], initial: ({ email }): Field[][] => [[email[0]!]] },
})
const Third = kind('User', {
  id: 'integer',
  value,
  version: 2,
  upgrade: (stored: Partial<UserData>) => ({ ...stored, email: stored.email!, tags: stored.tags ?? ['new'] }),
  unique: { email: (user) => user.email },
  indexes: { tagged: ['tags'], initial: ({ email }): Field[][] => [[email.at(-1)!]] },
})

const user = (id: number) => Key.of('User', id)
/** As an application that declares nothing would. */
const fill = (store: Store, count: number, more: object = { tags: ['a'] }) =>
  store.putMany(times(count, (id) => [user(id), { email: `u${id}`, ...more }]))
const quiet = { onWarning() {} }
/** A backend may be unable to list its namespaces. */
const inOwn = (placed: (key: Key) => Key) => ({ namespaces: [placed(user(1)).namespace] })

export const migrations: Topic = {
  async 'a kind with no entities has nothing to build'({ open }) {
    const warnings: string[] = []
    await fill(open({ kinds: [Second] }), 6)
    const store = open({ kinds: [Second], maxScanned: 2, onWarning: (message) => warnings.push(message) })
    await store.put(user(7), { email: 'x', tags: [] })
    expect([
      await store.find(Second, 'initial', ['u']).count(),
      await store.count({ kind: Second, where: { tags: 'b' } }),
    ]).toEqual([6, 0])
    expect([warnings, await store.kinds(), await store.count()]).toEqual([[], ['User'], 7])
  },

  async 'until a declaration is built, searches scan, and past the limit say to migrate'({
    store: older,
    open,
    placed,
  }) {
    await fill(older, 6)
    await older.putMany([7, 8].map((id) => [user(id), { email: `x${id}`, tags: ['a'] }]))
    const store = open({ kinds: [Second], ...quiet })
    expect(await idsOf(store.find(Second, 'initial', { prefix: ['u'], reverse: true, limit: 2 }))).toEqual([6, 5])
    expect((await store.findUnique(Second, 'email', 'u3'))?.key.id).toBe(3n)
    expect(await store.count({ kind: Second, where: { tags: 'a' } })).toBe(8)

    const strict = open({ kinds: [Second], maxScanned: 3, ...quiet })
    await expectRefusal(strict.find(Second, 'initial', ['u']).count(), 'LIMIT_EXCEEDED', /Run store\.migrate\(\)/)
    await expectRefusal(strict.findUnique(Second, 'email', 'u3'), 'LIMIT_EXCEEDED', /Run store\.migrate\(\)/)
    expect(await store.migrate(inOwn(placed))).toMatchObject({ entities: 8, upgraded: 0, violations: [] })
    expect([
      await strict.find(Second, 'initial', ['u']).count(),
      await strict.count({ kind: Second, where: { tags: 'b' } }),
    ]).toEqual([6, 0])
    await expectRefusal(strict.put(user(9), { email: 'u3', tags: [] }), 'ALREADY_EXISTS')
    expect(await store.migrate(inOwn(placed))).toEqual({
      built: [],
      pruned: [],
      entities: 0,
      upgraded: 0,
      violations: [],
    })
  },

  async 'a duplicate is reported by each migration until it is gone, and a dry run writes nothing'({
    store: older,
    open,
    placed,
  }) {
    await fill(older, 3)
    await older.put(user(4), { email: 'u2', tags: [] })
    const store = open({ kinds: [Second], maxScanned: 2, ...quiet })
    const violation = {
      key: placed(user(4)),
      error: expect.objectContaining({ code: 'ALREADY_EXISTS', constraint: 'email' }),
    }
    expect((await store.migrate({ ...inOwn(placed), dryRun: true })).violations).toEqual([violation])
    await expectRefusal(store.find(Second, 'initial').count(), 'LIMIT_EXCEEDED')
    for (const _ of [1, 2]) expect((await store.migrate(inOwn(placed))).violations).toEqual([violation])
    await store.delete(user(2))
    expect((await open({ kinds: [Second] }).findUnique(Second, 'email', 'u2'))?.key.id).toBe(4n)
    expect(await store.migrate(inOwn(placed))).toMatchObject({ built: ['User.unique.email'], violations: [] })
    expect((await store.findUnique(Second, 'email', 'u2'))?.key.id).toBe(4n)
  },

  async 'an upgrade shows in every read at once, and a migration stores what it changes'({
    store: older,
    open,
    placed,
  }) {
    await fill(older, 3, { legacy: true })
    await older.put(user(4), { email: 'u4', tags: ['own'] })
    const before = await older.getEntry(user(4))
    const store = open({ kinds: [Third], ...quiet })
    const tagged = () => idsOf(store.keys({ kind: Third, where: { tags: 'new' } }))
    expect([await store.get(user(1)), await tagged()]).toEqual([
      { email: 'u1', legacy: true, tags: ['new'] },
      [1, 2, 3],
    ])
    expect(await store.migrate(inOwn(placed))).toMatchObject({ entities: 4, upgraded: 3, violations: [] })
    expect([await older.get(user(1)), await older.getEntry(user(4))]).toEqual([
      { email: 'u1', legacy: true, tags: ['new'] },
      before,
    ])
    expect([await tagged(), (await store.explain({ kind: Third, where: { tags: 'new' } })).plan === 'scan']).toEqual([
      [1, 2, 3],
      false,
    ])
  },

  async 'an upgrade that throws names the entity, and leaves it as it was'({ store: older, open, placed }) {
    await older.putMany([
      [user(1), 'one'],
      [user(2), 2],
    ])
    const Loud = kind('User', { id: 'integer', version: 1, upgrade: (stored: string) => stored.toUpperCase() })
    const store = open({ kinds: [Loud] })
    await expectRefusal(store.get(user(2)), 'CORRUPT_DATA', /User, 2\) cannot be read: its upgrade failed/)
    expect(await store.migrate(inOwn(placed))).toMatchObject({ upgraded: 1, violations: [{ key: placed(user(2)) }] })
    expect(await older.getMany([user(1), user(2)])).toEqual(['ONE', 2])
  },

  async 'a raised version starts an index function afresh, and does not suspend a unique value'({ open, placed }) {
    await fill(open({ kinds: [Second] }), 6)
    const store = open({ kinds: [Third], ...quiet })
    await store.delete(user(1))
    await expectRefusal(store.put(user(9), { email: 'u2', tags: [] }), 'ALREADY_EXISTS')
    expect(await open({ kinds: [Third], maxScanned: 2 }).findUnique(Third, 'email', 'nobody')).toBeUndefined()
    for (const _ of ['before', 'after']) {
      expect([await idsOf(store.find(Third, 'initial')), await idsOf(store.find(Third, 'initial', ['3']))]).toEqual([
        [2, 3, 4, 5, 6],
        [3],
      ])
      await store.migrate(inOwn(placed))
    }
    expect((await open({ kinds: [Second] }).migrate(inOwn(placed))).entities).toBe(0)
  },

  async 'a verification finds all in step, and a prune drops what is no longer declared'({ open, placed }) {
    const second = open({ kinds: [Second], ...quiet })
    await fill(second, 4)
    const store = open({ kinds: [Third], maxScanned: 1, ...quiet })
    await store.migrate(inOwn(placed))
    await second.delete(user(1))
    await second.putMany([
      [user(2), { email: 'z', tags: [] }],
      [user(5), { email: 'u2', tags: [] }],
    ])
    const answers = async () => [
      await idsOf(store.find(Third, 'initial')),
      await idsOf(store.keys({ kind: Third, where: { tags: 'a' } })),
      (await store.findUnique(Third, 'email', 'u2'))?.key.id,
      await idsOf(second.find(Second, 'initial')),
    ]
    const expected = [[5, 3, 4, 2], [3, 4], 5n, [3, 4, 5, 2]]
    expect(await answers()).toEqual(expected)
    expect(await store.migrate({ ...inOwn(placed), verify: true })).toMatchObject({ entities: 4, violations: [] })
    expect(await answers()).toEqual(expected)

    expect((await store.migrate({ ...inOwn(placed), prune: true })).pruned).toContain('User.indexes.initial')
    expect((await store.migrate({ ...inOwn(placed), prune: true })).pruned).toEqual([])
    expect(await answers()).toEqual(expected)
  },
}

export const tenantMigrations: Topic = {
  async "a view's migration builds its own namespace, and no other"({ store: older, open }) {
    for (const name of ['a', 'b']) await fill(older.namespace(name), 4)
    const store = open({ kinds: [Second], maxScanned: 2, ...quiet })
    const count = (name: string) => store.namespace(name).find(Second, 'initial').count()
    await expectRefusal(store.namespace('a').migrate({ namespaces: ['b'] }), 'WRONG_NAMESPACE')
    expect([(await store.namespace('a').migrate()).entities, await count('a')]).toEqual([4, 4])
    await expectRefusal(count('b'), 'LIMIT_EXCEEDED')
    expect([(await store.migrate({ namespaces: ['a', 'b'] })).entities, await count('b')]).toEqual([4, 4])
    await fill(store.namespace('later'), 4)
    expect([await count('later'), await store.kinds()]).toEqual([4, []])
  },
}
