import type { Parameter, Statement } from '../dialect.js'

/** Longer text is sent as base64, which is shorter, but costs the server a function call. */
const MAX_HEX_BYTES = 1024

export function filledIn({ sql, parameters }: Statement): string {
  let [text, at] = ['', 0]
  for (const parameter of parameters) {
    const mark = sql.indexOf('?', at)
    text += sql.slice(at, mark) + literal(parameter)
    at = mark + 1
  }
  return text + sql.slice(at)
}

/** No less than the length of these parameters in a statement. */
export function literalBytes(parameters: readonly Parameter[]): number {
  let total = 0
  for (const parameter of parameters) {
    const isText = typeof parameter === 'string'
    const bytes = isText ? Buffer.byteLength(parameter) : parameter instanceof Uint8Array ? parameter.length : 0
    total += 20 + (isText && bytes > MAX_HEX_BYTES ? 4 / 3 : 2) * bytes
  }
  return total
}

/**
 * Data goes into a statement as hexadecimal or base64, which no SQL mode or character set can misread. The driver's
 * own escaping is unsafe under NO_BACKSLASH_ESCAPES, and a prepared statement for each size of batch would use up
 * the server's allowance of them.
 */
function literal(parameter: Parameter): string {
  if (typeof parameter === 'number' || parameter === null) return `${parameter}`
  const bytes = bufferOf(parameter)
  const isLong = typeof parameter === 'string' && bytes.length > MAX_HEX_BYTES
  return isLong ? `FROM_BASE64('${bytes.toString('base64')}')` : `x'${bytes.toString('hex')}'`
}

export function bufferOf(data: string | Uint8Array): Buffer {
  return Buffer.isBuffer(data) ? data : Buffer.from(data)
}

/** A longer IN list makes MariaDB build a temporary table, and in the end makes MySQL give up the index. */
export const MAX_LIST = 999

export function lists<Item>(items: readonly Item[]): Item[][] {
  const parts: Item[][] = []
  for (let at = 0; at < items.length; at += MAX_LIST) parts.push(items.slice(at, at + MAX_LIST))
  return parts
}

export function marks(items: readonly unknown[]): string {
  return `${'?,'.repeat(items.length - 1)}?`
}
