// Which of the recorded rows docs/performance.md shows.

import { TITLES } from './places.js'
import { lineOf, type Row, ratioOf } from './report.js'
import { SPACE } from './titles.js'

export type Recorded = (section: string) => readonly Row[]

/** A line of a summary has the ratio of one piece of work on each backend. */
type Line = readonly [label: string, section: string, work: string, against: string]

/** A column has one backend. It may have a rival of its own, in place of each line's. */
interface Column {
  readonly backend: string
  readonly rival?: string
}

const BACKENDS: readonly Column[] = [TITLES.postgres, TITLES.mysql, TITLES.sqlite, TITLES.mongodb, TITLES.redis].map(
  (backend) => ({ backend }),
)
const MORE_COLUMNS: Readonly<Record<string, readonly Column[]>> = {
  application: [{ backend: TITLES.sqlite, rival: 'Deno KV' }],
}
/** A ratio that is nearer to 1 is within the noise. */
const LOSS = 0.9
const SMALLER = '100,000 entities'

const APPLICATION: Readonly<Record<string, string>> = {
  '`putMany`': '`putMany` of new entities',
  '`put` of a new entity': 'One `put` of a new entity at a time',
  '`put` that overwrites': 'One `put` that overwrites an indexed property',
  'page by `where`': 'A query with `where`, for a page of 20',
  transfer: '16 concurrent transfers',
  'hot key': '64 concurrent `update`s of a hot key',
  [SPACE]: 'Entities that fit in the same space',
}

const LINES: Readonly<Record<string, readonly Line[]>> = {
  application: Object.entries(APPLICATION).map(([work, label]) => [label, 'application', work, 'native']),
  keys: [
    ['`hasMany`, against Keyv', 'speed', '`hasMany`', 'Keyv'],
    ['`getMany`, against Keyv', 'speed', '`getMany`', 'Keyv'],
    ['One `get` at a time, against Keyv', 'speed', 'one `get` at a time', 'Keyv'],
    ['`hasMany`, against the driver', 'speed', '`hasMany`', 'driver'],
    ['One `get` at a time, against the driver', 'speed', 'one `get` at a time', 'driver'],
    ['One `put` at a time, against the driver', 'speed', 'one `put` at a time', 'driver'],
    ['`putMany` over stored keys, against the driver', 'speed', '`putMany`', 'driver'],
    ['Listing keys, against the driver', 'speed', 'keys-only scan', 'driver'],
  ],
  growth: [
    ['`hasMany`', 'scale', '`hasMany`', SMALLER],
    ['`getMany`', 'scale', '`getMany`', SMALLER],
    ['`putMany`', 'scale', '`putMany`', SMALLER],
    ['The last page of a query with an index', 'queries', 'the last page', SMALLER],
  ],
}

function cellOf(row: Row | undefined): string {
  if (!row) return ''
  const ratio = Number(ratioOf(row).toPrecision(2))
  return ratio < LOSS ? `**${ratio}**` : `${ratio}`
}

function table(recorded: Recorded, lines: readonly Line[], columns: readonly Column[]): string {
  const headings = columns.map(({ backend, rival }) => (rival ? `${backend}, against ${rival}` : backend))
  const cellsOf = ([label, section, work, against]: Line) => [
    label,
    ...columns.map(({ backend, rival = against }) =>
      cellOf(recorded(section).find((row) => row[0] === `${backend}: ${work}` && row[1] === rival)),
    ),
  ]
  const rule = `|---|${'--:|'.repeat(columns.length)}`
  return [lineOf(['Work', ...headings]), rule, ...lines.map(cellsOf).map(lineOf)].join('\n')
}

/** The page's tables, by name. */
export function summaries(recorded: Recorded): Map<string, string> {
  return new Map(
    Object.entries(LINES).map(([name, lines]) => [
      name,
      table(recorded, lines, [...BACKENDS, ...(MORE_COLUMNS[name] ?? [])]),
    ]),
  )
}

/** An application's work against the native rivals, and reads of keys against Keyv. */
export function charted(recorded: Recorded): Row[] {
  return [
    ...recorded('application').filter(([work, against]) => against === 'native' && !/find|, with |space/.test(work)),
    ...recorded('speed').filter(([work, against]) => against === 'Keyv' && /hasMany|getMany/.test(work)),
  ]
}
