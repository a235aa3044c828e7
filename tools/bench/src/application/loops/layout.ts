// Keytree's stored format, written out by hand for accounts alone. Their text needs no escapes.

import { createHash } from 'node:crypto'
import type { Account, Change } from '../accounts.js'

/** Hand-written work on Keytree's layout. It validates nothing, but a write is atomic and refuses a key that exists. */
export interface Loop extends AsyncDisposable {
  insert(accounts: readonly Account[]): Promise<unknown>
  /** In two requests: the index's entries, and then their accounts. */
  page(team: number): Promise<Account[]>
  /** Where the native rival computes inside the server, this shows what it costs to read, compute and then commit. */
  adjust?(changes: readonly Change[]): Promise<unknown>
}

/** An entry of an index or of a unique value. */
export interface Entry {
  readonly header: string
  readonly name: string
  readonly value: string | null
}

function headerOf(sort: string, name: string, ...paths: string[]): string {
  const definition = JSON.stringify([false, false, ...paths.map((path) => [path, false])])
  return `!Account!${sort}!${name}!${createHash('sha256').update(definition).digest('base64url').slice(0, 11)}`
}

const EMAIL = headerOf('unique', 'email', 'email')
const BY_PLAN = headerOf('indexes', 'byPlan', 'plan')
const BY_TEAM = headerOf('indexes', 'byTeam', 'team', 'created')
const DOUBLE = Buffer.alloc(8)

/** Of an integer from 0 up. */
function numberField(value: number): string {
  DOUBLE.writeDoubleBE(value)
  DOUBLE[0]! ^= 0x80
  return `c${DOUBLE.toString('hex')}a0!`
}

export function accountPath(id: number): string {
  const digits = `${id}`
  return `Account!#${String.fromCharCode(0x60 + digits.length)}${digits}!`
}

export function entriesOf({ id, email, team, created, plan }: Account): Entry[] {
  const holder = `#${accountPath(id)}`
  return [
    { header: EMAIL, name: `e${email}!`, value: holder },
    { header: BY_TEAM, name: numberField(team) + numberField(created) + holder, value: null },
    { header: BY_PLAN, name: `e${plan}!${holder}`, value: null },
  ]
}

/** The entries of a team lie between these two. */
export function boundsOf(team: number): Entry[] {
  return ['', '~'].map((end) => ({ header: BY_TEAM, name: numberField(team) + end, value: null }))
}

const escaped = (text: string) => text.replaceAll('!', '%21').replaceAll('#', '%23')
const HEADS = new Map([EMAIL, BY_PLAN, BY_TEAM].map((header) => [header, `_keytree!$${escaped(header)}!_keytree!$`]))

export function entryPath({ header, name }: Entry): string {
  return `${HEADS.get(header)}${escaped(name)}!`
}

/** The account that the path of an index entry ends in. */
export function idInPath(path: string): number {
  return Number(path.slice(path.lastIndexOf('%23') + 4, -4))
}

export function inOrderOf(ids: readonly number[], accounts: readonly Account[]): Account[] {
  const byId = new Map(accounts.map((account) => [account.id, account]))
  return ids.map((id) => byId.get(id)!)
}
