import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { cyclesIn } from '../src/cycles.js'
import { importsIn } from '../src/imports.js'
import { layerViolationsIn } from '../src/layers.js'

test('imports run one way between files, folders and packages, and down the layers of key-core', () => {
  const root = join(import.meta.dirname, '../../..')
  const within = (folder) => readdirSync(join(root, folder)).map((name) => `${folder}/${name}`)
  const imports = importsIn(root, [...within('packages'), ...within('tools'), 'examples'])
  expect(imports).toContainEqual(['cli/adapters.ts', 'adapter-sql'])
  expect([...cyclesIn(imports), ...layerViolationsIn(imports)]).toEqual([])
})

test('a cycle is found that needs an import of types and an import()', () => {
  const root = mkdtempSync(join(tmpdir(), 'keytree-'))
  onTestFinished(() => rmSync(root, { recursive: true }))
  mkdirSync(join(root, 'a/src'), { recursive: true })
  writeFileSync(join(root, 'a/src/1.ts'), "import type { load } from './2.js'")
  writeFileSync(join(root, 'a/src/2.ts'), "export const load = () => import('./1.js')")
  expect(cyclesIn(importsIn(root, ['a']))).toEqual([expect.stringContaining('A cycle of a/1.ts, a/2.ts:')])
})

test.each([
  ['folders', ['a/x/1.ts', 'a/y/1.ts'], ['a/y/2.ts', 'a/x/2.ts'], 'a/x, a/y'],
  ['a folder and a file beside it', ['a/x/1.ts', 'a/1.ts'], ['a/1.ts', 'a/x/2.ts'], 'a/1.ts, a/x'],
  ['packages', ['a/1.ts', 'b'], ['b/2.ts', 'a'], 'a, b'],
])('a cycle of %s is found where the files make none', (_, there, back, parts) => {
  expect(cyclesIn([there])).toEqual([])
  expect(cyclesIn([there, back])).toEqual([expect.stringContaining(`A cycle of ${parts}:`)])
})

test.each([
  ['io/a.ts', 'store/a.ts', 'store is not below io'],
  ['copy/a.ts', 'filter/a.ts', 'filter is not below copy'],
  ['store/a.ts', 'index.ts', 'index.ts is not below store'],
  ['errors.ts', 'bytes/a.ts', 'bytes is not below errors.ts'],
  ['store/a.ts', 'new/a.ts', 'new has no layer'],
])('in key-core, %s may not import %s', (from, to, reason) => {
  expect(layerViolationsIn([[`key-core/${from}`, `key-core/${to}`]])).toEqual([expect.stringContaining(reason)])
})
