import type { Result } from '../measure.js'
import { type BackendName, TITLES } from '../places.js'
import { TRANSACTION_WORK } from '../titles.js'
import { hotKey, roots } from './contention.js'
import { merging } from './merging.js'
import { openSubject, type Subject } from './subject.js'

type Work = (typeof TRANSACTION_WORK)[number]

const CONTESTS: Readonly<Record<Work, (subject: Subject) => Promise<Result[]>>> = {
  roots,
  'hot key': hotKey,
  merging,
}

/** What transactions and merging cost on one backend. `wanted` picks the contests by title. */
export async function transactionContests(backend: BackendName, wanted: (title: string) => boolean): Promise<Result[]> {
  await using subject = await openSubject(backend)
  const results: Result[] = []
  for (const work of TRANSACTION_WORK) {
    if (wanted(`${TITLES[backend]}: ${work}`)) results.push(...(await CONTESTS[work](subject)))
  }
  return results.map((result) => ({ ...result, work: `${TITLES[backend]}: ${result.work}` }))
}
