import { KeytreeError, messageOf, show } from '../errors.js'
import { flatten } from '../io/flatten.js'
import type { Entry } from '../io/serializer.js'
import type { Key } from '../key/key.js'
import type { Declaration } from '../kinds/declarations.js'
import { definitionOf } from '../kinds/definition.js'
import { localizer } from '../kinds/tuples.js'
import { checkedLimit, checkOptions } from '../options.js'
import { answerTo, pageOf } from '../queries/answers.js'
import { countOf } from '../queries/counts.js'
import type { Match } from '../queries/matches.js'
import type { Query } from '../queries/query.js'
import { referrersOf } from '../queries/referrers.js'
import type { Runner } from '../queries/runner.js'
import { queryOfFields, queryOfTuples, type Searched } from '../queries/searches.js'
import { fieldsText } from '../values/fields.js'
import { isPlainObject } from '../values/value.js'
import type { CallOptions, IndexRange, Matches, Operations } from './api.js'
import type { Context } from './context.js'
import { begin } from './context.js'
import { entryAt, pageSize, runnerOf, streamed } from './scans.js'

type Finds = Pick<Operations, 'findUnique' | 'find' | 'referrers'>

export function finds(context: Context): Finds {
  const { scope, engine, serializer } = context
  const namespace = scope.tenant ?? ''

  function declared(kind: unknown, type: Declaration['type'], name: unknown): Searched {
    const definition = definitionOf(kind)
    serializer.checkListed(definition)
    const declaration = definition.declarations.find((each) => each.type === type && each.name === name)
    if (declaration) return { namespace, kind: definition.name, declaration }
    throw new KeytreeError('INVALID_ARGUMENT', `The kind ${definition.name} has no ${show(name)} in ${type}.`)
  }

  function textsOf(fields: unknown): string[] {
    try {
      if (!Array.isArray(fields)) throw new Error(`expected a list of fields, not ${show(fields)}`)
      return Array.from(fields).map((field) => fieldsText([field], localizer(scope, namespace)))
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

    function checked(): Query {
      const prefix = textsOf(range.prefix ?? [])
      const [start, end] = [range.start, range.end].map((bound) => (bound === undefined ? undefined : textsOf(bound)))
      if ([start, end].some((bound) => bound?.some((text, i) => i < prefix.length && text !== prefix[i]))) {
        const subject = `A search of ${index.kind}'s index ${index.declaration.name}`
        context.services.backend.warnOnce(
          subject,
          `${subject} has a bound outside its prefix. A bound repeats the prefix's fields, and then adds its own.`,
        )
      }
      return queryOfTuples(context, index, {
        prefix,
        start,
        end,
        reverse: range.reverse === true,
        limit,
        cursor: range.cursor,
      })
    }

    async function inOneCall<Result>(work: (runner: Runner, query: Query) => Promise<Result>): Promise<Result> {
      const [call, own] = [begin(context, options), checked()]
      return engine.scanning((reader) => work(runnerOf(context, reader, call), own))
    }

    async function* all(needsRows: boolean): AsyncGenerator<Match[]> {
      const [call, own] = [begin(context, options), checked()]
      yield* streamed(context, (reader) => answerTo(runnerOf(context, reader, call), own, needsRows))
    }

    const page = (needsRows: boolean) =>
      inOneCall((runner, own) => pageOf(runner, own, pageSize(range.limit), needsRows))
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
      count: () => inOneCall(countOf),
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
    const query = queryOfFields(
      context,
      declared(kindInput, 'unique', name),
      textsOf(Array.isArray(value) ? value : [value]),
      1,
    )
    const call = begin(context, options)
    return engine.scanning(async (reader) => {
      const runner = runnerOf(context, reader, call)
      // A writer that lacks the function may have made the holder pending just after those were worked out.
      const mayBePending = () =>
        runner.backend.catalog.rulesOf(query.kind!).ruleFor(query.search!.declaration)?.stored.pendingSince
      for (let looks = 1; ; looks++) {
        for await (const [match] of answerTo(runner, query, true)) return entryAt(context, match!)
        if (looks === 2 || !mayBePending()) return undefined
      }
    })
  }

  function referrers(key: Key, options?: CallOptions): AsyncIterableIterator<Key> {
    async function* batches(): AsyncGenerator<Key[]> {
      const [call, target] = [begin(context, options), scope.complete(key)]
      yield* streamed(context, (reader) => referrersOf(runnerOf(context, reader, call), context, target))
    }
    return flatten(batches(), (referrer) => scope.outward(referrer), options)
  }

  return { find, findUnique, referrers } as Finds
}
