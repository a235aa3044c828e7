import type { Recipe } from '../../recipe.js'
import { identityAt } from './identity.js'

export function urlOf(address: string): string {
  return `datastore://keytree?emulator=${address}`
}

/** What every Datastore server's recipe has: a test's store is a project of its own. */
export const IN_PROJECTS: Omit<Recipe, 'fix' | 'container' | 'local'> = {
  title: 'Datastore',
  variable: 'KEYTREE_DATASTORE_URL',
  identify: async (url) => (await identityAt(url)).name,
  storeUrl: (url, name) => url.replace(/(?<=:\/\/)[^/?]+/, name.replaceAll('_', '-')),
  // The project lasts only as long as the server.
  async remove() {},
}
