/**
 * What a range read asks for, in key order. Keys are named `room` or `room/Kind/id`, so that names sort as keys do.
 * A new condition on values needs a field here and a line in `admits`.
 */
export interface Range {
  /** The ancestor. */
  readonly room?: string | undefined
  readonly kind?: string | undefined
  /** What `find` searches an index for. */
  readonly tag?: number | undefined
  /** A query's condition on the tag. */
  readonly where?: TagCondition | undefined
  readonly reverse?: boolean | undefined
  readonly limit?: number | undefined
}

export type TagCondition = { readonly equals: number } | { readonly in: readonly number[] } | { readonly gte: number }

export function partsOf(key: string): { room: string; kind: string; id: number | undefined } {
  const [room, kind = 'Room', id] = key.split('/')
  return { room: room!, kind, id: id === undefined ? undefined : Number(id) }
}

/** Whether the key is in the range, whatever its value. */
export function covers(range: Range, key: string): boolean {
  const { room, kind } = partsOf(key)
  return (range.room ?? room) === room && (range.kind ?? kind) === kind
}

/** Whether the read returns a key that it covers, when the key has this value. */
export function admits(range: Range, value: { readonly tag: number } | undefined): boolean {
  return (
    value !== undefined && (range.tag ?? value.tag) === value.tag && (!range.where || meets(range.where, value.tag))
  )
}

function meets(condition: TagCondition, tag: number): boolean {
  if ('equals' in condition) return tag === condition.equals
  return 'in' in condition ? condition.in.includes(tag) : tag >= condition.gte
}

export function precedes(range: Range, a: string, b: string): boolean {
  return range.reverse ? a > b : a < b
}

export function showRange(range: Range): string {
  const conditions = Object.entries(range).filter(([, value]) => value !== undefined && value !== false)
  const shown = (value: unknown) => (typeof value === 'object' ? JSON.stringify(value) : value)
  return `{${conditions.map(([name, value]) => `${name} ${shown(value)}`).join(', ')}}`
}
