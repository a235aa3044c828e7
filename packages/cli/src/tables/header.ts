import { badInput } from '../exit.js'
import { type Cells, isFilled, type Layout } from './delimited.js'
import { lookOf } from './inference.js'

// A title above a header has the same shape as a header that names too few columns, above a row of data. To take the
// second for the first would lose that row, so the shape alone never decides.

/** What columns are often called, and cells of data hardly ever hold. */
const HEADING =
  /^(?:(?:first|last|full|user|sur)[ _]?name|(?:\w+_)?(?:id|key|name|date)|e-?mail|title|description|city|country|address|phone|price|amount|status)$/i

/** Throws unless the first row of the table is sure enough to be its header. `named` are the columns that the options name. */
export function checkHeader(layout: Layout, named: readonly string[]): void {
  const { first, titles, separator } = layout
  const title = titles.at(-1)
  if (title && !isBelowTitle(layout, title, named)) {
    const doubt = `Line ${title.line} may be a title, or a header that names only ${filledIn(title).length} of the ${first.cells.length} columns`
    const quoting = `put quotes around each cell that has ${JSON.stringify(separator)} in it`
    throw badInput(
      `${doubt}. If the header is line ${first.line}, pass --header ${first.line}. If it is line ${title.line}, name every column there, or ${quoting}.`,
    )
  }
  const value = first.cells.find(isValue)
  if (value === undefined) return
  const fix = `Add a line with the names of the columns, or pass --header ${first.line} if it is that line`
  throw badInput(`Line ${first.line} does not look like a header, as it has ${JSON.stringify(value)}. ${fix}.`)
}

function isBelowTitle({ first, titles, sample }: Layout, title: Cells, named: readonly string[]): boolean {
  const hasHeading = (row: Cells) =>
    filledIn(row).some((cell) => HEADING.test(cell) || named.some((name) => name.toLowerCase() === cell.toLowerCase()))
  if (hasHeading(first)) return true
  if (titles.some(hasHeading) || first.cells.some(isValue)) return false
  const isSetApart = (above: Cells, below: Cells | undefined) => below !== undefined && below.line > above.lastLine + 1
  if (title.cells[0]!.startsWith('#') || (isSetApart(title, first) && !isSetApart(first, sample[0]))) return true
  // A spreadsheet pads a title to the width of the table.
  const [words, ...others] = filledIn(title)
  if (others.length === 0 && /\s/.test(words!) && title.cells.length > 2) return true
  // Text at the top of a column of numbers or dates is its name.
  return first.cells.some((name, i) => {
    const below = sample.map(({ cells }) => cells[i] ?? '').filter(isFilled)
    return isFilled(name) && below.length > 0 && below.every(isValue)
  })
}

function filledIn({ cells }: Cells): string[] {
  return cells.filter(isFilled).map((cell) => cell.trim())
}

function isValue(cell: string): boolean {
  return lookOf(cell.trim()) !== 'text'
}
