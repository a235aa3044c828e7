import type { KeyedRow } from '../contract/adapter.js'
import type { Call } from '../io/call.js'
import type { Entry } from '../io/catalog.js'
import { flatten } from '../io/flatten.js'
import { keyPages, rowPages } from '../io/pages.js'
import type { Reader } from '../io/reader.js'
import type { Key } from '../key/key.js'
import { checkedCount } from '../options.js'
import { checkedAggregates } from '../queries/aggregates.js'
import { answerTo, inAnyOrder, pageFrom, pageOf } from '../queries/answers.js'
import { countOf, plainRanges } from '../queries/counts.js'
import { explanationOf } from '../queries/explain.js'
import type { Match } from '../queries/matches.js'
import type { MatchPage } from '../queries/paging.js'
import type { Runner } from '../queries/plans.js'
import type { Query } from '../queries/query.js'
import { checkedQuery, isPlain } from '../queries/query.js'
import type { AnyRange } from '../queries/range.js'
import { setProperty } from '../values/value.js'
import type { CallOptions, Operations, Page } from './api.js'
import type { Context } from './context.js'
import { begin } from './context.js'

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

export function runnerOf({ catalog, indexes }: Context, reader: Reader, call: Call): Runner {
  return { reader, catalog, readiness: indexes.readiness, call }
}

/** A match has been decoded already, but a session hands out its own object. */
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

  async function plainPage({ reader, call }: Runner, query: Query, size: number): Promise<MatchPage> {
    const found: Match[] = []
    for await (const rows of rowPages(reader, plainRanges(query), size + 1, call))
      for (const row of rows) found.push({ key: row.key, position: '', row })
    return pageFrom(query, found, size)
  }

  return {
    scan(range?: AnyRange, options?: CallOptions): AsyncIterableIterator<Entry> {
      let query: Query
      async function* pages(): AsyncGenerator<readonly (KeyedRow | Match)[]> {
        const call = begin(context, options)
        query = checkedQuery(context, range)
        if (isPlain(query)) yield* rowPages(engine, plainRanges(query), query.limit, call)
        else yield* streamed(context, (reader) => answerTo(runnerOf(context, reader, call), query, true))
      }
      return flatten(
        pages(),
        (each) => entryOf('position' in each ? entryAt(context, each) : context.entryOf(each.key, each), query),
        options,
      )
    },

    keys(range?: AnyRange, options?: CallOptions): AsyncIterableIterator<Key> {
      async function* pages(): AsyncGenerator<Key[]> {
        const call = begin(context, options)
        const query = checkedQuery(context, range)
        if (isPlain(query)) return yield* keyPages(engine, plainRanges(query), query.limit, call)
        for await (const batch of streamed(context, (reader) =>
          answerTo(runnerOf(context, reader, call), query, false),
        ))
          yield batch.map(({ key }) => key)
      }
      return flatten(pages(), (key) => scope.outward(key), options)
    },

    page: (range?: AnyRange, options?: CallOptions): Promise<Page> =>
      run(range, options, async (runner, query) => {
        const size = pageSize(range?.limit)
        const { matches, cursor, previous } = await (isPlain(query)
          ? plainPage(runner, query, size)
          : pageOf(runner, query, size, true))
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
            for (const { key, value } of batch)
              for (const [, each] of aggregators) each.add({ key: scope.outward(key), value, localize: query.localize })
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
