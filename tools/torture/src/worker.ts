// The program of a worker process.

import { once } from 'node:events'
import { adapterFromUrl } from '@keytree/cli'
import { createStore } from '@keytree/key-core'
import * as jobs from './jobs.js'

const url = process.argv[2]!
const store = createStore(await adapterFromUrl(url))
const sequential = createStore(await adapterFromUrl(url), { ids: 'sequential' })

async function meet(): Promise<void> {
  process.send!('meet')
  await once(process, 'message')
}

process.on('disconnect', () => process.exit())
for (process.send!({}); ; ) {
  const [{ job, rank, args }] = await once(process, 'message')
  const run = Reflect.get(jobs, job) as (place: jobs.Workplace, ...args: unknown[]) => Promise<unknown>
  process.send!({ result: await run({ store, sequential, rank, meet }, ...args) })
}
