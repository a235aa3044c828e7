import { type IndexRow, type KeyRange, packedText, pathText, type Row, type Siblings } from '@keytree/key-core/adapter'
import type { Dialect, Program } from './dialect.js'
import { boundsOf, bytesOf } from './layout.js'
import { idsIn } from './queries.js'

// An index entry names its entity by path text, and the table has packed keys. To turn a whole path from one into the
// other would cost a server more than a second request does. So it turns only the last id, and takes the rest as given.

// The end of an entry's name, if that is one positive id, or one name with no escapes.
const PLAIN_NUMBER = /[a-r]\d+![^!]*$/y
const PLAIN_NAME = /[^!%]+![^!]*$/y

/** It keeps the answer small, which may be one string. Beside a larger value, a second request costs little. */
const MAX_VALUE_BYTES = 2 ** 15

export function* indexRows(
  dialect: Dialect,
  range: KeyRange,
  limit: number,
  likely: Siblings | undefined,
): Program<IndexRow<string>[]> {
  // A name has no zero byte to escape. It stands between a byte for its type and a zero.
  const beforeName = packedText(range.ancestor!.child(range.kind!)).length + 1
  const rows = likely && (yield* withEntities(dialect, range, limit, likely, beforeName))
  if (rows) return rows
  return yield* idsIn(dialect, range, limit, (bytes, start, end) => ({
    name: bytes.toString('utf8', start + beforeName, end - 1),
    row: undefined,
  }))
}

function* withEntities(
  dialect: Dialect,
  range: KeyRange,
  limit: number,
  { key: place, hasNames }: Siblings,
  beforeName: number,
): Program<IndexRow<string>[] | undefined> {
  const mark = `#${pathText(place)}${hasNames ? '$' : '#'}`
  const { start, end } = boundsOf(range)
  const listed = yield* dialect.scanIndex({
    start,
    end,
    reverse: range.reverse,
    limit,
    nameStart: beforeName + 1,
    mark: Buffer.from(mark),
    head: bytesOf(packedText(place)),
    hasNames,
    maxBytes: MAX_VALUE_BYTES,
  })
  if (!listed) return undefined
  const { names, entities } = listed
  const plainId = hasNames ? PLAIN_NAME : PLAIN_NUMBER
  return names.map((name, i) => {
    const isListed = entities.length === names.length && endsInPlainId(name, mark, plainId)
    return { name, row: isListed ? rowIn(entities[i]!) : undefined }
  })
}

function endsInPlainId(name: string, mark: string, id: RegExp): boolean {
  const at = name.indexOf('#')
  id.lastIndex = at + mark.length
  return name.slice(at, id.lastIndex) === mark && id.test(name)
}

function rowIn(entity: string): Row<string> | undefined {
  const space = entity.indexOf(' ')
  return space < 0 ? undefined : { version: entity.slice(0, space), data: entity.slice(space + 1) }
}
