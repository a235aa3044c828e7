import { product } from '../bytes/arrays.js'
import { show } from '../errors.js'
import type { Key } from '../key/key.js'
import { caseless, descending, fieldText, fieldTexts, type Localize, MISSING } from '../values/fields.js'
import { elementsAt } from '../values/paths.js'
import type { PropertyList } from './declarations.js'

/** What a list of properties says of one entity. */
export interface Listing {
  /** Each text starts with one of these: that of a parent or an ancestor, or nothing. */
  readonly scopes: readonly string[]
  /** For each column, the texts of its fields. */
  readonly columns: readonly (readonly string[])[]
}

const UNSCOPED = ['']

/**
 * An entity that lacks the first property has no entry. One that lacks a later one has, since a query may use the first
 * alone. Null stands for the root among the ancestors.
 */
export function indexListing(list: PropertyList, key: Key, value: unknown, localize: Localize): Listing {
  const columns = list.columns.map(({ path, isDescending }, i) => {
    const texts = distinct(fieldTexts(elementsAt(path, key, value), localize))
    if (texts.length === 0 && i > 0) texts.push(MISSING)
    return isDescending ? texts.map(descending) : texts
  })
  if (!list.isScoped) return { scopes: UNSCOPED, columns }
  const ancestors: (Key | null)[] = [null]
  for (let each = list.listsSelf ? key : key.parent; each; each = each.parent) ancestors.push(each)
  return { scopes: ancestors.map((each) => fieldText(each, localize)!), columns }
}

/** Null claims nothing. An object goes to `refuse`, since it would seem to be unique and not be. */
export function uniqueListing(
  list: PropertyList,
  key: Key,
  value: unknown,
  localize: Localize,
  refuse: (problem: Error) => void,
): Listing {
  const columns = list.columns.map(({ path }) => {
    const texts: string[] = []
    for (const element of elementsAt(path, key, value)) {
      const text = fieldText(element, localize)
      if (text === undefined) refuse(new Error(`${path.text} is ${show(element)}, which cannot be compared`))
      else if (element !== null) texts.push(list.ignoreCase ? caseless(text) : text)
    }
    return distinct(texts)
  })
  return { scopes: [list.isScoped ? fieldText(key.parent ?? null, localize)! : ''], columns }
}

export function sizeOf({ scopes, columns }: Listing): number {
  return columns.reduce((size, texts) => size * texts.length, scopes.length)
}

/** The text of each combination of fields. */
export function combinations({ scopes, columns }: Listing): string[] {
  if (columns.every((texts) => texts.length === 1))
    return scopes.map((scope) => columns.reduce((text, fields) => text + fields[0], scope))
  return product([scopes, ...columns]).map((texts) => texts.join(''))
}

/** The numbers of the columns that have several fields. A query learns from them that an entity has other entries. */
export function repeatedColumns({ columns }: Listing): string {
  return columns.reduce((marks, texts, i) => (texts.length > 1 ? marks + i : marks), '')
}

function distinct(texts: string[]): string[] {
  return texts.length > 1 ? [...new Set(texts)] : texts
}
