import { sandbox, sqliteFile } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { describe, test } from 'vitest'
import { killMigrations, raceSweeps } from '../src/migrations.js'

const deploy = (makePlace, isRolling) => async () => {
  await using place = makePlace()
  await killMigrations({
    url: place.storeUrl,
    seed: 1,
    entities: isRolling ? 400 : 1200,
    kills: isRolling ? 2 : 3,
    isRolling,
  })
}

describe('SQLite', () => {
  test('killed migrations go on to build every index, with no verification', deploy(sqliteFile, false))

  test('a sweep deletes all that has expired, and nothing that was renewed', async () => {
    await using place = sqliteFile()
    await raceSweeps({ url: place.storeUrl, seed: 1, entities: 80 }, 3)
  })
})

describeOn('postgres', () => {
  const makePlace = () => sandbox('postgres')
  test('after a rolling deploy and killed migrations, a verification leaves all in step', deploy(makePlace, true))
})
