import { readFileSync } from 'node:fs'
import type { TestProject } from 'vitest/node'
import { BACKENDS, RECIPES } from '../backends.js'
import { startServers } from '../servers.js'

/** Vitest's global set-up. It starts the servers if a test file of this run uses them. */
export default async function setUp({ vitest }: TestProject): Promise<(() => Promise<unknown>) | undefined> {
  const usesServers = (path: string) => readFileSync(path, 'utf8').includes('@keytree/test-servers')
  if (!vitest.config.watch && !vitest.state.getPaths().some(usesServers)) return undefined
  if (process.env.KEYTREE_BACKENDS === 'none') return undefined
  const wanted = process.env.KEYTREE_BACKENDS?.split(',') ?? BACKENDS
  const unknown = wanted.find((name) => !Object.hasOwn(RECIPES, name))
  if (unknown !== undefined)
    throw new Error(`KEYTREE_BACKENDS has "${unknown}", which is none of: ${BACKENDS.join(', ')}.`)
  const { statuses, stop } = await startServers(BACKENDS.filter((backend) => wanted.includes(backend)))
  for (const { backend, url } of statuses) process.env[RECIPES[backend].variable] = url ?? ''
  process.env.KEYTREE_SERVERS = JSON.stringify(statuses.map(({ url: _, ...status }) => status))
  return stop
}
