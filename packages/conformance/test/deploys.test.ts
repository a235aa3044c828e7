import { memoryAdapter } from '@keytree/key-core'
import { test } from 'vitest'
import { checkDeploys } from '../src/deploys/history.js'
import { runCase } from '../src/run.js'

/** KEYTREE_DEPLOY_SEEDS sets how many there are, for a longer search. */
const SEEDS = Array.from({ length: Number(process.env.KEYTREE_DEPLOY_SEEDS ?? 100) }, (_, i) => 100 + i)

test.each(SEEDS)('through the random deploys of seed %i, answers equal a scan and constraints hold', async (seed) => {
  const adapter = memoryAdapter()
  await runCase({ connect: () => adapter }, (setting) => checkDeploys(setting, seed, 10), false)
})
