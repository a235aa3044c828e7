import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { sdkComponent } from '../../cloud-sdk.js'
import { startContainer } from '../../containers.js'
import { program } from '../../install.js'
import { freePort } from '../../ports.js'
import type { Recipe } from '../../recipe.js'
import { IN_PROJECTS, urlOf } from './projects.js'

const IMAGE = 'google/cloud-sdk:535.0.0-emulators'
const IMAGE_PLATFORM = '/google-cloud-sdk/platform'
/** A run is short, so a quick start is worth more than the best machine code. */
const JAVA_OPTIONS = ['-Xmx2g', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1']

export interface Emulator extends Recipe {
  /** Whether the Cloud SDK of this machine has it. */
  isInstalled(): boolean
}

interface Program {
  /** Of the Cloud SDK. */
  readonly component: string
  readonly jar: string
  /** The main class and its arguments. They are run in a folder that has `WEB-INF/index.yaml`. */
  args(address: readonly string[]): string[]
  readonly indexes?: string
}

interface DatastoreEmulatorOptions {
  /** Keeps a transaction to 25 entity groups, and finds conflicts by group. */
  readonly entityGroups?: boolean
  /** The text of an `index.yaml`. With it, a query that needs any other composite index is refused. */
  readonly indexes?: string
}

export function datastoreEmulator({ entityGroups, indexes }: DatastoreEmulatorOptions = {}): Emulator {
  return emulator({
    component: 'cloud-datastore-emulator',
    jar: 'CloudDatastore.jar',
    args: (address) => [
      'com.google.cloud.datastore.emulator.CloudDatastore',
      'start',
      ...address,
      '--store_on_disk=false',
      entityGroups ? '--consistency=1.0' : '--firestore_in_datastore_mode',
      ...(indexes === undefined ? [] : ['--require_indexes', '--index_file=WEB-INF/index.yaml']),
      '.',
    ],
    indexes,
  })
}

export const firestoreEmulator: Emulator = emulator({
  component: 'cloud-firestore-emulator',
  jar: 'cloud-firestore-emulator.jar',
  args: (address) => [
    'com.google.cloud.datastore.emulator.firestore.CloudFirestore',
    ...address,
    '--database-mode=datastore-mode',
  ],
})

function emulator({ component, jar, args, indexes = 'indexes:\n' }: Program): Emulator {
  const javaArgs = (path: string, host: string, port: number) => [
    ...JAVA_OPTIONS,
    ...['-cp', path],
    ...args([`--host=${host}`, `--port=${port}`]),
  ]
  return {
    ...IN_PROJECTS,
    fix: `gcloud components install ${component}`,
    isInstalled: () => sdkComponent(component, jar) !== undefined,

    container: () =>
      startContainer({
        image: IMAGE,
        ports: [8081],
        environment: { INDEXES: indexes },
        command: [
          ...['sh', '-c', 'cd /tmp && mkdir WEB-INF && printf %s "$INDEXES" >WEB-INF/index.yaml && exec "$@"', 'sh'],
          ...['java', ...javaArgs(`${IMAGE_PLATFORM}/${component}/${jar}`, '0.0.0.0', 8081)],
        ],
        url: urlOf,
      }),

    async local(folder) {
      const found = sdkComponent(component, jar)
      if (!found) throw new Error(`no Cloud SDK on the PATH has the component ${component}`)
      mkdirSync(join(folder, 'WEB-INF'))
      writeFileSync(join(folder, 'WEB-INF/index.yaml'), indexes)
      const [file, port] = [await program('java', 'default-jre-headless'), await freePort()]
      const commands = [{ file, args: javaArgs(found.jar, '127.0.0.1', port) }]
      return { url: urlOf(`127.0.0.1:${port}`), version: found.version, commands }
    },
  }
}
