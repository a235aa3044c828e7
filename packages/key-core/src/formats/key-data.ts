import { KeytreeError } from '../errors.js'

/** What a format writes: one element of a path, linked to the one before it. `Key` has this shape. */
export interface KeyData {
  readonly project: string
  readonly database: string
  readonly namespace: string
  readonly parent: KeyData | undefined
  readonly kind: string
  readonly id: string | bigint | undefined
}

/** What a format reads. It has not been checked against Datastore's rules yet. */
export interface KeyParts {
  /** The project, with its location prefix if it has one. */
  app: string
  database: string
  namespace: string
  /** Kinds and ids by turns; `undefined` where an element has no id. */
  flat: (string | bigint | undefined)[]
}

export function emptyParts(): KeyParts {
  return { app: '', database: '', namespace: '', flat: [] }
}

/** The elements of a path, from the root down. */
export function lineage<K extends { readonly parent: K | undefined }>(key: K): K[] {
  const elements: K[] = []
  for (let element: K | undefined = key; element; element = element.parent) elements.push(element)
  return elements.reverse()
}

export function malformed(form: string, reason: string): KeytreeError {
  return new KeytreeError('INVALID_KEY', `Not a valid ${form}: ${reason}.`)
}

/** Reads a decimal id. The length is bounded first, since BigInt takes more than linear time. */
export function decimalId(digits: string, form: string): bigint {
  if (!/^[+-]?\d{1,20}$/.test(digits)) throw malformed(form, 'an id is not a 64-bit integer')
  return BigInt(digits)
}

/** Remembers what `spell` gave for the kinds in use, which are few. */
export function remembering(spell: (kind: string) => string): (kind: string) => string {
  const known = new Map<string, string>()
  return (kind) => {
    let text = known.get(kind)
    if (text === undefined) {
      if (known.size === 1000) known.clear()
      text = spell(kind)
      known.set(kind, text)
    }
    return text
  }
}

const RECENT_PARENTS = 8

/** Remembers what `spell` gave for the latest parents. The index entries of a batch have a few parents, by turns. */
export function rememberingParents<Parent extends KeyData>(
  spell: (parent: Parent) => string,
): (parent: Parent) => string {
  const parents: Parent[] = []
  const texts: string[] = []
  let oldest = 0
  return (parent) => {
    const at = parents.indexOf(parent)
    if (at >= 0) return texts[at]!
    const text = spell(parent)
    parents[oldest] = parent
    texts[oldest] = text
    oldest = (oldest + 1) % RECENT_PARENTS
    return text
  }
}
