import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Command, Launch, Recipe, Started } from './recipe.js'

export interface LocalServer extends Started {
  /** Kills the server with no chance to tidy up, and starts it again on the same data and port. */
  crash(): Promise<void>
}

const START_TIMEOUT = 90_000

/** Repeats `attempt` until it succeeds, or until `check` throws. */
export async function eventually<T>(attempt: () => Promise<T>, check: () => void = () => {}): Promise<T> {
  for (const deadline = Date.now() + START_TIMEOUT; ; await sleep(100)) {
    check()
    try {
      return await attempt()
    } catch (error) {
      if (Date.now() > deadline) throw error
    }
  }
}

/** Runs a server as processes of this one, with its data in a temporary folder. */
export async function startLocal(recipe: Recipe, durable = false, attempts = 3): Promise<LocalServer> {
  const folder = mkdtempSync(join(tmpdir(), 'keytree-server-'))
  const log = join(folder, 'log')
  let launch: Launch
  let running: (readonly [ChildProcess, Command])[] = []

  function spawnAll(): void {
    const output = openSync(log, 'a')
    running = launch.commands.map((command) => {
      const child = spawn(command.file, command.args, {
        cwd: folder,
        stdio: ['ignore', output, output],
        ...command.user,
      })
      return [child.on('error', () => {}), command]
    })
    closeSync(output)
  }

  function checkAlive(): void {
    if (running.every(([child]) => isAlive(child))) return
    throw new Error(`the server stopped. Its log ends:\n${readFileSync(log, 'utf8').slice(-1500)}`)
  }

  function signalAll(signal?: NodeJS.Signals): Promise<unknown> {
    const alive = running.filter(([child]) => isAlive(child))
    for (const [child, { stopSignal = 'SIGKILL' }] of alive) child.kill(signal ?? stopSignal)
    return Promise.all(alive.map(([child]) => once(child, 'exit')))
  }

  function removeFolder(): void {
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
  }

  function onExit(): void {
    signalAll()
    removeFolder()
  }

  async function stop(): Promise<void> {
    process.off('exit', onExit)
    await signalAll()
    removeFolder()
  }

  process.on('exit', onExit)
  try {
    launch = await recipe.local(folder, durable)
    spawnAll()
    if (launch.initialize) await eventually(launch.initialize, checkAlive)
    await eventually(() => recipe.identify(launch.url), checkAlive)
  } catch (error) {
    await stop()
    // Another process may have taken a port since it was chosen.
    if (attempts > 1 && /already in use/i.test((error as Error).message))
      return startLocal(recipe, durable, attempts - 1)
    throw error
  }

  return {
    url: launch.url,
    version: launch.version,
    stop,
    async crash() {
      await signalAll('SIGKILL')
      // PostgreSQL refuses to start until the children of the killed process have gone.
      const respawn = () => running.some(([child]) => isAlive(child)) || spawnAll()
      await eventually(() => recipe.identify(launch.url), respawn)
    },
  }
}

function isAlive(child: ChildProcess): boolean {
  return child.pid !== undefined && child.exitCode === null && child.signalCode === null
}
