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

/** How the accounts are keyed and indexed. All work runs on the first, and so do the other settings. */
export const VARIANTS = ['ids in a row', 'scattered ids', 'names', 'child keys', "a function's index"] as const

export const SPACE = 'space of an entity'

interface ApplicationWork {
  readonly title: (typeof APPLICATION_WORK)[number]
  readonly variant: (typeof VARIANTS)[number]
  readonly label: string
}

export function applicationWork(setting: (typeof SETTINGS)[number]): ApplicationWork[] {
  const [usual, ...others] = VARIANTS
  const varied = others.flatMap((variant) =>
    APPLICATION_WORK.filter((title) =>
      variant === "a function's index" ? title === 'page by `find`' : /put|where/.test(title),
    ).map((title) => ({ title, variant, label: `${title}, with ${variant}` })),
  )
  const main = APPLICATION_WORK.map((title) => ({ title, variant: usual, label: title }))
  return setting === 'application' ? [...main, ...varied] : main
}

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
