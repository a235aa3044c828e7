// A user's project, outside the checkout.

import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { afterAll } from 'vitest'
import { ROOT, sh } from './shell.js'

const DRIVERS = ['better-sqlite3', 'pg', 'mysql2', 'ioredis', 'mongodb', '@google-cloud/datastore']

const VARIABLES = {
  KEYTREE_GIT_URL: pathToFileURL(ROOT).href,
  // Where better-sqlite3 compiles itself, this spares over a minute.
  CFLAGS: '-O0',
  CXXFLAGS: '-O0',
  JOBS: '2',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_prefer_offline: 'true',
  DENO_NO_UPDATE_CHECK: '1',
  DO_NOT_TRACK: '1',
}

/** A folder for projects, which goes after the last test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'keytree-'))
  afterAll(() => rmSync(folder, { recursive: true }), 120_000)
  return folder
}

export function emptyProject(folder) {
  mkdirSync(folder)
  writeFileSync(join(folder, 'package.json'), '{ "private": true }')
  return {
    folder,
    sh: (script, variables = {}) => sh(script, folder, { ...VARIABLES, ...variables }),
    write: (name, text) => writeFileSync(join(folder, name), text),
    read: (name) => readFileSync(join(folder, name), 'utf8'),
    drivers: () => DRIVERS.filter((driver) => existsSync(join(folder, 'node_modules', driver))),
  }
}

/** The first block of code in a page that is in this language and has this text. */
export function blockIn(page, language, text = '') {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))
  return Array.from(blocks, ([, block]) => block).find((block) => block.includes(text))
}
