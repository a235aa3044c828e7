import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { Plans } from '../src/postgres/plans.js'

const STATEMENT = { sql: 'SELECT ?', parameters: [1] }

beforeEach(() => vi.useFakeTimers({ toFake: ['performance'] }))
afterEach(() => vi.useRealTimers())

/** Lends the connection so many times. It gives the statements of upkeep, and how many of the others had a name. */
function lend(plans, times, { pause = 1, pid = 7, statement = STATEMENT } = {}) {
  const seen = { upkeep: [], named: 0 }
  for (let i = 0; i < times; i++) {
    vi.advanceTimersByTime(pause)
    const upkeep = plans.upkeep()
    if (upkeep) plans.note(upkeep, [{ pid: `${pid}` }])
    if (upkeep) seen.upkeep.push(upkeep.split(' ')[0])
    if (plans.nameOf(statement)) seen.named++
  }
  return seen
}

test('a busy connection prepares its statements, and has their plans made anew every two seconds', () => {
  expect(lend(new Plans(7), 5000)).toEqual({ upkeep: ['SELECT', 'DISCARD', 'DISCARD'], named: 4900 })
})

test('a quiet connection sends nothing more, and uses no plan from when it was busy', () => {
  const plans = new Plans(7)
  lend(plans, 200)
  expect(lend(plans, 500, { pause: 5000 })).toEqual({ upkeep: [], named: 0 })
  expect(lend(plans, 101)).toEqual({ upkeep: ['DISCARD'], named: 2 })
})

test('behind a pooler nothing is prepared', () => {
  expect(lend(new Plans(7), 5000, { pid: 8 })).toEqual({ upkeep: ['SELECT'], named: 0 })
})

test('a statement that needs a plan of its own is never prepared', () => {
  expect(lend(new Plans(7), 500, { statement: { ...STATEMENT, needsOwnPlan: true } }).named).toBe(0)
})
