import { execFile } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'

export const ROOT = join(import.meta.dirname, '../../..')

export const PUBLISHED = readdirSync(join(ROOT, 'packages')).map((folder) => ({
  folder,
  ...JSON.parse(readFileSync(join(ROOT, 'packages', folder, 'package.json'), 'utf8')),
}))

/** Runs a script as a user's shell would: without the settings that pnpm has put in this process's environment. */
export async function sh(script, cwd, variables = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(?:npm_|pnpm_|NODE_PATH$|INIT_CWD$)/.test(name) || /registry/.test(name),
  )
  const env = { ...Object.fromEntries(inherited), npm_config_yes: 'true', ...variables }
  try {
    return (await promisify(execFile)('bash', ['-euc', script], { cwd, env, maxBuffer: 2 ** 26 })).stdout
  } catch (error) {
    throw new Error(`${script}\n${error.stdout}\n${error.stderr}`)
  }
}
