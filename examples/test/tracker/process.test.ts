import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { adapterFromUrl } from '@keytree/cli'
import { createStore } from '@keytree/key-core'
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { startTracker } from '../../src/tracker/server.js'
import { Visitor } from './visitor.js'

const MAIN = join(import.meta.dirname, '../../dist/tracker/main.js')
const ENV = { ...process.env, KEYTREE_STORE: '', PORT: '0' }

let cwd = ''

beforeEach(() => {
  cwd = mkdtempSync(join(tmpdir(), 'keytree-'))
  return () => rmSync(cwd, { recursive: true })
})

test('by default it serves a SQLite file on loopback, and it ends cleanly on a signal', async () => {
  const child = spawn(process.execPath, [MAIN], { cwd, env: ENV })
  onTestFinished(() => void child.kill())
  const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(await once(child.stdout, 'data'))
  await new Visitor({ url }).signUp('ada')
  expect(existsSync(join(cwd, '.cache/tracker.db'))).toBe(true)
  child.kill()
  expect(await once(child, 'exit')).toEqual([0, null])
})

test.each([
  [{ KEYTREE_STORE: 'oracle:x' }, 'The URL of a store is one of'],
  [{ PORT: 'eighty' }, 'PORT is a number'],
])('with %o it says why it does not start', (variables, reason) => {
  const run = spawnSync(process.execPath, [MAIN], { cwd, env: { ...ENV, ...variables }, encoding: 'utf8' })
  expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining(reason) })
})

test('while it runs, it sweeps the logins and invitations that expire', async () => {
  vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] })
  onTestFinished(() => void vi.useRealTimers())
  const storeUrl = `sqlite:${cwd}/tracker.db`
  const tracker = await startTracker(storeUrl, 0)
  onTestFinished(tracker.close)
  await (await new Visitor(tracker).signUp('ada')).post('/invitations')

  await using bare = createStore(await adapterFromUrl(storeUrl))
  expect(await bare.kinds()).toEqual(['Invitation', 'Login', 'Secret', 'Team', 'User'])
  vi.setSystemTime(Date.now() + 7 * 86_400_000)
  vi.advanceTimersByTime(3_600_000)
  await expect.poll(() => bare.kinds(), { timeout: 30_000 }).toEqual(['Secret', 'Team', 'User'])
})
