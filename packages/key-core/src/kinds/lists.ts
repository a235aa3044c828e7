import { product } from '../bytes/arrays.js'
import { show } from '../errors.js'
import type { Key } from '../key/key.js'
import { descending, fieldText, fieldTexts, type Localize, MISSING } from '../values/fields.js'
import { elementsAt, KEY_PATH } from '../values/paths.js'
import { isDate, isPlainObject } from '../values/value.js'
import type { PropertyList } from './declarations.js'

/** What a list of properties says of one entity. */
export interface Listing {
  /** Each text starts with one of these: that of a parent or an ancestor, or nothing. */
  readonly scopes: readonly string[]
  /** For each column, the texts of its fields. */
  readonly columns: readonly (readonly string[])[]
}

/**
 * An entity that lacks the first property has no entry. One that lacks a later one has, since a query may use the first
 * alone. Null stands for the root among the ancestors.
 */
export function indexListing(list: PropertyList, key: Key, value: unknown, localize: Localize): Listing {
  const ancestors: (Key | null)[] = [null]
  for (let each = list.listsSelf && key.isComplete ? key : key.parent; each; each = each.parent) ancestors.push(each)
  const columns = list.columns.map(({ path, isDescending }, i) => {
    const texts = distinct(fieldTexts(elementsAt(path, key, value), localize))
    if (texts.length === 0 && i > 0) texts.push(MISSING)
    return isDescending ? texts.map(descending) : texts
  })
  return { scopes: list.isScoped ? ancestors.map((each) => fieldText(each, localize)!) : [''], columns }
}

/** Null claims nothing. An object is refused, since it would seem to be unique and not be. */
export function uniqueListing(list: PropertyList, key: Key, value: unknown, localize: Localize): Listing {
  const columns = list.columns.map(({ path }) => {
    const elements = elementsAt(path, key, value).filter((element) => element !== null)
    return distinct(
      elements.map((element) => {
        const text = fieldText(element, localize)
        if (text === undefined) throw new Error(`${path.text} is ${show(element)}, which cannot be compared`)
        return text
      }),
    )
  })
  return { scopes: [list.isScoped ? fieldText(key.parent ?? null, localize)! : ''], columns }
}

/**
 * A short way to the one text that most entities have in a list: each path is one name, and leads to a string, a number, a
 * boolean or a date. It gives `undefined` for any other.
 */
export function onlyText({ columns, isScoped }: PropertyList, value: unknown): string | undefined {
  if (isScoped || !isPlainObject(value)) return undefined
  let fields = ''
  for (const { path, isDescending } of columns) {
    if (path.names.length > 1 || path.text === KEY_PATH || !Object.hasOwn(value, path.text)) return undefined
    const field = value[path.text]
    const text = typeof field !== 'object' || isDate(field) ? fieldText(field, asItIs) : undefined
    if (text === undefined) return undefined
    fields += isDescending ? descending(text) : text
  }
  return fields
}

const asItIs: Localize = (key) => key

export function sizeOf({ scopes, columns }: Listing): number {
  return columns.reduce((size, texts) => size * texts.length, scopes.length)
}

/** The text of each combination of fields. */
export function combinations({ scopes, columns }: Listing): string[] {
  if (columns.every((texts) => texts.length === 1))
    return scopes.map((scope) => columns.reduce((text, [field]) => text + field, scope))
  return product([scopes, ...columns]).map((texts) => texts.join(''))
}

/** The numbers of the columns that have several fields. A query learns from them that an entity has other entries. */
export function repeatedColumns({ columns }: Listing): string {
  return columns.reduce((marks, texts, i) => (texts.length > 1 ? marks + i : marks), '')
}

function distinct(texts: string[]): string[] {
  return texts.length > 1 ? [...new Set(texts)] : texts
}
