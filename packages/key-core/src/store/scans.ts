import type { Call } from '../io/call.js'
import { flatten } from '../io/flatten.js'
import type { Reader } from '../io/reader.js'
import type { Entry } from '../io/serializer.js'
import { checkedCount } from '../options.js'
import { checkedAggregates } from '../queries/aggregates.js'
import { answerTo, inAnyOrder, pageOf } from '../queries/answers.js'
import { countOf } from '../queries/counts.js'
import { explanationOf } from '../queries/explain.js'
import type { Match } from '../queries/matches.js'
import type { Query } from '../queries/query.js'
import { checkedQuery } from '../queries/query.js'
import type { AnyRange } from '../queries/range.js'
import type { Runner } from '../queries/runner.js'
import { setProperty } from '../values/value.js'
import type { CallOptions, Operations, Page } from './api.js'
import type { Context } from './context.js'
import { begin, living } from './context.js'

type Scans = Pick<Operations, 'scan' | 'keys' | 'page' | 'count' | 'aggregate' | 'explain'>

const DEFAULT_PAGE_SIZE = 100

export function pageSize(limit: unknown): number {
  return checkedCount(limit ?? DEFAULT_PAGE_SIZE, "A page's limit", 1)
}

/** The batches of a stream, each of which takes its own place in the order of a transaction's calls. */
export async function* streamed<T>(
  { engine }: Context,
  start: (reader: Reader) => AsyncIterable<T>,
): AsyncGenerator<T> {
  let batches: AsyncIterator<T> | undefined
  for (;;) {
    const next = await engine.scanning((reader) => {
      batches ??= start(reader)[Symbol.asyncIterator]()
      return batches.next()
    })
    if (next.done) return
    yield next.value
  }
}

export function runnerOf(context: Context, reader: Reader, call: Call): Runner {
  const { backend, registrar } = context.services
  return { reader: living(context, reader), backend, registrar, serializer: context.serializer, call }
}

/** A match may have been decoded already, but a session hands out its own object. */
export function entryAt(context: Context, found: Pick<Match, 'key' | 'row' | 'value'>): Entry {
  const { key, row, value } = found
  return 'value' in found && !context.observer
    ? { key: context.scope.outward(key), value, version: row!.version }
    : context.entryOf(key, row!)
}

export function scans(context: Context): Scans {
  const { scope, engine } = context
  const entryOf = (entry: Entry, { select }: Query) =>
    select ? { ...entry, value: picked(entry.value, select) } : entry

  async function run<T>(
    range: AnyRange | undefined,
    options: CallOptions | undefined,
    work: (runner: Runner, query: Query) => Promise<T>,
  ): Promise<T> {
    const call = begin(context, options)
    const query = checkedQuery(context, range)
    return engine.scanning((reader) => work(runnerOf(context, reader, call), query))
  }

  function stream<T>(
    range: AnyRange | undefined,
    options: CallOptions | undefined,
    needsRows: boolean,
    give: (match: Match, query: Query) => T,
  ): AsyncIterableIterator<T> {
    let query: Query
    async function* batches(): AsyncGenerator<Match[]> {
      const call = begin(context, options)
      query = checkedQuery(context, range)
      yield* streamed(context, (reader) => answerTo(runnerOf(context, reader, call), query, needsRows))
    }
    return flatten(batches(), (match) => give(match, query), options)
  }

  return {
    scan: (range?: AnyRange, options?: CallOptions) =>
      stream(range, options, true, (match, query) => entryOf(entryAt(context, match), query)),

    keys: (range?: AnyRange, options?: CallOptions) => stream(range, options, false, ({ key }) => scope.outward(key)),

    page: (range?: AnyRange, options?: CallOptions): Promise<Page> =>
      run(range, options, async (runner, query) => {
        const { matches, cursor, previous } = await pageOf(runner, query, pageSize(range?.limit), true)
        return {
          entries: matches.map((match) => entryOf(entryAt(context, match), query)),
          cursor,
          ...(previous && { previous }),
        }
      }),

    count: (range?: AnyRange, options?: CallOptions) => run(range, options, countOf),

    aggregate: (range: AnyRange, figures: unknown, options?: CallOptions): Promise<object> =>
      run(range, options, (runner, query) =>
        inAnyOrder(runner, query, async (needsOrder) => {
          const aggregators = checkedAggregates(figures)
          for await (const batch of answerTo(runner, query, true, needsOrder || query.limit < Infinity)) {
            for (const match of batch) {
              const value = 'value' in match ? match.value : context.serializer.decode(match.key, match.row!.data)
              for (const [, each] of aggregators)
                each.add({ key: scope.outward(match.key), value, localize: query.localize })
            }
          }
          return Object.fromEntries(aggregators.map(([name, each]) => [name, each.result()]))
        }),
      ),

    explain: (range?: AnyRange, options?: CallOptions) => run(range, options, explanationOf),
  } as Scans
}

function picked(value: unknown, names: readonly string[]): object {
  const kept = {}
  if (typeof value !== 'object' || value === null) return kept
  for (const name of names) if (Object.hasOwn(value, name)) setProperty(kept, name, Reflect.get(value, name))
  return kept
}
