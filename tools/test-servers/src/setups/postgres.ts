import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { makeCertificates } from '../certificates.js'
import { condaProgram, program, run } from '../install.js'
import { eventually } from '../local.js'
import { type Machine, onMachine, type Running, type Software } from '../machine.js'
import { freePort } from '../ports.js'
import { startProxy } from '../proxy.js'
import { PASSWORD } from '../recipe.js'
import { debianProgram, INITDB, postgres, query, urlOf } from '../recipes/postgres.js'
import type { ReplicatedSetup, SecureSetup, Setup } from './setup.js'

const DEBIAN: Software = { name: 'postgres', image: 'postgres:17.6', shunsRoot: true, find: debianProgram }
const VERSION_18: Software = {
  ...DEBIAN,
  image: 'postgres:18.0',
  find: (name, folder) => condaProgram(name, 'postgresql=18', folder),
}
const PGBOUNCER: Software = {
  ...DEBIAN,
  image: 'edoburu/pgbouncer:v1.24.1-p1',
  find: (name) => program(name, 'pgbouncer'),
}

const at = (port: number) => urlOf(`127.0.0.1:${port}`)

async function initialize(machine: Machine, data: string): Promise<void> {
  machine.write('password', PASSWORD)
  await machine.run('initdb', [`--pgdata=${data}`, ...INITDB])
}

function serve(machine: Machine, data: string, port: number, settings: readonly string[]): Promise<Running> {
  const common = ['listen_addresses=127.0.0.1', `unix_socket_directories=${machine.folder}`, 'max_connections=300']
  // Shared memory is then not left behind by a kill.
  common.push('dynamic_shared_memory_type=mmap', 'fsync=off')
  const args = ['-D', data, '-p', `${port}`, ...[...common, ...settings].flatMap((setting) => ['-c', setting])]
  return machine.start('postgres', args, () => postgres.identify(at(port)))
}

async function single(machine: Machine, settings: readonly string[] = []): Promise<{ url: string }> {
  const port = await freePort()
  await initialize(machine, 'data')
  await serve(machine, 'data', port, settings)
  return { url: at(port) }
}

export function postgres18(): Promise<Setup> {
  return onMachine(VERSION_18, single)
}

/** It also listens on a Unix socket in `socketFolder`. */
export function postgresWithTls(): Promise<SecureSetup & { socketFolder: string }> {
  return onMachine(DEBIAN, async (machine) => {
    const certificates = await makeCertificates(machine)
    const settings = ['ssl=on', `ssl_cert_file=${certificates.cert}`, `ssl_key_file=${certificates.key}`]
    return { ...(await single(machine, settings)), certificates, socketFolder: machine.folder }
  })
}

/** PgBouncer in transaction mode, with `size` connections to the server at `serverUrl`. */
export function pgbouncer(serverUrl: string, size = 20): Promise<Setup> {
  return onMachine(PGBOUNCER, async (machine) => {
    const server = new URL(serverUrl)
    const port = await freePort()
    machine.write('users', `"${server.username}" "${decodeURIComponent(server.password)}"\n`)
    const lines = [
      ...['[databases]', `* = host=${server.hostname} port=${server.port}`],
      ...['[pgbouncer]', 'listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir ='],
      ...['auth_type = scram-sha-256', 'auth_file = users', 'log_connections = 0', 'log_disconnections = 0'],
      ...['pool_mode = transaction', `default_pool_size = ${size}`, 'max_client_conn = 500'],
    ]
    const url = Object.assign(server, { host: `127.0.0.1:${port}` }).href
    await machine.start('pgbouncer', [machine.write('pgbouncer.ini', lines.join('\n'))], () => postgres.identify(url))
    const name = machine.contained ? PGBOUNCER.image : await run(await PGBOUNCER.find('pgbouncer', ''), ['--version'])
    return { url, version: `behind ${name.split('\n')[0]}` }
  })
}

export async function postgresBehindPgbouncer(): Promise<Setup> {
  const server = await onMachine(DEBIAN, single)
  const front = await pgbouncer(server.url).catch((error: unknown) => server.stop().then(() => Promise.reject(error)))
  const stop = () => front.stop().then(server.stop)
  return { ...front, stop, [Symbol.asyncDispose]: stop }
}

interface Node {
  readonly data: string
  readonly port: number
  running?: Running
}

/**
 * A primary and a synchronous standby. The URL is of an address that leads new connections to the primary, as a DNS
 * name or a load balancer would, and leaves the open ones where they are.
 */
export async function postgresWithStandby(): Promise<ReplicatedSetup & { standbyUrl(): string }> {
  let [primary, standby]: [Node, Node] = [
    { data: 'one', port: await freePort() },
    { data: 'two', port: await freePort() },
  ]
  const router = await startProxy(`127.0.0.1:${primary.port}`)
  function leadTo({ port }: Node): void {
    router.target = `127.0.0.1:${port}`
  }

  const setup = await onMachine(DEBIAN, async (machine) => {
    async function start(node: Node): Promise<void> {
      node.running = await serve(machine, node.data, node.port, ['synchronous_standby_names=*', 'wal_keep_size=256MB'])
    }

    async function rebuildStandby(): Promise<void> {
      rmSync(join(machine.folder, standby.data), { recursive: true, force: true })
      const options = ['--write-recovery-conf', '--checkpoint=fast', '--no-sync', '--wal-method=fetch']
      await machine.run('pg_basebackup', [`--pgdata=${standby.data}`, `--dbname=${at(primary.port)}`, ...options])
      await start(standby)
      await eventually(async () => {
        const [row] = await query(at(primary.port), 'SELECT sync_state FROM pg_stat_replication')
        if (row?.sync_state !== 'sync') throw new Error('the standby is not in step')
      })
    }

    async function failOver(signal: NodeJS.Signals, earlySwitch: boolean, onPrimary: () => void): Promise<void> {
      if (earlySwitch) leadTo(standby)
      await primary.running!.kill(signal)
      ;[primary, standby] = [standby, primary]
      await query(at(primary.port), 'SELECT pg_promote()')
      leadTo(primary)
      // It acknowledges no write until it has a standby of its own.
      await rebuildStandby()
      onPrimary()
    }

    await initialize(machine, primary.data)
    await start(primary)
    await rebuildStandby()
    return {
      url: urlOf(router.address),
      standbyUrl: () => at(standby.port),
      failovers: {
        kill: (onPrimary: () => void) => failOver('SIGKILL', false, onPrimary),
        // Clients are sent to the standby before it is promoted.
        shutdown: (onPrimary: () => void) => failOver('SIGINT', true, onPrimary),
        // Clients are left with open connections to the new standby.
        async astray(onPrimary: () => void) {
          await failOver('SIGKILL', false, () => {})
          leadTo(standby)
          const others = "backend_type = 'client backend' AND pid <> pg_backend_pid()"
          await query(at(primary.port), `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE ${others}`)
          await eventually(async () => {
            if ((await query(at(standby.port), `SELECT 1 FROM pg_stat_activity WHERE ${others}`)).length === 0)
              throw new Error('no client has reached the standby')
          })
          leadTo(primary)
          onPrimary()
        },
      },
    }
  }).catch((error: unknown) => Promise.resolve(router[Symbol.asyncDispose]()).then(() => Promise.reject(error)))
  const stop = () => setup.stop().finally(() => router[Symbol.asyncDispose]())
  return { ...setup, stop, [Symbol.asyncDispose]: stop }
}
