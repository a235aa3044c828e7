/** The numbers from the first to the last, both included. */
export type Span = readonly [first: number, last: number]

const MAX_SPANS = 1000

/**
 * Sorted, disjoint spans that cover the given ones. Past a thousand, the narrowest gaps are covered too. Reserving
 * more than was asked is always safe, and keeps a pool one small entity however many ids are reserved.
 */
export function covering(spans: readonly Span[]): Span[] {
  const merged = mergedAcross(
    [...spans].sort((a, b) => a[0] - b[0]),
    () => false,
  )
  const excess = merged.length - MAX_SPANS
  if (excess <= 0) return merged
  const gaps = Float64Array.from(merged.slice(1), ([first], i) => first - merged[i]![1]).sort()
  const widest = gaps[excess - 1]!
  let ties = excess - gaps.indexOf(widest)
  return mergedAcross(merged, (gap) => gap < widest || (gap === widest && ties-- > 0))
}

function mergedAcross(sorted: readonly Span[], bridges: (gap: number) => boolean): Span[] {
  const merged: [number, number][] = []
  for (const [first, last] of sorted) {
    const previous = merged.at(-1)
    if (previous && (first <= previous[1] + 1 || bridges(first - previous[1])))
      previous[1] = Math.max(previous[1], last)
    else merged.push([first, last])
  }
  return merged
}

/** The span that holds `value`, among sorted, disjoint ones. */
export function spanAt(spans: readonly Span[], value: number): Span | undefined {
  for (let low = 0, high = spans.length; low < high; ) {
    const middle = (low + high) >>> 1
    const span = spans[middle]!
    if (value < span[0]) high = middle
    else if (value > span[1]) low = middle + 1
    else return span
  }
  return undefined
}

/** Such as `3-5 9-9`. */
export function spansToText(spans: readonly Span[]): string {
  return spans.map((span) => span.join('-')).join(' ')
}

export function spansFromText(text: unknown): Span[] {
  if (typeof text !== 'string' || !/^(?:\d+-\d+(?: |$))*$/.test(text)) throw new Error('its spans are malformed')
  return Array.from(text.matchAll(/(\d+)-(\d+)/g), ([, first, last]) => [Number(first), Number(last)])
}
