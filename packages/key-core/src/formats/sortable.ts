import { unitAt } from '../bytes/utf8.js'
import { decimalId, type KeyData, type KeyParts, malformed, remembering, rememberingParents } from './key-data.js'

// Readable text whose UTF-8 bytes sort as the strings and integers in it do. It spells compound names, and keys
// on backends that order strings but not bytes.
//
// Each field ends with "!". In a string, "%" and everything below it are written %XX, so "!" sorts before any
// content. An integer starts with a letter for its sign and length: a7, b42, and Z2 for -7.

export const TERMINATOR = '!'
/** Sorts after TERMINATOR and before all content, so it bounds everything that starts with some fields. */
export const AFTER_TERMINATOR = '"'

const LOW = /[\0-%]/
const MISSPELLED = /[\0-$]|%(?![01][\dA-F]|2[0-5])/
const ESCAPES = Array.from({ length: 0x26 }, (_, unit) => `%${unit.toString(16).toUpperCase().padStart(2, '0')}`)
const FORM = 'sortable key'

export function sortableString(text: string): string {
  if (!LOW.test(text)) return text
  let [escaped, start] = ['', 0]
  for (let i = 0; i < text.length; i++) {
    const unit = unitAt(text, i)
    if (unit > 0x25) continue
    escaped += text.slice(start, i) + ESCAPES[unit]
    start = i + 1
  }
  return escaped + text.slice(start)
}

export function sortableInteger(value: bigint): string {
  const digits = `${value}`
  if (value >= 0n) return String.fromCharCode(0x60 + digits.length) + digits
  return String.fromCharCode(0x5c - digits.length) + ninesComplement(digits.slice(1))
}

function ninesComplement(digits: string): string {
  return digits.replace(/\d/g, (digit) => `${9 - Number(digit)}`)
}

/** The string that `field` spells, or `undefined` if it is not what `sortableString` writes. */
export function readSortableString(field: string): string | undefined {
  if (!LOW.test(field)) return field
  return MISSPELLED.test(field) ? undefined : decodeURIComponent(field)
}

/** The integer that `field` spells, or `undefined` if it is not what `sortableInteger` writes. */
export function readSortableInteger(field: string): bigint | undefined {
  if (!/^[a-sH-Z]\d{1,19}$/.test(field)) return undefined
  const value = decimalId(field >= 'a' ? field.slice(1) : `-${ninesComplement(field.slice(1))}`, FORM)
  return sortableInteger(value) === field ? value : undefined
}

/** What comes before a positive id of so many digits. */
const ID_MARKS = Array.from({ length: 20 }, (_, digits) => `#${String.fromCharCode(0x60 + digits)}`)

const kindField = remembering((kind) => sortableString(kind) + TERMINATOR)

/** A path such as `User!$ada!Post!#a7!`. "#" marks an id, and sorts before the "$" of a name. */
export function sortablePath(key: KeyData): string {
  return sortableElement(key.parent ? parentPath(key.parent) : '', key)
}

const parentPath = rememberingParents(sortablePath)

/** The path of a key, given that of its parent. */
export function sortableElement(above: string, { kind, id }: KeyData): string {
  const head = above + kindField(kind)
  if (id === undefined) return head
  if (typeof id === 'string') return `${head}$${sortableString(id)}!`
  if (id < 0n) return `${head}#${sortableInteger(id)}!`
  const digits = `${id}`
  return head + (ID_MARKS[digits.length]! + digits + TERMINATOR)
}

export function readSortablePath(text: string): KeyParts['flat'] {
  const fields = text.split(TERMINATOR)
  if (fields.pop() !== '' || fields.length % 2 !== 0) throw malformed(FORM, 'it is truncated')
  return fields.map((field, i) => {
    const item = i % 2 === 0 ? readSortableString(field) : readId(field)
    if (item === undefined) throw malformed(FORM, `field ${i + 1} is misspelled`)
    return item
  })
}

function readId(field: string): string | bigint | undefined {
  if (field[0] === '#') return readSortableInteger(field.slice(1))
  return field[0] === '$' ? readSortableString(field.slice(1)) : undefined
}

/** The id that takes up the rest of a path from `start`, or `undefined` if that is anything else. */
export function readLastId(text: string, start: number): string | number | bigint | undefined {
  const end = text.length - 1
  if (text.indexOf(TERMINATOR, start) !== end) return undefined
  const digits = end - start - 2
  // The usual id is read where it stands, with no string made of it.
  if (text[start] === '#' && unitAt(text, start + 1) === 0x60 + digits && digits <= 16 && text[start + 2] !== '0') {
    let id = 0
    for (let i = start + 2; i < end; i++) {
      const digit = unitAt(text, i) - 0x30
      id = digit >= 0 && digit <= 9 ? 10 * id + digit : Number.NaN
    }
    if (id > 0 && id <= Number.MAX_SAFE_INTEGER) return id
  }
  return readId(text.slice(start, end))
}
