import { KeytreeError, messageOf } from '../errors.js'

interface NodeProcess {
  readonly argv: readonly string[]
  getBuiltinModule(name: 'node:module'): { createRequire(from: string): (name: string) => object }
}

/**
 * Loads an adapter's driver, and says what to do if it cannot. A bundler asks for every package that is imported
 * without a `catch`, even if the application never uses it, so `load` is given a handler.
 *
 * @example
 * await loadDriver('pg', (failed) => import('pg').catch(failed))
 */
export async function loadDriver<Module>(
  name: string,
  load: (failed: (cause: unknown) => never) => Promise<Module>,
): Promise<Module> {
  try {
    return await load((cause) => {
      throw cause
    })
  } catch (cause) {
    const reason = messageOf(cause).split('\n')[0]!
    // In a bundle, a driver may be cut off from Node's own modules, or from the files beside it.
    const isBundled = /^Dynamic require of|^__(?:dir|file)name is not defined|^ENOENT/.test(reason)
    const installed = isBundled && besideScript(name)
    if (installed) return { ...installed, default: installed } as Module
    const [driver] = /^(?:@[^/]*\/)?[^/]*/.exec(name)!
    const fix = isBundled
      ? `leave it out of the bundle, as with --external:${driver}`
      : /cannot find|could not (?:find|resolve)|not found/i.test(reason)
        ? `npm install ${driver}`
        : reason
    throw new KeytreeError('UNSUPPORTED', `The package ${driver} could not be loaded: ${fix}`, { cause })
  }
}

/** The package as the running script would require it, if it is installed there. */
function besideScript(name: string): object | undefined {
  try {
    const { process } = globalThis as unknown as { process: NodeProcess }
    return process.getBuiltinModule('node:module').createRequire(process.argv[1]!)(name)
  } catch {
    return undefined
  }
}
