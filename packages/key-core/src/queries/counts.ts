import { isExact, rangeOf } from '../indexes/slices.js'
import { aroundBookkeeping } from '../io/ranges.js'
import type { ScanRange } from '../io/ranges.js'
import { after } from '../io/ranges.js'
import { answerTo, inAnyOrder } from './answers.js'
import { prefixesOf } from './candidates.js'
import type { Runner } from './plans.js'
import { plansOf } from './plans.js'
import type { Query } from './query.js'
import { isPlain } from './query.js'
import { slicesOf } from './slices.js'

export async function countOf(runner: Runner, query: Query): Promise<number> {
  const { reader, call } = runner
  const ranges = isPlain(query) ? plainRanges(query) : await entriesFor(runner, query)
  if (!ranges) return inAnyOrder(runner, query, (needsOrder) => sizeOf(answerTo(runner, query, false, needsOrder)))
  if (!isPlain(query)) call.trace?.('plan', 'index')
  let count = 0
  for (const part of ranges) count += count < query.limit ? await reader.count(part, query.limit - count, call) : 0
  return count
}

async function sizeOf(batches: AsyncIterable<readonly unknown[]>): Promise<number> {
  let size = 0
  for await (const batch of batches) size += batch.length
  return size
}

/** The adapter's ranges that answer a plain query, to be scanned one after the other. */
export function plainRanges({ range, cursor }: Query): ScanRange[] {
  const rest = cursor ? after(range, cursor.key) : range
  return rest ? aroundBookkeeping(rest) : []
}

/** Where an index has exactly one entry for each entity of the answer, the backend can count those. */
async function entriesFor(runner: Runner, query: Query): Promise<ScanRange[] | undefined> {
  const { range, unbounded, distinct, cursor, offset, maxDepth, window } = query
  const [fit, ...others] = (await plansOf(runner, query)).plans[0]!.fits ?? []
  if (!fit?.isCovering || others.length > 0 || distinct || cursor || window || offset > 0 || maxDepth < Infinity)
    return undefined
  if (!range || range.startExclusive || range.end || range.start !== unbounded?.start) return undefined
  const [prefix, ...more] = prefixesOf(fit)
  if (prefix?.length !== fit.columns.length || more.length > 0) return undefined
  const [slice] = slicesOf(query, fit, prefix)
  const entries = rangeOf(slice!)
  return isExact(slice!) && entries ? [entries] : undefined
}
