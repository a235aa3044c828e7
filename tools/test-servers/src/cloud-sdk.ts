import { existsSync, readFileSync, realpathSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { onPath } from './install.js'

export interface Component {
  readonly jar: string
  readonly version: string | undefined
}

/** An emulator of the Cloud SDK whose `gcloud` is on the PATH. `gcloud` is never run, since it may look for updates. */
export function sdkComponent(name: string, jarName: string): Component | undefined {
  const gcloud = onPath('gcloud')
  if (!gcloud) return undefined
  const root = dirname(dirname(realpathSync(gcloud)))
  const jar = join(root, 'platform', name, jarName)
  if (!existsSync(jar)) return undefined
  const record = join(root, '.install', `${name}.snapshot.json`)
  const text = existsSync(record) ? readFileSync(record, 'utf8') : ''
  return { jar, version: /"version_string": "([^"]+)"/.exec(text)?.[1] }
}
