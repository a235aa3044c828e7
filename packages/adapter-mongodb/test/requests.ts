import { Key } from '@keytree/key-core'
import type { Adapter, Commit, IndexRange, Write } from '@keytree/key-core/adapter'

// Short ways to call an adapter as a store would.

export const READ = { catalog: 0 }

export const at = (id: number): Key => Key.of('A', id)

/** Stores a value that is its own BSON, with these unique names in index 1. */
export function put(id: number, data: unknown, ...names: string[]): Write {
  return { key: at(id), data, entries: names.map((name) => ({ index: 1, name, unique: true })) }
}

export function commit(adapter: Adapter, parts: Partial<Commit>): ReturnType<Adapter['commit']> {
  return adapter.commit({ ...READ, atomic: false, checks: [], ranges: [], writes: [], backfills: [], ...parts })
}

export function entriesFrom(start = 'a', end = 'z', reverse = false): IndexRange {
  return { namespace: '', index: 1, start, end, reverse, kind: 'A', ancestor: undefined }
}

export async function namesIn(adapter: Adapter, range: IndexRange = entriesFrom()): Promise<string[]> {
  const { rows } = await adapter.scanIndex(range, { ...READ, limit: 5000, maxBytes: 2 ** 24, values: false })
  return rows.map(({ name }) => name)
}

export async function valuesAt(adapter: Adapter, ...ids: number[]): Promise<unknown[]> {
  return (await adapter.get(ids.map(at), READ)).map((row) => row?.data)
}
