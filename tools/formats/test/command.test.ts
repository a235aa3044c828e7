// The command on what earlier releases have left: their stores, and the files that they exported from those.

import { expect, test } from 'vitest'
import { expectIdsKept, expectWhole } from './release-2-checks.js'
import { KINDS } from './release-2-kinds.js'
import { fixture, keytree, loaded, open, placeOn } from './stores.js'

test('migrate upgrades a store with no --kinds, and until then every other command says so', async () => {
  await using place = await loaded('sqlite', 'format-1-release-2')
  const run = (...args) => keytree([...args, '--store', place.storeUrl])
  for (const args of [['scan'], ['put', 'KEY(A, 1)', '1'], ['export']])
    expect(await run(...args)).toMatchObject({
      code: 3,
      err: expect.stringMatching(/earlier release.* run "keytree migrate --kinds FILE"\.\n$/),
    })
  expect(await run('migrate', '--dry-run')).toMatchObject({ code: 2, err: expect.stringMatching(/has no dry run/) })
  expect(await run('migrate')).toEqual({
    code: 0,
    out: expect.stringMatching(/^Upgraded the format of the store\.\n(?:Built .*\n){8}Read \d+ entities/),
    err: expect.stringMatching(/^Upgrading the format.*keytree migrate --kinds FILE\n$/s),
  })
  expect(await run('migrate')).toEqual({ code: 0, out: 'There is nothing to do.\n', err: '' })
  const query = "SELECT __key__ FROM Note WHERE state = 'done'"
  expect(await run('query', query, '--max-scanned', '1')).toMatchObject({ code: 0, out: 'KEY(Note, 1)\n' })
})

test('an upgrade shows its progress', async () => {
  await using place = await loaded('sqlite', 'format-1-release-2')
  // A line is due every few seconds, and this clock gains ten whenever it is read.
  const hurried = `data:text/javascript,${encodeURIComponent('let now = Date.now(); Date.now = () => (now += 10_000)')}`
  const { out, err } = await keytree(['migrate', '--json', '--store', place.storeUrl], '', ['--import', hurried])
  expect(err).toMatch(/^Upgrading, step 1\n.*^Migrating [1-9]/ms)
  expect(JSON.parse(out)).toMatchObject({ formatUpgraded: true })
})

test.each([
  ['format-1-export.jsonl', 'format-1', 4, 'Note'],
  ['format-1-release-2-export.jsonl', 'format-1-release-2', 36, 'Ticket'],
])('%s is imported as the same entities and pools that an upgrade keeps', async (file, source, count, pooled) => {
  await using upgraded = await loaded('sqlite', source)
  await using imported = placeOn('sqlite')
  await keytree(['migrate', '--store', upgraded.storeUrl])
  const lines = fixture(file)
  expect(lines).toMatch(/_keytree.*!unique!/)
  expect(await keytree(['import', '-', '--store', imported.storeUrl], lines)).toEqual({
    code: 0,
    out: `${count} written.\n`,
    err: '',
  })
  async function contentsOf({ storeUrl }) {
    const { out } = await keytree(['export', '--store', storeUrl])
    const next = await keytree(['allocate', `KEY(${pooled})`, '3', '--ids', 'sequential', '--store', storeUrl])
    return [out.split('\n').filter((line) => !line.includes('keytree')), next]
  }
  expect(await contentsOf(imported)).toEqual(await contentsOf(upgraded))
})

test("release 2's export is whole once it is imported and migrated", async () => {
  await using place = placeOn('sqlite')
  await keytree(['import', '-', '--store', place.storeUrl], fixture('format-1-release-2-export.jsonl'))
  await using store = await open(place, { kinds: KINDS })
  await store.migrate()
  await expectWhole('sqlite', place)
  await expectIdsKept('sqlite', { ...place, spent: JSON.parse(fixture('format-1-release-2-sqlite.json')).spent })
})

test('an old export that has lost a line of its bookkeeping is refused', async () => {
  await using place = placeOn('sqlite')
  const cut = fixture('format-1-export.jsonl').replace(/^.*!unique!.*\n/m, '')
  expect(await keytree(['import', '-', '--store', place.storeUrl], cut)).toMatchObject({
    code: 2,
    err: expect.stringContaining('should have'),
  })
})
