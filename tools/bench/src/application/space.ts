import assert from 'node:assert/strict'
import { chunks, type Result } from '../measure.js'
import { type BackendName, placeOn } from '../places.js'
import { sized } from '../size.js'
import { bytesAt } from '../upkeep.js'
import { accountOf } from './accounts.js'
import { type Name, openAccounts } from './contenders.js'

const COUNT = sized(50_000)
/** An account may take so many times its space in a native table. */
const MAX_TIMES = 3

async function bytesOfOne(name: Name, backend: BackendName): Promise<number> {
  await using address = placeOn(backend)
  await using accounts = await openAccounts({ name, backend, variant: 'ids in a row', address })
  const all = Array.from({ length: COUNT }, (_, i) => accountOf(i + 1))
  for (const part of chunks(all, 2000)) await accounts.insertMany(part)
  assert.equal(await accounts.count(), COUNT)
  return (await bytesAt(backend, address)) / COUNT
}

/** The space of an account, with its entries in three indexes. */
export async function space(work: string, backend: BackendName): Promise<Result> {
  const [ours, theirs] = [await bytesOfOne('Keytree', backend), await bytesOfOne('native', backend)]
  return { work, against: 'native', ours, theirs, unit: ' B', ratio: theirs / ours, target: 1 / MAX_TIMES }
}
