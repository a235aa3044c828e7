import { CsvError, type Options, Parser } from 'csv-parse'
import { parse } from 'csv-parse/sync'
import { badInput } from '../exit.js'
import { startOf, type Text } from './text.js'

// CSV, TSV and their like, as lines of cells.

export interface Cells {
  /** Where the row starts. */
  readonly line: number
  readonly cells: string[]
  /** The line on which it ends. */
  readonly lastLine: number
}

export interface Layout {
  readonly separator: string
  /** The first row of the table itself, below any title. */
  readonly first: Cells
  /** The rows above it that have text. */
  readonly titles: readonly Cells[]
  /** Some of the rows below it. */
  readonly sample: readonly Cells[]
  /** Whether a space follows each separator, as people type it. */
  readonly padded: boolean
}

export interface LayoutFlags {
  readonly separator?: string | undefined
  readonly header?: number | undefined
}

/** Where two fit a file equally well, the first is the less likely to be a part of its text. */
const SEPARATORS = ['\t', ';', ',', '|']
const LINE_ENDS = ['\r\r\n', '\r\n', '\n', '\r']
const LINE_END = /\r{0,2}\n|\r/g
const SAMPLE_LENGTH = 65_536
const MAX_ROW_LENGTH = 2 ** 26

/** `undefined` for a file with no text. */
export async function layoutOf(text: Text, flags: LayoutFlags): Promise<Layout | undefined> {
  const { start, whole } = await startOf(text, SAMPLE_LENGTH)
  // Excel lets the first line name the separator.
  const named = /^"?sep=(.)"?[,;\t]*[\r\n]/i.exec(start)?.[1]
  const given = flags.separator?.replace(/^(?:tab|\\t)$/, '\t') ?? named
  if (given !== undefined && !/^[^"\r\n]$/.test(given)) throw badInput('--separator takes one character, or tab.')
  const from = flags.header ?? (named ? 2 : 1)
  const samples = (given ? [given] : SEPARATORS).map((separator) => {
    const rows = sampleOf(start, whole, separator).filter(({ line }) => line >= from)
    return { separator, rows, ...usualWidth(rows) }
  })
  const fitting = samples.filter(({ width }) => width > 1).sort((a, b) => b.count - a.count)
  const { separator, rows, width } = fitting[0] ?? samples.find((each) => each.separator === ',') ?? samples[0]!
  const first = flags.header === undefined ? belowTitles(rows, width) : rows[0]
  if (!first) return undefined
  return {
    separator,
    first,
    titles: rows.filter(({ line }) => line < first.line),
    sample: rows.filter(({ line }) => line > first.line),
    padded: separator !== '\t' && width > 1 && first.cells.slice(1).every((cell) => cell.startsWith(' ')),
  }
}

/** The rows that are not empty, from the first of the table, some at a time. */
export async function* rowsOf(text: Text, { separator, first, padded }: Layout): AsyncIterable<Cells[]> {
  const reader = new RowReader(first.line)
  // Tools that write TSV often quote nothing. In CSV, a stray quote could swallow the rows after it.
  const parser = new Parser({ ...reader.options(separator), relax_quotes: separator === '\t', trim: padded })
  parser.on('error', () => {}).resume()
  let above = first.line - 1
  try {
    for await (const piece of text()) {
      let at = 0
      for (const end of above > 0 ? piece.matchAll(LINE_END) : []) {
        at = end.index + end[0].length
        if (--above === 0) break
      }
      if (above === 0) await settled((done) => parser.write(piece.slice(at), done))
      yield reader.rows.splice(0)
    }
    await settled((done) => parser.end(done))
    yield reader.rows
  } catch (error) {
    if (!(error instanceof CsvError)) throw error
    const reason = /NOT_CLOSED|MAX_RECORD/.test(error.code)
      ? 'A quote is never closed, or the file is truncated.'
      : 'A quote is out of place. Put the whole cell in quotes, and double each quote inside it.'
    throw badInput(`Line ${reader.line}: ${reason}`)
  }
}

/** Whether its lines would be rows of this width, but for a stray quote in one of them and another further down. */
export function mayHoldRows({ line, lastLine, cells }: Cells, separator: string, width: number): boolean {
  if (lastLine === line) return false
  const unquoted = cells.map((cell) => (/[\r\n]/.test(cell) ? cell : '')).join(separator)
  return unquoted.split(LINE_END).filter((text) => text.split(separator).length === width).length > 1
}

class RowReader {
  readonly rows: Cells[] = []
  /** Where the next row starts. */
  line: number

  constructor(line: number) {
    this.line = line
  }

  options(delimiter: string): Options {
    return {
      delimiter,
      record_delimiter: LINE_ENDS,
      relax_column_count: true,
      max_record_size: MAX_ROW_LENGTH,
      on_record: (cells) => this.#take(cells),
    }
  }

  #take(cells: string[]): null {
    const { line } = this
    for (const cell of cells) this.line += cell.match(LINE_END)?.length ?? 0
    if (cells.some(isFilled)) this.rows.push({ line, lastLine: this.line, cells })
    this.line++
    return null
  }
}

export function isFilled(cell: string): boolean {
  return cell.trim() !== ''
}

function sampleOf(start: string, whole: boolean, separator: string): Cells[] {
  const reader = new RowReader(1)
  try {
    parse(start, { ...reader.options(separator), relax_quotes: true })
  } catch {
    // The sample may end inside quotes. If the file does, that is reported when it is read.
    return reader.rows
  }
  return whole || reader.rows.length < 2 ? reader.rows : reader.rows.slice(0, -1)
}

/** The number of cells that most rows have, and how many have it. */
function usualWidth(rows: readonly Cells[]): { width: number; count: number } {
  const counts = new Map<number, number>()
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1)
  const [width = 0, count = 0] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? []
  return { width, count }
}

/** A title fills no more than half of the columns that are in use. A spreadsheet pads it with separators. */
function belowTitles(rows: readonly Cells[], width: number): Cells | undefined {
  const used = new Set(rows.flatMap(({ cells }) => [...cells.keys()].filter((i) => i < width && isFilled(cells[i]!))))
  const isTitle = ({ cells }: Cells) =>
    2 * cells.filter(isFilled).length <= used.size || (cells.length !== width && cells[0]!.startsWith('#'))
  return rows.find((row) => !isTitle(row)) ?? rows[0]
}

function settled(start: (done: (error?: Error | null) => void) => void): Promise<void> {
  return new Promise((resolve, reject) => start((error) => (error ? reject(error) : resolve())))
}
