// Upgrades that do not end, or are not alone. Each adapter's own tests stop it between the steps that convert its layout.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { adapterFromUrl } from '@keytree/cli'
import { createStore, KeytreeError } from '@keytree/key-core'
import { expect, test } from 'vitest'
import { watched } from './programs/watched.mjs'
import { expectIdsKept, expectLists, expectWhole } from './release-2-checks.js'
import { KINDS, NAMESPACES } from './release-2-kinds.js'
import { expectRefusals, keytree, loaded, onEveryBackend, open } from './stores.js'

const FIXTURE = 'format-1-release-2'
const KILLED = join(import.meta.dirname, 'programs/killed.mjs')

/** Tells whether the migration was stopped. To stop it at a read would leave the same as to stop it at its next write. */
async function migrateUpTo(writes, { storeUrl }, kinds): Promise<boolean> {
  let left = writes
  const stop = new KeytreeError('UNAVAILABLE', 'The test has stopped it.', { retryable: false })
  const adapter = watched(await adapterFromUrl(storeUrl), (send) => (left-- > 0 ? send() : Promise.reject(stop)))
  await using store = createStore(adapter, { kinds })
  await store.migrate().catch((error) => expect(error.message).toBe(stop.message))
  return left < 0
}

async function migrate(place, kinds): Promise<void> {
  await using store = await open(place, { kinds })
  await store.migrate()
}

async function expectAdopted(backend, place): Promise<void> {
  await using store = await open(place)
  for (const namespace of NAMESPACES) await expectLists(backend, store.namespace(namespace))
}

onEveryBackend((backend) => {
  test('an upgrade that is stopped at each of its requests in turn is finished by the next', async () => {
    let writes = 0
    for (let isStopped = true; isStopped; ) {
      await using place = await loaded(backend, FIXTURE)
      isStopped = await migrateUpTo(++writes, place, [])
      await migrate(place, [])
      await expectAdopted(backend, place)
      await migrate(place, KINDS)
      await expectWhole(backend, place)
    }
    expect(writes).toBeGreaterThanOrEqual(5)
  }, 600_000)

  test('so is one with kinds that is stopped again and again, each time one request later', async () => {
    await using place = await loaded(backend, FIXTURE)
    let writes = 1
    while (await migrateUpTo(writes, place, KINDS)) writes++
    expect(writes).toBeGreaterThan(5)
    await expectWhole(backend, place)
  })

  test('a store whose upgrade is killed is refused, until the command has finished it', async () => {
    await using place = await loaded(backend, FIXTURE)
    // These writes are the catalog, and a deletion of old entries.
    for (const write of ['2', '3']) {
      const child = spawn(process.execPath, [KILLED, place.storeUrl, write], { stdio: 'inherit' })
      expect(await once(child, 'exit')).toEqual([null, 'SIGKILL'])
    }
    await using waiting = await open(place)
    await expectRefusals(waiting)
    expect(await keytree(['migrate', '--store', place.storeUrl])).toMatchObject({ code: 0 })
    await expectLists(backend, waiting)
    await migrate(place, KINDS)
    await expectWhole(backend, place)
    await expectIdsKept(backend, place)
  })

  test.each([
    ['with kinds', KINDS, KINDS],
    ['without kinds', [], []],
    ['of which one has kinds', KINDS, []],
  ])('two upgrades at once, %s, both succeed', async (_, ...both) => {
    await using place = await loaded(backend, FIXTURE)
    await Promise.all(both.map((kinds) => migrate(place, kinds)))
    await expectAdopted(backend, place)
    if (both[0].length === 0) await migrate(place, KINDS)
    await expectWhole(backend, place)
  })
})
