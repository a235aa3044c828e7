import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { createStore, Key, kind, type Store, shape } from '@keytree/key-core'
import { compare, type Result } from '../measure.js'
import { intercepted } from './intercept.js'
import type { Subject } from './subject.js'

const CALLS = 100
const LATENCY = 4
/** The call that is refused, where one is. */
const DUPLICATE = 50

/** A hundred writes in one tick, through one store, against a store for each write, which has nothing to merge. */
export async function merging({ adapter }: Subject): Promise<Result[]> {
  const User = kind('User', {
    id: 'integer',
    value: shape<{ email: string }>(),
    unique: { email: (user) => user.email },
  })
  const distant = intercepted(adapter, () => sleep(LATENCY))
  const open = () => createStore(distant, { kinds: [User] })
  await using shared = open()
  const separate = Array.from({ length: CALLS }, open)
  await shared.put(Key.of('Item', 1), 'taken')
  await shared.put(User.key(1), { email: 'taken' })

  let serial = 1
  const cases: [name: string, refused: number[], write: (store: Store, i: number) => Promise<unknown>][] = [
    ['`put`s with generated ids, over 100 tenants', [], (store, i) => store.namespace(`t${i}`).put(Key.of('Post'), i)],
    [
      '`insert`s, one of a key that exists',
      [DUPLICATE],
      (store, i) => store.insert(Key.of('Item', i === DUPLICATE ? 1 : ++serial), i),
    ],
    [
      '`put`s, one of a unique value that is taken',
      [DUPLICATE],
      (store, i) => store.put(User.key(++serial), { email: i === DUPLICATE ? 'taken' : `user-${serial}` }),
    ],
  ]
  const results: Result[] = []
  for (const [name, refused, write] of cases) {
    const through = (stores: readonly Store[]) => () => Promise.allSettled(stores.map(write))
    const found = await compare<PromiseSettledResult<unknown>[]>({
      work: `100 ${name}, in a tick at ${LATENCY} ms`,
      count: CALLS,
      check: (outcomes) =>
        assert.deepEqual(
          outcomes.flatMap((outcome, i) => (outcome.status === 'rejected' ? [[i, outcome.reason.code]] : [])),
          refused.map((i) => [i, 'ALREADY_EXISTS']),
        ),
      contenders: [
        { name: 'Keytree', run: through(separate.map(() => shared)) },
        { name: 'unmerged', run: through(separate), target: 1 },
      ],
    })
    results.push(...found)
  }
  await Promise.all(separate.map((store) => store.close()))
  return results
}
