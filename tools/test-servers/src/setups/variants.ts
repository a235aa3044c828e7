import type { Backend } from '../backends.js'
import { mongodbSharded } from './mongodb.js'
import { mysql8 } from './mysql.js'
import { postgres18, postgresBehindPgbouncer } from './postgres.js'
import type { Setup } from './setup.js'

const VARIANTS: Partial<Record<Backend, Readonly<Record<string, () => Promise<Setup>>>>> = {
  postgres: { 18: postgres18, pgbouncer: postgresBehindPgbouncer },
  mysql: { 8: mysql8 },
  mongodb: { sharded: mongodbSharded },
}

/** The set-up that a variable such as `KEYTREE_MYSQL=8` puts in the place of the backend's usual server. */
export function chosenVariant(backend: Backend): (() => Promise<Setup>) | undefined {
  const [variants, variable] = [VARIANTS[backend], `KEYTREE_${backend.toUpperCase()}`]
  const name = process.env[variable]
  if (!variants || !name) return undefined
  if (Object.hasOwn(variants, name)) return variants[name]
  throw new Error(`${variable} is "${name}", which is none of: ${Object.keys(variants).join(', ')}.`)
}
