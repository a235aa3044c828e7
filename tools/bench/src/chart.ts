import { type Row, ratioOf } from './report.js'

/** A bar for each ratio, on a logarithmic scale: to the right of the line where Keytree is ahead. */
export function chart(rows: readonly Row[]): string {
  const [step, top, width] = [15, 34, 900]
  const x = (ratio: number) => Math.round(580 + 100 * Math.log10(ratio))
  const height = top + step * rows.length + 8
  const grid = [0.01, 0.1, 1, 10, 100].flatMap((ratio) => [
    `<path d="M${x(ratio)} 22V${height}" stroke="${ratio === 1 ? '#333' : '#ddd'}"/>`,
    `<text x="${x(ratio)}" y="16" text-anchor="middle">${ratio}×</text>`,
  ])
  const bars = rows.map((row, i) => {
    const [[work, against, , , label], ratio, y] = [row, ratioOf(row), top + step * i]
    const [left, right] = [Math.min(x(1), x(ratio)), Math.max(x(1), x(ratio))]
    return [
      `<text x="360" y="${y + 4}" text-anchor="end">${work.replaceAll('`', '')}, against ${against}</text>`,
      `<rect x="${left}" y="${y - 5}" width="${right - left}" height="11" fill="${ratio < 1 ? '#c8553d' : '#2a7f8e'}"/>`,
      `<text x="${right + 5}" y="${y + 4}">${label}</text>`,
    ].join('')
  })
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="11.5">`,
    '<title>The speed of Keytree, as a ratio to each rival</title>',
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...grid,
    ...bars,
    '</svg>\n',
  ].join('\n')
}
