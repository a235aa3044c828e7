import { Timestamp, type Value } from '@keytree/key-core'
import { badInput } from '../exit.js'
import { parseValue } from '../input.js'

// The types that a column can have, and how the text of a cell is read as each.

export type TypeName = 'string' | 'number' | 'decimal-comma' | 'boolean' | 'date' | 'dmy' | 'mdy' | 'json'

/** Each gives `undefined` for text that is not of its type. */
export const READERS: Readonly<Record<TypeName, (text: string) => Value | undefined>> = {
  string: (text) => text,
  number: numberOf,
  'decimal-comma': (text) => numberOf(text.replace(/[.,]/g, (mark) => (mark === ',' ? '.' : ','))),
  boolean: (text) => (/^(?:true|yes|1)$/i.test(text) ? true : /^(?:false|no|0)$/i.test(text) ? false : undefined),
  date: dateOf,
  dmy: (text) => dateOf(text.replace(LOCAL_DATE, (_, day, month, year) => isoDay(year, month, day))),
  mdy: (text) => dateOf(text.replace(LOCAL_DATE, (_, month, day, year) => isoDay(year, month, day))),
  json: parseValue,
}

/** For a message, where the name of a type does not tell what it takes. */
export const FORMS: Readonly<Partial<Record<TypeName, string>>> = {
  number: '1234.5 or 1,234.5',
  'decimal-comma': '1234,5 or 1.234,5',
  boolean: 'true, yes or 1, and false, no or 0',
  date: '2026-12-31, 2026-12-31 23:59 or 2026-12-31T23:59:00+01:00',
  dmy: '31/12/2026, 31.12.2026 or 31-12-2026, with or without a time such as 23:59',
  mdy: '12/31/2026, 12.31.2026 or 12-31-2026, with or without a time such as 23:59',
}

export const LOCAL_DATE: RegExp = /^(\d\d?)[/.-](\d\d?)[/.-](\d{4})(?!\d)/
const ISO_DATE =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d?:\d\d)(?:(:\d\d)(?:\.(\d{1,6})0{0,3})?)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/
const NUMBER = /^[+-]?(?=\.?\d)(?:\d*|[1-9]\d{0,2}(?:[, \xa0\u202f']\d{3})+)(?:\.\d+)?(?:e[+-]?\d{1,3})?$/i

/** The value of `--types`, added to those of earlier ones. */
export function withTypes(list: string, types: ReadonlyMap<string, TypeName> = new Map()): Map<string, TypeName> {
  const all = new Map(types)
  const names = Object.keys(READERS).join(', ')
  // A column's own name may have commas and colons in it.
  const rest = list.replace(new RegExp(`(.+?):(${names.replaceAll(', ', '|')})(?:,|$)`, 'gsy'), (_, column, type) => {
    all.set(column.trim(), type)
    return ''
  })
  if (rest !== '' || list === '')
    throw badInput(`--types takes a list such as zip:string,at:date. The types are ${names}.`)
  return all
}

/** A whole number past 2^53 is a bigint, and one past 64 bits has no exact form. */
function numberOf(text: string): number | bigint | undefined {
  if (text.length > 400 || !NUMBER.test(text)) return undefined
  const plain = text.replace(/[^\d.e+-]/gi, '')
  const number = Number(plain)
  if (Number.isSafeInteger(number) || /[.e]/i.test(plain)) return Number.isFinite(number) ? number : undefined
  return BigInt.asIntN(64, BigInt(plain)) === BigInt(plain) ? BigInt(plain) : undefined
}

/** A time with no zone is taken for UTC, and so is the midnight of a day. */
function dateOf(text: string): Date | undefined {
  const [, day, minute = '00:00', second = ':00', fraction = '', zone = 'Z'] = ISO_DATE.exec(text) ?? []
  if (day === undefined) return undefined
  const digits = fraction.padEnd(6, '0')
  const clock = `${day}T${minute.padStart(5, '0')}${second}.${digits.slice(0, 3)}`
  // Date turns 30 February into a day in March.
  if (new Date(`${clock}Z`).toJSON() !== `${clock}Z`) return undefined
  const date = new Date(clock + (/\d/.test(zone) ? `${zone.slice(0, 3)}:${zone.slice(3).slice(-2) || '00'}` : 'Z'))
  if (!(date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999)) return undefined
  return digits.endsWith('000') ? date : new Timestamp(date, Number(digits.slice(3)))
}

function isoDay(year: string, month: string, day: string): string {
  return `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`
}
