import { Key, KeyFilter, keySealer, nameHasher } from '@keytree/key-core'
import { expect, test } from 'vitest'
import { fixture } from './stores.js'

const SECRET = 'the secret of the fixtures, which guards nothing'
const TEAM = Key.of('Team', 'é !\0😀', 'K'.repeat(300), -7)

test.each(['format-1-core.json', 'format-1-release-2-core.json'])(
  'the token, the hashed name and the saved filter of %s still work',
  async (file) => {
    const { token, name, filter } = JSON.parse(fixture(file))
    expect([await keySealer([SECRET]).open(token, TEAM.kind), await nameHasher(SECRET)('é')]).toEqual([TEAM, name])
    const saved = KeyFilter.fromBytes(Buffer.from(filter, 'base64'))
    const mayHave = (kind) =>
      Array.from({ length: 50 }, (_, i) => TEAM.child(kind, i + 1)).filter((key) => saved.mayHave(key))
    expect(mayHave('A')).toHaveLength(50)
    expect(mayHave('B').length).toBeLessThan(5)
  },
)
