import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { createStore } from '@keytree/key-core'
import { openAdapter } from '../data.js'
import { HEAP_LIMIT, MAX_HEAP } from '../heap-limit.js'
import { cost, type Result } from '../measure.js'
import { type BackendName, placeOn, TITLES } from '../places.js'
import { ENTITIES } from '../size.js'
import { writeFormat1 } from './format-1.js'
import { MEMBER, memberOf, TEAMS } from './members.js'

/** The heap that `migrate` takes to upgrade a store of format 1. */
export async function upgrade(backend: BackendName): Promise<Result[]> {
  await using place = placeOn(backend)
  await writeFormat1(backend, place, ENTITIES)
  const program = fileURLToPath(new URL('upgrading.js', import.meta.url))
  const { stdout } = await promisify(execFile)(process.execPath, [HEAP_LIMIT, program, place.storeUrl])

  await using store = createStore(await openAdapter(place.storeUrl), { kinds: [MEMBER] })
  const [last, range] = [memberOf(ENTITIES), { kind: MEMBER, where: { team: 'team-0' } }]
  assert.deepEqual(
    [await store.count({ kind: MEMBER }), (await store.explain(range)).plan, await store.count(range)],
    [ENTITIES, 'index', Math.floor(ENTITIES / TEAMS)],
  )
  assert.deepEqual((await store.page({ kind: MEMBER, where: { name: last.name } })).entries[0]?.value, last)
  const work = `${TITLES[backend]}: heap of the upgrade`
  return [{ ...cost(work, 'the budget', Number(stdout) / 1e6, MAX_HEAP), unit: ' MB' }]
}
