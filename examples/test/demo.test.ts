import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Key } from '@keytree/key-core'
import { BACKENDS, sandbox } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { beforeEach, expect, test } from 'vitest'

let cwd = ''

function demo(...args) {
  const script = join(import.meta.dirname, '../dist/demo.js')
  return spawnSync(process.execPath, [script, ...args], {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, INIT_CWD: cwd },
  })
}

beforeEach(() => {
  cwd = mkdtempSync(join(tmpdir(), 'keytree-'))
  mkdirSync(join(cwd, 'input/inner'), { recursive: true })
  writeFileSync(join(cwd, 'input/inner/a.txt'), 'hello')
  return () => rmSync(cwd, { recursive: true })
})

test('a second run stores only what is new', () => {
  expect(demo('input').stdout).toContain('Run 1: stored 3 new, skipped 0')
  writeFileSync(join(cwd, 'input/b.txt'), '')
  const { stdout } = demo('input')
  expect(stdout).toContain('Run 2: stored 1 new, skipped 3')
  expect(stdout).toMatch(/5 bytes .*inner\/a\.txt/)
  const forms = [...stdout.matchAll(/^ {2}(?:gql|urlsafe|v1|v1-json|java) +(.*)$/gm)]
  expect(forms.map(([, text]) => Key.parse(text).id)).toEqual(Array(5).fill('a.txt'))
})

test('a folder that is not there is named', () => {
  expect(demo('nowhere')).toMatchObject({ status: 1, stderr: expect.stringContaining('nowhere') })
})

for (const backend of BACKENDS) {
  describeOn(backend, () => {
    test('--store runs the demo there', async () => {
      await using place = sandbox(backend)
      expect(demo('input', '--store', place.storeUrl).stdout).toContain('Run 1: stored 3 new')
      expect(demo('input', '--store', place.storeUrl).stdout).toContain('Run 2: stored 0 new')
    })
  })
}
