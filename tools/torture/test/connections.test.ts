import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { adapterFromUrl } from '@keytree/cli'
import { createStore } from '@keytree/key-core'
import { BACKENDS, freePort, sandbox, startProxy } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { expect, test } from 'vitest'
import { addressIn, withAddress, withTimeout } from '../src/urls.js'

const COMMAND = join(import.meta.dirname, '../../../packages/cli/bin/keytree.js')
const SECRET = 'a-wrong-secret'

/** Writes from a process of its own, which fails on an unhandled event, and must end by itself. */
async function putElsewhere(url) {
  const script = `
    import { adapterFromUrl } from '@keytree/cli'
    import { createStore, Key } from '@keytree/key-core'
    const store = createStore(await adapterFromUrl(process.argv[1]))
    await store.put(Key.of('A'), 1).catch((error) => console.dir(error, { depth: 20 }))
    await store.close()`
  const options = { cwd: import.meta.dirname, timeout: 60_000 }
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['--input-type=module', '-e', script, url],
    options,
  )
  return stdout + stderr
}

function expectUnavailable(output, url, reason) {
  expect(output).toMatch(/^KeytreeError: .*\n[\s\S]*code: 'UNAVAILABLE'/)
  expect(output).toContain('retryable: true')
  expect(output.split('\n')[0]).toMatch(reason)
  expect(output).not.toContain(new URL(url).password || SECRET)
}

for (const backend of BACKENDS) {
  describeOn(backend, () => {
    test('eight processes start on an empty backend at once', async () => {
      await using place = sandbox(backend)
      expect(await Promise.all(Array(8).fill(place.storeUrl).map(putElsewhere))).toEqual(Array(8).fill(''))
      await using store = createStore(await adapterFromUrl(place.storeUrl))
      expect(await store.count()).toBe(8)
    })

    // A Datastore URL has no password.
    if (backend !== 'datastore')
      test('a password that is wrong gives a coded error, without the password', async () => {
        const url = new URL(sandbox(backend).storeUrl)
        const wrong = Object.assign(url, { username: url.username || 'default', password: SECRET }).href
        const output = await putElsewhere(wrong).catch((error) => error.stderr)
        expect(output).toMatch(/KeytreeError: .*(password|authentication|access denied)/i)
        expect(output).toContain('retryable: false')
        expect(output).not.toContain(SECRET)
      })

    // A Datastore project has no table to misspell.
    if (backend !== 'datastore')
      test('a command that reads says that the store does not exist, and does not make it', async () => {
        await using place = sandbox(backend)
        for (const command of ['export', 'scan']) {
          const run = promisify(execFile)(process.execPath, [COMMAND, command, '--store', place.storeUrl])
          await expect(run).rejects.toMatchObject({ code: 2, stderr: expect.stringContaining(place.name) })
        }
      })

    test('a refused connection gives a coded error', async () => {
      const url = withAddress(sandbox(backend).storeUrl, `127.0.0.1:${await freePort()}`)
      expectUnavailable(await putElsewhere(withTimeout(url, 2000)), url, /ECONNREFUSED|closed/)
    })

    test('a silent server gives a coded error at the deadline', async () => {
      const { storeUrl } = sandbox(backend)
      await using proxy = await startProxy(addressIn(storeUrl))
      proxy.silent = true
      const url = withAddress(storeUrl, proxy.address)
      expectUnavailable(await putElsewhere(withTimeout(url, 500)), url, /500 ?ms|timed? ?out|deadline/i)
    })
  })
}
