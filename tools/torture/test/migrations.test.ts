import { sandbox, sqliteFile } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { describe, test } from 'vitest'
import { killMigrations, raceSweeps } from '../src/migrations.js'

const deploy = (makePlace, migratesFirst) => async () => {
  await using place = makePlace()
  await killMigrations({ url: place.storeUrl, seed: 1, entities: 600, kills: 4, migratesFirst })
}

describe('SQLite', () => {
  test('a first write builds every index beside an old writer and killed migrations', deploy(sqliteFile, false))

  test('a sweep deletes all that has expired, and nothing that was renewed', async () => {
    await using place = sqliteFile()
    await raceSweeps({ url: place.storeUrl, seed: 1, entities: 80 }, 3)
  })
})

describeOn('postgres', () => {
  const makePlace = () => sandbox('postgres')
  test('a rolling deploy with killed migrations leaves all in step, with no verification', deploy(makePlace, true))
})
