import { BACKENDS, sandbox, sqliteFile } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { beforeAll, describe, test } from 'vitest'
import { startCrew } from '../src/crew.js'
import { killClients, openStore } from '../src/faults.js'
import { PROCESSES, RACES } from '../src/races.js'

function declareRaces(makePlace, ids) {
  const race = { seed: 1, rounds: 12, ids }
  beforeAll(async () => {
    const { storeUrl, dispose } = makePlace()
    Object.assign(race, { store: await openStore(storeUrl), crew: await startCrew(storeUrl, PROCESSES) })
    return () => Promise.all([race.crew.kill(), race.store.close()]).then(dispose)
  })
  for (const [promise, check] of Object.entries(RACES)) test(promise, () => check(race))
}

describe('SQLite', () => {
  declareRaces(sqliteFile, 1_000_000)
  test('a killed client leaves no half-applied commit', async () => {
    const { storeUrl, dispose } = sqliteFile()
    await killClients(storeUrl, 1, 3).finally(dispose)
  })
})

for (const backend of BACKENDS) describeOn(backend, () => declareRaces(() => sandbox(backend), 8000))
