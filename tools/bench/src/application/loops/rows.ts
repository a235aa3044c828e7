// The rows of Keytree's SQL table.

import { packedUnder, VERSION } from '../../raw/driver.js'
import type { Account } from '../accounts.js'
import { type Entry, entriesOf } from './layout.js'

export type Row = [id: Buffer, kind: Buffer, label: string, version: string, value: string]

const ACCOUNTS = Buffer.from('/Account')
const ENTRIES = Buffer.from('/_keytree')

export const accountId: (id: number) => Buffer = packedUnder(Buffer.from('\x02\0\x02Account\0\0', 'latin1'))

export function entryId({ header, name }: Entry): Buffer {
  return Buffer.from(`\x02\0\x02_keytree\0\x02${header}\0\x02_keytree\0\x02${name}\0`, 'latin1')
}

/** The account that the packed key of an index entry ends in. */
export function idInEntry(id: Buffer): number {
  return Number(id.toString('latin1', id.lastIndexOf(0x23) + 2, id.length - 2))
}

export function rowsOf(accounts: readonly Account[]): Row[] {
  const rows: Row[] = []
  for (const account of accounts) {
    rows.push([accountId(account.id), ACCOUNTS, `KEY(Account, ${account.id})`, VERSION, JSON.stringify(account)])
    for (const entry of entriesOf(account)) {
      const label = `KEY(_keytree, '${entry.header}', _keytree, '${entry.name}')`
      rows.push([entryId(entry), ENTRIES, label, VERSION, JSON.stringify(entry.value)])
    }
  }
  return rows
}
