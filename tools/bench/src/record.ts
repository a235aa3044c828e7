// RESULTS.md is the record. Its tables, and those of docs/performance.md, stand between `<!-- NAME -->` and `<!-- end -->`.

import { readFileSync, writeFileSync } from 'node:fs'
import { cpus } from 'node:os'
import { chart } from './chart.js'
import { TITLES } from './places.js'
import { HEADER, lineOf, type Row, rowsIn } from './report.js'
import { charted, summaries } from './summary.js'

const RESULTS = new URL('../RESULTS.md', import.meta.url)
const PAGE = new URL('../../../docs/performance.md', import.meta.url)
const BLOCK = /<!-- (\w+) -->\n(.*?)\n?<!-- end -->/gs
const PACKAGES =
  'keyv @keyv/redis @keyv/postgres @keyv/sqlite @keyv/mongo unstorage @deno/kv @google-cloud/datastore fdb-tuple ordered-binary ioredis pg mysql2 mongodb better-sqlite3'

function blocksOf(file: URL): Map<string, string> {
  return new Map(Array.from(readFileSync(file, 'utf8').matchAll(BLOCK), ([, name, text]) => [name!, text!]))
}

function fill(file: URL, blocks: ReadonlyMap<string, string>): void {
  const filled = (old: string, name: string) =>
    blocks.has(name) ? `<!-- ${name} -->\n${blocks.get(name)}\n<!-- end -->` : old
  writeFileSync(file, readFileSync(file, 'utf8').replace(BLOCK, filled))
}

/** New rows take the place of the old ones of the same work. A backend's rows stay together. */
function merged(old: readonly Row[], rows: readonly Row[]): Row[] {
  const works = new Set([...old, ...rows].map(([work]) => work))
  const all = [...works].flatMap((work) => {
    const isOfWork = (row: Row) => row[0] === work
    return (rows.some(isOfWork) ? rows : old).filter(isOfWork)
  })
  const backends = [...Object.values(TITLES), 'Datastore']
  const rank = ([work]: Row) => backends.findIndex((title) => work.startsWith(`${title}: `))
  return all.sort((a, b) => rank(a) - rank(b))
}

/** A server that did not run keeps the version that is recorded. */
function setting(old: string, servers: readonly string[]): string {
  const known = [.../^- Servers: (.+)/m.exec(old)![1]!.split(', '), ...servers]
  // Datastore's servers go by many names.
  const backendOf = (server: string) => [...Object.values(TITLES), 'MySQL'].find((title) => server.startsWith(title))
  const latest = new Map(known.map((server) => [backendOf(server), server]))
  const versionOf = (name: string) =>
    `${name} ${JSON.parse(readFileSync(new URL(`../node_modules/${name}/package.json`, import.meta.url), 'utf8')).version}`
  return [
    `- Machine: ${cpus().length} cores of ${cpus()[0]!.model.trim()}, shared by the client and the server; Node ${process.versions.node}`,
    `- Servers: ${[...latest.values()].join(', ')}`,
    `- Packages: ${PACKAGES.split(' ').map(versionOf).join(', ')}`,
  ].join('\n')
}

/** Merges rows into a section of the record, and makes the summary and the chart anew. */
export function record(section: string, rows: readonly Row[], servers: readonly string[]): void {
  const blocks = blocksOf(RESULTS)
  const recorded = (name: string) => rowsIn(blocks.get(name)!)
  blocks.set(section, [HEADER, ...merged(recorded(section), rows).map(lineOf)].join('\n'))
  blocks.set('setting', setting(blocks.get('setting')!, servers))
  fill(RESULTS, new Map([section, 'setting'].map((name) => [name, blocks.get(name)!])))
  fill(PAGE, summaries(recorded))
  writeFileSync(new URL('performance.svg', PAGE), chart(charted(recorded)))
}
