import { once } from 'node:events'
import { cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { createStore, Key } from '@keytree/key-core'
import { sandbox } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { expect, onTestFinished, test } from 'vitest'
import { field, logOf, varint } from '../../adapter-datastore/test/export-log.js'
import { adapterFromUrl } from '../src/index.js'
import { BIN, workplace } from './run.js'

const FIXTURE = join(import.meta.dirname, '../../adapter-datastore/test/fixtures/export')
const preloading = (code) => ['--import', `data:text/javascript,${encodeURIComponent(code)}`, BIN]
const checkpointsIn = (cwd) => readdirSync(cwd).filter((name) => /^\.keytree-import.*json$/.test(name))

/** An entity of the kind A, whose property v has these bytes for its value. */
function record(id, value) {
  const key = field(13, field(13, 's~app'), field(14, [11], field(2, 'A'), [24, ...varint(id), 12]))
  return Buffer.concat([key, field(14, field(3, 'v'), field(5, value))])
}
const UNKNOWN_TYPE = [48, 1]
const records = (count, string) => Array.from({ length: count }, (_, i) => record(i + 1, field(3, string)))

/** Writes a managed export in the folder `dump`, over any that is there. */
function writeExport(cwd, entities) {
  const [folder, metadata] = ['all_namespaces/kind_A', 'all_namespaces/kind_A/a.export_metadata']
  mkdirSync(join(cwd, 'dump', folder), { recursive: true })
  writeFileSync(join(cwd, 'dump', folder, 'output-0'), logOf(entities))
  writeFileSync(join(cwd, 'dump', metadata), field(2, field(2, 'output-0')))
  const pointer = field(1, field(2, metadata), [24, ...varint(entities.length)])
  writeFileSync(join(cwd, 'dump/dump.overall_export_metadata'), logOf([Buffer.from('3'), pointer]))
}

/** Runs the command until it has saved its first checkpoint. */
async function interrupt({ start, cwd }, args) {
  const dying = `import fs from 'node:fs'
    import { syncBuiltinESMExports } from 'node:module'
    const { renameSync } = fs
    fs.renameSync = (from, to) => (renameSync(from, to), process.kill(process.pid, 'SIGKILL'))
    syncBuiltinESMExports()`
  await once(start([...preloading(dying), ...args]), 'close')
  expect(checkpointsIn(cwd)).toHaveLength(1)
}

test('a managed import that is interrupted resumes, and counts each entity once', async () => {
  const place = await workplace()
  writeExport(place.cwd, [record(9001, UNKNOWN_TYPE), ...records(9000, 'old')])
  await interrupt(place, ['import', 'dump'])
  const { out, err } = await place.run(['import', 'dump', '--json'])
  expect([err, checkpointsIn(place.cwd)]).toEqual([expect.stringMatching(/^Resuming after [1-9]/), []])
  expect(JSON.parse(out)).toMatchObject({ written: 9000, unchanged: 0, skipped: 1 })
  expect(await place.store.count()).toBe(9000)
})

test('a managed import starts again if its shards have been rewritten', async () => {
  const place = await workplace()
  const args = ['import', 'dump', '--overwrite']
  writeExport(place.cwd, records(9000, 'old'))
  await interrupt(place, args)
  writeExport(place.cwd, records(9000, 'new'))
  expect(await place.run(args)).toEqual({ out: '9,000 written.\n', err: '', code: 0 })
  expect(await place.store.get(Key.of('A', 1))).toEqual({ v: 'new' })
})

test('an import tells how far it has checked, and how far it has written', async () => {
  const { cwd, start } = await workplace()
  writeExport(cwd, records(100, 'a'))
  writeFileSync(join(cwd, 'rows.csv'), `n\n${'1\n'.repeat(100)}`)
  // A line is due every few seconds, and this clock gains ten whenever it is read.
  const hurried = preloading('let now = Date.now(); Date.now = () => (now += 10_000)')
  for (const args of [['dump'], ['rows.csv', '--kind', 'B']]) {
    const said = await text(start([...hurried, 'import', ...args]).stderr)
    expect(said).toMatch(/^Checking 100\n.*^Importing \[#{30}\] 100 of about 100\n$/ms)
  }
})

test('an entity that cannot be read or held is counted as skipped, and its id is reserved', async () => {
  const { cwd, run } = await workplace()
  let tooDeep = Buffer.alloc(0)
  for (let depth = 0; depth < 90; depth++) tooDeep = field(14, [8, 19], field(3, 'inner'), field(5, field(3, tooDeep)))
  const refused = Buffer.concat([record(4, field(3, 'a')), tooDeep])
  writeExport(cwd, [record(1, UNKNOWN_TYPE), record(2, field(3, 'a')), record(3, UNKNOWN_TYPE), refused])
  const { out, code } = await run(['import', 'dump', '--json'])
  expect([JSON.parse(out), code]).toEqual([expect.objectContaining({ written: 1, skipped: 3 }), 1])
  expect((await run(['allocate', 'KEY(A)', '--ids', 'sequential'])).out).toBe('KEY(A, 5)\n')
})

test('--kind takes the pool of that kind from an export, and no other', async () => {
  const [source, target] = [await workplace([[Key.of('A', 1), 1]]), await workplace()]
  for (const kind of ['A', 'B']) await source.store.reserveRange(Key.of(kind), 1, 50)
  const { out } = await source.run(['export'])
  expect(await target.run(['import', '-', '--kind', 'A'], out)).toEqual({ out: '1 written.\n', err: '', code: 0 })
  const next = async (kind) => (await target.run(['allocate', `KEY(${kind})`, '--ids', 'sequential'])).out
  expect([await next('A'), await next('B')]).toEqual(['KEY(A, 51)\n', 'KEY(B, 1)\n'])
})

test.each(['dump', 'export.jsonl', 'scan.jsonl'])('each filter that matches nothing in %s is named', async (file) => {
  const { cwd, run } = await workplace(['Item', 'Types'].map((kind) => [Key.of(kind, 1), 1]))
  if (file === 'dump') cpSync(FIXTURE, join(cwd, file), { recursive: true })
  else writeFileSync(join(cwd, file), (await run([file.replace('.jsonl', ''), '--json'])).out)
  const importing = (...filters) => run(['import', file, '--store', 'sqlite:new.db', ...filters])
  expect(await importing('-k', 'Item', '-k', 'Typo', '-n', '', '-n', 'amce')).toEqual({
    out: expect.stringMatching(/^[12] written/),
    err: expect.stringMatching(/^.*kind "Typo".*\n.*namespace "amce".\n$/),
    code: 1,
  })
  expect(await importing('-k', 'Typo')).toMatchObject({ err: expect.stringMatching(/kinds "Item", "Types"/), code: 1 })
})

test('an archive must be unpacked, and a file that is only compressed may be piped in', async () => {
  const { run } = await workplace()
  const tar = Buffer.from(`${'dump/'.padEnd(257, '\0')}ustar\0`.padEnd(1024, '\0'))
  for (const archive of [tar, gzipSync(tar)]) expect((await run(['import', '-'], archive)).err).toMatch(/Unpack it/)
  expect((await run(['import', '-'], gzipSync('a,b'))).err).toMatch(/gunzip/)
})

test("Datastore's details pass from a managed export through a store and its export, into another", async () => {
  const [first, second] = [await workplace(), await workplace()]
  const unindexed = field(15, field(3, 'note'), field(5, field(3, 'a')))
  writeExport(first.cwd, [Buffer.concat([record(1, field(3, 'a')), unindexed]), record(2, field(3, 'a'))])
  expect(await first.run(['import', 'dump'])).toEqual({ out: '2 written.\n', err: '', code: 0 })
  const { out } = await first.run(['export'])
  const entities = (text) =>
    text
      .split('\n')
      .filter((line) => line.includes('KEY(A'))
      .map((line) => JSON.parse(line))
  expect(entities(out).map(({ details }) => details)).toEqual([expect.stringContaining('note'), undefined])
  expect(await second.run(['import', '-'], out)).toEqual({ out: '2 written.\n', err: '', code: 0 })
  expect(entities((await second.run(['export'])).out)).toEqual(entities(out))
})

test('a dry run tells the keys, the types and the count, and makes no store', async () => {
  const { cwd, run } = await workplace()
  const before = readdirSync(cwd)
  const args = ['import', '-', '-k', 'A', '--key', 'id', '--dry-run', '--store', 'sqlite:new.db']
  expect(await run(args, 'id,n\n1,2\nTotal,2\n')).toEqual({
    out: '2 would be written.\n',
    err: expect.stringMatching(/Keys: names .*"Total".*\nTypes: n:number\n.*would be made.*\nNothing was changed/),
    code: 0,
  })
  expect((await run(args, 'id,n\n1,2\n1,3\n')).code).toBe(2)
  expect(readdirSync(cwd)).toEqual(before)
})

test('a dry run counts as the import then does, and spends no id', async () => {
  const { cwd, run } = await workplace([
    [Key.of('A', 8000), { v: 'a' }],
    [Key.of('A', 8001), 'mine'],
  ])
  writeExport(cwd, [...records(9000, 'a'), record(9001, UNKNOWN_TYPE)])
  const before = await run(['export'])
  const dry = await run(['import', 'dump', '--json', '--dry-run'])
  const allocating = await run(['import', '-', '-k', 'A', '--ids', 'sequential', '--dry-run'], 'n\n1\n2\n')
  expect([allocating.out, await run(['export']), checkpointsIn(cwd)]).toEqual(['2 would be written.\n', before, []])
  const real = await run(['import', 'dump', '--json'])
  expect(JSON.parse(real.out)).toMatchObject({ written: 8998, unchanged: 1, different: 1, skipped: 1 })
  expect([JSON.parse(dry.out), dry.code]).toEqual([{ ...JSON.parse(real.out), dryRun: true }, real.code])
})

for (const backend of ['postgres', 'mysql', 'redis', 'mongodb', 'datastore'] as const) {
  describeOn(backend, () => {
    test('a dry run changes nothing', async () => {
      const [{ run }, place] = [await workplace(), sandbox(backend)]
      onTestFinished(() => place.dispose())
      await using store = createStore(await adapterFromUrl(place.storeUrl), { ids: 'sequential' })
      await store.put(Key.of('A', 'a'), { n: 0 })
      const args = ['import', '-', '--overwrite', '--dry-run', '--store', place.storeUrl]
      const { out } = await run(args, `key,n\n"KEY(A, 'a')",1\n"KEY(A, 1)",2\n`)
      expect([out, await store.get(Key.of('A', 'a'))]).toEqual(['2 would be written.\n', { n: 0 }])
      expect([await store.count(), await store.allocateIds(Key.of('A'), 1)]).toEqual([1, [Key.of('A', 1)]])
    })
  })
}
