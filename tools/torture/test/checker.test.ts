import * as core from '@keytree/key-core'
import { describe, expect, test } from 'vitest'
import { anomaliesIn } from '../src/checker/check.js'
import { seeded, times } from '../src/random.js'
import { KEYS, Planner } from '../src/workload/plans.js'
import { Recorder } from '../src/workload/recorder.js'

const [X, Y, Z] = ['a/Note/1', 'a/Note/2', 'a/Note/3']
const ROOM = { room: 'a' }

const value = (list, tag = 0) => (list.length > 0 ? { list, tag } : undefined)
const read = (key, ...list) => ({ type: 'read', key, value: value(list) })
const write = (key, ...list) => ({ type: 'write', key, value: value(list) })
const append = (key, ...list) => [read(key, ...list.slice(0, -1)), write(key, ...list)]
const retag = (key, tag, ...list) => [read(key, ...list.slice(0, -1)), { type: 'write', key, value: value(list, tag) }]
const found = (range, ...keys) => ({ type: 'range', range, keys })
const counted = (range, count) => ({ type: 'count', range, count })

/** Its times are those of its start, its commit and its answer. */
function tx([start, commit, end], ...steps) {
  return { plain: false, outcome: 'committed', start, commit, end, steps: steps.flat() }
}
const plain = ([start, end], ...steps) => ({ ...tx([start, start, end], ...steps), plain: true })
const told = (outcome, operation) => ({ ...operation, outcome })
const [EARLY, NOW, LATE] = [0, 10, 20].map((start) => [start, start + 4, start + 8])

const check = (...history) => anomaliesIn(history.map((operation, i) => ({ name: `T${i + 1}`, ...operation })))

/** Each anomaly's type, or for a cycle the types of its edges. */
function verdict(...history) {
  const edges = (message) => Array.from(message.matchAll(/ -([a-z ]+)-> /g), ([, type]) => type).sort()
  return check(...history).map(({ type, message }) => (type === 'cycle' ? edges(message).join(', ') : type))
}

test('a serial run of the whole workload passes, however loosely its times are known', async () => {
  const recorder = new Recorder()
  await using store = core.createStore(core.memoryAdapter(), { kinds: recorder.kinds })
  const planners = times(12, (i) => new Planner(seeded(i), i, 12, { nesting: false }))
  const random = seeded(1)
  const history = []
  for (let i = 0; i < 3000; i++) {
    const operation = await recorder.run(store, planners[i % 12].next())
    planners[i % 12].learn(operation)
    expect(operation.outcome).toBe('committed')
    const start = i - random(6)
    history.push({ ...operation, start, commit: start, end: i + random(6) })
  }
  const last = await recorder.run(store, { name: 'last', plain: false, actions: [{ call: 'get', keys: KEYS }] })
  expect(anomaliesIn([...history, { ...last, start: 4000, commit: 4000, end: 4000 }])).toEqual([])
})

describe('reads of keys', () => {
  const both = tx(EARLY, write(X, 1), write(Y, 2))

  test.each([
    ['ww, ww', [both, tx(NOW, append(X, 1, 3), append(Y, 2, 5, 4)), tx(NOW, append(Y, 2, 5), append(X, 1, 3, 6))]],
    ['wr, wr', [tx(NOW, write(X, 1), read(Y, 2)), tx(NOW, write(Y, 2), read(X, 1))]],
    ['rw, wr', [both, tx(NOW, append(X, 1, 3), append(Y, 2, 4)), tx(NOW, read(X, 1), read(Y, 2, 4))]],
    ['rw, rw', [both, tx(NOW, read(X, 1), append(Y, 2, 3)), tx(NOW, read(Y, 2), append(X, 1, 4))]],
    ['rw, rw', [tx(NOW, read(X), write(Y, 1)), tx(NOW, { type: 'has', key: Y, found: false }, write(X, 2))]],
    ['real time, rw', [both, tx(NOW, append(X, 1, 3)), tx(LATE, read(X, 1))]],
    ['real time, wr', [tx(EARLY, read(X, 1)), tx(NOW, write(X, 1))]],
  ])('a cycle of %s is caught (%#)', (edges, history) => {
    // An append reads what it overwrites, so either name is right for that edge.
    expect(verdict(...history).map((each) => each.replaceAll('ww', 'wr'))).toEqual([edges.replaceAll('ww', 'wr')])
  })

  test.each([
    ['aborted read', [told('failed', tx(NOW, write(X, 1))), tx(NOW, read(X, 1))]],
    ['aborted read', [both, tx(NOW, append(X, 1, 3)), tx(NOW, read(X, 9, 3))]],
    ['intermediate read', [tx(NOW, write(X, 1), append(X, 1, 2)), tx(NOW, read(X, 1))]],
    ['lost append', [both, tx(NOW, append(X, 1, 3)), tx(NOW, append(X, 1, 4))]],
    ['duplicated append', [both, tx(NOW, append(X, 1, 3)), tx(LATE, read(X, 1, 3, 3))]],
    ['own write missed', [both, tx(NOW, write(X, 3), read(X, 1))]],
  ])('%s is caught (%#)', (type, history) => {
    expect(verdict(...history)).toContain(type)
  })

  test('a put that is ordered against a read of its transaction makes a cycle through ww', () => {
    const first = tx([10, 10, 18], write(X, 1), read(Y, 3))
    expect(verdict(first, tx([11, 11, 18], write(X, 2), write(Y, 3)))).toEqual(['wr, ww'])
  })

  test('an absent key may have been read before its put or after its delete, but not between', () => {
    const life = [tx(EARLY, write(X, 1), write(Y, 2)), tx(NOW, write(X), write(Y, 3))]
    const always = [0, 25, 30]
    expect(verdict(...life, tx(always, read(X), read(Y)))).toEqual([])
    expect(verdict(...life, tx(always, read(X), read(Y, 3)))).toEqual([])
    expect(verdict(...life, tx(always, read(X), read(Y, 2)))).toEqual(['rw, wr'])
  })
})

describe('range reads', () => {
  test('a phantom is shown as a short cycle', () => {
    const [{ message }] = check(tx(NOW, found(ROOM), write(X, 1)), tx(NOW, counted(ROOM, 0), write(Y, 2)))
    expect(message.trim().split('\n  ').sort()).toEqual([
      'T1 -rw-> T2: T1 found [] in {room a}, so it missed a/Note/2 = [2] from T2',
      'T2 -rw-> T1: T2 counted 0 in {room a}, so it missed a/Note/1 = [1] from T1',
    ])
    expect(verdict(tx(NOW, found(ROOM), write(X, 1)), tx(NOW, counted(ROOM, 1), write(Y, 2)))).toEqual([])
  })

  test('a writer that scans nothing can close the cycle', () => {
    const room = tx(EARLY, write('a', 1))
    const closer = tx(NOW, counted({ room: 'a', kind: 'Note' }, 0), append('a', 1, 2))
    expect(verdict(room, closer, tx(NOW, read('a', 1), write(X, 3)))).toEqual(['rw, rw'])
  })

  test('an entity that an append moves into a search is a phantom', () => {
    const both = tx(EARLY, write(X, 1), write(Y, 2))
    const race = (tag) => [tx(NOW, found({ tag }), retag(X, 1, 1, 3)), tx(NOW, found({ tag }), retag(Y, 1, 2, 4))]
    expect(verdict(both, ...race(1))).toEqual(['rw, rw'])
    expect(verdict(both, ...race(2))).toEqual([])
  })

  test('a read that reaches its limit depends on nothing past its last key, in its own direction', () => {
    const race = (reverse) => [
      tx(EARLY, write(Y, 1)),
      tx(NOW, found({ kind: 'Note', limit: 1, reverse }, Y), write('b', 2)),
      tx(NOW, read('b'), write(Z, 3)),
    ]
    expect(verdict(...race(false))).toEqual([])
    expect(verdict(...race(true))).toEqual(['rw, rw'])
  })

  test('a count sees all of a transaction or none', () => {
    const pair = tx(EARLY, write(X, 1), write(Y, 2))
    expect(verdict(pair, tx(NOW, counted(ROOM, 1)))).toEqual(['wrong count'])
    expect(verdict(pair, tx(NOW, counted({ ...ROOM, limit: 1 }, 1)))).toEqual([])
    expect(verdict(pair, tx(EARLY, counted(ROOM, 2), read(Y)))).toEqual(['rw, wr'])
  })

  test.each([
    ['wrong range', found(ROOM, Y, X)],
    ['wrong range', found({ room: 'b' }, X)],
    ['wrong range', found({ limit: 1 }, X, Y)],
    ['wrong count', counted(ROOM, 3)],
    ['aborted read', found(ROOM, X, Y, Z)],
    ['own write missed', [write(Z, 3), found(ROOM, X, Y)]],
  ])('%s is caught (%#)', (type, steps) => {
    expect(verdict(tx(EARLY, write(X, 1), write(Y, 2)), tx(NOW, steps))).toEqual([type])
  })
})

describe('a write that a transaction missed', () => {
  // The witness sees the write and not the transaction, so the write came first.
  const race = (look, writer) => [
    tx([10, 14, 30], look, write('b', 1)),
    writer,
    tx([10, 28, 30], read(X, 2), read('b')),
  ]

  test.each([found(ROOM), counted(ROOM, 0)])(
    'is excused from a $type if it is plain and lands in the commit',
    (look) => {
      expect(verdict(...race(look, plain([12, 15], write(X, 2))))).toEqual([])
    },
  )

  test('is not excused if it was acknowledged before the commit began', () => {
    const scanner = tx([10, 14, 30], found(ROOM), write('b', 1))
    expect(verdict(scanner, plain([12, 13], write(X, 2)))).toEqual(['real time, rw'])
  })

  test("is not excused if it is a transaction's", () => {
    expect(verdict(...race(found(ROOM), tx([12, 12, 15], write(X, 2))))).toEqual(['rw, rw, wr'])
  })

  test('is not excused if its key was read, or found by the range', () => {
    expect(verdict(...race(read(X), plain([12, 15], write(X, 2))))).toEqual(['rw, rw, wr'])
    const [scanner, witness] = [tx([10, 14, 30], found(ROOM, X), write('b', 1)), tx([20, 28, 30], read('b'))]
    expect(verdict(tx(EARLY, write(X, 2)), scanner, plain([12, 15], write(X)), witness)).toEqual(['real time, rw, rw'])
  })
})

describe('an unknown outcome', () => {
  const unknown = told('unknown', tx(EARLY, write(X, 1), write(Y, 2)))

  test('may be all or nothing, and may land late', () => {
    expect(verdict(unknown, tx(LATE, read(X), read(Y)))).toEqual([])
    expect(verdict(unknown, tx(NOW, read(X)), tx(LATE, read(X, 1), read(Y, 2)))).toEqual([])
  })

  test('may not be half', () => {
    expect(verdict(unknown, tx(LATE, read(X, 1), read(Y)))).toEqual(['rw, wr'])
  })

  test('of a delete is known from the last read', () => {
    const start = [tx(EARLY, write(X, 1)), told('unknown', tx(NOW, write(X)))]
    expect(verdict(...start, tx(LATE, read(X)))).toEqual([])
    expect(verdict(...start, tx(LATE, read(X, 1)))).toEqual([])
    expect(verdict(...start, tx(NOW, read(X)), tx(LATE, read(X, 1)))).toEqual(['real time, rw'])
  })

  test('of an append that was overwritten unread may have shown in a search', () => {
    const history = (outcome) => [
      tx(EARLY, write(X, 1)),
      told(outcome, tx(NOW, retag(X, 1, 1, 2))),
      tx(NOW, found({ tag: 1 }, X)),
      tx(LATE, write(X, 3)),
    ]
    expect(verdict(...history('unknown'))).toEqual([])
    expect(verdict(...history('failed'))).toEqual(['aborted read'])
  })
})
