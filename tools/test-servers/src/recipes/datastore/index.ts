import type { Recipe } from '../../recipe.js'
import { datastoreEmulator, firestoreEmulator } from './emulators.js'
import { front } from './front.js'
import { type DatastoreServer, identityAt } from './identity.js'

const usual = datastoreEmulator()

export const DATASTORE_RECIPES: Readonly<Record<DatastoreServer, Recipe>> = {
  datastore: usual,
  'entity-groups': datastoreEmulator({ entityGroups: true }),
  firestore: firestoreEmulator,
  front,
}

/** The server that KEYTREE_DATASTORE names; or else the faster emulator, with the front for a machine without it. */
export const datastore: Recipe = chosen(process.env.KEYTREE_DATASTORE)

function chosen(name: string | undefined): Recipe {
  if (!name) return { ...usual, local: (...args) => (usual.isInstalled() ? usual : front).local(...args) }
  if (Object.hasOwn(DATASTORE_RECIPES, name)) return DATASTORE_RECIPES[name as DatastoreServer]
  throw new Error(`KEYTREE_DATASTORE is "${name}", and must be one of: ${Object.keys(DATASTORE_RECIPES).join(', ')}.`)
}

/** Which server the tests of this run have, if any. */
export async function datastoreServer(): Promise<DatastoreServer | undefined> {
  const url = process.env[datastore.variable]
  return url ? (await identityAt(url)).server : undefined
}
