// Which of the recorded rows docs/performance.md shows.

import { TITLES } from './places.js'
import { lineOf, type Row, ratioOf } from './report.js'

export type Recorded = (section: string) => readonly Row[]

/** A line of a summary has the ratio of one piece of work on each backend. */
type Line = readonly [label: string, section: string, work: string, against: string]

const BACKENDS = [TITLES.postgres, TITLES.mysql, TITLES.sqlite, TITLES.mongodb, TITLES.redis]
/** A ratio that is nearer to 1 is within the noise. */
const LOSS = 0.9
const SMALLER = '100,000 entities'

const APPLICATION: Readonly<Record<string, string>> = {
  '`putMany`': '`putMany` of new entities',
  '`put` of a new entity': 'One `put` of a new entity at a time',
  '`put` that overwrites': 'One `put` that changes an indexed property',
  'page by `find`': 'A page of 20, by `find`',
  'page by `where`': 'A page of 20, by `where`',
  transfer: '16 concurrent transfers between random accounts',
  'hot key': '64 concurrent `update`s of one key',
}

const LINES: Readonly<Record<string, readonly Line[]>> = {
  application: Object.entries(APPLICATION).map(([work, label]) => [label, 'application', work, 'native']),
  keys: [
    ['`hasMany`, against Keyv', 'speed', '`hasMany`', 'Keyv'],
    ['`getMany`, against Keyv', 'speed', '`getMany`', 'Keyv'],
    ['256 concurrent `get`s, against Keyv', 'speed', '`get`, 256 in flight', 'Keyv'],
    ['One `get` at a time, against Keyv', 'speed', 'one `get` at a time', 'Keyv'],
    ['`hasMany`, against the driver', 'speed', '`hasMany`', 'driver'],
    ['One `get` at a time, against the driver', 'speed', 'one `get` at a time', 'driver'],
    ['One `put` at a time, against the driver', 'speed', 'one `put` at a time', 'driver'],
    ['`putMany`, against the driver', 'speed', '`putMany`', 'driver'],
    ['A scan of keys, against the driver', 'speed', 'keys-only scan', 'driver'],
  ],
  growth: [
    ['`hasMany`', 'scale', '`hasMany`', SMALLER],
    ['`getMany`', 'scale', '`getMany`', SMALLER],
    ['`putMany`', 'scale', '`putMany`', SMALLER],
    ['A scan', 'scale', 'a scan', SMALLER],
    ["A query's first page", 'queries', 'the first page', SMALLER],
    ["A query's last page", 'queries', 'the last page', SMALLER],
  ],
}

function cellOf(row: Row | undefined): string {
  if (!row) return ''
  const ratio = Number(ratioOf(row).toPrecision(2))
  return ratio < LOSS ? `**${ratio}**` : `${ratio}`
}

function table(columns: readonly string[], lines: readonly (readonly string[])[]): string {
  return [lineOf(['Work', ...columns]), `|---|${'--:|'.repeat(columns.length)}`, ...lines.map(lineOf)].join('\n')
}

/** The page's tables, by name. */
export function summaries(recorded: Recorded): Map<string, string> {
  const find = (backend: string, section: string, work: string, against: string) =>
    recorded(section).find((row) => row[0] === `${backend}: ${work}` && row[1] === against)
  const byBackend = ([label, ...rest]: Line) => [label, ...BACKENDS.map((backend) => cellOf(find(backend, ...rest)))]
  const tables = new Map(Object.entries(LINES).map(([name, lines]) => [name, table(BACKENDS, lines.map(byBackend))]))
  const settings = Object.entries(APPLICATION).map(([work, label]) => [
    label,
    find(TITLES.postgres, 'application', work, 'native')?.[2] ?? '',
    ...['latency', 'processes'].map((section) => cellOf(find(TITLES.postgres, section, work, 'native'))),
    cellOf(find(TITLES.sqlite, 'application', work, 'Deno KV')),
  ])
  return tables.set(
    'settings',
    table(['Rate', 'With 2 ms of latency', 'In four processes', 'Against Deno KV'], settings),
  )
}

/** An application's work against the native rivals, and reads of keys against Keyv. */
export function charted(recorded: Recorded): Row[] {
  return [
    ...recorded('application').filter(([work, against]) => against === 'native' && !/find/.test(work)),
    ...recorded('speed').filter(([work, against]) => against === 'Keyv' && /hasMany|getMany/.test(work)),
  ]
}
