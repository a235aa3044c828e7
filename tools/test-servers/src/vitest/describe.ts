import { beforeAll, describe, type TestContext, test } from 'vitest'
import { type Backend, RECIPES } from '../backends.js'
import { type LocalServer, startLocal } from '../local.js'
import type { Recipe } from '../recipe.js'
import type { Setup } from '../setups/setup.js'

/** Declares tests that need a backend's server. Without one they are skipped, and under CI that is a failure. */
export function describeOn(backend: Backend, declare: () => void): void {
  const { title, variable } = RECIPES[backend]
  const running = Boolean(process.env[variable])
  describe.skipIf(!running)(title, declare)
  if (running || !process.env.CI) return
  describe(title, () => {
    test('has a server', () => {
      throw new Error(`${title} did not start. The summary below says why.`)
    })
  })
}

/** A local server that one test may harm. Where there can be none, the test is skipped, and under CI it fails. */
export async function ownServer(context: TestContext, recipe: Recipe, durable = false): Promise<LocalServer> {
  try {
    const server = await startLocal(recipe, durable)
    context.onTestFinished(async () => void (await server.stop()))
    return server
  } catch (error) {
    if (process.env.CI) throw error
    return context.skip(`It needs a local server: ${recipe.fix}`)
  }
}

/** Starts a set-up for the tests around the call, and gives a way to reach it. It stops after the last of them. */
export function useSetup<Started extends Setup>(start: () => Promise<Started>): () => Started {
  let setup: Started
  beforeAll(async () => {
    setup = await start()
    return () => setup.stop()
  })
  return () => setup
}
