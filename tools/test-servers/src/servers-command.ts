// `pnpm servers up | env | down`. The servers belong to a detached process, the keeper, which ends them when it ends.

import { fork } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { RECIPES } from './backends.js'
import { CACHE } from './install.js'
import { type Status, startServers } from './servers.js'

const STATE = join(CACHE, 'servers.json')
/** The keeper is reached through a socket, since a process id on file may have passed to another program. */
const SOCKET = 'servers.sock'

async function keep(): Promise<void> {
  const { statuses, stop } = await startServers()
  writeFileSync(STATE, JSON.stringify(statuses))
  const end = () => stop().finally(() => process.exit())
  rmSync(SOCKET, { force: true })
  createServer((socket) => socket.on('error', () => {}).once('data', end)).listen(SOCKET, () => process.send!('up'))
  process.once('SIGTERM', end)
}

async function isUp(): Promise<boolean> {
  if (!existsSync(STATE)) return false
  const socket = connect(SOCKET)
  return once(socket, 'connect').then(
    () => Boolean(socket.destroy()),
    () => false,
  )
}

function statuses(): Status[] {
  return JSON.parse(readFileSync(STATE, 'utf8'))
}

async function up(): Promise<void> {
  if (!(await isUp())) {
    const keeper = fork(import.meta.filename, ['keep'], { detached: true, stdio: ['ignore', 'ignore', 'pipe', 'ipc'] })
    keeper.stderr!.pipe(process.stderr)
    await Promise.race([once(keeper, 'message'), once(keeper, 'exit').then(() => process.exit(1))])
    keeper.stderr!.destroy()
    keeper.disconnect()
    keeper.unref()
  }
  for (const { backend, server, problem } of statuses()) {
    console.error(`${RECIPES[backend].title}: ${server ?? problem}`)
    if (problem) process.exitCode = 1
  }
  if (process.exitCode) console.error('To try again after a fix: pnpm servers down && pnpm servers up')
  console.error('To use them: eval "$(pnpm --silent servers env)"')
}

async function env(): Promise<void> {
  if (!(await isUp())) {
    console.error('No servers are running. Start them with: pnpm servers up')
    process.exitCode = 1
    return
  }
  for (const { backend, url } of statuses()) {
    if (url) console.log(`export ${RECIPES[backend].variable}='${url.replaceAll("'", "'\\''")}'`)
  }
}

async function down(): Promise<void> {
  if (await isUp()) {
    const socket = connect(SOCKET).resume()
    socket.write('down')
    await once(socket, 'close')
  }
  for (const file of [STATE, SOCKET]) rmSync(file, { force: true })
}

// A socket's path has a short limit, so it is given relative to its folder.
mkdirSync(CACHE, { recursive: true })
process.chdir(CACHE)
const command = new Map(Object.entries({ up, env, down, keep })).get(process.argv[2] ?? '')
if (command) {
  await command()
} else {
  console.error('Usage: pnpm servers up | env | down')
  process.exitCode = 2
}
