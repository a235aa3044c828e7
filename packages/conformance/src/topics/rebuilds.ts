import { Key, kind, shape } from '@keytree/key-core'
import { expect } from 'vitest'
import { collect, expectRefusal, type Topic, times } from '../case.js'

const User = kind('User', {
  id: 'integer',
  value: shape<{ email: string; tags: string[]; team?: Key }>(),
  unique: { email: (user) => user.email },
  indexes: { tag: (user) => user.tags.map((tag) => [tag]) },
  references: { team: (user) => user.team },
})
const kinds = [User]
const TEAM = Key.of('Team', 1)
/** As an application that knows of no declaration would make it. */
const plain = (id: number) => Key.of('User', id)

export const rebuilds: Topic = {
  async 'a rebuild covers older data in steps, and reports each violation'({ store: older, open, placed }) {
    await older.putMany([
      [TEAM, 0],
      ...times(20, (id) => [plain(id), { email: `${id}`, tags: ['old'], team: TEAM }] as const),
      [plain(21), { email: '1', tags: [] }],
      [plain(22), { email: '22', tags: [], team: Key.of('Team', 2) }],
      [plain(23), { email: '23' }],
    ])
    const found: unknown[] = []
    let cursor: string | undefined
    do {
      const step = await open({ kinds }).rebuild(User, { limit: 9, cursor })
      found.push(...step.violations.map(({ key, error }) => [Number(key.id), error.code]))
      cursor = step.cursor
    } while (cursor)
    expect(found.sort()).toEqual([
      [21, 'ALREADY_EXISTS'],
      [22, 'BROKEN_REFERENCE'],
      [23, 'INVALID_VALUE'],
    ])
    const store = open({ kinds })
    expect(await store.find(User, 'tag', ['old']).count()).toBe(20)
    await expectRefusal(store.delete(TEAM), 'BROKEN_REFERENCE')
    await store.deleteMany([21, 22, 23].map(plain))
    expect((await store.findUnique(User, 'email', '1'))?.key).toEqual(placed(plain(1)))
    expect(await store.rebuild(User)).toEqual({ violations: [], cursor: undefined })
  },

  async 'a rebuild changes nothing where all is in step, and keeps versions'({ open }) {
    const store = open({ kinds })
    await store.put(TEAM, 0)
    await store.putMany(times(2, (id) => [User.key(id), { email: `${id}`, tags: ['a'], team: TEAM }]))
    const before = await collect(store.scan({ kind: User }))
    expect(await store.rebuild(User)).toEqual({ violations: [], cursor: undefined })
    expect(await collect(store.find(User, 'tag', ['a']).entries())).toEqual(before)
    await expectRefusal(store.put(User.key(3), { email: '2', tags: [] }), 'ALREADY_EXISTS')
  },
}
