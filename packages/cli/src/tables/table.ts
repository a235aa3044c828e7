import type { Value } from '@keytree/key-core'
import { badInput } from '../exit.js'
import { explain, parseValue } from '../input.js'
import { warn } from '../output.js'
import { type Cells, isFilled, type Layout, type LayoutFlags, layoutOf, mayHoldRows, rowsOf } from './delimited.js'
import { checkHeader } from './header.js'
import { itemsOf } from './json-items.js'
import { startOf, type Text } from './text.js'

export interface Row {
  readonly line: number
  readonly names: readonly string[]
  readonly cells: readonly Value[]
  /** Why the row cannot be read. It then has no cells. */
  readonly fault?: string
  /** Why the row may not be what was meant. */
  readonly doubt?: string
}

export interface Table {
  /** `undefined` for JSON, whose cells have types of their own. */
  readonly separator: string | undefined
  /** Some at a time. Each call starts again. */
  rows(): AsyncIterable<Row[]>
}

const MAX_NAME_BYTES = 1500
/** A comment or a code fence above JSON is then refused for what it is, and not as bad CSV. */
const JSON_START = /^\s*(?:(?:\/[/*]|#|```).*[\r\n]\s*)?(?:\{|\[\s*(?:[{["\]]|$))/

/** `named` are the columns that it is expected to have. */
export async function openTable(text: Text, flags: LayoutFlags, named: readonly string[]): Promise<Table> {
  const { start } = await startOf(text, 1000)
  if (JSON_START.test(start)) return { separator: undefined, rows: () => jsonRows(text) }
  const layout = await layoutOf(text, flags)
  if (!layout) throw badInput('The file is empty, or truncated before its first row.')
  const { first, titles, separator } = layout
  if (!flags.header) checkHeader(layout, named)
  if (titles.length > 0)
    warn(`The header is line ${first.line}, and what is above it is left out. --header names another.`)
  return { separator, rows: () => delimitedRows(text, layout) }
}

export function cellOf({ names, cells }: Row, name: string | undefined): Value | undefined {
  return cells[names.indexOf(name!)]
}

async function* jsonRows(text: Text): AsyncIterable<Row[]> {
  for await (const items of itemsOf(text)) {
    yield items.map(({ line, json }) => {
      try {
        const row = parseValue(json) as object
        if (Object.getPrototypeOf(row) !== Object.prototype) throw badInput('Each row must be an object.')
        return { line, names: Object.keys(row), cells: Object.values(row) }
      } catch (error) {
        return faulty(line, explain(error))
      }
    })
  }
}

async function* delimitedRows(text: Text, layout: Layout): AsyncIterable<Row[]> {
  let toRow: ((cells: Cells) => Row) | undefined
  for await (const rows of rowsOf(text, layout)) {
    if (!toRow && rows.length > 0) toRow = rowReader(rows.shift()!, layout.separator)
    yield rows.map((row) => toRow!(row))
  }
}

/** A spreadsheet may save empty columns around a table, so those that have no name are passed over while empty. */
function rowReader(header: Cells, separator: string): (row: Cells) => Row {
  const all = header.cells.map((cell) => cell.trim())
  const positions = [...all.keys()].filter((i) => all[i] !== '')
  const names = positions.map((i) => all[i]!)
  const seen = new Set<string>()
  for (const name of names) {
    const fault = seen.has(name) ? 'is there twice' : Buffer.byteLength(name) > MAX_NAME_BYTES && 'has too long a name'
    if (fault) throw badInput(`Line ${header.line}: The column ${JSON.stringify(name.slice(0, 80))} ${fault}.`)
    seen.add(name)
  }
  return (row) => {
    const { line, cells } = row
    const hint = line === header.line + 1 ? ` If this line is the header, pass --header ${line}.` : ''
    const stray = cells.findIndex((cell, i) => !all[i] && isFilled(cell))
    if (stray >= all.length || cells.length <= positions.at(-1)!) {
      return faulty(
        line,
        `It has ${cells.length} cells, and the header has ${all.length}.${cells.length > all.length ? hint : ''}`,
      )
    }
    if (stray >= 0) return faulty(line, `Its cell ${stray + 1} has a value, and no name in the header.${hint}`)
    const named = positions.map((i) => cells[i]!)
    const repeated = names.length > 1 && named.every((cell, i) => cell.trim() === names[i])
    if (repeated) return faulty(line, 'It repeats the header.')
    if (!mayHoldRows(row, separator, all.length)) return { line, names, cells: named }
    const doubt = `A quoted cell runs on to line ${row.lastLine}, and its lines are as wide as the header. They are taken for one row. If they are several, put each cell that has a quote in quotes, and double the quotes inside it.`
    return { line, names, cells: named, doubt }
  }
}

function faulty(line: number, fault: string): Row {
  return { line, names: [], cells: [], fault }
}
