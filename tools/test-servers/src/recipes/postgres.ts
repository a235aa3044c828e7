import { chownSync, existsSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'
import { startContainer } from '../containers.js'
import { program, run } from '../install.js'
import { freePort } from '../ports.js'
import { PASSWORD, type Recipe, withParameter } from '../recipe.js'

const VERSIONS = '/usr/lib/postgresql'
/** PostgreSQL will not run as root. */
const NOBODY = { uid: 65534, gid: 65534 }

/** The password is in the file `password`. */
export const INITDB: readonly string[] =
  '--username=postgres --pwfile=password --auth=md5 --encoding=UTF8 --no-locale --no-sync'.split(' ')

export const urlOf = (address: string): string => `postgres://postgres:${PASSWORD}@${address}/postgres`

export function debianProgram(name: string): Promise<string> {
  const folders = () => (existsSync(VERSIONS) ? readdirSync(VERSIONS).map((each) => join(VERSIONS, each, 'bin')) : [])
  return program(name, 'postgresql', folders)
}

export async function query(url: string, sql: string): Promise<Record<string, string>[]> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000 }).on('error', () => {})
  await client.connect()
  try {
    return (await client.query(sql)).rows
  } finally {
    await client.end()
  }
}

export const postgres: Recipe = {
  title: 'PostgreSQL',
  variable: 'KEYTREE_POSTGRES_URL',
  fix: 'sudo apt-get install postgresql',

  container: () =>
    startContainer({
      image: 'postgres:17.6',
      ports: [5432],
      environment: { POSTGRES_PASSWORD: PASSWORD },
      command: ['postgres', '-c', 'fsync=off', '-c', 'max_connections=300'],
      url: urlOf,
    }),

  async local(folder, durable) {
    const initdb = await debianProgram('initdb')
    const user = process.getuid?.() === 0 ? NOBODY : undefined
    if (user) chownSync(folder, user.uid, user.gid)
    writeFileSync(join(folder, 'password'), PASSWORD, { mode: 0o644 })
    await run(initdb, ['--pgdata=data', ...INITDB], { cwd: folder, ...user })
    const port = await freePort()
    const settings = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', 'max_connections=300']
    settings.push('shared_buffers=1GB', `fsync=${durable}`)
    const args = ['-D', 'data', '-p', `${port}`, ...settings.flatMap((setting) => ['-c', setting])]
    const file = await debianProgram('postgres')
    return { url: urlOf(`127.0.0.1:${port}`), commands: [{ file, args, user, stopSignal: 'SIGQUIT' }] }
  },

  identify: async (url) => (await query(url, 'SELECT version()'))[0]!.version!.split(' ', 2).join(' '),
  storeUrl: (url, name) => withParameter(url, 'table', name),
  remove: async (url, name) => void (await query(url, `DROP TABLE IF EXISTS ${name}, ${name}_entries`)),
}
