import { DATASTORE_RECIPES, datastoreServer, pythonEnvironment, RECIPES } from '@keytree/test-servers'
import { describeOn, ownServer } from '@keytree/test-servers/vitest'
import { expect, onTestFinished, test, vi } from 'vitest'

const named = process.env.KEYTREE_DATASTORE

describeOn('datastore', () => {
  test.runIf(named)('the run has the server that KEYTREE_DATASTORE names', async () => {
    expect(await datastoreServer()).toBe(named)
  })

  test.runIf(!named)(
    'with no Cloud SDK the front stands in, and an emulator that is asked for is missed',
    async (context) => {
      await pythonEnvironment('datastore')
      vi.stubEnv('PATH', '')
      onTestFinished(() => void vi.unstubAllEnvs())
      const { url } = await ownServer(context, RECIPES.datastore)
      expect(await RECIPES.datastore.identify(url)).toMatch(/^appengine-python-standard/)
      await expect(DATASTORE_RECIPES.firestore.local('', false)).rejects.toThrow(/Cloud SDK.*cloud-firestore-emulator/)
    },
  )
})
