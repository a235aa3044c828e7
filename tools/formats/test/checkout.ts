import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

const COMMIT = 'f3edcaa'
const PACKAGES = ['key-core', 'adapter-sql', 'adapter-redis', 'adapter-mongodb', 'adapter-datastore', 'cli']
const ROOT = join(import.meta.dirname, '../../..')
/** It is inside this package, so that the release's imports find the drivers that are installed here. */
const FOLDER = join(import.meta.dirname, '../.cache', COMMIT)

/** The folder of release 2's packages, which are built from the repository's history on the first call. */
export function release2(): string {
  if (!existsSync(FOLDER)) build()
  return join(FOLDER, 'packages')
}

function build(): void {
  mkdirSync(dirname(FOLDER), { recursive: true })
  const draft = mkdtempSync(`${FOLDER}-`)
  try {
    execFileSync('tar', ['-x', '-C', draft], { input: archive() })
    mkdirSync(join(draft, 'node_modules/@keytree'), { recursive: true })
    // Its adapter for Redis needs this package, which the driver has too.
    const ofDriver = createRequire(createRequire(import.meta.url).resolve('ioredis'))
    const slots = dirname(ofDriver.resolve('cluster-key-slot/package.json'))
    symlinkSync(slots, join(draft, 'node_modules/cluster-key-slot'))
    for (const name of PACKAGES) {
      symlinkSync(`../../packages/${name}`, join(draft, 'node_modules/@keytree', name))
      const tsc = join(ROOT, 'node_modules/typescript/bin/tsc')
      execFileSync(process.execPath, [tsc, '--noCheck', '--project', join(draft, 'packages', name)], {
        stdio: 'inherit',
      })
    }
    renameSync(draft, FOLDER)
  } catch (error) {
    // Another process may have finished first.
    if (!existsSync(FOLDER)) throw error
  } finally {
    rmSync(draft, { recursive: true, force: true })
  }
}

function archive(): Buffer {
  const paths = ['tsconfig.base.json', ...PACKAGES.map((name) => `packages/${name}`)]
  try {
    return execFileSync('git', ['archive', COMMIT, ...paths], { cwd: ROOT, maxBuffer: 2 ** 28 })
  } catch (cause) {
    throw new Error(`This clone lacks release 2, commit ${COMMIT}. Run: git fetch --unshallow`, { cause })
  }
}
