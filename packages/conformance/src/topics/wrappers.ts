import { kind, type Store, shape } from '@keytree/key-core'
import { expect } from 'vitest'
import { logging, type Topic, times } from '../case.js'

const User = kind('User', {
  id: 'integer',
  value: shape<{ email: string; role: string }>(),
  unique: { email: ['email'] },
  indexes: { role: ['role'] },
})

export const wrappers: Topic = {
  async 'an adapter inside a logging wrapper has the same plans, and makes no more requests'({ open }) {
    const options = { kinds: [User], maxScanned: 1 }
    const [requests, plain] = [[] as string[], open(options)]
    await plain.putMany(times(6, (id) => [User.key(id), { email: `u${id}`, role: id > 4 ? 'admin' : 'guest' }]))
    const admins = { kind: User, where: { role: 'admin' } }
    const answers = async (store: Store) => [await store.explain(admins), (await store.page(admins)).entries]
    const wrapped = open(options, logging(requests))
    expect(await answers(wrapped)).toEqual(await answers(plain))

    requests.length = 0
    await wrapped.page(admins)
    await wrapped.put(User.key(1), { email: 'a', role: 'admin' })
    const made = requests.filter((name) => !['encode', 'decode'].includes(name))
    // Datastore's own indexes are not among the adapter's methods.
    expect([['scanIndex', 'commit'], ['commit']]).toContainEqual(made)
  },
}
