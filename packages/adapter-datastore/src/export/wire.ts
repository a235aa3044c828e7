// Protobuf's wire format, with the groups of proto2. Callers spell out a tag as `field << 3 | wire type`.

/** Bytes that are not what they should be. The caller knows in which file they are. */
export class Malformed extends Error {}

const WIRE = { varint: 0, fixed64: 1, delimited: 2, groupStart: 3, groupEnd: 4, fixed32: 5 }

/** Short ASCII texts that have been read, each in a slot that follows from its bytes. */
const LABELS: string[] = new Array(256).fill('')
const MAX_LABEL = 100
const BILLION = 1e9

export class Wire {
  #at = 0
  #end: number
  readonly #bytes: Buffer

  constructor(bytes: Buffer) {
    this.#bytes = bytes
    this.#end = bytes.length
  }

  /** Whether the message being read has more fields. */
  more(): boolean {
    return this.#at < this.#end
  }

  /** A tag, a length or a count. It is exact up to 2^53, which no sound one reaches. */
  uint(): number {
    const first = this.#bytes[this.#at]!
    if (first >= 0x80 || this.#at >= this.#end) return this.#longUint()
    this.#at++
    return first
  }

  #longUint(): number {
    let value = 0
    for (let i = 0, scale = 1; i < 10; i++, scale *= 128) {
      const byte = this.#bytes[this.#step(1)]!
      value += (byte & 0x7f) * scale
      if (byte < 0x80) return value
    }
    throw new Malformed('a number has more than 64 bits')
  }

  /** As decimal text. */
  int64(): string {
    const start = this.#at
    const value = this.uint()
    if (value < BILLION) return `${value}`
    // Small integers are much faster to print than a large one.
    const low = (value % BILLION) | 0
    if (value <= Number.MAX_SAFE_INTEGER) return `${((value - low) / BILLION) | 0}${`${low}`.padStart(9, '0')}`
    let exact = 0n
    for (let i = this.#at - 1; i >= start; i--) exact = (exact << 7n) | BigInt(this.#bytes[i]! & 0x7f)
    return `${BigInt.asIntN(64, exact)}`
  }

  double(): number {
    return this.#bytes.readDoubleLE(this.#step(8))
  }

  /** They share the memory of the message. */
  bytes(): Buffer {
    const start = this.#step(this.uint())
    return this.#bytes.subarray(start, this.#at)
  }

  string(): string {
    const start = this.#step(this.uint())
    const text = utf8Of(this.#bytes, start, this.#at)
    if (text === undefined) throw new Malformed('a name is not valid UTF-8')
    return text
  }

  /** Like `string`, for text that comes again and again, such as a kind or the name of a property. */
  label(): string {
    const [bytes, from] = [this.#bytes, this.#at]
    const start = this.#step(this.uint())
    const length = this.#at - start
    const slot = (31 * bytes[start]! + 7 * bytes[this.#at - 1]! + length) & (LABELS.length - 1)
    const known = LABELS[slot]!
    let same = 0
    while (same < length && known.length === length && known.charCodeAt(same) === bytes[start + same]) same++
    if (same === length) return length === 0 ? '' : known
    this.#at = from
    const text = this.string()
    if (text.length === length && length <= MAX_LABEL) LABELS[slot] = text
    return text
  }

  /** Narrows the reader to a nested message. Hand the result to `leave` once it is read. */
  enter(): number {
    const outer = this.#end
    const start = this.#step(this.uint())
    this.#end = this.#at
    this.#at = start
    return outer
  }

  leave(outer: number): void {
    this.#end = outer
  }

  /** Passes over a field whose tag has been read. Groups are counted, so that no depth of them fills the stack. */
  skip(tag: number): void {
    for (let type = tag % 8, depth = 0; ; type = this.uint() % 8) {
      if (type === WIRE.varint) this.uint()
      else if (type === WIRE.delimited) this.#step(this.uint())
      else if (type === WIRE.fixed64 || type === WIRE.fixed32) this.#step(type === WIRE.fixed64 ? 8 : 4)
      else if (type === WIRE.groupStart) depth++
      else if (type !== WIRE.groupEnd || --depth < 0) throw new Malformed('it has stray bytes')
      if (depth === 0) return
    }
  }

  /** Steps over `count` bytes, and returns where they start. */
  #step(count: number): number {
    if (count > this.#end - this.#at) throw new Malformed('a field is longer than its message')
    this.#at += count
    return this.#at - count
  }
}

/** `undefined` unless the bytes are valid UTF-8. */
export function utf8Of(bytes: Buffer, start: number, end: number): string | undefined {
  const text = bytes.toString('utf8', start, end)
  // Node puts this character for what it cannot decode, but a sound text may have it too.
  return !text.includes('\ufffd') || Buffer.from(text).equals(bytes.subarray(start, end)) ? text : undefined
}
