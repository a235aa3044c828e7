import { describe, test } from 'vitest'
import type { Backend } from './case.js'
import { runContractCase } from './contract/probe.js'
import { CONTRACT_TOPICS } from './contract/topics.js'
import { ROOT_TOPICS, runCase, TOPICS } from './run.js'

export type { Backend } from './case.js'

const CASE_TIMEOUT = 180_000

/**
 * Declares the suite for one adapter. `createBackend` is called for each test.
 *
 * @example
 * describeAdapter('SQLite', () => {
 *   const path = join(mkdtempSync(join(tmpdir(), 'test-')), 'data.db')
 *   return { connect: () => sqliteAdapter({ path }) }
 * })
 */
export function describeAdapter(name: string, createBackend: () => Backend | Promise<Backend>): void {
  function declare<Case>(
    topics: Readonly<Record<string, Readonly<Record<string, Case>>>>,
    run: (backend: Backend, each: Case) => Promise<void>,
  ): void {
    for (const [topic, cases] of Object.entries(topics)) {
      describe(topic, () => {
        for (const [behaviour, each] of Object.entries(cases)) {
          test(behaviour, async () => run(await createBackend(), each), CASE_TIMEOUT)
        }
      })
    }
  }

  describe(name, () => {
    describe('the contract', () => declare(CONTRACT_TOPICS, runContractCase))
    declare({ ...TOPICS, ...ROOT_TOPICS }, (backend, each) => runCase(backend, each, false))
    describe('in a tenant view', () => declare(TOPICS, (backend, each) => runCase(backend, each, true)))
  })
}
