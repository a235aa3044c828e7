import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { Key } from '@keytree/key-core'
import type { Sandbox } from '@keytree/test-servers'
import { openStore, scatteredId, type User, userOf } from './data.js'
import { writeExport } from './export-writer.js'
import { MAX_HEAP } from './heap-limit.js'
import { compare, type Result } from './measure.js'
import { type BackendName, placeOn, TITLES } from './places.js'
import { ENTITIES } from './size.js'

const COUNT = ENTITIES
const BATCH = 20_000
const COMMAND = fileURLToPath(new URL('../bin/keytree.js', import.meta.resolve('@keytree/cli')))

function userAt(i: number): [id: number, User] {
  return [scatteredId(i + 1), userOf(i + 1)]
}

/** The whole command, with its start and its check of the files, against `putMany` of the same entities. */
export async function managedImport(backend: BackendName): Promise<Result[]> {
  const cwd = mkdtempSync(join(tmpdir(), 'keytree-'))
  let place: Sandbox | undefined
  let heap = 0

  async function prepare(): Promise<void> {
    await place?.dispose()
    place = placeOn(backend)
  }

  async function importAll(): Promise<void> {
    const args = ['--import', import.meta.resolve('./heap.js'), COMMAND, 'import', '.', '--store', place!.storeUrl]
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd })
    heap = Math.max(heap, Number(stdout.trim().split('\n').at(-1)) / 1e6)
  }

  async function putAll(): Promise<void> {
    await using store = await openStore(place!.storeUrl)
    for (let start = 0; start < COUNT; start += BATCH) {
      const users = Array.from({ length: Math.min(BATCH, COUNT - start) }, (_, i) => userAt(start + i))
      await store.putMany(users.map(([id, user]) => [Key.of('User', id), user]))
    }
  }

  async function check(): Promise<void> {
    await using store = await openStore(place!.storeUrl)
    const [id, user] = userAt(COUNT - 1)
    assert.deepEqual([await store.count({ kind: 'User' }), await store.get(Key.of('User', id))], [COUNT, user])
  }

  try {
    writeExport(cwd, COUNT, userAt)
    const work = `${TITLES[backend]}: \`keytree import\``
    const contenders = [
      { name: 'import', prepare, run: importAll },
      { name: '`putMany`', prepare, run: putAll, target: 0.5 },
    ]
    const speed = await compare({ work, count: COUNT, check, contenders, rounds: 1, warmUps: 0 })
    return [
      ...speed,
      {
        work: `${work}, heap`,
        against: 'the budget',
        ours: heap,
        theirs: MAX_HEAP,
        unit: ' MB',
        ratio: MAX_HEAP / heap,
        target: 1,
      },
    ]
  } finally {
    await place?.dispose()
    rmSync(cwd, { recursive: true })
  }
}
