// A store of release 2 in which tasks are built everywhere, and logins in the namespace acme alone.

import { GeoPoint, Key, kind } from '@keytree/key-core'
import { expect, test } from 'vitest'
import { expectToUpgrade, loaded, onEveryBackend, open } from './stores.js'

const Task = kind('Task', {
  id: 'integer',
  parent: ['root', 'self'],
  unique: { title: { fields: ['title'], parent: true } },
  indexes: { board: { fields: ['tags', { 'due.at': 'desc' }], ancestor: true }, place: ['place'] },
})
const Login = kind('Login', {
  id: 'name',
  version: 2,
  upgrade: (stored) => ({ user: 'nobody', ...stored }),
  expires: 'until',
  indexes: { user: ({ user }) => [[user]] },
})
const kinds = [Task, Login]

const TASKS = [
  [Key.of('Task', 1), { title: 'é !', tags: ['a', 'b'], due: { at: new Date(5) }, place: new GeoPoint(51.5, -0.12) }],
  [Key.of('Task', 1, 'Task', 2), { title: 'long '.repeat(80), tags: ['a'], due: { at: new Date(6) } }],
  [Key.of('Task', 3), { title: null, tags: ['b'] }],
]
const LOGINS = Object.entries({ past: new Date(1), future: new Date('2999-01-01'), never: null }).map(
  ([name, until]) => [Key.of('Login', name), { user: name, until }],
)

async function expectBoard(store) {
  const board = { kind: 'Task', ancestor: TASKS[0][0], where: { tags: 'a' }, orderBy: [{ 'due.at': 'desc' }] }
  expect((await store.page({ ...board, maxScanned: 1 })).entries.map(({ key }) => key.id)).toEqual([2n, 1n])
}

onEveryBackend((backend) => {
  test.each([
    ['with its kinds', kinds],
    ['without its kinds at first', []],
  ])('a store with nested lists and an expiry is upgraded whole, %s', async (_, first) => {
    await using place = await loaded(backend, 'format-1-kinds')
    await expectToUpgrade(backend, place, first)
    await using script = await open(place)
    await expectBoard(script)

    await using store = await open(place, { kinds })
    const { built } = await store.migrate()
    expect(built.includes('Task.unique.title')).toBe(first.length === 0)
    const tenant = store.namespace('acme')
    expect(await store.getMany(TASKS.map(([key]) => key))).toStrictEqual(TASKS.map(([, value]) => value))
    expect(await tenant.getMany(LOGINS.map(([key]) => key))).toEqual([undefined, LOGINS[1][1], LOGINS[2][1]])
    await expectBoard(store)
    expect([await tenant.find(Login, 'user', ['never']).count(), await tenant.sweep()]).toEqual([1, 1])
    const duplicate = script.put(Key.of('Task', 4), { title: 'é !' })
    await expect(duplicate).rejects.toMatchObject({ code: 'ALREADY_EXISTS', constraint: 'title' })
  })
})
