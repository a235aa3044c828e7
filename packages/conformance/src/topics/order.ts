import { type Adapter, Key, kind, shape } from '@keytree/key-core'
import { expect } from 'vitest'
import { beforeCommit, sleep, type Topic, times } from '../case.js'

const at = (id: number) => Key.of<number>('A', id)
const User = kind('User', { id: 'integer', value: shape<string>(), unique: { email: (email) => email } })
const Slow = kind('Slow', {
  id: 'integer',
  value: { '~standard': { version: 1, validate: (value) => sleep(Number(value)).then(() => ({ value })) } },
})

/** The first write of the adapter takes long on its way. */
function slowAtFirst(adapter: Adapter): Adapter {
  let commits = 0
  return beforeCommit(() => sleep(commits++ === 0 ? 40 : 0))(adapter)
}

export const order: Topic = {
  async 'plain writes of every sort to one key are applied in the order of their calls'({ open }) {
    const store = open({}, slowAtFirst)
    const { signal } = new AbortController()
    const append = (digit: number) => store.update(at(1), (value = 0) => 10 * value + digit)
    const calls: Promise<unknown>[] = [store.put(at(1), 9)]
    await sleep(5)
    calls.push(
      store.put(at(1), 8, { signal }),
      append(1),
      store.deleteTree(at(1)),
      store.insert(at(1), 2),
      append(3),
      store.putMany([1, 2].map((id) => [at(id), 4])),
      store.getOrInsert(at(1), 0),
      store.delete(at(1)),
      store.put(at(1), 5, { ifVersion: null }),
      append(6),
    )
    const answers = await Promise.all(calls)
    expect([answers.filter((answer) => typeof answer === 'number'), await store.get(at(1))]).toEqual([
      [81, 1, 23, 4, 56],
      56,
    ])
  },

  async 'a write keeps its place while its schema is at work'({ open }) {
    const store = open({ kinds: [Slow] })
    await Promise.all([
      store.put(Slow.key(1), 40),
      store.putMany([1, 2].map((id) => [Slow.key(id), 20])),
      store.put(Slow.key(1), 0),
    ])
    await store.transaction((tx) => Promise.all([tx.put(Slow.key(2), 40), tx.put(Slow.key(2), 0)]))
    expect(await store.getMany([Slow.key(1), Slow.key(2)])).toEqual([0, 0])
  },

  async 'a write that is aborted while it waits its turn is not applied'({ open }) {
    const store = open({}, slowAtFirst)
    const controller = new AbortController()
    const first = store.put(at(1), 1)
    await sleep(5)
    const waiting = Promise.allSettled([
      store.put(at(1), 2, { signal: controller.signal }),
      store.update(at(1), (value) => value! + 10),
    ])
    controller.abort()
    await first
    expect(await waiting).toMatchObject([{ reason: { code: 'ABORTED' } }, { value: 11 }])
  },

  async 'a thousand concurrent updates of one key all succeed, in few commits'({ open }) {
    let commits = 0
    const store = open(
      {},
      beforeCommit(() => commits++),
    )
    const counts = await Promise.all(times(1000, () => store.update(at(1), async (count = 0) => count + 1)))
    expect([counts, await store.get(at(1))]).toEqual([times(1000, (i) => i), 1000])
    expect(commits).toBeLessThan(250)
  },

  async 'of the queued writes of one key, each fails by itself'({ open, placed }) {
    const store = open({ kinds: [User] })
    await store.put(User.key(1), 'taken')
    const key = User.key(2)
    const outcomes = await Promise.allSettled([
      store.put(key, 'a'),
      store.put(key, 'taken'),
      store.update(key, () => Promise.reject(new RangeError('no'))),
      store.insert(key, 'b'),
      store.update(key, (email) => `${email}!`),
    ])
    expect(outcomes).toMatchObject([
      { status: 'fulfilled' },
      { reason: { code: 'ALREADY_EXISTS', key: placed(key), constraint: 'email', retryable: false } },
      { reason: { name: 'RangeError' } },
      { reason: { code: 'ALREADY_EXISTS', key: placed(key) } },
      { value: 'a!' },
    ])
    expect([
      await store.findUnique(User, 'email', 'a'),
      (await store.findUnique(User, 'email', 'taken'))?.key.id,
    ]).toEqual([undefined, 1n])
  },

  async 'a batch is not starved by a writer who changes one of its keys before most commits'({ open }) {
    const other = open({ kinds: [User] })
    let commits = 0
    // The larger a commit, the likelier it is to be overtaken. Here that is certain from eight entities up.
    const overtaken = beforeCommit(({ writes }) => writes.length >= 8 && other.put(User.key(1), `busy ${commits++}`))
    const store = open({ kinds: [User] }, overtaken)
    await store.putMany(times(40, (id) => [User.key(id), `user ${id}`]))
    expect(await store.count()).toBe(40)
  },
}
