import type { Result } from './measure.js'

/** A result as a table shows it. */
export type Row = readonly [work: string, against: string, ours: string, theirs: string, ratio: string, target: string]

export const HEADER = '| Work | Against | Keytree | They | Ratio | Target |\n|---|---|--:|--:|--:|--:|'
const MISSED = ', **missed**'

const rounded = (value: number) => Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 5 })

export function rowOf({ work, against, ours, theirs, unit, ratio, target }: Result): Row {
  const aim = target === undefined ? '' : `${Number(target.toPrecision(2))}${ratio < target ? MISSED : ''}`
  return [work, against, rounded(ours) + unit, rounded(theirs) + unit, rounded(ratio), aim]
}

export const ratioOf = (row: Row): number => Number(row[4].replaceAll(',', ''))
export const hasTarget = (row: Row): boolean => row[5] !== ''
export const isMissed = (row: Row): boolean => row[5].endsWith(MISSED)

export function lineOf(cells: readonly string[]): string {
  return `| ${cells.join(' | ')} |`
}

/** The rows of a table that starts with `HEADER`. */
export function rowsIn(table: string): Row[] {
  const lines = table.split('\n').slice(2)
  return lines.map((line) => line.slice(2, -2).split(' | ') as unknown as Row)
}
