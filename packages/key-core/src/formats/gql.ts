import { decimalId, emptyParts, type KeyData, type KeyParts, remembering, rememberingParents } from './key-data.js'
import { Scanner } from './scanner.js'

// The GQL key literal. GQL cannot spell a named database or an incomplete key, so for those keys only there are
// two extensions: DATABASE('d') after the project, and a last kind with no id.

const FORM = 'GQL key'

const KEYWORD =
  /^(?:AGGREGATE|ALL|ANCESTOR|AND|ANY|ARRAY|AS|ASC|AVG|BETWEEN|BINARY|BY|CHILD|CONTAINS|COUNT|COUNT_UP_TO|CURSOR|DESC|DESCENDANT|DISTINCT|DIV|EXISTS|FALSE|FROM|GROUP|HAS|HAVING|IN|IS|JOIN|LIKE|LIMIT|MOD|NOT|NULL|OFFSET|ON|OR|ORDER|OVER|PARENT|REGEXP|RLIKE|SELECT|SUBSET|SUM|SUPERSET|TRUE|WHERE|XOR)$/i
const BARE_KIND = /^(?!\d)[\w$\x80-\ud7ff\ue000-\uffff]+$/
const SPECIAL_IN_KIND = /[\0\b\n\r\t\x1a\\`]/g
const SPECIAL_IN_NAME = /[\0\b\n\r\t\x1a\\']/g
export const UNESCAPED: Readonly<Record<string, string>> = {
  '0': '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '\\': '\\',
  "'": "'",
  '"': '"',
  '`': '`',
  '%': '\\%',
  _: '\\_',
}

export function writeGql(key: KeyData): string {
  let partition = ''
  if (key.project !== '') partition += `PROJECT('${key.project}'), `
  if (key.database !== '') partition += `DATABASE('${key.database}'), `
  if (key.namespace !== '') partition += `NAMESPACE('${key.namespace}'), `
  return `KEY(${partition}${writePath(key)})`
}

const kindLabel = remembering((kind) =>
  BARE_KIND.test(kind) && !KEYWORD.test(kind) ? kind : `\`${escaped(kind, SPECIAL_IN_KIND)}\``,
)

function writePath({ parent, kind, id }: KeyData): string {
  const label = kindLabel(kind)
  const path = parent ? `${parentPath(parent)}, ${label}` : label
  if (id === undefined) return path
  return typeof id === 'string' ? `${path}, '${escaped(id, SPECIAL_IN_NAME)}'` : `${path}, ${id}`
}

const parentPath = rememberingParents(writePath)

function escaped(text: string, special: RegExp): string {
  if (text.search(special) < 0) return text
  return text.replace(special, (char) => `\\${Object.keys(UNESCAPED).find((letter) => UNESCAPED[letter] === char)}`)
}

const STRING = /'(?:[^'\\\n]|\\.|'')*'|"(?:[^"\\\n]|\\.|"")*"/sy
const BACKQUOTED = /`(?:[^`\\\n]|\\.|``)*`/sy

export function readGql(text: string): KeyParts {
  const scanner = new Scanner(text, FORM)
  const parts = emptyParts()
  scanner.expect(/key\s*\(/iy, '"KEY("')
  parts.app = readPartition(scanner, /project\s*\(/iy)
  parts.database = readPartition(scanner, /database\s*\(/iy)
  parts.namespace = readPartition(scanner, /namespace\s*\(/iy)
  do {
    const bare = scanner.take(/(?!\d)[\w$\x80-\uffff]+/y)
    parts.flat.push(bare ? bare[0] : readQuoted(scanner, BACKQUOTED, 'a kind'))
    if (!scanner.take(/,/y)) break
    const id = scanner.take(/([+-]?\d+)L?/iy)
    parts.flat.push(id ? decimalId(id[1]!, FORM) : readQuoted(scanner, STRING, 'an id or a quoted name'))
  } while (scanner.take(/,/y))
  scanner.expect(/\)/y, '"," or ")"')
  scanner.expectEnd()
  return parts
}

function readPartition(scanner: Scanner, opening: RegExp): string {
  if (!scanner.take(opening)) return ''
  const value = readQuoted(scanner, STRING, 'a quoted string')
  scanner.expect(/\)\s*,/y, '"),"')
  return value
}

function readQuoted(scanner: Scanner, pattern: RegExp, expected: string): string {
  const literal = scanner.expect(pattern, expected)[0]
  return literal.slice(1, -1).replace(/\\(.)|''|""|``/gs, (match, letter?: string) => {
    if (letter !== undefined) return UNESCAPED[letter] ?? scanner.fail(`${match} is not an escape`)
    return match[0] === literal[0] ? match[0]! : match
  })
}
