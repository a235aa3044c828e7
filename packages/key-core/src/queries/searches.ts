import { KeytreeError } from '../errors.js'
import { LAST, pastFields } from '../indexes/slices.js'
import { Key } from '../key/key.js'
import type { Declaration } from '../kinds/declarations.js'
import { fieldOf } from '../values/fields.js'
import { KEY_PATH } from '../values/paths.js'
import { answerTo, pageOf } from './answers.js'
import { countOf } from './counts.js'
import { checkedCursor } from './cursors.js'
import { within } from './filter.js'
import { complement, EVERY_FIELD, intersection, points } from './intervals.js'
import type { Match } from './matches.js'
import { encoded, termOf } from './order.js'
import type { MatchPage } from './paging.js'
import type { Runner } from './plans.js'
import type { Query, Setting } from './query.js'
import { checkedQuery } from './query.js'

/** The tuples that `find` was asked for, checked. */
export interface Search {
  readonly namespace: string
  readonly kind: string
  readonly declaration: Declaration
  /** The texts of the leading fields, and of those of each bound. */
  readonly prefix: readonly string[]
  readonly start: readonly string[] | undefined
  readonly end: readonly string[] | undefined
  readonly reverse: boolean
  readonly limit: number
  readonly cursor: unknown
  readonly maxScanned: number
}

/** What a search gives, whichever way its index is declared. */
export interface Finder {
  all(runner: Runner, needsRows: boolean): AsyncIterable<Match[]>
  page(runner: Runner, size: number, needsRows: boolean): Promise<MatchPage>
  count(runner: Runner): Promise<number>
}

/** A search of a list of properties is a query, so that it gives the same where the backend has its own indexes. */
export function listFinder(setting: Setting, search: Search): Finder {
  const query = () => queryOf(setting, search)
  return {
    all: (runner, needsRows) => answerTo(runner, query(), needsRows),
    page: (runner, size, needsRows) => pageOf(runner, query(), size, needsRows),
    count: (runner) => countOf(runner, query()),
  }
}

function queryOf(
  setting: Setting,
  { namespace, kind, declaration, prefix, start, end, reverse, limit, cursor }: Search,
): Query {
  const { columns } = declaration.list!
  if ([prefix, start ?? [], end ?? []].some(({ length }) => length > columns.length)) {
    throw new KeytreeError(
      'INVALID_ARGUMENT',
      `Cannot search: the index ${declaration.name} has only ${columns.length} fields.`,
    )
  }
  if (prefix.some((text, i) => columns[i]!.path.text === KEY_PATH && !(fieldOf(text) instanceof Key))) {
    const message = `Cannot search: the field ${KEY_PATH} of the index ${declaration.name} takes a key.`
    throw new KeytreeError('INVALID_ARGUMENT', message)
  }
  const filter = prefix.map((text, i) => within(columns[i]!.path, points([text]), true))
  // Of an array, the element to sort by must be one within the bounds.
  const column = columns[prefix.length]
  const [first, last] = [start, end].map((texts) =>
    prefix.every((text, i) => texts?.[i] === text) ? texts?.[prefix.length] : undefined,
  )
  if (column && (first ?? last) !== undefined) {
    const [low = EVERY_FIELD.start, high] = column.isDescending ? [last, first] : [first, last]
    const intervals = intersection(
      [EVERY_FIELD],
      [{ start: low, end: high === undefined ? EVERY_FIELD.end : pastFields(high) }],
    )
    const takesLast = last === undefined || end!.length > prefix.length + 1
    filter.push(within(column.path, takesLast ? intervals : intersection(intervals, complement(points([last])))))
  }
  const textOf = (texts: readonly string[]) => texts.map((text, i) => encoded(columns[i]!, text)).join('')
  const query: Query = {
    ...checkedQuery(setting, { kind, namespace, reverse, limit }),
    filter,
    order: columns.map((each, i) => termOf(each, filter, start?.[i] && encoded(each, start[i]))),
    window: (start || end) && { start: textOf(start ?? []), end: end ? textOf(end) : LAST },
  }
  return cursor === undefined ? query : { ...query, cursor: checkedCursor(query, cursor) }
}
