import { KeytreeError, messageOf, show } from '../errors.js'
import type { Entry } from '../io/catalog.js'
import { flatten } from '../io/flatten.js'
import type { Key } from '../key/key.js'
import type { Sort } from '../kinds/declarations.js'
import { definitionOf } from '../kinds/definition.js'
import { textIn } from '../kinds/tuples.js'
import { extended } from '../objects.js'
import { checkedLimit, checkOptions } from '../options.js'
import type { Match } from '../queries/matches.js'
import type { Runner } from '../queries/plans.js'
import type { Finder, Search } from '../queries/searches.js'
import { listFinder } from '../queries/searches.js'
import { holderOf, tupleFinder } from '../queries/tuples.js'
import { isPlainObject } from '../values/value.js'
import type { CallOptions, IndexRange, Matches, Operations } from './api.js'
import type { Context } from './context.js'
import { begin } from './context.js'
import { entryAt, pageSize, runnerOf, streamed } from './scans.js'

type Finds = Pick<Operations, 'findUnique' | 'find' | 'referrers'>

export function finds(context: Context): Finds {
  const { scope, engine, catalog, indexes } = context
  const namespace = scope.tenant ?? ''

  function declared(kind: unknown, sort: Sort, name: unknown): Pick<Search, 'namespace' | 'kind' | 'declaration'> {
    const definition = definitionOf(kind)
    catalog.checkListed(definition)
    const declaration = definition.declarations.find((each) => each.sort === sort && each.name === name)
    if (declaration) return { namespace, kind: definition.name, declaration }
    throw new KeytreeError('INVALID_ARGUMENT', `The kind ${definition.name} has no ${show(name)} in ${sort}.`)
  }

  function textsOf(fields: unknown): string[] {
    try {
      if (!Array.isArray(fields)) throw new Error(`expected a list of fields, not ${show(fields)}`)
      return Array.from(fields).map((field) => textIn(scope, namespace, [field]))
    } catch (cause) {
      throw new KeytreeError('INVALID_ARGUMENT', `Cannot search: ${messageOf(cause)}.`, { cause })
    }
  }

  function find(kindInput: unknown, name: unknown, query: unknown = {}, options?: CallOptions): Matches {
    const index = declared(kindInput, 'indexes', name)
    const range = (Array.isArray(query) ? { prefix: query } : query) as IndexRange
    if (!isPlainObject(range as unknown) || typeof (range.reverse ?? false) !== 'boolean') {
      const forms = 'a list of leading fields, or a range such as { start: [1], reverse: true }'
      throw new KeytreeError('INVALID_ARGUMENT', `find takes ${forms}, not ${show(query)}.`)
    }
    checkOptions(range, 'a search', ['prefix', 'start', 'end', 'reverse', 'limit', 'cursor'])
    const limit = checkedLimit(range.limit)

    function finder(): Finder {
      const prefix = textsOf(range.prefix ?? [])
      const [start, end] = [range.start, range.end].map((bound) => (bound === undefined ? undefined : textsOf(bound)))
      if ([start, end].some((bound) => bound?.some((text, i) => i < prefix.length && text !== prefix[i]))) {
        const subject = `A search of ${index.kind}'s index ${index.declaration.name}`
        context.warnOnce(
          subject,
          `${subject} has a bound outside its prefix. A bound repeats the prefix's fields, and then adds its own.`,
        )
      }
      const search: Search = {
        namespace,
        kind: index.kind,
        declaration: index.declaration,
        maxScanned: context.maxScanned,
        prefix,
        start,
        end,
        reverse: range.reverse === true,
        limit,
        cursor: range.cursor,
      }
      return index.declaration.list ? listFinder(context, search) : tupleFinder(search)
    }

    async function inOneCall<Result>(work: (runner: Runner, finder: Finder) => Promise<Result>): Promise<Result> {
      const call = begin(context, options)
      const own = finder()
      return engine.scanning((reader) => work(runnerOf(context, reader, call), own))
    }

    async function* all(needsRows: boolean): AsyncGenerator<Match[]> {
      const [call, own] = [begin(context, options), finder()]
      yield* streamed(context, (reader) => own.all(runnerOf(context, reader, call), needsRows))
    }

    const page = (needsRows: boolean) => inOneCall((runner, own) => own.page(runner, pageSize(range.limit), needsRows))
    const keys = () => flatten(all(false), ({ key }) => scope.outward(key), options)
    return {
      entries: () => flatten(all(true), (match) => entryAt(context, match), options),
      async page() {
        const { matches, cursor, previous } = await page(true)
        return { entries: matches.map((match) => entryAt(context, match)), cursor, ...(previous && { previous }) }
      },
      async keyPage() {
        const { matches, cursor, previous } = await page(false)
        return { keys: matches.map(({ key }) => scope.outward(key)), cursor, ...(previous && { previous }) }
      },
      count: () => inOneCall((runner, own) => own.count(runner)),
      // Before the others, a computed name would make the literal slow to build.
      [Symbol.asyncIterator]: keys,
    }
  }

  async function findUnique(
    kindInput: unknown,
    name: unknown,
    value: unknown,
    options?: CallOptions,
  ): Promise<Entry | undefined> {
    const prefix = textsOf(Array.isArray(value) ? value : [value])
    const search = extended(declared(kindInput, 'unique', name), { maxScanned: context.maxScanned, prefix })
    const call = begin(context, options)
    const match = await engine.scanning((reader) => holderOf(runnerOf(context, reader, call), search))
    return match && entryAt(context, match)
  }

  async function* referrers(key: Key, options?: CallOptions): AsyncIterableIterator<Key> {
    for await (const referrer of indexes.referrers(engine, scope.complete(key), begin(context, options)))
      yield scope.outward(referrer)
  }

  return { find, findUnique, referrers } as Finds
}
