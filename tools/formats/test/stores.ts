// What a release has stored must open in every later one, so the files in fixtures/ never change.

import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { adapterFromUrl } from '@keytree/cli'
import { type AnyKind, createStore, Key, type Migration, type Store } from '@keytree/key-core'
import { type Sandbox, sandbox, sqliteFile } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { describe, expect } from 'vitest'
import { release2 } from './checkout.js'
import { RAW } from './raw.js'

export type BackendName = keyof typeof RAW

const BIN = join(import.meta.dirname, '../../../packages/cli/bin/keytree.js')

/** The backends run side by side, since their tests mostly wait. */
export function onEveryBackend(declare: (backend: BackendName) => void): void {
  describe.concurrent('on', () => {
    for (const backend of ['mongodb', 'redis', 'datastore', 'postgres', 'mysql'] as const)
      describeOn(backend, () => declare(backend))
    describe('SQLite', () => declare('sqlite'))
  })
}

export function placeOn(backend: BackendName): Sandbox {
  return backend === 'sqlite' ? sqliteFile() : sandbox(backend)
}

export function fixture(name: string): string {
  return readFileSync(join(import.meta.dirname, 'fixtures', name), 'utf8')
}

/** A place that holds a fixture. `spent` has the keys whose ids had been handed out. */
export async function loaded(backend: BackendName, name: string): Promise<Sandbox & { spent: string[] }> {
  const stored = JSON.parse(fixture(`${name}-${backend}.json`))
  const place = placeOn(backend)
  await RAW[backend].load(place, stored.data ?? stored)
  await RAW[backend].age?.(place)
  return { ...place, spent: stored.spent }
}

export async function open({ storeUrl }: Sandbox, options: object = {}): Promise<Store> {
  return createStore(await adapterFromUrl(storeUrl), options)
}

export function keytree(
  args: readonly string[],
  input = '',
  nodeOptions: readonly string[] = [],
): Promise<{ code: unknown; out: string; err: string }> {
  return new Promise((resolve) => {
    const ended = (error, out, err) => resolve({ code: error?.code ?? 0, out, err })
    execFile(process.execPath, [...nodeOptions, BIN, ...args], ended).stdin!.end(input)
  })
}

/**
 * Checks that a store of format 1 is refused, migrates it, and checks that every entity still has the version that
 * release 2 read. Only one that a kind's `upgrade` has stored anew may have another.
 */
export async function expectToUpgrade(
  backend: BackendName,
  place: Sandbox,
  kinds: readonly AnyKind[],
): Promise<Migration> {
  const old = (name: string) => createRequire(import.meta.url)(join(release2(), name, 'dist/index.js'))
  const before = old('key-core').createStore(await old('cli').adapterFromUrl(place.storeUrl))
  const versions = await versionsIn(before).finally(() => before.close())
  await RAW[backend].age?.(place)

  await using store = await open(place, { kinds })
  await expectRefusals(store)
  const migration = await store.migrate()
  await using plain = await open(place)
  const changed = [...(await versionsIn(plain))].filter(([key, version]) => versions.get(key) !== version)
  expect([versions.size > 0, changed.length]).toEqual([true, migration.upgraded])
  return migration
}

export async function expectRefusals(store: Store): Promise<void> {
  const key = Key.of('Any', 1)
  for (const call of [
    () => store.get(key),
    () => store.page(),
    () => store.count({ kind: 'Any' }),
    () => store.put(key, 1),
    () => store.delete(key),
    () => store.transaction((tx) => tx.put(key, 1)),
    () => store.reserveIds([key]),
  ]) {
    await expect(call()).rejects.toMatchObject({ code: 'UNSUPPORTED', message: expect.stringContaining('migrate') })
  }
}

async function versionsIn(store: Store): Promise<Map<string, string>> {
  const pages = await Promise.all(['', 'acme'].map((namespace) => store.page({ namespace })))
  return new Map(pages.flatMap(({ entries }) => entries.map(({ key, version }) => [String(key), version] as const)))
}
