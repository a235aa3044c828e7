import type { Backend } from '../io/backend.js'
import type { Column } from '../kinds/declarations.js'
import { KEY_PATH } from '../values/paths.js'
import type { Filter } from './filter.js'
import type { Query } from './query.js'

/** The declarations that the kind lacks, and that would fit the query; `undefined` if none could help. */
export function fittingIndex(query: Query, { adapter, catalog }: Backend): string | undefined {
  const { kind, ancestor, filter } = query
  if (kind === undefined || adapter.datastore) return undefined
  const or = filter.find((each) => each.type === 'or')
  const branches =
    columnsOf(filter, true).length === 0 && or ? or.branches.map((branch) => [...filter, ...branch]) : [filter]
  const lists = branches.map((conditions) => fittingColumns(query, conditions))
  if (lists.some((columns) => columns.length === 0)) return undefined
  const declared = (catalog.listed.get(kind)?.declarations ?? []).flatMap(({ type, list }) =>
    type === 'indexes' && list && (list.isScoped || !ancestor) ? [listText(list.columns)] : [],
  )
  const lacking = lists
    .filter((columns) => !declared.includes(listText(columns)))
    .map((columns) => {
      const words = columns.flatMap(({ path }) => path.text.match(/[A-Za-z\d]+/g) ?? [])
      const name = `by${words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join('')}`.slice(0, 64)
      return `${name}: ${ancestor ? `{ ancestor: true, fields: ${listText(columns)} }` : listText(columns)}`
    })
  return lacking.length === 0 ? undefined : `indexes: { ${[...new Set(lacking)].join(', ')} }`
}

export function adviceFor(query: Query, backend: Backend): string {
  const index = fittingIndex(query, backend)
  return index ? `Add ${index} to the kind ${query.kind}, or raise maxScanned.` : 'Narrow it, or raise maxScanned.'
}

export const MIGRATE = 'What it needs is declared, but not built for the entities stored earlier. Run store.migrate().'

/** The equalities, and then the order. Where there are neither, any other comparison. */
function fittingColumns({ order }: Query, conditions: Filter): Column[] {
  const all = [...columnsOf(conditions, true), ...order]
  const columns = all.filter(({ path }, i) => all.findIndex((each) => each.path.text === path.text) === i)
  return columns.length > 0 ? columns : columnsOf(conditions, false).slice(0, 1)
}

function columnsOf(conditions: Filter, isEquality: boolean): Column[] {
  return conditions.flatMap((each) =>
    each.type === 'comparison' && each.isEquality === isEquality && each.path.text !== KEY_PATH
      ? [{ path: each.path, isDescending: false }]
      : [],
  )
}

function listText(columns: readonly Column[]): string {
  const fields = columns.map(({ path, isDescending }) => {
    const quoted = `'${JSON.stringify(path.text).slice(1, -1).replaceAll("'", "\\'")}'`
    return isDescending ? `{ ${quoted}: 'desc' }` : quoted
  })
  return `[${fields.join(', ')}]`
}
