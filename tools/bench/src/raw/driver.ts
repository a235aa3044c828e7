import type { User } from '../data.js'

/**
 * Hand-written loops on Keytree's layout, for the keys `User/id` alone. They validate nothing, and work in plain numbers.
 */
export interface RawDriver extends AsyncDisposable {
  /** Rival ways to do it. */
  readonly hasMany: readonly ((ids: readonly number[]) => Promise<boolean[]>)[]
  putMany(users: readonly User[]): Promise<unknown>
  scanIds(): Promise<number[]>
  get(id: number): Promise<User | undefined>
  put(user: User): Promise<unknown>
  /** One round trip that takes a number from a counter. */
  nextId(): Promise<number>
}

export const PAGE = 4096
export const VERSION = 'handwritten00'
/** Those that an entity with no declarations fills, on SQL. */
export const COLUMNS = 'packed_key, kind, label, version, value'
export const KIND: Buffer = Buffer.from('/User')
export const HEAD: Buffer = Buffer.from('\x02\0\x02User\0\0', 'latin1')

export function packed(id: number): Buffer {
  const size = 4 - (Math.clz32(id) >> 3)
  const bytes = Buffer.allocUnsafe(HEAD.length + 1 + size)
  bytes.set(HEAD)
  bytes[HEAD.length] = 0x14 + size
  bytes.writeUIntBE(id, HEAD.length + 1, size)
  return bytes
}

export function unpacked(bytes: Buffer): number {
  return bytes.readUIntBE(HEAD.length + 1, bytes.length - HEAD.length - 1)
}

export function path(id: number): string {
  const digits = `${id}`
  return `User!#${String.fromCharCode(0x60 + digits.length)}${digits}!`
}

/** Pages through a range. `page` gets the last id so far, or 0. */
export async function allIds(page: (after: number) => Promise<number[]> | number[]): Promise<number[]> {
  for (const ids: number[] = []; ; ) {
    const more = await page(ids.at(-1) ?? 0)
    ids.push(...more)
    if (more.length < PAGE) return ids
  }
}

/** The answers of a hasMany, from the ids that were found. */
export function flags(ids: readonly number[], found: readonly number[]): boolean[] {
  const present = new Set(found)
  return ids.map((id) => present.has(id))
}
