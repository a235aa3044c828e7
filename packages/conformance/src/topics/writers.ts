// Programs that lack some of a kind's declarations: scripts, and the versions before and after a deploy.

import { createStore, type Field, Key, kind, memoryAdapter, type Store, shape } from '@keytree/key-core'
import { copy } from '@keytree/key-core/copy'
import { expect } from 'vitest'
import { collect, expectRefusal, idsOf, type Topic, times } from '../case.js'

interface UserData {
  email: string
  role?: string
}

const base = { id: 'integer', value: shape<UserData>() } as const
const initial = ({ email }: UserData): Field[][] => [[email[0]!]]
const Bare = kind('User', base)
const User = kind('User', { ...base, unique: { email: ['email'] }, indexes: { role: ['role'] } })
const Lettered = kind('User', { ...base, indexes: { initial } })

const user = (id: number) => Key.of<UserData>('User', id)
const fill = (store: Store, from: number, count: number, role = 'guest') =>
  store.putMany(times(count, (i) => [user(from + i - 1), { email: `u${from + i - 1}`, role }]))
const withRole = (store: Store, role: string) => idsOf(store.keys({ kind: 'User', where: { role } }))
/** Such a store cannot answer by a scan. */
const strict = { maxScanned: 1 }

export const writers: Topic = {
  async 'a script cannot store a second user with one email'({ store: script, open }) {
    // It has read the catalog before the kind was in it.
    await script.has(user(1))
    const store = open({ kinds: [User] })
    await store.put(user(1), { email: 'a' })
    for (const writer of [script, open()]) {
      await expectRefusal(writer.put(user(2), { email: 'a' }), 'ALREADY_EXISTS', /"email"/)
    }
    await script.put(user(1), { email: 'b' })
    await store.put(user(2), { email: 'a' })
    await expectRefusal(store.put(user(3), { email: 'b' }), 'ALREADY_EXISTS')
  },

  async 'a guest whom a script has made an admin is not deleted with the guests'({ store: script, open }) {
    const store = open({ kinds: [User] })
    await fill(store, 1, 3)
    await script.put(user(2), { email: 'u2', role: 'admin' })
    await store.deleteMany(store.keys({ kind: User, where: { role: 'guest' } }))
    expect([await idsOf(store.keys()), await withRole(store, 'admin')]).toEqual([[2], [2]])
  },

  async 'a script finds no login that has expired, and cannot delete a team that is referred to'({ open }) {
    const Login = kind('Login', {
      id: 'integer',
      value: shape<{ until: Date; team: Key }>(),
      expires: 'until',
      references: { team: 'team' },
    })
    const [store, script] = [open({ kinds: [Login] }), open()]
    const team = await script.put(Key.of('Team', 1), 0)
    const login = (id: number) => Key.of('Login', id)
    await store.put(Login.key(1), { until: new Date(1), team })
    await store.put(Login.key(2), { until: new Date('2999-01-01'), team })
    await script.put(login(3), { until: new Date(1), team })
    for (const reader of [script, store]) {
      expect([await reader.get(login(1)), await reader.has(login(3))]).toEqual([undefined, false])
      expect([await idsOf(reader.keys({ kind: 'Login' })), await reader.count({ kind: 'Login' })]).toEqual([[2], 1])
    }
    await expectRefusal(script.delete(team), 'BROKEN_REFERENCE', /Login, 2/)
    await expectRefusal(script.put(login(4), { team: Key.of('Team', 2) }), 'BROKEN_REFERENCE')
  },

  async 'a script uses the indexes and unique values that list properties'({ open }) {
    const store = open({ kinds: [User] })
    await fill(store, 1, 5)
    await fill(store, 6, 1, 'admin')
    const script = open(strict)
    expect(await withRole(script, 'admin')).toEqual([6])
    expect(await idsOf(script.keys({ kind: 'User', where: { email: 'u5' } }))).toEqual([5])
  },

  async 'what the old version writes after the new one has migrated is found'({ open }) {
    const New = kind('User', { ...base, indexes: { role: ['role'], initial } })
    const [old, store] = [open({ kinds: [Bare] }), open({ kinds: [New], ...strict })]
    await fill(old, 1, 4)
    await store.migrate()
    await old.put(user(1), { email: 'x1', role: 'admin' })
    await old.transaction((tx) => tx.put(user(5), { email: 'x5', role: 'admin' }))
    await old.delete(user(2))
    expect(await withRole(store, 'admin')).toEqual([1, 5])
    expect([await idsOf(store.find(New, 'initial', ['x'])), await store.find(New, 'initial').count()]).toEqual([
      [1, 5],
      4,
    ])
  },

  async 'an index that is removed and declared again has what was written meanwhile'({ open }) {
    const indexed = (version: number) => kind('User', { ...base, version, indexes: { role: ['role'], initial } })
    await fill(open({ kinds: [indexed(1)] }), 1, 3)
    for (const [version, prune, expected] of [
      [2, false, [2]],
      [4, true, [2, 4]],
    ] as const) {
      const without = open({ kinds: [kind('User', { ...base, version })] })
      await without.migrate({ prune })
      await without.put(user(version), { email: 'x', role: 'admin' })
      const Again = indexed(version + 1)
      const store = open({ kinds: [Again] })
      const answers = async () => [await withRole(store, 'admin'), await idsOf(store.find(Again, 'initial', ['x']))]
      expect(await answers()).toEqual([expected, expected])
      await store.migrate()
      expect(await answers()).toEqual([expected, expected])
    }
  },

  async 'a store counts right straight after another has pruned its index'({ open }) {
    const Old = kind('User', { ...base, indexes: { role: ['role'], initial } })
    const old = open({ kinds: [Old] })
    await fill(old, 1, 3)
    const counts = async () => [
      await old.count({ kind: Old, where: { role: 'guest' } }),
      await old.find(Old, 'initial').count(),
    ]
    expect(await counts()).toEqual([3, 3])
    expect((await open({ kinds: [Bare] }).migrate({ prune: true })).pruned).toHaveLength(2)
    expect(await counts()).toEqual([3, 3])
  },

  async 'what is copied into a store is in its indexes at once'({ open, connect }) {
    const store = open({ kinds: [User], ...strict })
    await fill(store, 1, 2)
    expect(await withRole(store, 'admin')).toEqual([])
    const source = memoryAdapter()
    await fill(createStore(source), 3, 2, 'admin')
    await copy(source, connect())
    expect(await withRole(store, 'admin')).toEqual([3, 4])
    await expectRefusal(store.put(user(9), { email: 'u3' }), 'ALREADY_EXISTS')
  },

  async 'a unique value holds from the first write of the store that declares it, with no migration'({ open }) {
    const old = open({ kinds: [Bare] })
    await fill(old, 1, 3)
    await expectRefusal(open({ kinds: [User] }).put(user(4), { email: 'u2' }), 'ALREADY_EXISTS')
    await expectRefusal(old.put(user(4), { email: 'u3' }), 'ALREADY_EXISTS')
  },

  async 'a function index that is added to a kind with no version gives whole answers'({ open }) {
    await fill(open({ kinds: [Bare] }), 1, 2)
    const store = open({ kinds: [Lettered] })
    expect(await idsOf(store.find(Lettered, 'initial'))).toEqual([1, 2])
    await fill(store, 3, 1)
    expect(await idsOf(open({ kinds: [Lettered], ...strict }).find(Lettered, 'initial'))).toEqual([1, 2, 3])
  },

  async 'migrate refuses a function that has changed without its version, unless it verifies'({ open }) {
    await fill(open({ kinds: [Lettered] }), 1, 3)
    const Changed = kind('User', { ...base, indexes: { initial: ({ email }): Field[][] => [[email.at(-1)!]] } })
    const store = open({ kinds: [Changed] })
    await expect(store.migrate()).rejects.toThrow(/initial.*version/s)
    await store.migrate({ verify: true })
    await store.migrate()
    expect(await idsOf(store.find(Changed, 'initial', ['2']))).toEqual([2])
  },

  async 'where a function and its version have changed, findUnique gives the entity or says to migrate'({ open }) {
    await fill(open({ kinds: [kind('User', { ...base, unique: { email: ({ email }) => email } })] }), 1, 6)
    const Loud = kind('User', { ...base, version: 1, unique: { email: ({ email }) => email.toUpperCase() } })
    const store = open({ kinds: [Loud], maxScanned: 2 })
    await expectRefusal(store.findUnique(Loud, 'email', 'U6'), 'LIMIT_EXCEEDED', /migrate/)
    expect((await open({ kinds: [Loud] }).findUnique(Loud, 'email', 'U6'))?.key.id).toBe(6n)
    await store.migrate()
    expect((await store.findUnique(Loud, 'email', 'U6'))?.key.id).toBe(6n)
  },

  async 'a rebuild that resumes after a deploy has added an index starts again'({ store: script, open }) {
    await fill(script, 1, 6)
    let { cursor } = await open({ kinds: [User] }).rebuild(User, { limit: 3 })
    expect(cursor).toBeDefined()
    const Next = kind('User', { ...base, unique: { email: ['email'] }, indexes: { role: ['role'], initial } })
    const store = open({ kinds: [Next], ...strict })
    while (cursor) ({ cursor } = await store.rebuild(Next, { limit: 3, cursor }))
    expect(await idsOf(store.find(Next, 'initial'))).toEqual(times(6, Number))
  },

  async 'an index function gets the complete key, whatever its parameters look like'({ open }) {
    const Own = kind('User', {
      ...base,
      indexes: { id: (_, key: Key | null = null): Field[][] => [[key?.id ?? 'none']] },
    })
    const store = open({ kinds: [Own] })
    const keys = [await store.put(Own.key(), { email: 'a' }), ...(await store.putMany([[Own.key(), { email: 'b' }]]))]
    for (const key of keys) expect(await collect(store.find(Own, 'id', [key.id!]))).toEqual([key])
  },
}
