import { Key } from '@keytree/key-core'
import { BACKENDS, RECIPES, sandbox } from '@keytree/test-servers'
import { describeOn, ownServer } from '@keytree/test-servers/vitest'
import { expect, onTestFinished, test, vi } from 'vitest'
import { cutEachStep, killClients, openStore, stall, weather } from '../src/faults.js'

for (const backend of BACKENDS) {
  describeOn(backend, () => {
    test('a stalled server ends each call at its deadline or signal, and never as "absent"', async () => {
      await using place = sandbox(backend)
      const warned = vi.spyOn(process, 'emitWarning')
      onTestFinished(() => warned.mockRestore())
      await stall(place.storeUrl)
      expect(warned.mock.calls.filter(([warning]) => warning.name === 'MaxListenersExceededWarning')).toEqual([])
    })

    test('through cut connections, killed clients and a killed server, callers are told the truth', async (context) => {
      const server = await ownServer(context, RECIPES[backend], true)
      const fresh = () => sandbox(backend, server.url).storeUrl
      await cutEachStep(fresh())
      await killClients(fresh(), 1, 2)
      // The local Datastore implementation keeps nothing on disk.
      const crashes = backend === 'datastore' ? [] : [server.crash]
      expect((await weather(fresh(), { seed: 1, operations: 300, cuts: 6, crashes })).cuts).toBe(6)
      if (crashes.length > 0) return
      await using store = await openStore(fresh())
      await store.has(Key.of('A', 1))
      await server.crash()
      expect(await store.has(Key.of('A', 1))).toBe(false)
    }, 240_000)
  })
}
