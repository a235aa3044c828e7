// A store of release 2 with every sort of declaration.

import { Key } from '@keytree/key-core'
import { expect, test } from 'vitest'
import { expectIdsKept, expectLists, expectWhole } from './release-2-checks.js'
import { KINDS, NAMESPACES } from './release-2-kinds.js'
import { expectToUpgrade, loaded, onEveryBackend, open } from './stores.js'

const SAME_SKU = { sku: 'b', color: 'blue', price: 9 }

onEveryBackend((backend) => {
  test('with its kinds, it is upgraded whole, and what they had dropped stays dropped', async () => {
    await using place = await loaded(backend, 'format-1-release-2')
    const { violations, upgraded } = await expectToUpgrade(backend, place, KINDS)
    expect([violations.map(({ key }) => key.kind), upgraded]).toEqual([['Member', 'Member'], 1])
    await expectWhole(backend, place)
    await expectIdsKept(backend, place)

    await using store = await open(place, { kinds: KINDS })
    expect(await store.namespaces()).toEqual(NAMESPACES)
    expect(await store.sweep()).toBe(NAMESPACES.length)
    await store.put(Key.of('Product', 3), SAME_SKU)
    expect(await store.migrate({ prune: true })).toMatchObject({ pruned: [], upgraded: 0 })
  })

  test('without them it gets only the indexes that are lists, and the rest from a later migration', async () => {
    await using place = await loaded(backend, 'format-1-release-2')
    const { built, violations } = await expectToUpgrade(backend, place, [])
    const lists = [
      ...['Note.indexes.byState', 'Post.indexes.recent', 'Product.indexes.byColor', 'Product.indexes.byPrice'],
      ...['byBio', 'byRoom', 'byTag', 'newest'].map((name) => `User.indexes.${name}`),
    ]
    // Datastore's own indexes serve lists.
    expect([built.sort(), violations]).toEqual([backend === 'datastore' ? [] : lists, []])
    await expectIdsKept(backend, place)

    await using script = await open(place)
    for (const store of NAMESPACES.map((namespace) => script.namespace(namespace))) {
      await expectLists(backend, store)
      expect(await store.has(Key.of('Login', 'past'))).toBe(true)
      await store.delete(await store.put(Key.of('Product', 3), SAME_SKU))
    }
    await using store = await open(place, { kinds: KINDS })
    await store.migrate()
    await expectWhole(backend, place)
  })
})
