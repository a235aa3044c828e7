import type { Reporter, TestCase, TestModule, TestSuite } from 'vitest/node'
import { RECIPES } from '../backends.js'
import type { Status } from '../servers.js'

const EMBEDDED = ['memory', 'SQLite', 'node:sqlite']

/** Ends a run with each backend, the server that it ran on, and its counts. */
export default class BackendSummary implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]): void {
    const statuses: Status[] = JSON.parse(process.env.KEYTREE_SERVERS ?? '[]')
    const tests = modules.flatMap((module) => [...module.children.allTests()])
    const servers = [
      ...EMBEDDED.map((title) => ({ title, server: `in process, Node ${process.versions.node}` })),
      ...statuses.map(({ backend, server = 'DID NOT START' }) => ({ title: RECIPES[backend].title, server })),
    ]
    const rows = [['Backend', 'Server', 'Passed', 'Failed', 'Skipped']]
    for (const { title, server } of servers) {
      const states = tests.filter((test) => outermost(test).name === title).map((test) => test.result().state)
      const counts = ['passed', 'failed', 'skipped'].map((state) => states.filter((found) => found === state).length)
      if (states.length > 0) rows.push([title, server, ...counts.map(String)])
    }
    const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)))
    for (const row of rows.length > 1 ? rows : []) {
      console.log(row.map((cell, i) => (i < 2 ? cell.padEnd(widths[i]!) : cell.padStart(widths[i]!))).join('  '))
    }
    for (const { backend, problem } of statuses) {
      if (problem) console.log(`\n${RECIPES[backend].title} WAS NOT TESTED: ${problem}`)
    }
  }
}

function outermost(item: TestCase | TestSuite): TestCase | TestSuite {
  return item.parent.type === 'module' ? item : outermost(item.parent)
}
