import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { pythonEnvironment } from '../../install.js'
import { freePort } from '../../ports.js'
import type { Recipe } from '../../recipe.js'
import { IN_PROJECTS, urlOf } from './projects.js'

const SCRIPT = fileURLToPath(new URL('../../../python/datastore_front.py', import.meta.url))

/** Google's implementation from the App Engine SDK, behind our own gRPC front. It needs only Python. */
export const front: Recipe = {
  ...IN_PROJECTS,
  fix: 'sudo apt-get install python3-venv',
  async local() {
    const [file, port] = [join(await pythonEnvironment('datastore'), 'bin/python'), await freePort()]
    return { url: urlOf(`127.0.0.1:${port}`), commands: [{ file, args: ['-B', SCRIPT, `${port}`] }] }
  },
}
