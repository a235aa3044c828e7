import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { hasContainerRuntime } from './containers.js'
import { run } from './install.js'
import { eventually } from './local.js'

/** Where the programs of a server come from. */
export interface Software {
  /** As `KEYTREE_LOCAL` lists it. */
  readonly name: string
  readonly image: string
  /** Whether its programs refuse to run as root. */
  readonly shunsRoot?: boolean
  /** The path of a program, which is installed first if need be, perhaps into `folder`. */
  find(program: string, folder: string): Promise<string>
}

export interface Running {
  /** Resolves once the program has ended. */
  kill(signal?: NodeJS.Signals): Promise<unknown>
}

/**
 * A temporary folder, and the programs that work in it and listen on loopback. Where there is a container runtime,
 * each runs in a container that shares this folder and the host's network, so that a set-up is described only once.
 */
export interface Machine {
  readonly folder: string
  readonly contained: boolean
  /** Writes a file that only the programs' user can read, and gives its path. */
  write(name: string, contents: string | Buffer): string
  /** Runs a program to its end. */
  run(program: string, args: readonly string[]): Promise<unknown>
  /** Starts a program, and repeats `isReady` until that succeeds. */
  start(program: string, args: readonly string[], isReady: () => Promise<unknown>): Promise<Running>
  stop(): Promise<void>
}

const NOBODY = { uid: 65534, gid: 65534 }

/** Gives what `build` gives, with a way to stop all that it started. */
export async function onMachine<Built>(
  software: Software,
  build: (machine: Machine) => Promise<Built>,
): Promise<Built & Pick<Machine, 'contained' | 'stop'> & AsyncDisposable> {
  const machine = await openMachine(software)
  const { contained, stop } = machine
  try {
    return { ...(await build(machine)), contained, stop, [Symbol.asyncDispose]: stop }
  } catch (error) {
    await stop()
    throw error
  }
}

async function openMachine(software: Software): Promise<Machine> {
  // Only on Linux can a container share the host's network.
  const local = process.platform !== 'linux' || process.env.KEYTREE_LOCAL?.split(',').includes(software.name)
  const contained = !local && (await hasContainerRuntime())
  const folder = mkdtempSync(join(tmpdir(), 'keytree-server-'))
  const user = software.shunsRoot && process.getuid?.() === 0 ? NOBODY : undefined
  if (user) chownSync(folder, user.uid, user.gid)
  const log = join(folder, 'log')
  const running = new Set<Running>()

  async function container(program: string, args: readonly string[], oneShot: boolean): Promise<Running> {
    const { GenericContainer, getContainerRuntimeClient, Wait } = await import('testcontainers')
    const started = await new GenericContainer(software.image)
      .withNetworkMode('host')
      .withBindMounts([
        { source: folder, target: folder },
        { source: '/etc/passwd', target: '/etc/passwd', mode: 'ro' },
      ])
      .withWorkingDir(folder)
      .withUser(`${user?.uid ?? process.getuid!()}:${user?.gid ?? process.getgid!()}`)
      .withEntrypoint([program, ...args])
      .withWaitStrategy(oneShot ? Wait.forOneShotStartup() : Wait.forAll([]))
      .start()
    const handle = (await getContainerRuntimeClient()).container.getById(started.getId())
    return {
      async kill(signal = 'SIGKILL') {
        // It may have ended already.
        await handle.kill({ signal }).catch(() => {})
        await handle.wait()
        await started.stop()
      },
    }
  }

  async function child(program: string, args: readonly string[]): Promise<Running & { check(): void }> {
    const file = await software.find(program, folder)
    const output = openSync(log, 'a')
    const started = spawn(file, args, { cwd: folder, stdio: ['ignore', output, output], ...user })
    closeSync(output)
    let [alive, wanted] = [true, true]
    const obituary = () => `${program} stopped. The log ends:\n${readFileSync(log, 'utf8').slice(-1500)}`
    const ended = once(started, 'exit')
      .catch(() => {})
      .then(() => {
        alive = false
        // Otherwise all that shows is a refused connection, much later.
        if (wanted) console.error(obituary())
      })
    return {
      kill(signal = 'SIGKILL') {
        wanted = false
        if (alive) started.kill(signal)
        return ended
      },
      check() {
        if (!alive) throw new Error(`${program} stopped as it started`)
      },
    }
  }

  const killAll = () => Promise.all(Array.from(running, (each) => each.kill()))
  const removeFolder = () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
  const onExit = () => [killAll(), removeFolder()]
  // A signal would end this process without the exit event.
  const onSignal = (signal: NodeJS.Signals) => [onExit(), process.kill(process.pid, signal)]
  process.on('exit', onExit).once('SIGINT', onSignal).once('SIGTERM', onSignal)

  return {
    folder,
    contained,
    write(name, contents) {
      const path = join(folder, name)
      writeFileSync(path, contents, { mode: 0o600 })
      if (user) chownSync(path, user.uid, user.gid)
      return path
    },
    async run(program, args) {
      if (contained) return (await container(program, args, true)).kill()
      return run(await software.find(program, folder), args, { cwd: folder, ...user })
    },
    async start(program, args, isReady) {
      const started = contained
        ? { ...(await container(program, args, false)), check() {} }
        : await child(program, args)
      const handle: Running = { kill: (signal) => started.kill(signal).finally(() => running.delete(handle)) }
      running.add(handle)
      await eventually(isReady, started.check)
      return handle
    },
    async stop() {
      process.off('exit', onExit).off('SIGINT', onSignal).off('SIGTERM', onSignal)
      await killAll()
      removeFolder()
    },
  }
}
