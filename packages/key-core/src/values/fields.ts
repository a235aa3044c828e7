import { isBytes } from '../bytes/arrays.js'
import { fromHex, toHex } from '../bytes/hex.js'
import { decodeUtf8 } from '../bytes/utf8.js'
import { ByteWriter } from '../bytes/writer.js'
import { show } from '../errors.js'
import {
  readSortableInteger,
  readSortablePath,
  readSortableString,
  sortableInteger,
  sortablePath,
  sortableString,
  TERMINATOR,
} from '../formats/sortable.js'
import { asKey, fromParts, Key } from '../key/key.js'
import { dateAt, GeoPoint, isDate, microsecondOf, type Value } from './value.js'

// A field is a value that has a place in the one order of indexes and queries. Its text sorts as it does: a letter for
// its type, its content, and "!".

/** Takes off a key what goes without saying. */
export type Localize = (key: Key) => Key

/** Stands in an index for a property that an entity lacks. It sorts before every field. */
export const MISSING = '`!'

/** The texts of a tuple. It throws a plain error for what is no field. */
export function fieldsText(fields: readonly unknown[], localize: Localize): string {
  let texts = ''
  for (const field of fields) {
    const text = fieldText(field, localize)
    if (text === undefined) throw new Error(`${show(field)} cannot be a field`)
    texts += text
  }
  return texts
}

/** `undefined` for what is no field. */
export function fieldText(field: unknown, localize: Localize): string | undefined {
  if (typeof field === 'string') return field.isWellFormed() ? `e${sortableString(field)}!` : undefined
  if (typeof field === 'number') return numberText(field)
  if (typeof field === 'boolean') return field ? 'b1!' : 'b0!'
  if (field === null) return 'a!'
  // A bigint goes by the nearest double, and then by what that leaves over.
  if (typeof field === 'bigint' && BigInt.asIntN(64, field) === field) {
    return `c${doubleText(Number(field))}${sortableInteger(field - BigInt(Number(field)))}!`
  }
  if (isDate(field) && !Number.isNaN(field.getTime())) {
    return `d${sortableInteger(BigInt(field.getTime()) * 1000n + BigInt(microsecondOf(field)))}!`
  }
  if (isBytes(field)) return `f${toHex(field)}!`
  if (field instanceof Key && field.isComplete) {
    const key = localize(asKey(field))
    return `g${sortableString(`${key.project}!${key.database}!${key.namespace}!${sortablePath(key)}`)}!`
  }
  return field instanceof GeoPoint ? `h${doubleText(field.latitude)}${doubleText(field.longitude)}!` : undefined
}

/** The texts of those of some values that are fields. */
export function fieldTexts(values: readonly unknown[], localize: Localize): string[] {
  if (values.length !== 1) return values.map((value) => fieldText(value, localize)).filter((text) => text !== undefined)
  const text = fieldText(values[0], localize)
  return text === undefined ? [] : [text]
}

/**
 * The same text for strings that differ only in case, as Unicode's full case folding has it. The way through upper case
 * joins "ß" with "ss". It would also join the dotless "ı" with "i", which are different letters.
 */
export function caseless(text: string): string {
  if (text[0] !== 'e') return text
  const folded = readSortableString(text.slice(1, -1))!.replace(/[^ı]+/g, (part) =>
    part.toLowerCase().toUpperCase().toLowerCase(),
  )
  return `e${sortableString(folded.replaceAll('ς', 'σ'))}!`
}

/** A field with this text; `undefined` if none has it. */
export function fieldOf(text: string): Value | undefined {
  try {
    const field = read(text[0], text.slice(1, -1))
    return fieldText(field, (key) => key) === text ? field : undefined
  } catch {
    return undefined
  }
}

function read(letter: string | undefined, content: string): Value | undefined {
  switch (letter) {
    case 'a':
      return null
    case 'b':
      return content === '1'
    case 'c': {
      const [double, rest] = [readDouble(content), readSortableInteger(content.slice(16))!]
      return rest === 0n ? double : BigInt(double) + rest
    }
    case 'd': {
      const microseconds = readSortableInteger(content)!
      const extra = ((microseconds % 1000n) + 1000n) % 1000n
      return dateAt(Number((microseconds - extra) / 1000n), Number(extra))
    }
    case 'e':
      return readSortableString(content)
    case 'f':
      return fromHex(content)
    case 'g': {
      const [app, database, namespace, ...path] = readSortableString(content)!.split(TERMINATOR) as [
        string,
        string,
        string,
      ]
      return fromParts({ app, database, namespace, flat: readSortablePath(path.join(TERMINATOR)) })
    }
    default:
      return new GeoPoint(readDouble(content), readDouble(content.slice(16)))
  }
}

/** A text that sorts the other way round: the complement of its UTF-8, in hexadecimal. */
export function descending(text: string): string {
  return `${complement(text)}!`
}

/** Undoes `descending`. */
export function ascending(text: string): string {
  return decoder.decode(fromHex(text.slice(1, -1)).map((byte) => ~byte))
}

/** Sorts after the `descending` of each text from `bound` up, and before that of each text below it. */
export function descendingBound(bound: string): string {
  return `${complement(bound)}g`
}

const [encoder, decoder] = [new TextEncoder(), new TextDecoder()]

const HEX_DIGITS = encoder.encode('0123456789abcdef')
const utf8 = new ByteWriter()
const hex = new ByteWriter()

function complement(text: string): string {
  utf8.reset().utf8(text)
  const digits = hex.reserve(2 * utf8.length)
  for (let i = 0; i < 2 * utf8.length; i++) digits[i] = HEX_DIGITS[15 - nibbleOf(utf8.bytes, i)]!
  return `z${decodeUtf8(digits, 0, 2 * utf8.length)}`
}

function nibbleOf(bytes: Uint8Array, i: number): number {
  return (bytes[i >> 1]! >> (i & 1 ? 0 : 4)) & 15
}

const float = new DataView(new ArrayBuffer(8))
const floatBytes = new Uint8Array(float.buffer)
/** A text that is made in one step costs less to compare than one that is joined from pieces. */
const numberUnits = Array.from(encoder.encode('c0000000000000000a0!'))

/** Flipping the sign bit, and every bit of a negative number, makes IEEE 754 bytes sort by value. */
function numberText(value: number): string {
  // The bits of a NaN depend on where it came from. Adding 0 turns -0 into 0.
  if (Number.isNaN(value)) return 'cfff8000000000000a0!'
  float.setFloat64(0, value + 0)
  flip(value < 0)
  for (let i = 0, high = float.getInt32(0), low = float.getInt32(4); i < 8; i++, high >>>= 4, low >>>= 4) {
    numberUnits[8 - i] = HEX_DIGITS[high & 15]!
    numberUnits[16 - i] = HEX_DIGITS[low & 15]!
  }
  return String.fromCharCode.apply(undefined, numberUnits)
}

function doubleText(value: number): string {
  return numberText(value).slice(1, 17)
}

function readDouble(text: string): number {
  floatBytes.set(fromHex(text.slice(0, 16)))
  flip(floatBytes[0]! < 0x80)
  return float.getFloat64(0)
}

function flip(isNegative: boolean): void {
  float.setInt32(0, float.getInt32(0) ^ (isNegative ? -1 : 1 << 31))
  if (isNegative) float.setInt32(4, ~float.getInt32(4))
}
