export const APPLICATION_WORK = [
  '`putMany`',
  '`put` of a new entity',
  '`put` that overwrites',
  'page by `find`',
  'page by `where`',
  'transfer',
  'hot key',
] as const

/** The sections that run an application's work. */
export const SETTINGS = ['application', 'latency', 'processes'] as const

export const STORE_WORK = [
  '`hasMany`',
  '`getMany`',
  '`get`, 256 in flight',
  'one `get` at a time',
  'keys-only scan',
  'one `put` at a time',
  '`putMany`',
  'ids, one call each',
] as const

export const TRANSACTION_WORK = ['roots', 'hot key', 'merging'] as const

export function hasWords(title: string, words: readonly string[]): boolean {
  return words.every((word) => title.toLowerCase().includes(word.toLowerCase()))
}
