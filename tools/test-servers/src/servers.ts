import { BACKENDS, type Backend, RECIPES } from './backends.js'
import { hasContainerRuntime } from './containers.js'
import { eventually, startLocal } from './local.js'
import type { Started } from './recipe.js'
import { chosenVariant } from './setups/variants.js'

/** What became of one backend: it has a `url`, or else a `problem`. */
export interface Status {
  readonly backend: Backend
  readonly url?: string
  /** Its name and version, and where it came from. */
  readonly server?: string
  readonly problem?: string
}

export interface Servers {
  readonly statuses: Status[]
  stop(): Promise<unknown>
}

/** For each backend: the variant that was chosen, or else the URL in its variable, or else a container, or else a local process. */
export async function startServers(backends: readonly Backend[] = BACKENDS): Promise<Servers> {
  const started: Started[] = []

  async function start(backend: Backend): Promise<Status> {
    const recipe = RECIPES[backend]
    const given = process.env[recipe.variable]
    try {
      const variant = chosenVariant(backend)
      if (given && !variant)
        return { backend, url: given, server: `${await recipe.identify(given)}, at ${recipe.variable}` }
      const local = !recipe.container || process.env.KEYTREE_LOCAL?.split(',').includes(backend)
      const setup = await variant?.()
      const contained = setup?.contained ?? (!local && (await hasContainerRuntime()))
      const server = setup ?? (await (contained ? recipe.container!() : startLocal(recipe)))
      started.push(server)
      const name = [await eventually(() => recipe.identify(server.url)), server.version].join(' ').trim()
      return { backend, url: server.url, server: `${name}, ${contained ? 'container' : 'local process'}` }
    } catch (error) {
      const fix = given ? `unset ${recipe.variable}` : recipe.fix
      return { backend, problem: `${(error as Error).message.trim()}\nTo fix it: ${fix}` }
    }
  }

  return {
    statuses: await Promise.all(backends.map(start)),
    stop: () => Promise.all(started.map((server) => server.stop())),
  }
}
