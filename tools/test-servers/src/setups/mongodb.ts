import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { condaProgram } from '../install.js'
import { eventually } from '../local.js'
import { type Machine, onMachine, type Running, type Software } from '../machine.js'
import { freePort } from '../ports.js'
import { PASSWORD } from '../recipe.js'
import { IMAGE, mongod, mongodb, urlOf, withClient } from '../recipes/mongodb.js'
import type { ReplicatedSetup, Setup } from './setup.js'

const MONGODB: Software = { name: 'mongodb', image: IMAGE, find: mongod }
/** The wheel that has the usual server has no `mongos`. */
const WITH_MONGOS: Software = { ...MONGODB, find: (name, folder) => condaProgram(name, 'mongodb=8', folder) }
const TEST_COMMANDS = ['--setParameter', 'enableTestCommands=1']

const at = (port: number) => urlOf(`127.0.0.1:${port}`)
const command = (port: number, document: object) =>
  withClient(at(port), (client) => client.db('admin').command(document), 30_000)

function serve(machine: Machine, port: number, more: readonly string[]): Promise<Running> {
  const data = join(machine.folder, `${port}`)
  mkdirSync(data, { recursive: true })
  const args = ['--dbpath', data, '--bind_ip', '127.0.0.1', '--port', `${port}`, '--nounixsocket', '--quiet']
  return machine.start('mongod', [...args, '--wiredTigerCacheSizeGB', '0.25', ...more], () =>
    command(port, { ping: 1 }),
  )
}

/** A standalone server that checks permissions. The URL is of a user who has them all. */
export function mongodbWithUsers(): Promise<Setup> {
  return onMachine(MONGODB, async (machine) => {
    const port = await freePort()
    await serve(machine, port, ['--auth'])
    await command(port, { createUser: 'root', pwd: PASSWORD, roles: ['root'] })
    return { url: `${urlOf(`root:${PASSWORD}@127.0.0.1:${port}`)}&authSource=admin` }
  })
}

export interface ReplicaSet extends ReplicatedSetup {
  /** The URL of each member alone, the primary's first. */
  members(): Promise<string[]>
}

/** Three members, with MongoDB's own election timeout unless another is given. They take the commands meant for tests. */
export function mongodbReplicaSet(electionTimeoutMillis = 10_000): Promise<ReplicaSet> {
  return onMachine(MONGODB, async (machine) => {
    const ports = [await freePort(), await freePort(), await freePort()]
    const start = (port: number) => serve(machine, port, ['--replSet', 'keytree', ...TEST_COMMANDS])
    const running = new Map(await Promise.all(ports.map(async (port) => [port, await start(port)] as const)))

    function primaryAmong(candidates: readonly number[]): Promise<number> {
      return eventually(async () => {
        for (const port of candidates) if ((await command(port, { hello: 1 })).isWritablePrimary) return port
        throw new Error('there is no primary')
      })
    }

    /** Until every member has a new write. */
    function settle(): Promise<unknown> {
      const note = { appendOplogNote: 1, data: { note: 'in step' }, writeConcern: { w: 3, wtimeout: 2000 } }
      return eventually(async () => command(await primaryAmong(ports), note))
    }

    const members = ports.map((port, _id) => ({ _id, host: `127.0.0.1:${port}` }))
    await command(ports[0]!, { replSetInitiate: { _id: 'keytree', members, settings: { electionTimeoutMillis } } })
    await settle()
    return {
      url: `mongodb://${members.map(({ host }) => host)}/keytree?replicaSet=keytree`,
      async members() {
        const primary = await primaryAmong(ports)
        return [primary, ...ports.filter((port) => port !== primary)].map(at)
      },
      failovers: {
        async stepdown(onPrimary: () => void) {
          const old = await primaryAmong(ports)
          await command(old, { replSetStepDown: 20, secondaryCatchUpPeriodSecs: 15 })
          await primaryAmong(ports.filter((port) => port !== old))
          onPrimary()
          await command(old, { replSetFreeze: 0 })
          await settle()
        },
        async kill(onPrimary: () => void) {
          const old = await primaryAmong(ports)
          await running.get(old)!.kill()
          await primaryAmong(ports.filter((port) => port !== old))
          onPrimary()
          running.set(old, await start(old))
          await settle()
        },
      },
    }
  })
}

/** Two shards of one member each, behind one `mongos`. They all take the commands meant for tests. */
export function mongodbSharded(): Promise<Setup> {
  return onMachine(WITH_MONGOS, async (machine) => {
    /** Gives its address in the form that `mongos` takes. */
    async function replicaSet(name: string, role: string): Promise<string> {
      const port = await freePort()
      const host = `127.0.0.1:${port}`
      await serve(machine, port, [role, '--replSet', name, ...TEST_COMMANDS])
      await command(port, { replSetInitiate: { _id: name, members: [{ _id: 0, host }] } })
      await eventually(() => mongodb.identify(at(port)))
      return `${name}/${host}`
    }

    const [config, ...shards] = await Promise.all([
      replicaSet('config', '--configsvr'),
      replicaSet('shard0', '--shardsvr'),
      replicaSet('shard1', '--shardsvr'),
    ])
    const port = await freePort()
    const args = ['--configdb', config, '--bind_ip', '127.0.0.1', '--port', `${port}`, '--nounixsocket', '--quiet']
    await machine.start('mongos', [...args, ...TEST_COMMANDS], () => command(port, { ping: 1 }))
    for (const addShard of shards) await command(port, { addShard })
    await command(port, { enableSharding: 'keytree' })
    return { url: `mongodb://127.0.0.1:${port}/keytree`, version: `with ${shards.length} shards` }
  })
}

/** By its name, the URL of each shard behind the `mongos` at `url`. A test sets a fail point on one shard through these. */
export async function mongodbShards(url: string): Promise<Map<string, string>> {
  const answer = await withClient(url, (client) => client.db('admin').command({ listShards: 1 }), 30_000)
  const shards: readonly { _id: string; host: string }[] = answer.shards
  return new Map(shards.map(({ _id, host }) => [_id, urlOf(host.slice(host.indexOf('/') + 1))]))
}
