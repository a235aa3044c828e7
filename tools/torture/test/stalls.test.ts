import { BACKENDS, sandbox, sqliteFile } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { describe, expect, test } from 'vitest'
import { stallCommits } from '../src/stalls.js'

const declare = (makePlace) => () => {
  test('a commit that stalls across a backfill ends up in the index, or fails', async () => {
    await using place = makePlace()
    const { held } = await stallCommits(place.storeUrl, { writes: ['put', 'transaction'], messages: 2 })
    expect(held).toBeGreaterThanOrEqual(2)
  })
}

describe('SQLite', declare(sqliteFile))
for (const backend of BACKENDS)
  describeOn(
    backend,
    declare(() => sandbox(backend)),
  )
