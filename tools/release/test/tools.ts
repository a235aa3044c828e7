// The other runtimes and compilers are large, so they are installed for these tests alone, and kept.

import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { emptyProject } from './project.js'
import { ROOT } from './shell.js'

const TOOLS = ['bun@1.5.0', 'deno@2.9.6', 'esbuild@0.28.2', 'jest@30.5.2', 'typescript@5.9.3', 'workerd@1.20261211.1']

const folder = join(ROOT, '.cache', TOOLS.join('_'))

export const BIN = join(folder, 'node_modules/.bin')

export async function installTools() {
  if (existsSync(folder)) return
  mkdirSync(join(ROOT, '.cache'), { recursive: true })
  const draft = mkdtempSync(join(ROOT, '.cache/tools-'))
  const project = emptyProject(join(draft, 'tools'))
  await project.sh(`npm install ${TOOLS.join(' ')}`)
  // The other test file may have finished first.
  if (!existsSync(folder)) renameSync(project.folder, folder)
  rmSync(draft, { recursive: true })
}
