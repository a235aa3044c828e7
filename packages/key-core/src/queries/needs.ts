import type { Selection } from '../contract/datastore.js'
import { wholeRange } from '../io/ranges.js'
import { Key } from '../key/key.js'
import type { Column } from '../kinds/declarations.js'
import { definitionOf } from '../kinds/definition.js'
import type { AnyKind } from '../kinds/kind.js'
import { KEY_PATH } from '../values/paths.js'

/**
 * An example of each form of selection that a store makes for the indexes of a kind that list properties, so that an
 * adapter can tell what its backend needs. Every field in them is the number 1.
 */
export function sampleSelections(kind: AnyKind): Selection[] {
  const { name, codec, declarations } = definitionOf(kind)
  const lists = codec ? [] : declarations.flatMap(({ type, list }) => (type === 'indexes' && list) || [])
  return lists.flatMap(({ columns, isScoped }) =>
    [undefined, ...(isScoped ? [Key.of(name, 1)] : [])].flatMap((ancestor) =>
      [false, true].flatMap((reverse) =>
        formsOf(columns, reverse).map((form) => ({ ...wholeRange('', name, ancestor, reverse), kind: name, ...form })),
      ),
    ),
  )
}

/** A query may fix any number of the leading columns, and sort by the next or by key. */
function formsOf(columns: readonly Column[], reverse: boolean): Pick<Selection, 'equalities' | 'sort'>[] {
  const keyAt = columns.findIndex(({ path }) => path.text === KEY_PATH)
  if (keyAt === 0) return [{ equalities: [] }]
  const equalities = columns.slice(0, keyAt < 0 ? undefined : keyAt).map(({ path }) => ({ path: path.text, value: 1 }))
  return equalities.flatMap(({ path }, i) => {
    const isDescending = columns[i]!.isDescending !== reverse
    const sort = { path, isDescending, lower: undefined, upper: undefined, isOneType: false }
    return [{ equalities: equalities.slice(0, i), sort }, { equalities: equalities.slice(0, i + 1) }]
  })
}
