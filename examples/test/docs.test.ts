// Every TypeScript example in the docs compiles. Those that need no server also run, and print what their comments say.

import { execFile, spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { promisify, stripVTControlCharacters } from 'node:util'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'

const ROOT = join(import.meta.dirname, '../..')
const SCRATCH = join(import.meta.dirname, '../.cache/docs')
const TUTORIAL = 'docs/tutorial.md'

/** The imports of the package `keytree`, and what each is in the workspace. */
const ENTRY_POINTS = {
  '.': '@keytree/key-core',
  './tuple': '@keytree/key-core/tuple',
  './interop': '@keytree/key-core/interop',
  './adapter': '@keytree/key-core/adapter',
  './copy': '@keytree/key-core/copy',
  './gql': '@keytree/key-core/gql',
  './sqlite': '@keytree/adapter-sql/sqlite',
  './postgres': '@keytree/adapter-sql/postgres',
  './mysql': '@keytree/adapter-sql/mysql',
  './redis': '@keytree/adapter-redis',
  './mongodb': '@keytree/adapter-mongodb',
  './datastore': '@keytree/adapter-datastore',
  './datastore/export': '@keytree/adapter-datastore/export',
  './cli': '@keytree/cli',
}

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
  ...readdirSync(join(ROOT, 'packages')).map((name) => `packages/${name}/README.md`),
].filter((page) => page.endsWith('.md') && existsSync(join(ROOT, page)))
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8')
const blocksOf = (page) => Array.from(textOf(page).matchAll(/^```ts\n(.*?)^```/gms), ([, block]) => block)

/** A block that starts with an import starts a program, and the blocks after it go on with that one. */
const programs = pages
  .filter((page) => page !== TUTORIAL)
  .flatMap((page) => {
    const sources = []
    for (const block of blocksOf(page)) {
      sources.push(block.startsWith('import ') ? block : sources.pop() + block)
    }
    return sources.map((source, i) => ({ name: `${page.replace(/\W/g, '-')}-${i + 1}`, source }))
  })

/** Each block of the tutorial is a file, which its first line names. */
const tutorialFiles = blocksOf(TUTORIAL).map((source) => ({ name: /^\/\/ (\S+)\.ts\n/.exec(source)[1], source }))

function write(path, text) {
  mkdirSync(dirname(join(SCRATCH, path)), { recursive: true })
  writeFileSync(join(SCRATCH, path), text)
}

function linkKeytree() {
  const exports = {}
  for (const [entry, target] of Object.entries(ENTRY_POINTS)) {
    exports[entry] = `${entry}/index.js`
    for (const file of ['index.js', 'index.d.ts'])
      write(`node_modules/keytree/${entry}/${file}`, `export * from '${target}'`)
  }
  write('node_modules/keytree/package.json', JSON.stringify({ name: 'keytree', type: 'module', exports }))
}

async function run(...args) {
  return (await promisify(execFile)(process.execPath, args, { cwd: SCRATCH })).stdout
}

async function expectPromisedOutput({ name, source }) {
  const promised = Array.from(source.matchAll(/console\.log\(.*\) \/\/ (.*)/g), ([, line]) => line)
  expect((await run(`${name}.js`)).split('\n')).toEqual(expect.arrayContaining(promised))
}

let compiled = { status: null, stdout: '' }

beforeAll(() => {
  rmSync(SCRATCH, { recursive: true, force: true })
  linkKeytree()
  for (const { name, source } of [...programs, ...tutorialFiles]) write(`${name}.ts`, source)
  write('package.json', JSON.stringify({ type: 'module' }))
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', types: ['node'], skipLibCheck: true }
  write('tsconfig.json', JSON.stringify({ compilerOptions }))
  compiled = spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], {
    cwd: SCRATCH,
    encoding: 'utf8',
  })
})

test('the examples compile', () => {
  expect(programs.length).toBeGreaterThan(15)
  expect(compiled).toMatchObject({ stdout: '', status: 0 })
})

test.each(
  programs.filter(
    ({ source }) => /(?:memory|sqlite)Adapter\(|^(?![\s\S]*Adapter)/.test(source) && !source.includes('conformance'),
  ),
)('$name prints what it says', expectPromisedOutput)

describe('the tutorial', () => {
  test.each(tutorialFiles.filter(({ name }) => ['first', 'keys'].includes(name)))(
    '$name prints what it says',
    expectPromisedOutput,
  )

  test('passes its own tests', async () => {
    expect(await run('--test', '--test-reporter=tap', 'app.test.js')).toMatch(/^# pass 4\n# fail 0$/m)
  })

  test('has a server that answers each curl as shown', async () => {
    const env = { ...process.env, PORT: '0' }
    const server = spawn(process.execPath, ['main.js'], { cwd: SCRATCH, env, stdio: ['ignore', 'pipe', 'inherit'] })
    onTestFinished(() => void server.kill())
    const [, port] = /port: (\d+)/.exec(stripVTControlCharacters(String(await once(server.stdout, 'data'))))
    const calls = [...textOf(TUTORIAL).matchAll(/^\$ curl (?:-X (\w+) )?127.0.0.1:3000(\S+)(?: -d '(.*)')?\n(.*\n)/gm)]
    expect(calls).toHaveLength(textOf(TUTORIAL).match(/^\$ curl/gm).length)
    for (const [, method, path, body, answer] of calls)
      expect(await (await fetch(`http://127.0.0.1:${port}${path}`, { method, body })).text()).toBe(answer)
  })
})

test.each(pages)('the links of %s lead somewhere', (page) => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-')
  const broken = [...textOf(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page
    if (!existsSync(join(ROOT, target))) return true
    return anchor && ![...textOf(target).matchAll(/^#+ (.*)/gm)].some(([, heading]) => slug(heading) === anchor)
  })
  expect(broken.map(([link]) => link)).toEqual([])
})
