// The ways in which a program loads the packages. Each is tried on both ways to install them.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { sandbox } from '@keytree/test-servers'
import { expect, onTestFinished, test } from 'vitest'
import { BIN } from './tools.js'

const RESULT = 'KEY(Post, 1) 1 KEY(Post, 1)\n'

/** Writes a program into a project. `install` has the project, its backend, and the names under which it has Keytree. */
function place({ project, backend, names }, source, name = source) {
  const adapter = backend.replace('-cluster', '')
  const text = readFileSync(join(import.meta.dirname, 'programs', source), 'utf8')
    .replaceAll('postgresAdapter', `${adapter}Adapter`)
    .replace(/'keytree(?:\/(\w+))?'/g, (_, entry = '') => `'${names(entry === 'postgres' ? adapter : entry)}'`)
  project.write(name, text)
}

/** Runs a command with the options of an empty store in its environment. */
function onEmptyStore({ project, backend }, command) {
  if (backend === 'sqlite') return project.sh(command, { OPTIONS: JSON.stringify({ path: `${Math.random()}.db` }) })
  const { url, name, storeUrl, dispose } = sandbox(backend)
  onTestFinished(dispose)
  const option = { postgres: 'table', mysql: 'table', redis: 'prefix', mongodb: 'collection' }[backend]
  return project.sh(command, { OPTIONS: JSON.stringify(option ? { url, [option]: name } : { url: storeUrl }) })
}

/** What depends on the driver. */
export function testDriver(installed) {
  test('Jest needs no set-up, and values from outside its sandbox are stored', async () => {
    place(installed(), 'realms.cjs', 'realms.test.js')
    expect(await onEmptyStore(installed(), `${BIN}/jest 2>&1`)).toMatch(/Tests: +1 passed, 1 total/)
  })

  test.each(['cjs', 'esm', 'iife'])(
    'an esbuild bundle in the format %s runs with only its own driver',
    async (format) => {
      const { project, backend } = installed()
      place(installed(), 'app.ts')
      const out = `bundle.${format === 'esm' ? 'mjs' : 'cjs'}`
      // A native module cannot be bundled.
      const flags = `--bundle --platform=node --format=${format} --external:better-sqlite3 --metafile=meta.json`
      await project.sh(`${BIN}/esbuild app.ts ${flags} --outfile=${out}`)
      expect(await onEmptyStore(installed(), `node ${out}`)).toBe(RESULT)
      const inputs = Object.keys(JSON.parse(project.read('meta.json')).inputs).join('\n')
      const adapters = new Set(inputs.match(/adapter-(?:sql|redis|mongodb|datastore)\b/g))
      expect([...adapters]).toEqual([`adapter-${/sql|postgres/.test(backend) ? 'sql' : backend}`])
    },
  )
}

/** What is the same for every driver. */
export function testLoaders(installed) {
  test.each([
    ['node10', 'commonjs', 'app.ts'],
    ['node16', 'node16', 'app.cts'],
    ['nodenext', 'nodenext', 'app.mts'],
    ['bundler', 'esnext', 'app.mts'],
  ])("TypeScript's resolution %s finds the types, and its output runs", async (resolution, module, file) => {
    const { project } = installed()
    place(installed(), 'app.ts', file)
    const flags = `--strict --target es2022 --module ${module} --moduleResolution ${resolution}`
    // The declarations are the same for all four, so they are checked once.
    await project.sh(`${BIN}/tsc ${flags} --skipLibCheck ${resolution !== 'node16'} --outDir out ${file}`)
    const output = `out/${file.replace(/ts$/, 'js')}`
    expect(project.read(output)).toMatch(file === 'app.mts' ? /^import /m : /= require\(/)
    expect(await onEmptyStore(installed(), `node ${output}`)).toBe(RESULT)
  })

  test('a key has one type in both formats', async () => {
    const { project, names } = installed()
    project.write('made.cts', `import { Key } from '${names('')}'\nexport const made = Key.of('A', 1)\n`)
    project.write(
      'used.mts',
      `import type { Key } from '${names('')}'\nimport { made } from './made.cjs'\nmade satisfies Key\n`,
    )
    expect(
      await project.sh(`${BIN}/tsc --strict --skipLibCheck --noEmit --target es2022 --module node16 used.mts`),
    ).toBe('')
  })

  test.each([
    ['Bun', 'bun --no-install'],
    ['Deno', 'deno run --allow-all --no-remote'],
  ])('%s runs it', async (_, command) => {
    place(installed(), 'app.ts', 'app.mts')
    expect(await onEmptyStore(installed(), `${BIN}/${command} app.mts`)).toBe(RESULT)
  })

  test('the core runs in workerd, with no Node modules', async () => {
    const { project } = installed()
    place(installed(), 'worker.mjs')
    place(installed(), 'worker.capnp')
    await project.sh(`${BIN}/esbuild worker.mjs --bundle --format=esm --conditions=workerd --outfile=worker.js`)
    expect(await project.sh(`${BIN}/workerd test worker.capnp 2>&1`)).toContain(RESULT)
  })

  test.each([
    ['one copy', '', true],
    ['two copies', '--no-experimental-require-module', false],
  ])('a process that imports and requires the core has %s, whose keys work together', async (_, flag, same) => {
    place(installed(), 'both.mjs')
    expect(await installed().project.sh(`node ${flag} both.mjs`)).toBe(`${same}\n`)
  })
}
