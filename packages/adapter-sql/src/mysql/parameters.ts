import type { Parameter, Statement } from '../dialect.js'
import { COLUMN_COUNT } from '../layout.js'

/** Longer text is sent as base64, which is shorter, but costs the server a function call. */
export const MAX_HEX_BYTES = 1024

/** Rows often share their kind and their version, so a field that is that of the row above is not encoded again. */
export function filledIn({ sql, parameters }: Statement): string {
  const literals: string[] = []
  let [text, at] = ['', 0]
  for (const [i, parameter] of parameters.entries()) {
    const isRepeat = i >= COLUMN_COUNT && parameter === parameters[i - COLUMN_COUNT]
    literals.push(isRepeat ? literals[i - COLUMN_COUNT]! : literal(parameter))
    const mark = sql.indexOf('?', at)
    text += sql.slice(at, mark) + literals[i]!
    at = mark + 1
  }
  return text + sql.slice(at)
}

/**
 * Data goes into a statement as hexadecimal or base64, which no SQL mode or character set can misread. The driver's
 * own escaping is unsafe under NO_BACKSLASH_ESCAPES, and a prepared statement for each size of batch would use up
 * the server's allowance of them.
 */
function literal(parameter: Parameter): string {
  if (typeof parameter === 'number') return `${parameter}`
  const bytes = bufferOf(parameter)
  const isLong = typeof parameter === 'string' && bytes.length > MAX_HEX_BYTES
  return isLong ? `FROM_BASE64('${bytes.toString('base64')}')` : `x'${bytes.toString('hex')}'`
}

export function bufferOf(data: string | Uint8Array): Buffer {
  return Buffer.isBuffer(data) ? data : Buffer.from(data)
}
