import { type EntryRange, RulesChanged } from '../io/reader.js'
import { answerTo, inAnyOrder } from './answers.js'
import { prefixesOf } from './candidates.js'
import { isExact, rangeOf, type Slice } from './entries.js'
import { plansOf } from './plans.js'
import type { Query } from './query.js'
import { isPlain, plainRanges } from './query.js'
import type { Runner } from './runner.js'
import { searchedSlice, slicesOf } from './slices.js'

export async function countOf(runner: Runner, query: Query): Promise<number> {
  const { reader, call } = runner
  const ranges = isPlain(query) ? plainRanges(query) : await entriesFor(runner, query)
  if (!ranges) return inAnyOrder(runner, query, (needsOrder) => sizeOf(answerTo(runner, query, false, needsOrder)))
  if (!isPlain(query)) call.trace?.('plan', 'index')
  let count = 0
  try {
    for (const part of ranges) count += count < query.limit ? await reader.count(part, query.limit - count, call) : 0
  } catch (error) {
    if (error instanceof RulesChanged) return countOf(runner, query)
    throw error
  }
  return count
}

async function sizeOf(batches: AsyncIterable<readonly unknown[]>): Promise<number> {
  let size = 0
  for await (const batch of batches) size += batch.length
  return size
}

/** Where an index has exactly one entry for each item of the answer, the backend can count those. */
async function entriesFor(runner: Runner, query: Query): Promise<EntryRange[] | undefined> {
  const { range, unbounded, distinct, cursor, offset, maxDepth, window } = query
  if (distinct || cursor || window || offset > 0 || maxDepth < Infinity || runner.backend.manifest.hasOtherWriters)
    return undefined
  if (!range || range.startExclusive || range.end || range.start !== unbounded?.start) return undefined
  const slice = await onlySlice(runner, query)
  const entries = slice && isExact(slice) ? rangeOf(slice) : undefined
  return entries && [entries]
}

async function onlySlice(runner: Runner, query: Query): Promise<Slice | undefined> {
  const { fits: [fit, ...others] = [], searched } = (await plansOf(runner, query)).plans[0]!
  if (searched) return searchedSlice({ query, seek: undefined, direction: 1 }, searched)
  if (!fit?.isCovering || others.length > 0) return undefined
  const [prefix, ...more] = prefixesOf(fit)
  return prefix?.length === fit.columns.length && more.length === 0 ? slicesOf(query, fit, prefix)[0] : undefined
}
