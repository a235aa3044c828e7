import { entryText, fieldsOf } from '../catalog/entries.js'
import type { Side } from '../io/cursor.js'
import { foreignCursor, readCursor, readTextCursor, sideOf, writeCursor, writeTextCursor } from '../io/cursor.js'
import type { Key } from '../key/key.js'
import type { Column } from '../kinds/declarations.js'
import { keyFromPathText } from '../toolkit/stored-keys.js'
import { fieldOf } from '../values/fields.js'
import type { Seek } from './order.js'
import { decoded, encoded, textsIn } from './order.js'
import type { Keys, Search } from './range.js'

/** A position from a page, and the side of it that is wanted. */
export interface Cursor extends Seek, Side {
  readonly key: Key
  readonly position: string
}

type Order = Keys & {
  readonly order: readonly Column[]
  readonly direction: 1 | -1
  readonly search: Search | undefined
}

export function cursorAt(order: Order, position: string, key: Key, side: Side): string {
  const description = descriptionOf(order)
  return order.order.length === 0 && !order.search
    ? writeCursor(description, key, side)
    : writeTextCursor(description, position, side)
}

export function checkedCursor(order: Order, input: unknown): Cursor {
  const { namespace, order: columns, search } = order
  const description = descriptionOf(order)
  const { isBackward, isInclusive } = sideOf(input)
  if (columns.length === 0 && !search) {
    const key = readCursor(description, namespace, input)
    return { isBackward, isInclusive, texts: [], key, position: entryText('', key) }
  }
  const position = readTextCursor(description, input)
  try {
    const [texts, key] = [textsIn(position), keyFromPathText(namespace, position.slice(fieldsOf(position).length + 1))]
    const isField = (text: string, i: number) => {
      const own = decoded(columns[i]!, text)
      return fieldOf(own) !== undefined && encoded(columns[i]!, own) === text
    }
    const hasFields = search !== undefined || (texts.length === columns.length && texts.every(isField))
    if (hasFields && entryText(texts.join(''), key) === position)
      return { isBackward, isInclusive, texts, key, position }
  } catch {
    // Not even a position, then.
  }
  throw foreignCursor()
}

/** What a cursor is tied to. Conditions and bounds are left out, since they may move and it can only narrow them. */
function descriptionOf({ unbounded, order, direction, search }: Order): string {
  const { namespace, kind, ancestor, start, startExclusive, end } = unbounded ?? {}
  const parts: unknown[] = unbounded ? [namespace, kind, ancestor, start, startExclusive, end, direction === -1] : []
  for (const { path, isDescending } of order) parts.push([path.text, isDescending])
  if (search) parts.push(search.declaration.name, search.declaration.version, search.prefix)
  return JSON.stringify(parts)
}
