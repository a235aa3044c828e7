import { Key, kind, shape } from '@keytree/key-core'
import { expect } from 'vitest'
import { collect, expectRefusal, type Topic, times } from '../case.js'

const User = kind('User', {
  id: 'integer',
  value: shape<{ email?: string | null; team?: string; seat?: number }>(),
  unique: { email: (user) => user.email, seat: (user) => [user.team, user.seat] },
})
const kinds = [User]
const [ADA, BOB] = [User.key(1), User.key(2)]

export const unique: Topic = {
  async 'of 50 racing sign-ups with one email exactly one wins'({ open }) {
    const stores = times(5, () => open({ kinds }))
    const outcomes = await Promise.allSettled(times(50, (i) => stores[i % 5]!.put(User.key(), { email: 'a' })))
    const refusals = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason] : []))
    expect(refusals).toMatchObject(
      times(49, () => ({ code: 'ALREADY_EXISTS', message: expect.stringContaining('"email"') })),
    )
    const [winner] = await collect(stores[0]!.scan())
    expect([await stores[0]!.count(), await stores[1]!.findUnique(User, 'email', 'a')]).toEqual([1, winner])
  },

  async 'with ignoreCase, values that differ only in case are one, and keep their own spelling'({ open }) {
    const Account = kind('Account', {
      id: 'integer',
      value: shape<{ email: string }>(),
      unique: { email: { fields: ['email'], ignoreCase: true } },
    })
    const store = open({ kinds: [Account] })
    await store.put(Account.key(1), { email: 'Éva@example.com' })
    for (const writer of [store, open()]) {
      await expectRefusal(writer.put(Key.of('Account', 2), { email: 'éVA@example.com' }), 'ALREADY_EXISTS', /"email"/)
    }
    await store.put(Account.key(2), { email: 'eva@example.com' })
    await store.put(Account.key(1), { email: 'ÉVA@example.com' })
    expect((await store.findUnique(Account, 'email', 'éva@EXAMPLE.com'))?.value).toEqual({ email: 'ÉVA@example.com' })
    const count = (email: string) => store.count({ kind: Account, where: { email } })
    expect([await count('ÉVA@example.com'), await count('éva@example.com')]).toEqual([1, 0])
  },

  async 'every way to write is held to a constraint, however the key was made'({ open }) {
    const store = open({ kinds })
    await store.put(ADA, { email: 'a' })
    const [key, value] = [Key.parse('KEY(User, 2)'), { email: 'a' }]
    const attempts = [
      () => store.put(key, value),
      () => store.put(key, value, { ifVersion: null }),
      () => store.putMany([[key, value]]),
      () => store.putMany([3, 4].map((id) => [User.key(id), { email: 'b' }])),
      () => store.insert(key, value),
      () => store.getOrInsert(key, value),
      () => store.update(key, () => value),
      () => store.transaction((tx) => tx.put(key, value)),
      () => store.session().put(key, value),
    ]
    for (const attempt of attempts) await expectRefusal(attempt(), 'ALREADY_EXISTS', /"email"/)
    expect([await store.count(), await store.kinds()]).toEqual([1, ['User']])
    await expectRefusal(open().put(BOB, value), 'INVALID_ARGUMENT', /kinds: \[User\]/)
  },

  async 'a claim made of all properties is the same when its entity is read back'({ open }) {
    const Pin = kind('Pin', { id: 'integer', value: shape<object>(), unique: { all: (pin) => JSON.stringify(pin) } })
    const [store, value] = [open({ kinds: [Pin] }), { z: 1, b: 2, m: 3, aa: 4, c: 5 }]
    await store.put(Pin.key(1), value)
    await expectRefusal(store.put(Pin.key(2), value), 'ALREADY_EXISTS')
  },

  async 'a value is released by a change, a delete, or the deletion of a tree'({ open }) {
    const store = open({ kinds })
    const releases = [() => store.put(ADA, { email: 'b' }), () => store.delete(ADA), () => store.deleteTree(ADA)]
    for (const release of releases) {
      await store.put(ADA, { email: 'a' })
      await release()
      expect(await store.findUnique(User, 'email', 'a')).toBeUndefined()
      await store.put(BOB, { email: 'a' })
      await store.deleteMany([BOB])
    }
  },

  async 'two entities can swap values in one transaction, which sees its own claims'({ open, placed }) {
    const store = open({ kinds })
    await store.putMany([
      [ADA, { email: 'a' }],
      [BOB, { email: 'b' }],
    ])
    await store.transaction(async (tx) => {
      await tx.put(ADA, { email: 'c' })
      expect((await tx.findUnique(User, 'email', 'c'))?.key).toEqual(placed(ADA))
      await tx.put(ADA, { email: 'b' })
      await tx.put(BOB, { email: 'a' })
    })
    const holders = await Promise.all(['a', 'b', 'c'].map((email) => store.findUnique(User, 'email', email)))
    expect(holders.map((entry) => entry?.key)).toEqual([placed(BOB), placed(ADA), undefined])
    await expectRefusal(store.put(User.key(), { email: 'b' }), 'ALREADY_EXISTS')
  },

  async 'undefined and null claim nothing, and a tuple claims its fields together'({ open }) {
    const store = open({ kinds })
    const values = [
      {},
      {},
      { email: null },
      { email: null },
      { team: 'x' },
      { team: 'x' },
      { team: 'x', seat: 1 },
      { team: 'y', seat: 1 },
    ]
    await store.putMany(values.map((value) => [User.key(), value]))
    await expectRefusal(store.put(ADA, { team: 'x', seat: 1 }), 'ALREADY_EXISTS', /"seat"/)
    expect((await store.findUnique(User, 'seat', ['y', 1]))?.value).toEqual({ team: 'y', seat: 1 })
  },

  async 'long values that differ only at the end are told apart'({ open }) {
    const store = open({ kinds })
    const long = (last: string) => ({ email: '😀'.repeat(3000) + last })
    await store.putMany([
      [ADA, long('a')],
      [BOB, long('b')],
    ])
    await expectRefusal(store.put(User.key(3), long('b')), 'ALREADY_EXISTS')
    expect((await store.findUnique(User, 'email', long('b').email))?.key.id).toBe(2n)
  },

  async 'among the single calls of one tick, only the one that breaks the rule fails'({ open }) {
    const store = open({ kinds })
    const outcomes = await Promise.allSettled([...'abac'].map((email, i) => store.put(User.key(i + 1), { email })))
    expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'fulfilled', 'rejected', 'fulfilled'])
  },
}
