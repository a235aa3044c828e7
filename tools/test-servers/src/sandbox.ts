import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { type Backend, RECIPES } from './backends.js'

/** A place of one test's own on a shared server. */
export interface Sandbox extends AsyncDisposable {
  /** The server's. */
  readonly url: string
  /** Of the table, prefix, collection or project. */
  readonly name: string
  /** The two together, as the command takes them. */
  readonly storeUrl: string
  dispose(): Promise<void>
}

export function sandbox(backend: Backend, url: string | undefined = process.env[RECIPES[backend].variable]): Sandbox {
  const recipe = RECIPES[backend]
  if (!url) throw new Error(`There is no ${recipe.title} server: ${recipe.variable} is not set.`)
  const name = `keytree_test_${randomBytes(6).toString('hex')}`
  const dispose = () => recipe.remove(url, name)
  return { url, name, storeUrl: recipe.storeUrl(url, name), dispose, [Symbol.asyncDispose]: dispose }
}

/** Like `sandbox`, for SQLite. Its `url` is the file's path. */
export function sqliteFile(): Sandbox {
  const folder = mkdtempSync(join(tmpdir(), 'keytree-'))
  const url = join(folder, 'data.db')
  const dispose = async () => rmSync(folder, { recursive: true })
  return { url, name: 'keytree', storeUrl: `sqlite:${url}`, dispose, [Symbol.asyncDispose]: dispose }
}
