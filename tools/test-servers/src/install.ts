import { execFile } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync } from 'node:fs'
import { readFile, writeFile } from 'node:fs/promises'
import { delimiter, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

export const CACHE: string = fileURLToPath(new URL('../../../.cache', import.meta.url))

export async function run(file: string, args: readonly string[], options: object = {}): Promise<string> {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }
  return (await promisify(execFile)(file, args, { env, maxBuffer: 2 ** 26, encoding: 'utf8', ...options })).stdout
}

/** Package managers allow one install at a time. */
let queue: Promise<unknown> = Promise.resolve()

function inTurn<T>(work: () => Promise<T>): Promise<T> {
  const result = queue.then(work)
  queue = result.catch(() => {})
  return result
}

export function onPath(name: string, first: readonly string[] = []): string | undefined {
  const folders = [...first, ...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  return folders.map((folder) => join(folder, name)).find(existsSync)
}

/** The path of a program, from a Debian package that is installed first if it is missing and that is allowed. */
export function program(name: string, debianPackage: string, folders: () => string[] = () => []): Promise<string> {
  const find = () => onPath(name, folders())
  return inTurn(async () => {
    if (!find()) await aptInstall(debianPackage)
    const path = find()
    if (!path) throw new Error(`${name} is not in the package ${debianPackage}`)
    return path
  })
}

let updated = false

async function aptInstall(name: string): Promise<void> {
  if (process.env.KEYTREE_INSTALL === 'no') throw new Error(`${name} is missing, and KEYTREE_INSTALL is "no"`)
  if (!existsSync('/etc/debian_version')) throw new Error(`${name} is missing, and this is not Debian`)
  const apt = (...args: string[]) =>
    process.getuid?.() === 0 ? run('apt-get', args) : run('sudo', ['--non-interactive', 'apt-get', ...args])
  console.error(`Installing ${name} with apt-get. KEYTREE_INSTALL=no forbids this.`)
  if (!updated) await apt('update')
  updated = true
  await apt('install', '--yes', '--no-install-recommends', name)
}

/** A Python environment in the repository's cache, with the packages of `python/NAME.txt`. Returns its folder. */
export function pythonEnvironment(name: string): Promise<string> {
  return inTurn(async () => {
    const list = fileURLToPath(new URL(`../python/${name}.txt`, import.meta.url))
    const hash = createHash('sha256').update(await readFile(list))
    const folder = join(CACHE, `python-${name}-${hash.digest('hex').slice(0, 8)}`)
    if (existsSync(join(folder, 'ready'))) return folder
    console.error(`Installing the Python packages of ${name}.txt into ${folder}.`)
    const create = () => run('python3', ['-m', 'venv', '--clear', folder])
    await create().catch(() => aptInstall('python3-venv').then(create))
    await run(join(folder, 'bin/pip'), ['install', '--quiet', '--requirement', list])
    await writeFile(join(folder, 'ready'), '')
    return folder
  })
}

/**
 * The path of a program from conda-forge, which is installed into `folder` first. That is the server's own folder,
 * since the user that a server runs as may not reach the repository's cache. The installer keeps its downloads.
 */
export function condaProgram(name: string, specification: string, folder: string): Promise<string> {
  return inTurn(async () => {
    const prefix = join(folder, 'conda')
    if (!existsSync(prefix)) {
      const installer = onPath('micromamba') ?? onPath('mamba') ?? onPath('conda')
      if (process.env.KEYTREE_INSTALL === 'no') throw new Error(`${name} is missing, and KEYTREE_INSTALL is "no"`)
      if (!installer) throw new Error(`${specification} needs a container runtime, or micromamba or conda on the PATH`)
      const channel = ['--override-channels', '--channel', 'conda-forge']
      await run(installer, ['create', '--yes', '--quiet', '--prefix', prefix, ...channel, specification])
    }
    return join(prefix, 'bin', name)
  })
}
