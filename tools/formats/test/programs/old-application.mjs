// node old-application.mjs PACKAGES URL: an application on release 2, whose packages are in that folder. For each message
// it tries every sort of read and write once, and sends back the results of those that did not fail.

import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { kindsWith } from './old-kinds.mjs'

const [packages, url] = process.argv.slice(2)
const load = (name) => import(pathToFileURL(join(packages, name, 'dist/index.js')))
const [{ createStore, Key, kind }, { adapterFromUrl }] = [await load('key-core'), await load('cli')]

const { Team, User } = kindsWith(kind)
const adapter = await adapterFromUrl(url)
const options = { ids: 'sequential', onWarning() {} }
const [root, script] = [createStore(adapter, { ...options, kinds: [Team, User] }), createStore(adapter, options)]
const team = Team.key('red')
const guest = (name) => ({ email: `${name}@example.com`, role: 'guest' })
const idsIn = ({ entries }) => entries.map(({ key }) => Number(key.id))

/** Admins have the ids below 100, and this program changes none of them. */
function reads(store) {
  const holder = async (name) => Number((await store.findUnique(User, 'email', `${name}@example.com`))?.key.id ?? 0)
  const first = [1, 2, 3].map((id) => User.key(id))
  const present = (found) => [1, 2, 3].filter((_, i) => found[i])
  return {
    where: async () => idsIn(await store.page({ kind: User, where: { role: 'admin' } })),
    find: async () => idsIn(await store.find(User, 'rank', ['ADMIN']).page()),
    count: async () => [1, 2, 3].slice(0, await store.count({ kind: User, where: { role: 'admin' } })),
    findUnique: async () => (await Promise.all(['ada', 'bob', 'eve'].map(holder))).filter(Boolean),
    getMany: async () => present(await store.getMany(first)),
    hasMany: async () => present(await store.hasMany(first)),
    scan: async () => idsIn(await store.page({ kind: User, limit: 3 })).filter((id) => id < 100),
    transaction: async () => present(await store.transaction((tx) => tx.getMany(first))),
  }
}

/** Each gives the id of a user and the role that it leaves it with, or else a word for what must never happen. */
function writes(store, unaware, round) {
  const id = 1000 + 10 * round
  const put = (to, at) => to.put(Key.of('User', at), guest(at)).then(() => [at, 'guest'])
  const remove = (from, at) => from.delete(Key.of('User', at)).then(() => [at, null])
  return {
    put: () => put(store, id),
    transaction: () => store.transaction((tx) => put(tx, id + 1)),
    putWithoutKinds: () => put(unaware, id + 2),
    patch: () => store.patch(User.key(100), { role: `role ${round}` }).then(() => [100, `role ${round}`]),
    delete: () => remove(store, 101 + 2 * round),
    deleteWithoutKinds: () => remove(unaware, 102 + 2 * round),
    duplicate: () => store.put(User.key(id + 3), guest('ada')).then(() => 'duplicated'),
    dangle: () => store.delete(team).then(() => 'dangling'),
    reserve: () => store.reserveIds([Key.of('Ticket', round + 1)]).then(() => round + 1),
  }
}

async function attempt(calls) {
  const results = {}
  for (const [name, call] of Object.entries(calls)) {
    try {
      results[name] = await call()
    } catch {
      // To fail is allowed.
    }
  }
  return results
}

process.on('disconnect', () => process.exit())
process.on('message', async ({ namespace, round }) => {
  const store = root.namespace(namespace)
  if (round === 0) {
    await store.put(team, {}).catch(() => {})
    const admins = ['ada', 'bob'].map((name, i) => [User.key(i + 1), { ...guest(name), role: 'admin', team }])
    const guests = Array.from({ length: 400 }, (_, i) => [User.key(100 + i), guest(100 + i)])
    await store.putMany([...admins, ...guests]).catch(() => {})
  }
  const read = await attempt(reads(store))
  process.send({ read, written: await attempt(writes(store, script.namespace(namespace), round)) })
})
process.send('ready')
