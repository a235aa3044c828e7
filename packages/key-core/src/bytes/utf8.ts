const NON_ASCII = /[^\0-\x7f]/
const HIGH_UNIT = /[\ud800-\uffff]/
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

const { charCodeAt } = String.prototype

/** `text.charCodeAt(i)`, which V8 runs several times slower once any class extends String, as one in node-redis does. */
export function unitAt(text: string, i: number): number {
  return charCodeAt.call(text, i)
}

/** `text.startsWith(part, at)`, which V8 runs several times slower. It is for a part that is usually there. */
export function hasAt(text: string, part: string, at: number): boolean {
  return text.indexOf(part, at) === at
}

/** The length of the text in UTF-8, or -1 if it holds a lone surrogate and so has no UTF-8 form. */
export function utf8Length(text: string): number {
  // A regular expression scans faster than a loop, but costs more to start.
  if (text.length > 24 && !NON_ASCII.test(text)) return text.length
  let length = text.length
  for (let i = 0; i < text.length; i++) {
    const unit = unitAt(text, i)
    if (unit < 0x80) continue
    length += unit < 0x800 ? 1 : 2
    if (unit < 0xd800 || unit > 0xdfff) continue
    if (unit > 0xdbff || (unitAt(text, ++i) & 0xfc00) !== 0xdc00) return -1
  }
  return length
}

/** Up to this length, a call to TextDecoder would be the main cost of decoding ASCII. */
const SHORT = 96
/** One array for each length, since changing an array's length is slow. */
const units: number[][] = []

/** Decodes `bytes[start, end)`, or gives `undefined` if that is not valid UTF-8. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start
  if (length <= SHORT) {
    units[length] ??= Array.from({ length }, () => 0)
    const codes = units[length]
    let seen = 0
    for (let i = 0; i < length; i++) {
      codes[i] = bytes[start + i]!
      seen |= codes[i]!
    }
    if (seen < 0x80) return String.fromCharCode.apply(undefined, codes)
  }
  try {
    return decoder.decode(bytes.subarray(start, end))
  } catch {
    return undefined
  }
}

const labels: (readonly [bytes: Uint8Array, text: string | undefined] | undefined)[] = new Array(256).fill(undefined)

/** Like `decodeUtf8`, for text that comes again and again, such as kinds: it gives the string that it made before. */
export function decodeLabel(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start
  if (length === 0) return ''
  const slot = (31 * bytes[start]! + 7 * bytes[end - 1]! + length) & 255
  const known = labels[slot]
  if (known?.[0].length === length) {
    let i = 0
    while (i < length && known[0][i] === bytes[start + i]) i++
    if (i === length) return known[1]
  }
  const text = decodeUtf8(bytes, start, end)
  if (length <= SHORT) labels[slot] = [new Uint8Array(bytes.subarray(start, end)), text]
  return text
}

/** Orders strings as their UTF-8 bytes are ordered. `<` does not: it puts U+10000 and above before U+E000. */
export function compareUtf8(a: string, b: string): number {
  if (a === b) return 0
  return (HIGH_UNIT.test(a) ? ranked(a) < ranked(b) : a < b) ? -1 : 1
}

/** A text that `<` orders as the UTF-8 of this one is ordered. It moves the surrogates above the other code units. */
export function ranked(text: string): string {
  if (!HIGH_UNIT.test(text)) return text
  return text.replace(/[\ud800-\uffff]/g, (unit) => (unit < '\ue000' ? '\uffff' : '\ue000') + unit)
}

/** The first string after all that start with `prefix`, or `undefined` if there is none. */
export function afterPrefix(prefix: string): string | undefined {
  const points = Array.from(prefix)
  while (points.length > 0) {
    const last = points.pop()!.codePointAt(0)!
    if (last < 0x10ffff) return points.join('') + String.fromCodePoint(last === 0xd7ff ? 0xe000 : last + 1)
  }
  return undefined
}
