import { randomBytes } from 'node:crypto'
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
