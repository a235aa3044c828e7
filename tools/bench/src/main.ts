// `pnpm bench` runs the benchmarks whose titles have every word that it is given. RESULTS.md describes its options.

import { fork } from 'node:child_process'
import { once } from 'node:events'
import { parseArgs } from 'node:util'
import { RECIPES, startServers } from '@keytree/test-servers'
import { GROUPS, type Group } from './groups.js'
import type { Result } from './measure.js'
import { record } from './record.js'
import { HEADER, hasTarget, isMissed, lineOf, type Row, rowOf } from './report.js'
import { hasWords } from './titles.js'

/** With fewer, some owner in the smaller store would have no second page. */
const LEAST_ENTITIES = 20_000

process.env.METADATA_SERVER_DETECTION = 'none'
const OPTIONS = {
  write: { type: 'boolean' },
  quick: { type: 'boolean' },
  entities: { type: 'string' },
  help: { type: 'boolean' },
} as const
const USAGE = `Usage: pnpm bench [--write | --quick | --entities N] [WORD…]
A word is a backend, such as postgres, a part of a benchmark's title, or one of these sections:
${[...new Set(GROUPS.map(({ section }) => section))].join(', ')}`

function parsed() {
  try {
    return parseArgs({ options: OPTIONS, allowPositionals: true })
  } catch (error) {
    return refuse(`${(error as Error).message.split('. ')[0]}.`)
  }
}

const { values, positionals } = parsed()
if (values.help) {
  console.log(USAGE)
  process.exit(0)
}
const entities = Number(values.entities ?? (values.quick ? LEAST_ENTITIES : 1_000_000))
const groups = GROUPS.filter(({ titles }) => titles.some((title) => hasWords(title, positionals)))

function refuse(reason: string): never {
  console.error(`${reason}\n\n${USAGE}`)
  process.exit(2)
}

if (values.write && (values.quick || values.entities !== undefined))
  refuse('--write records only runs of the full size, so it goes with neither --quick nor --entities.')
if (!Number.isInteger(entities) || entities < LEAST_ENTITIES) refuse(`--entities takes ${LEAST_ENTITIES} or more.`)
if (groups.length === 0) {
  const titles = GROUPS.flatMap(({ titles }) => titles)
  const stray = positionals.find((word) => !titles.some((title) => hasWords(title, [word])))
  refuse(`No title has ${stray === undefined ? 'all of those words' : `the word ${JSON.stringify(stray)}`}.`)
}

async function run(group: Group): Promise<Result[]> {
  const sizes = { KEYTREE_BENCH_QUICK: `${values.quick}`, KEYTREE_BENCH_ENTITIES: `${entities}` }
  const child = fork(new URL('group.js', import.meta.url), [`${GROUPS.indexOf(group)}`, ...positionals], {
    env: { ...process.env, ...sizes },
  })
  let results: Result[] | undefined
  child.once('message', (message) => {
    results = message as Result[]
  })
  await once(child, 'close')
  if (!results) throw new Error('A process ended without its results.')
  return results
}

const needed = new Set(groups.flatMap(({ server }) => (server && server !== 'sqlite' ? [server] : [])))
const { statuses, stop } = await startServers([...needed])
const aimed: Row[] = []
const failed: string[] = []
try {
  for (const { backend, url, problem } of statuses) {
    if (problem) throw new Error(`${RECIPES[backend].title} did not start: ${problem}`)
    process.env[RECIPES[backend].variable] = url
  }
  const servers = statuses.map(({ server }) => server!.split(',')[0]!)
  let section: string | undefined
  for (const group of groups) {
    if (section !== group.section) console.log(`\n## ${group.section}\n\n${HEADER}`)
    section = group.section
    // A group that fails has printed why, and the others are still worth their time.
    const rows = (await run(group).catch(() => void failed.push(group.titles[0]!)))?.map(rowOf)
    if (!rows) continue
    console.log(rows.map(lineOf).join('\n'))
    aimed.push(...rows.filter(hasTarget))
    if (values.write) record(section, rows, servers)
  }
} finally {
  await stop()
}
if (values.quick) console.log('\nA quick run shows that each benchmark works. Its figures mean nothing.')
else if (aimed.length > 0)
  console.log(`\n${aimed.filter((row) => !isMissed(row)).length} of ${aimed.length} targets are met.`)
for (const title of failed) console.error(`The group of "${title}" failed.`)
if (failed.length > 0) process.exitCode = 1
